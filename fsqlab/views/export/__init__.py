"""The lessons as files that open with no server: `states` computes a page, and `page` lays it out."""

from fsqlab.views.export.site import write_site

__all__ = ["write_site"]
