"""The model that every search fits."""
