"""Function families, energy bounds, sketches and well-balanced sampling."""
