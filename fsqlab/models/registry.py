"""The pages of the lab, in the order of the lesson, and where each one's parts are found."""

import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING, Any

from fsqlab.support import checks

if TYPE_CHECKING:
    from fsqlab.models.base import PageModel

#: The menu: in each chapter, each page's name in a link and its title.
CHAPTERS = {
    "The idea": {"start": "Start"},
    "Where to sample": {"energy": "Energy", "wbsp": "Sampling", "noise": "Noise"},
    "Finding the tones": {"filters": "Filters", "clusters": "Clusters", "interpolation": "Interpolation"},
    "Relatives": {"set-query": "Set query", "lattice": "Lattice"},
    "In practice": {"moon": "Moon", "data": "Your data", "plan": "Plan"},
}
PAGES = {page: title for pages in CHAPTERS.values() for page, title in pages.items()}


def stem(page: str) -> str:
    """The name of a page's files: ``set-query`` lives in ``set_query.py``."""
    return checks.choice("page", page, PAGES).replace("-", "_")


def page_class(page: str, package: str, suffix: str) -> Any:
    """Import one part of one page, such as ``SetQueryModel`` from ``fsqlab.models.pages.set_query``."""
    module = import_module(f"fsqlab.{package}.pages.{stem(page)}")
    return getattr(module, page.title().replace("-", "") + suffix)


def model_class(page: str) -> "type[PageModel]":
    """The class of a page's model."""
    return page_class(page, "models", "Model")


class _ShortNames(Loader):
    """Imports ``PACKAGE.start`` as the very module ``PACKAGE.pages.start``, and only when it is asked for."""

    def __init__(self, package: str) -> None:
        self._full_names = {f"{package}.{stem(page)}": f"{package}.pages.{stem(page)}" for page in PAGES}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self._full_names else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._full_names[module.__name__])


def add_short_names(package: str) -> None:
    """Let a page be imported without ``pages``, as in ``from fsqlab.models.start import StartModel``."""
    sys.meta_path.append(_ShortNames(package))
