"""The marks that a chart is made of. Each draws one series of a figure's table."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from bokeh.palettes import Cividis256

from fsqlab.models.figures import Marks
from fsqlab.support.types import Array
from fsqlab.views.style import BOUND, TRUTH, Marker

Columns = dict[str, Any]
Dash = Literal["solid", "dashed", "dotted", "dashdot"]

_DASHES = {"solid": "", "dashed": "5 3", "dotted": "2 3", "dashdot": "6 3 2 3"}
_MARKERS = {
    "circle": "M7 7a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
    "square": "M7 3h8v8h-8z",
    "triangle": "M11 2l5 9h-10z",
    "diamond": "M11 1l4 6l-4 6l-4 -6z",
    "x": "M7 3l8 8m0 -8l-8 8",
    "cross": "M11 2v10m-5 -5h10",
}


@dataclass(frozen=True)
class Layer:
    """The rows of `series`, in `colour`. The legend calls them `label`: by default `series`, and "" for none.

    A layer reads the chart's `x` and `y` columns, unless it names its own. `scenery`, such as a frame or a
    divider, is no data, and is left out of the download.
    """

    series: str
    colour: str = TRUTH
    _: KW_ONLY
    label: str | None = None
    x: str | None = None
    y: str | None = None
    alpha: float = 1.0
    scenery: bool = False

    #: The Bokeh glyph, and those of its coordinates that lie along each axis.
    glyph: ClassVar[str]
    along_x: ClassVar[tuple[str, ...]] = ("x",)
    along_y: ClassVar[tuple[str, ...]] = ("y",)
    others: ClassVar[tuple[str, ...]] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        """The names of the glyph's columns."""
        return self.along_x + self.along_y + self.others

    @property
    def legend_label(self) -> str:
        """What the legend calls this layer."""
        return self.series if self.label is None else self.label

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        """The glyph's columns, for at least one row."""
        return {"x": _numbers(rows, x), "y": _numbers(rows, y)}

    def fixed(self) -> "Layer":
        """The layer as it is drawn where nothing can be dragged."""
        return self

    def nothing(self) -> Columns:
        """Columns that draw nothing."""
        return {name: np.empty(0) for name in self.fields}

    def extent(self, columns: Columns) -> tuple[list[Array], list[Array]]:
        """The coordinates that must be in view, along each axis."""
        return [columns[name] for name in self.along_x], [columns[name] for name in self.along_y]

    def style(self) -> dict[str, Any]:
        """The glyph's visual properties."""
        return {"fill_color": self.colour, "fill_alpha": self.alpha, "line_color": None}

    def swatch(self) -> str:
        """The legend's picture, as SVG in a box of 22 by 14."""
        return f'<rect x="1" y="1" width="20" height="12" fill="{self.colour}" opacity="{self.alpha + 0.1}"/>'


def _numbers(rows: Marks, name: str) -> Array:
    return np.asarray(rows[name], dtype=float)


def _level(rows: Marks, level: str | float) -> Array:
    return _numbers(rows, level) if isinstance(level, str) else np.full(len(rows["series"]), float(level))


@dataclass(frozen=True, kw_only=True)
class Stroke(Layer):
    """Base of the layers that are drawn with a pen."""

    width: float = 2.0
    dash: Dash = "solid"

    def style(self) -> dict[str, Any]:
        return {
            "line_color": self.colour,
            "line_alpha": self.alpha,
            "line_width": self.width,
            "line_dash": self.dash,
        }

    def swatch(self) -> str:
        pen = f'stroke="{self.colour}" stroke-width="{max(self.width, 1.5)}" opacity="{self.alpha + 0.1}"'
        path = "M11 0v14" if self.glyph == "vspan" or isinstance(self, Stems) else "M0 7h22"
        return f'<path d="{path}" {pen} stroke-dasharray="{_DASHES[self.dash]}"/>'


