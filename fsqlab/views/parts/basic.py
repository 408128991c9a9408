"""Boxes, text, buttons and folds.

A part keeps no copy of what it shows. Whenever anything may have changed, the frame asks every part on the
page for its `properties`, and sends the browser those that differ. assets/*.js draws each `kind`.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import cache
from html import escape
from inspect import cleandoc
from typing import Any, ClassVar, TypeVar

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

Value = TypeVar("Value")
#: Runs in a thread, and gives the browser something to do once: save a file or play a sound.
Errand = Callable[[], dict[str, Any]]

_numbers = itertools.count(1)


def _now(value: Value | Callable[[], Value]) -> Value:
    return value() if callable(value) else value


class Part:
    """One thing on a page."""

    kind: ClassVar[str]
    #: Whether what this part changes is the visitor's own edit, which can be undone.
    edits = False

    def __init__(self) -> None:
        self.id = next(_numbers)

    def properties(self) -> dict[str, Any]:
        """What the browser should show now, as JSON values. One that is left out stays as it was."""
        return {}

    def children(self) -> Sequence[Any]:
        """The parts inside this one. Any other Panel object may stand among them."""
        return ()

    def receive(self, value: Any) -> Errand | None:
        """Act on what the visitor did. Raising `ValueError` refuses it, in words shown under the part."""
        return None


class Box(Part):
    """Parts, or a function that gives them, laid out by the class `look` of assets/lab.css."""

    kind = "box"

    def __init__(self, parts: Sequence[Any] | Callable[[], Sequence[Any]], look: str = "") -> None:
        super().__init__()
        self._parts, self._look = parts, look

    def properties(self) -> dict[str, Any]:
        return {"look": self._look}

    def children(self) -> Sequence[Any]:
        return [part for part in _now(self._parts) if part is not None]


def box(*parts: Any, kind: str = "") -> Box:
    """Parts in a column, or with `kind` "buttons" or "pair" in a row."""
    return Box(parts, kind)


class Html(Part):
    """Markup, or a function that gives it. Escape whatever a visitor wrote."""

    kind = "html"

    def __init__(self, markup: str | Callable[[], str] = "", look: str = "") -> None:
        super().__init__()
        self._markup, self._look = markup, look

    def properties(self) -> dict[str, Any]:
        return {"html": _now(self._markup), "look": self._look}


html = Html


def notice(text: str, *, kind: str = "problem") -> str:
    """Plain text as a coloured note, or nothing if it is empty."""
    role = "alert" if kind == "problem" else "status"
    return f'<p class="note {kind}" role="{role}">{escape(text)}</p>' if text else ""


@cache
def lesson(markdown: str) -> str:
    """A lesson as markup, or nothing if it is empty. The browser typesets the formulas."""
    parser = MarkdownIt().enable("table").use(dollarmath_plugin)
    return f'<div class="lesson">{parser.render(cleandoc(markdown))}</div>' if markdown else ""


class Button(Part):
    """Calls `action`. With `edits`, what it changes can be undone."""

    kind = "button"

    def __init__(
        self,
        label: str | Callable[[], str],
        action: Callable[[], Errand | None],
        *,
        enabled: bool | Callable[[], bool] = True,
        look: str = "",
        edits: bool = False,
    ) -> None:
        super().__init__()
        self._label, self._action, self._enabled, self._look = label, action, enabled, look
        self.edits = edits

    def properties(self) -> dict[str, Any]:
        return {"label": _now(self._label), "enabled": _now(self._enabled), "look": self._look}

    def receive(self, value: Any) -> Errand | None:
        return self._action() if _now(self._enabled) else None


def saving(filename: str, text: Callable[[], str]) -> Errand:
    """The errand of saving a file."""
    return lambda: {"save": filename, "text": text()}


def download(
    label: str, filename: str, text: Callable[[], str], *, enabled: bool | Callable[[], bool] = True
) -> Button:
    """A button that saves what `text` gives when it is pressed."""
    return Button(label, lambda: saving(filename, text), enabled=enabled)


class Fold(Part):
    """A heading that shows and hides more, which is built only when first asked for."""

    kind = "fold"

    def __init__(self, title: str, build: Callable[[], Any], *, is_open: bool = False) -> None:
        super().__init__()
        self._title, self.content, self.is_open = title, cache(build), is_open

    def properties(self) -> dict[str, Any]:
        return {"title": self._title, "open": self.is_open}

    def children(self) -> Sequence[Any]:
        return [self.content()] if self.is_open else []

    def receive(self, value: Any) -> None:
        self.is_open = bool(value)
