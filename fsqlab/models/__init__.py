"""One `param` model per page of the lab, usable without any view."""