@dataclass(frozen=True, kw_only=True)
class Line(Stroke):
    """A curve through the rows in order, or one for each value of the column `by`."""

    by: str | None = None
    glyph = "line"

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        if self.by is None:
            return super().columns(rows, x, y)
        order = np.argsort(rows[self.by], kind="stable")
        rows = {name: column[order] for name, column in rows.items()}
        group = rows[self.by]
        breaks = np.flatnonzero(group[1:] != group[:-1]) + 1
        return {name: np.insert(part, breaks, np.nan) for name, part in super().columns(rows, x, y).items()}


@dataclass(frozen=True, kw_only=True)
class Segments(Stroke):
    """A straight line from (x, y) to (`x_end`, `y_end`) for each row. An end left out is the start."""

    x_end: str | None = None
    y_end: str | None = None
    glyph, along_x, along_y = "segment", ("x0", "x1"), ("y0", "y1")

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        names = {"x0": x, "y0": y, "x1": self.x_end or x, "y1": self.y_end or y}
        return {field: _numbers(rows, name) for field, name in names.items()}


@dataclass(frozen=True, kw_only=True)
class Stems(Stroke):
    """A vertical line from `base` (a number or a column) to each point."""

    base: str | float = 0.0
    glyph, along_x, along_y = "segment", ("x0", "x1"), ("y0", "y1")

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        places = _numbers(rows, x)
        return {"x0": places, "x1": places, "y0": _level(rows, self.base), "y1": _numbers(rows, y)}


@dataclass(frozen=True)
class Level(Stroke):
    """A horizontal line across the chart at each row's y."""

    colour: str = BOUND
    _: KW_ONLY
    width: float = 1.5
    dash: Dash = "dashed"
    glyph, along_x, along_y = "hspan", (), ("y",)

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        return {"y": _numbers(rows, y)}


@dataclass(frozen=True)
class Rule(Level):
    """A vertical line across the chart at each row's x."""

    glyph, along_x, along_y = "vspan", ("x",), ()  # type: ignore[assignment]

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        return {"x": _numbers(rows, x)}


@dataclass(frozen=True, kw_only=True)
class Dots(Layer):
    """A marker at each point. `size` is in pixels, a number or a column."""

    marker: Marker = "circle"
    size: str | float = 7.0
    hollow: bool = False
    glyph, others = "scatter", ("size",)

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        return super().columns(rows, x, y) | {"size": _level(rows, self.size)}

    def style(self) -> dict[str, Any]:
        outlined = self.hollow or self.marker in ("x", "cross")
        pen = {"line_color": self.colour if outlined else None, "line_width": 2, "line_alpha": self.alpha}
        return super().style() | pen | {"marker": self.marker, "fill_alpha": 0 if self.hollow else self.alpha}

    def swatch(self) -> str:
        fill = "none" if self.hollow else self.colour
        return f'<path d="{_MARKERS[self.marker]}" fill="{fill}" stroke="{self.colour}" stroke-width="1.6"/>'


@dataclass(frozen=True, kw_only=True)
class Handle(Dots):
    """A knob at each row, which the mouse, a finger or the arrow keys can move.

    A move calls the model's `drag` with the name in `sets_x` or `sets_y`, the place on that axis, and the
    row's number. `label` names the knob to a screen reader, and `hint` is written beside the first one.
    With `line`, the knob carries a line across the chart, and its series needs only the moving coordinate.
    """

    sets_x: str | None = None
    sets_y: str | None = None
    line: bool = False
    hint: str = ""

    def __post_init__(self) -> None:
        if not (self.sets_x or self.sets_y) or (self.line and self.sets_x and self.sets_y):
            raise ValueError("a handle needs sets_x or sets_y, and a line takes only one of them")

    @property
    def legend_label(self) -> str:
        return ""

    def fixed(self) -> Layer:
        shared: dict[str, Any] = {"x": self.x, "y": self.y, "label": ""}
        if self.line:
            return (Rule if self.sets_x else Level)(self.series, self.colour, dash="solid", **shared)
        return Dots(self.series, self.colour, marker=self.marker, size=10, **shared)

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        if not self.line:
            return super().columns(rows, x, y)
        moving, free = (x, "y") if self.sets_x else (y, "x")
        return super().columns(rows, moving, moving) | {free: np.full(len(rows["series"]), np.nan)}


