"""The pages of the lab, in the order of the lesson, and where each one's parts are found."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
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
    "Relatives": {"methods": "Methods", "set-query": "Set query", "lattice": "Lattice"},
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


@dataclass(frozen=True)
class Page:
    """One page of a course, for ``fq.lab(pages=...)``.

    Attributes
    ----------
    name : str
        Its name in a link: letters, digits and hyphens.
    title : str
        Its name in the menu.
    model, view : class
        A `PageModel` and a `PageView`. Under the name of one of the lab's pages, they default to its own.
    chapter : str
        The heading over it in the menu, which it shares with its neighbours of the same chapter.
    """

    name: str
    title: str
    model: Any = None
    view: Any = None
    chapter: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"[A-Za-z0-9][\w-]*", self.name, re.ASCII):
            raise checks.refuse("name", self.name, "letters, digits and hyphens")
        for role, given, method in (("model", self.model, "compute"), ("view", self.view, "draw")):
            is_class = isinstance(given, type) and hasattr(given, method)
            if not is_class and (given is not None or self.name not in PAGES):
                raise checks.refuse(role, given, f"a subclass of Page{role.title()}")

    @property
    def model_class(self) -> "type[PageModel]":
        """The class of its model, which for one of the lab's pages is imported only now."""
        return self.model or model_class(self.name)

    @property
    def view_class(self) -> Any:
        """The same for its view."""
        return self.view or page_class(self.name, "views", "View")


def course(pages: Iterable[str | Page] | None = None) -> dict[str, Page]:
    """Pages by name, in order: by default all the lab's. A name stands for the lab's own page."""
    own = {
        name: Page(name, title, chapter=chapter)
        for chapter, titles in CHAPTERS.items()
        for name, title in titles.items()
    }
    if pages is None:
        return own
    listed = list(pages) if isinstance(pages, Iterable) and not isinstance(pages, str) else []
    # The lab's chapters are of its own order, and would make no sense in another.
    chosen = [
        each if isinstance(each, Page) else replace(own[checks.choice("page", each, own)], chapter="")
        for each in listed
    ]
    by_name = {page.name: page for page in chosen}
    if not 0 < len(by_name) == len(chosen):
        raise checks.refuse("pages", pages, "a list of one or more pages, none of them twice")
    return by_name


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
