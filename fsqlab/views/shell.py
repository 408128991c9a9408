"""The frame around the pages: the menu, previous and next, and the link that holds the state."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.core.templates import FILE
from panel.viewable import Viewable, Viewer

from fsqlab.models.faults import explain
from fsqlab.models.scene import Scene
from fsqlab.models.settings import Guarded
from fsqlab.models.state import LabState
from fsqlab.support import checks
from fsqlab.views.base import PageView
from fsqlab.views.frame import Frame
from fsqlab.views.parts.basic import Html, Part, notice
from fsqlab.views.parts.layout import menu, turns
from fsqlab.views.style import asset


class _Tab(Part):
    """The whole page, with its title and address. It hears of each link to another page that is followed."""

    kind = "tab"

    def __init__(self, lab: "Lab", problem: Callable[[], str]) -> None:
        super().__init__()
        self._lab = lab
        self._head = Html(lambda: menu(lab.state.page, lab.state.pages)), Html(lambda: notice(problem()))
        self._foot = Html(lambda: turns(lab.state.page, lab.state.pages))

    def properties(self) -> dict[str, Any]:
        state = self._lab.state
        return {"title": f"{state.pages[state.page].title} · fsqlab", "query": state.link()}

    def children(self) -> Sequence[Any]:
        return [*self._head, self._lab.view.layout, self._foot]

    def receive(self, value: Any) -> None:
        if value != self._lab.state.page:
            self._lab.open(value)


class Lab(Guarded, Viewer):
    """One visitor's lab. Only the page in view is built and computed."""

    def __init__(self, state: LabState, *, owns_tab: bool = False, problem: str = "") -> None:
        super().__init__()
        self.state = state
        self._views: dict[str, PageView] = {}
        self.root: Part = _Tab(self, lambda: self._problem)
        self._frame = Frame(self, owns_tab=owns_tab)
        state.scene.param.watch(self._changed, Scene.linked())
        self.open(state.page)
        self._problem: str = problem

    def _settable(self) -> list[str]:
        return [name if "." in name else f"model.{name}" for name in self.model.all_settings()]

    def __panel__(self) -> Viewable:
        self._frame.prepare()
        return self._frame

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
            view_class = self.state.pages[checks.choice("page", page, self.state.pages)].view_class
            model = self.state.model(page)
            self._views[page] = view_class(model, self._frame)
            if own := [*model.linked(), *model.unlinked]:
                model.param.watch(self._changed, own)
        self.stop()
        self.state.turn(page)
        self._changed()
        self._frame.update()

    def undo(self) -> None:
        """Show the page of the last change, and take it back."""
        if (page := self.state.undo_page) not in (None, self.state.page):
            self.open(page)
        self.state.undo()

    def stop(self) -> None:
        """Stop all trials."""
        for view in self._views.values():
            view.stop()

    def resume(self) -> None:
        """Start the trials of the page in view again."""
        self.view.refresh()

    def is_computing(self) -> bool:
        """Whether figures for the latest settings are still to come."""
        return self.view.runner.behind

    def _changed(self, *_: object) -> None:
        self._problem = ""
        self._frame.drop_refusal()
        self.view.refresh()
        self._frame.expect()


def visit(default: LabState) -> Lab:
    """The lab of the visitor who is connecting, in the state that their link gives or else in `default`."""
    document: Any = pn.state.curdoc
    request = document.session_context.request
    arguments = request.arguments if request else {}
    state, problem, pages = default, "", default.pages.values()
    try:
        if {"page", "v", "state"} & set(arguments):
            state = LabState.from_link(f"?{urlencode(arguments, doseq=True)}", page=default.page, pages=pages)
    except ValueError as error:
        asked = arguments.get("page", [b""])[0].decode(errors="replace")
        state = LabState(asked, pages=pages) if asked in default.pages else default
        problem = (
            f"This link was not used: {explain(error).rstrip('.')}. The page shows its defaults instead."
        )
    lab = Lab(state, owns_tab=True, problem=problem)

    def leave(context: Any) -> None:
        lab.stop()

    document.on_session_destroyed(leave)
    if document.template is FILE:  # a script's own template is left alone
        document.template = "{% block postamble %}<script>{{ refused | safe }}</script>{% endblock %}"
        document.template_variables["refused"] = asset("assets/refused.js")
    return lab