@dataclass(frozen=True, kw_only=True)
class Band(Layer):
    """The area between `low` and `high`, each a column or a number; one area for each value of `by`."""

    low: str | float = "low"
    high: str | float = "high"
    by: str | None = None
    alpha: float = 0.2
    glyph = "patch"

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        places, low, high = _numbers(rows, x), _level(rows, self.low), _level(rows, self.high)
        if self.by is None:
            return {"x": np.r_[places, places[::-1]], "y": np.r_[low, high[::-1]]}
        groups = rows[self.by]
        areas = [groups == group for group in dict.fromkeys(groups)]
        return {
            name: np.concatenate([np.r_[out[area], back[area][::-1], np.nan] for area in areas])
            for name, out, back in (("x", places, places), ("y", low, high))
        }


@dataclass(frozen=True, kw_only=True)
class Circles(Layer):
    """A disc around each point. `radius` is in the axes' units, a number or a column.

    With the column `turn`, it is the sector that a clock's hand sweeps in that share of a turn.
    """

    radius: str | float = "radius"
    turn: str | None = None
    alpha: float = 0.15
    glyph = "patch"

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        shares = np.linspace(0, 1, 65)
        outline = np.r_[np.exp(2j * np.pi * shares), np.nan * 1j]
        if self.turn:
            arcs = 1j * np.exp(-2j * np.pi * np.outer(_numbers(rows, self.turn), shares))
            outline = np.c_[arcs, np.zeros(len(rows["series"])), np.full(len(rows["series"]), np.nan * 1j)]
        centres = _numbers(rows, x) + 1j * _numbers(rows, y)
        points = (centres[:, None] + _level(rows, self.radius)[:, None] * outline).ravel()
        return {"x": points.real.copy(), "y": points.imag.copy()}

    def style(self) -> dict[str, Any]:
        return super().style() | {"line_color": self.colour}


@dataclass(frozen=True, kw_only=True)
class Boxes(Layer):
    """A rectangle from (x, y) to (`x_end`, `y_end`) for each row; an end is a column or a number."""

    x_end: str | float = "x_end"
    y_end: str | float = "y_end"
    glyph, along_x, along_y = "quad", ("left", "right"), ("bottom", "top")

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        ends = {"right": _level(rows, self.x_end), "top": _level(rows, self.y_end)}
        return {"left": _numbers(rows, x), "bottom": _numbers(rows, y)} | ends


@dataclass(frozen=True, kw_only=True)
class Bars(Layer):
    """A bar from `base` (a number or a column) to each point: upright, or with `horizontal` lying down."""

    width: float = 0.8
    base: str | float = 0.0
    horizontal: bool = False
    glyph, along_x, along_y = "quad", ("left", "right"), ("bottom", "top")

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        places, lengths = (_numbers(rows, name) for name in ((y, x) if self.horizontal else (x, y)))
        across, along = [places - self.width / 2, places + self.width / 2], [_level(rows, self.base), lengths]
        return dict(zip(self.fields, along + across if self.horizontal else across + along, strict=True))


@dataclass(frozen=True, kw_only=True)
class Shade(Layer):
    """The chart's whole height, from each row's x to its `x_end`."""

    x_end: str = "x_end"
    alpha: float = 0.12
    glyph, along_x, along_y = "vstrip", ("x0", "x1"), ()

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        return {"x0": _numbers(rows, x), "x1": _numbers(rows, self.x_end)}


