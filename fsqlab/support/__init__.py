"""Argument checks, the base of every result, and thread control."""
