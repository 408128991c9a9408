"""Tones, noise, counted access to a signal, norms and lattices."""
