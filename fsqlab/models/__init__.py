"""One `param` model per page of the lab, usable without any view. They are in `pages`."""

from fsqlab.models.registry import add_short_names

add_short_names(__name__)
