"""Algorithms that recover a signal from samples."""