@dataclass(frozen=True)
class Labels(Layer):
    """The column `text`, written just above each point, or with `beside` to its right.

    A `heading` is larger, and bold. A text that starts at its point wraps at the share `until` of the width.
    A `pinned` one stays at the left of the frame, wherever a zoom or a drag leaves its point.
    """

    colour: str = BOUND
    _: KW_ONLY
    label: str | None = ""
    text: str = "text"
    align: Literal["left", "center", "right"] = "center"
    beside: bool = False
    heading: bool = False
    until: float = 1.0
    pinned: bool = False
    scenery: bool = True
    glyph, others = "text", ("text",)

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        return super().columns(rows, x, y) | {"text": [str(text) for text in rows[self.text]]}

    def lettering(self) -> dict[str, Any]:
        """How assets/labels.js sets the text."""
        place = {"align": "left" if self.beside else self.align, "beside": self.beside, "until": self.until}
        letters = {"colour": self.colour, "size": 15 if self.heading else 13, "bold": self.heading}
        return place | letters | {"pinned": self.pinned}

    def style(self) -> dict[str, Any]:
        letters = self.lettering()
        offset = {"x_offset": 6} if self.beside else {"y_offset": -5}
        return offset | {
            "text_color": self.colour,
            "text_align": letters["align"],
            "text_baseline": "middle" if self.beside else "bottom",
            "text_font_size": f"{letters['size']}px",
            "text_font_style": "bold" if letters["bold"] else "normal",
        }


@dataclass(frozen=True, kw_only=True)
class Name(Labels):
    """`text`, or else the series' name, written once on the series itself, in place of a legend.

    It stands at the share `at` of the way through the rows, or at the "highest". A `Level` is named at the
    left of the chart, and a `Rule` at the top.
    """

    text: str = ""
    at: float | Literal["highest"] = "highest"

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        xs, ys = _numbers(rows, x), _numbers(rows, y)
        row = (
            np.nan_to_num(ys, nan=-np.inf).argmax()
            if self.at == "highest"
            else round(self.at * (len(xs) - 1))
        )
        return {"x": xs[row : row + 1], "y": ys[row : row + 1], "text": [self.text or self.series]}

    def lettering(self) -> dict[str, Any]:
        return super().lettering() | {"bold": True}


@dataclass(frozen=True, kw_only=True)
class Image(Layer):
    """A heat map of the column `value`, whose rows fill an even grid of x and y. It has a colour bar.

    The palette spans `limits`, or else the values that there are.
    """

    value: str = "value"
    limits: tuple[float, float] | tuple[None, None] = None, None
    palette: tuple[str, ...] = Cividis256
    glyph, others = "image", ("dw", "dh", "image")

    def columns(self, rows: Marks, x: str, y: str) -> Columns:
        (xs, across), (ys, up) = (np.unique(_numbers(rows, name), return_inverse=True) for name in (x, y))
        image = np.full((len(ys), len(xs)), np.nan, dtype=np.float32)
        image[up, across] = _numbers(rows, self.value)
        dx, dy = (np.ptp(axis) / (len(axis) - 1) if len(axis) > 1 else 1.0 for axis in (xs, ys))
        frame = {"x": xs[0] - dx / 2, "y": ys[0] - dy / 2, "dw": dx * len(xs), "dh": dy * len(ys)}
        return {name: np.array([value]) for name, value in frame.items()} | {"image": [image]}

    def nothing(self) -> Columns:
        return {name: np.ones(1) for name in self.fields} | {"image": [np.full((2, 2), np.nan)]}

    def extent(self, columns: Columns) -> tuple[list[Array], list[Array]]:
        x, y = columns["x"], columns["y"]
        return [x, x + columns["dw"]], [y, y + columns["dh"]]

    def style(self) -> dict[str, Any]:
        return {"palette": self.palette}

    def swatch(self) -> str:
        shades = self.palette[0], self.palette[len(self.palette) // 2], self.palette[-1]
        return "".join(f'<path d="M{7 * i} 1h7v12h-7z" fill="{shade}"/>' for i, shade in enumerate(shades))
