"""How a page lays out each figure: as a chart of layers, or as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from html import escape

import numpy as np

from fsqlab.models.figures import Figure, readable
from fsqlab.models.parts.data_figures import RoundedFigure
from fsqlab.support.types import Array
from fsqlab.views.layers import Columns, Image, Layer, Line, Name

_MAX_TABLE_ROWS = 200


@dataclass(frozen=True)
class Player:
    """Counts the integer `setting` from 0 through the outcome's `lengths[setting]`, `seconds` to a frame."""

    setting: str
    seconds: float = 0.4


@dataclass(frozen=True)
class Exhibit:
    """The figure called `name`, under the heading `title`. Unless `wide`, two share a row of the page.

    A `folded` one stands with the mathematics. `player` puts play, pause and step under the figure.
    """

    name: str
    title: str
    _: KW_ONLY
    wide: bool = False
    folded: bool = False
    player: Player | None = None

    def csv(self, figure: Figure) -> str:
        """The figure as a download."""
        return figure.to_csv()


@dataclass(frozen=True)
class Table(Exhibit):
    """A figure shown as its table, with `digits` significant digits."""

    _: KW_ONLY
    digits: int = 4

    def html(self, figure: Figure) -> str:
        """The table, with all its text escaped."""
        number = partial(readable, digits=self.digits)
        table = figure.table.to_html(
            index=False, border=0, na_rep="–", float_format=number, max_rows=_MAX_TABLE_ROWS
        )
        return f'<div class="table" tabindex="0" role="group" aria-label="{escape(self.title)}">{table}</div>'


class RoundedTable(Table):
    """Shows a `RoundedFigure` as it was rounded."""

    def html(self, figure: Figure) -> str:
        return super().html(
            replace(figure, table=figure.shown) if isinstance(figure, RoundedFigure) else figure
        )


@dataclass(frozen=True)
class Chart(Exhibit):
    """A figure drawn as `layers`, first at the back.

    `x` and `y` are each a column of the figure's table and the label of its axis. `equal` gives both axes
    one scale, so that circles are round. `zoom` names a `Range` setting that allows None; it is given the
    stretch of x that the visitor zooms to, so that the model can draw that stretch afresh.

    Its download has the figure's columns, with the axes' under their labels. Where some only place things
    in the drawing, `saves` lists those that are quantities, each with its heading. There ``{x}`` and ``{y}``
    stand for the axes' labels.
    """

    layers: Sequence[Layer]
    _: KW_ONLY
    x: tuple[str, str]
    y: tuple[str, str]
    log_x: bool = False
    log_y: bool = False
    equal: bool = False
    height: int = 260
    zoom: str | None = None
    saves: Mapping[str, str] | None = None

    def labels(self, figure: Figure) -> tuple[str, str]:
        """The labels of the axes."""
        return figure.x_label or self.x[1], figure.y_label or self.y[1]

    def csv(self, figure: Figure) -> str:
        table, (x, y) = figure.whole() if figure.whole else figure.table, self.labels(figure)
        data = {layer.series for layer in self.layers if not layer.scenery}
        table = table[~table["series"].isin({layer.series for layer in self.layers} - data)]
        if self.saves is None:
            headings = {name: name for name in table if name not in ("series", "text")}
            headings |= {name: label for name, label in ((self.x[0], x), (self.y[0], y)) if label}
        else:
            headings = {name: heading.format(x=x, y=y) for name, heading in self.saves.items()}
        names = [name for name in headings if name in table]
        table = table.dropna(how="all", subset=names)[["series", *names]].dropna(how="all", axis="columns")
        return Figure(table.rename(columns=headings), "").to_csv()

    def columns(self, figure: Figure) -> list[Columns | None]:
        """Each layer's columns, or None where the figure has no such series."""
        parts = figure.by_series()
        columns = [
            layer.columns(rows, layer.x or self.x[0], layer.y or self.y[0]) if rows is not None else None
            for layer, rows in ((layer, parts.get(layer.series)) for layer in self.layers)
        ]
        for layer, part in zip(self.layers, columns, strict=True):
            if part and isinstance(layer, Name) and np.isnan([part["x"], part["y"]]).any():
                x_range, y_range = self.ranges(figure, columns)
                part["x"] = np.nan_to_num(part["x"], nan=_along(x_range, 0.02, self.log_x))
                part["y"] = np.nan_to_num(part["y"], nan=_along(y_range, 0.9, self.log_y))
        return columns

    def ranges(self, figure: Figure, columns: list[Columns | None]) -> list[tuple[float, float]]:
        """What each axis shows: the figure's own choice, or all that is drawn."""
        drawn = [(layer, part) for layer, part in zip(self.layers, columns, strict=True) if part]
        extents = [layer.extent(part) for layer, part in drawn]
        xs, ys = ([part for extent in extents for part in extent[axis]] for axis in (0, 1))
        kinds = {type(layer) for layer, _ in drawn}
        # Leave room for a whole marker at an extreme; an image fills its frame.
        x_room, y_room = (
            (0, 0) if Image in kinds else (0.015 if Line in kinds else 0.06, 12 / (self.height - 70))
        )
        return [
            figure.x_range or _span(xs, self.log_x, x_room),
            figure.y_range or _span(ys, self.log_y, y_room),
        ]

    def ticks(self, figure: Figure, ranges: list[tuple[float, float]]) -> list[dict[float, str]]:
        """The named places on each axis, or none where the plot may choose its own."""
        return [
            {float(place): name for place, name in (named or (_log_ticks(*span) if log else {})).items()}
            for named, log, span in zip(
                (figure.x_ticks, figure.y_ticks), (self.log_x, self.log_y), ranges, strict=True
            )
        ]

    def legend(self, columns: list[Columns | None]) -> str:
        """The key to the layers that are drawn. It is text above the plot, so it wraps and covers nothing."""
        swatches: dict[str, str] = {}
        for layer, part in zip(self.layers, columns, strict=True):
            label = layer.legend_label
            if part and label:
                swatches[label] = swatches.get(label, "") + layer.swatch()
        keys = (
            f'<li><svg width="22" height="14" aria-hidden="true">{swatch}</svg>{escape(label)}</li>'
            for label, swatch in swatches.items()
        )
        return f'<ul class="legend">{"".join(keys)}</ul>'


def _along(span: tuple[float, float], share: float, log: bool) -> float:
    low, high = span
    return low * (high / low) ** share if log else low + share * (high - low)


def _log_ticks(*span: float) -> dict[float, str]:
    """Round places. Under two decades Bokeh would space its own evenly, and leave the low end bare."""
    low, high = np.log10(np.clip(sorted(span), 1e-300, 1e300))
    if high - low < 0.7:
        return {}
    steps = (1, 2, 5) if high - low < 2.5 else (1,)
    stride = int(high - low) // 7 + 1
    powers = range(int(np.floor(low / stride)) * stride, int(high) + 1, stride)
    return {
        float(f"{step}e{power}"): readable(float(f"{step}e{power}")) for power in powers for step in steps
    }


def _span(parts: list[Array], log: bool, margin: float) -> tuple[float, float]:
    values = np.concatenate([np.empty(0), *parts])
    values = values[np.isfinite(values)]
    if log:
        values = np.log10(values[values > 0])
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    if high - low > 1e-13 * max(abs(low), abs(high)):
        room = margin * (high - low)
    else:
        room = 0.5 if log else abs(high) / 10 or 1.0
    low, high = float(low - room), float(high + room)
    return (10 ** max(low, -300), 10 ** min(high, 300)) if log else (low, high)
