"""An exported figure. HoloViews draws its plot once, and each state gives that plot other numbers."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

from fsqlab.models.base import PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.settings import to_json
from fsqlab.views import plots
from fsqlab.views.charts import Chart, Exhibit
from fsqlab.views.export.words import for_reading, reworded
from fsqlab.views.layers import Columns, Dots, Image, Layer
from fsqlab.views.parts.basic import Part
from fsqlab.views.parts.cards import Card
from fsqlab.views.static import element_of, outlines

#: Single precision halves a column. It is used where it errs by less than this share of the axis, which
#: stays under a pixel when the reader zooms in a hundredfold.
_UNSEEN = 1e-5


class Store:
    """The columns of a page. Most are the same in many states, and each is kept once."""

    def __init__(self) -> None:
        self.columns: list[Any] = []
        self._numbers: dict[str, int] = {}

    def add(self, column: Any, span: float = 0.0) -> dict[str, int]:
        """A reference to a column, which may be rounded if it lies along an axis that shows `span`."""
        packed = plots.packed(column)
        if span and isinstance(column, np.ndarray):
            with np.errstate(over="ignore", invalid="ignore"):
                single = column.astype("<f4")
                if not (np.abs(single - column) > _UNSEEN * span).any():
                    packed = {"bytes": base64.b64encode(single.tobytes()).decode(), "single": True}
        number = self._numbers.setdefault(to_json(packed), len(self.columns))
        if number == len(self.columns):
            self.columns.append(packed)
        return {"column": number}


def _plot(chart: Chart, samples: Sequence[Columns]) -> Any:
    """The chart's Bokeh plot, as HoloViews draws it from a sample of each layer, and then emptied."""
    elements = [element_of(layer, part) for layer, part in zip(chart.layers, samples, strict=True)]
    overlay = hv.Overlay(elements).opts(
        logx=chart.log_x,
        logy=chart.log_y,
        xlim=(1, 10),
        ylim=(1, 10),
        show_legend=False,
        show_grid=True,
        show_title=False,
        default_tools=["box_zoom", "reset"],
        backend="bokeh",
    )
    plot = hv.render(overlay, backend="bokeh")
    plot.update(width=None, title=None)
    plot.toolbar.tools = [tool for tool in plot.tools if type(tool).__name__ in ("BoxZoomTool", "ResetTool")]
    for layer, renderer in zip(chart.layers, plot.renderers, strict=True):
        renderer.name = layer.series
        fields = ("xs", "ys") if layer.glyph == "patch" else layer.fields
        renderer.data_source.data = {name: [] for name in fields}
        renderer.glyph.update(**{name: name for name in fields})
        # The live lab's properties that HoloViews has no option for, such as the offset of a label.
        if isinstance(layer, Image):
            renderer.glyph.color_mapper.update(low=layer.limits[0], high=layer.limits[1])
        else:
            renderer.glyph.update(**layer.style())
    for bar in plot.right:
        bar.update(width=10, padding=4, background_fill_color=None, bar_line_color=None, title=None)
    plots.dress(plot, chart)
    return plot


class ExportedCard(Card):
    """A card for `figures`, which are all that it will ever be asked to show."""

    def __init__(
        self, exhibit: Exhibit, model: PageModel, figures: Sequence[Figure], store: Store, *, main: bool
    ) -> None:
        exhibit = replace(exhibit, title=for_reading(exhibit.title) or reworded(exhibit.title), player=None)
        self._store, self._drawn = store, {}
        self.player: Part | None = None
        if isinstance(exhibit, Chart):
            exhibit = replace(exhibit, layers=[layer.fixed() for layer in exhibit.layers], zoom=None)
            samples: dict[int, Columns] = {}
            for figure in figures:
                if len(figure.table) and len(samples) < len(exhibit.layers):
                    samples = {i: part for i, part in enumerate(exhibit.columns(figure)) if part} | samples
            exhibit = replace(exhibit, layers=[exhibit.layers[i] for i in sorted(samples)])
            if samples:
                self._drawn = plots.template_of(
                    _plot(exhibit, [samples[i] for i in sorted(samples)]), exhibit
                )
        super().__init__(exhibit, model, main=main)

    def children(self) -> Sequence[Any]:
        return [self.player] if self.player else []

    def properties(self) -> dict[str, Any]:
        shown = super().properties()
        return shown | {"csv": False, "caption": for_reading(shown["caption"]) or " "}

    def _template(self, chart: Chart) -> dict[str, Any]:
        return self._drawn

    def _feed(self, chart: Chart, figure: Figure) -> dict[str, Any]:
        columns = chart.columns(figure)
        corners, axes = plots.view_of(chart, figure, columns)
        spans = [
            min(corners[axis]) if log else np.ptp(corners[axis])
            for axis, log in zip("xy", (chart.log_x, chart.log_y), strict=True)
        ]
        data = [
            part and self._stored(layer, part, spans)
            for layer, part in zip(chart.layers, columns, strict=True)
        ]
        data.append({name: self._store.add(column) for name, column in corners.items()})
        feed = {f"data{index}": part for index, part in enumerate(data)}
        return feed | {"axes": axes, "legend": chart.legend(columns)}

    def _stored(self, layer: Layer, part: Columns, spans: Sequence[float]) -> Columns:
        if layer.glyph == "patch":  # HoloViews takes rows of polygons, each a list of rings
            return {
                name: [[[self._store.add(shape[:, axis], spans[axis])]] for shape in outlines(part)]
                for axis, name in enumerate(("xs", "ys"))
            }
        if "text" in part:
            part = part | {"text": [for_reading(text) for text in part["text"]]}
        along = dict.fromkeys(layer.along_x, spans[0]) | dict.fromkeys(layer.along_y, spans[1])
        if isinstance(layer, Dots):  # a tooltip shows their digits
            along = {}
        return {name: self._store.add(column, along.get(name, 0.0)) for name, column in part.items()}
