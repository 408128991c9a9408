"""Repeated trials that return tidy tables."""
