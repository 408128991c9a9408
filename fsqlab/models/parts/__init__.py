"""Computations that belong to one page or a few."""
