"""One figure on a page, with its handles and its player."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from fsqlab.models.base import PageModel
from fsqlab.models.figures import Figure
from fsqlab.support import checks
from fsqlab.views import plots
from fsqlab.views.charts import Chart, Exhibit, Player, Table
from fsqlab.views.layers import Handle
from fsqlab.views.parts.basic import Errand, Part, saving
from fsqlab.views.parts.controls import Control

MAIN_HEIGHT = 360


class Playback(Control):
    """Play, pause and step. The browser keeps the time, and asks for a frame only once it has the last."""

    kind = "player"
    edits = False

    def __init__(self, model: PageModel, player: Player) -> None:
        super().__init__(model.parameter(player.setting))
        self.player = player
        #: How many frames the outcome on display has.
        self.length = 0

    def properties(self) -> dict[str, Any]:
        last = max(self.length - 1, 0)
        frame = last if self.value is None else min(self.value, last)
        return super().properties() | {"value": frame, "last": last, "seconds": self.player.seconds}

    def receive(self, value: Any) -> None:
        """The last frame is kept as None, which is still the last when the film gets longer."""
        is_last = self.parameter.allow_None and checks.integer("frame", value, at_least=0) >= self.length - 1
        super().receive(None if is_last else value)


class Card(Part):
    """Heading, downloads, legend, plot or table, and caption. Numbers are sent only while it is in view."""

    kind = "card"
    edits = True

    def __init__(
        self, exhibit: Exhibit, model: PageModel, *, main: bool = False, in_view: bool = True
    ) -> None:
        super().__init__()
        self.exhibit, self._model, self._main, self.in_view = exhibit, model, main, in_view
        self.figure: Figure | None = None
        #: Whether `figure` belongs to other settings than the present ones.
        self.stale = False
        #: How many of the trials behind this figure have finished, and how many there are.
        self.progress = 0, 0
        self.playback: Playback | None = Playback(model, exhibit.player) if exhibit.player else None
        self._body: dict[str, Any] | None = None

    def show(self, figure: Figure) -> None:
        """Take new numbers. An empty figure shows only its caption."""
        self.stale = False
        if figure is not self.figure:
            self.figure, self._body = figure, None

    def children(self) -> Sequence[Any]:
        return [self.playback] if self.playback else []

    def properties(self) -> dict[str, Any]:
        exhibit, figure = self.exhibit, self.figure
        shown: dict[str, Any] = {
            "name": exhibit.name,
            "title": exhibit.title,
            "wide": exhibit.wide,
            "main": self._main,
            "csv": True,
            "caption": figure.caption if figure else "",
            "absent": bool(figure and figure.table.empty),
            "stale": self.stale,
            "progress": self.progress,
        }
        if isinstance(exhibit, Chart):
            shown["height"] = max(exhibit.height, MAIN_HEIGHT * self._main)
            if exhibit.zoom:
                shown["zoomed"] = getattr(self._model, exhibit.zoom) is not None
            if self.in_view:
                shown["template"] = self._template(exhibit)
        if figure and len(figure.table) and (self.in_view or isinstance(exhibit, Table)):
            if self._body is None and isinstance(exhibit, Chart):
                self._body = self._feed(exhibit, figure)
            elif self._body is None and isinstance(exhibit, Table):
                self._body = {"table": exhibit.html(figure)}
            shown |= self._body or {}
        return shown

    def _template(self, chart: Chart) -> dict[str, Any]:
        return plots.template(chart)

    def _feed(self, chart: Chart, figure: Figure) -> dict[str, Any]:
        return plots.feed(chart, figure)

    def receive(self, value: Any) -> Errand | None:
        match value, self.exhibit:
            case {"in_view": in_view}, _:
                self.in_view = bool(in_view)
            case "csv", _ if self.figure:
                return saving(f"{self.exhibit.name}.csv", partial(self.exhibit.csv, self.figure))
            case {"zoom": span}, Chart(zoom=str(name)):
                self._model.assign(name, span)
            case {"layer": layer, "index": index, "places": places}, Chart(layers=layers):
                handle = layers[checks.integer("layer", layer, at_least=0, at_most=len(layers) - 1)]
                if isinstance(handle, Handle):
                    self._drag(handle, index, places)
        return None

    def _drag(self, handle: Handle, index: int, places: list[list[float | None]]) -> None:
        """Go to the first of `places` that changes anything. A key offers several, to reach the next step."""
        model = self._model
        before = model.all_settings()
        for place in places:
            for name, value in zip((handle.sets_x, handle.sets_y), place, strict=True):
                if name and value is not None:
                    model.drag(name, checks.number(name, value), index)
            if model.all_settings() != before:
                return
