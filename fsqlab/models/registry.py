"""The pages of the lab, in the order of the lesson, and where each one's parts are found."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fsqlab.support import checks

if TYPE_CHECKING:
    from fsqlab.models.base import PageModel

#: Each page's name in a link, and its title in the menu.
PAGES = {
    "start": "Start",
    "energy": "Energy",
    "wbsp": "Sampling",
    "noise": "Noise",
    "filters": "Filters",
    "clusters": "Clusters",
    "interpolation": "Interpolation",
    "set-query": "Set query",
    "lattice": "Lattice",
    "data": "Your data",
    "plan": "Plan",
}


def stem(page: str) -> str:
    """The name of a page's files: ``set-query`` lives in ``set_query.py``."""
    return checks.choice("page", page, PAGES).replace("-", "_")


def page_class(page: str, package: str, suffix: str) -> Any:
    """Import one part of one page, such as ``SetQueryModel`` from ``fsqlab.models.set_query``."""
    module = import_module(f"fsqlab.{package}.{stem(page)}")
    return getattr(module, page.title().replace("-", "") + suffix)


def model_class(page: str) -> "type[PageModel]":
    """The class of a page's model."""
    return page_class(page, "models", "Model")
