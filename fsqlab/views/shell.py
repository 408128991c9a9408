"""The frame around the pages: the menu, previous and next, and the link that holds the state."""

import asyncio
from html import escape
from typing import Any
from urllib.parse import urlencode

import panel as pn
from panel.viewable import Viewable, Viewer

from fsqlab.models.registry import PAGES, page_class
from fsqlab.models.scene import Scene
from fsqlab.models.state import LabState
from fsqlab.views.base import PageView
from fsqlab.views.browser import Browser, forget, inline_styles_early, redraw
from fsqlab.views.parts import box, html, notice
from fsqlab.views.runner import loop_is_running

#: The address bar follows a control this much later, so that it does not hold up the figure.
_ADDRESS_SECONDS = 0.1


def _menu(current: str) -> str:
    links = "".join(
        f'<a href="?page={page}"{" aria-current=page" * (page == current)}>{escape(title)}</a>'
        for page, title in PAGES.items()
    )
    return f'<nav class="menu" aria-label="Pages"><b>fsqlab</b>{links}</nav>'


def _turns(current: str) -> str:
    order = list(PAGES)
    place = order.index(current)
    before = [f'<a rel="prev" href="?page={p}">← Previous: {PAGES[p]}</a>' for p in order[:place][-1:]]
    after = [f'<a rel="next" href="?page={p}">Next: {PAGES[p]} →</a>' for p in order[place + 1 :][:1]]
    return f'<nav class="turns" aria-label="Lesson">{"".join(before + after)}</nav>'


class Lab(Viewer):
    """One visitor's lab. Only the page in view is built and computed."""

    def __init__(self, state: LabState, *, owns_tab: bool = False, problem: str = "") -> None:
        super().__init__()
        self.state = state
        self._views: dict[str, PageView] = {}
        self._browser = Browser(self._follow, owns_tab=owns_tab, attached=owns_tab)
        self._browser.param.watch(self._changed, "attached")
        self._menu, self._problem, self._turns = html(), html(), html()
        self._stage = box()
        self._layout = box(self._menu, self._problem, self._stage, self._turns, self._browser, kind="lab")
        if not owns_tab:
            inline_styles_early(self._layout)
        state.scene.param.watch(self._changed, Scene.linked())
        self.open(state.page)
        self._problem.object = notice(problem)

    def __panel__(self) -> Viewable:
        return self._layout

    @property
    def scene(self) -> Scene:
        """The signal that the pages share. Setting its parameters updates the page."""
        return self.state.scene

    @property
    def model(self) -> Any:
        """The model of the page in view. Setting its parameters updates the page."""
        return self.state.model()

    @property
    def view(self) -> PageView:
        """The page in view."""
        return self._views[self.state.page]

    def link(self) -> str:
        """The query string that restores the whole state."""
        return self.state.link()

    def open(self, page: str) -> None:
        """Turn to a page."""
        if page not in self._views:
            model = self.state.model(page)
            self._views[page] = page_class(page, "views", "View")(model, self._browser)
            if own := [*model.linked(), *model.unlinked]:
                model.param.watch(self._changed, own)
        self.stop()
        self.state.page = page
        self._changed()
        redraw(self._layout, self._draw)

    def stop(self) -> None:
        """Stop all trials."""
        for view in self._views.values():
            view.stop()

    def _follow(self, page: str) -> None:
        if page in PAGES and page != self.state.page:
            self.open(page)

    def _changed(self, *_: object) -> None:
        self._problem.object = ""
        self.view.refresh()
        if self._browser.owns_tab and loop_is_running():
            asyncio.get_running_loop().call_later(_ADDRESS_SECONDS, redraw, self._layout, self._draw)

    def _draw(self) -> None:
        page, layout = self.state.page, self.view.__panel__()
        self._menu.object, self._turns.object = _menu(page), _turns(page)
        if layout not in self._stage:
            self._stage[:] = [layout]
        self._browser.param.update(title=f"{PAGES[page]} · fsqlab", query=self.link())


def visit(default: LabState) -> Lab:
    """The lab of the visitor who is connecting, in the state that their link gives or else in `default`."""
    document: Any = pn.state.curdoc
    request = document.session_context.request
    arguments = request.arguments if request else {}
    state, problem = default, ""
    try:
        if {"page", "v", "state"} & set(arguments):
            state = LabState.from_link(f"?{urlencode(arguments, doseq=True)}", page=default.page)
    except ValueError as error:
        asked = arguments.get("page", [b""])[0].decode(errors="replace")
        state = LabState(asked) if asked in PAGES else default
        problem = f"This link was not used: {error}. The page shows its defaults instead."
    lab = Lab(state, owns_tab=True, problem=problem)

    def leave(context: Any) -> None:
        lab.stop()
        forget(document)

    document.on_session_destroyed(leave)
    return lab
