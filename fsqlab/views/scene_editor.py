"""Edit the scene: drag its tones, type them, or load a file."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param
from bokeh.models import ColumnDataSource, PointDrawTool, Range1d
from panel.custom import JSComponent

from fsqlab.models.scene import MAX_FILE_BYTES, MIN_AMPLITUDE, Scene
from fsqlab.views.browser import redraw
from fsqlab.views.controls import control
from fsqlab.views.parts import box, button, html, notice
from fsqlab.views.plots import blank_plot
from fsqlab.views.style import THEME, TRUTH, asset


class ToneTable(JSComponent):
    """A table of plain number fields, each with a name for screen readers."""

    rows = param.List(doc="Frequency, amplitude and phase of each tone.")

    _esm = asset("assets/tones.js")
    _stylesheets = [asset("assets/text.css")]  # noqa: RUF012

    def __init__(self, edit: Callable[[Any], bool], **params: Any) -> None:
        super().__init__(margin=0, css_classes=["text"], **params)
        self._edit = edit

    def _handle_msg(self, rows: Any) -> None:
        if not self._edit(rows):
            self._send_msg("refused")


class SceneEditor:
    """The spectrum, the table and the settings of a scene. A bad edit is refused whole, with the reason."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._problem = html()
        self._table = ToneTable(self.set_tones)
        self._source = ColumnDataSource({"frequency": [], "amplitude": []}, name="tones")
        self._plot = plot = blank_plot(
            "frequency (Hz)", "amplitude", 240, x_range=Range1d(), y_range=Range1d(), name="editor"
        )
        plot.segment("frequency", 0, "frequency", "amplitude", source=self._source, color=TRUTH, line_width=2)
        heads = plot.scatter("frequency", "amplitude", source=self._source, color=TRUTH, size=15)
        for renderer in plot.renderers:
            renderer.nonselection_glyph = None
        plot.add_tools(drag := PointDrawTool(renderers=[heads], add=False, description="Drag a tone"))
        plot.toolbar.active_drag = drag
        self._show()
        self._source.on_change("data", lambda attr, old, new: self._dragged(new))

        small = {"variant": "outlined", "size": "small", "margin": 0, "icon": "", "theme_config": THEME}
        save = pmui.FileDownload(
            callback=lambda: io.StringIO(scene.to_json()), filename="scene.json", label="Save scene", **small
        )
        load = pmui.FileInput(label="Load scene", max_file_size=10 * MAX_FILE_BYTES, **small)
        load.param.watch(lambda event: event.new is None or self.load(event.new), "value", onlychanged=False)
        spectrum = box(
            html("<p>Drag a tone, or type its numbers. Every page studies this signal.</p>"),
            pn.pane.Bokeh(plot, sizing_mode="stretch_width", margin=0),
            kind="card",
        )
        table = box(
            self._table, box(button("Add a tone", self._add), save, load, kind="buttons"), kind="card"
        )
        settings = [
            box(control(scene.param[name]), kind="cell") for name in scene.param if name not in _APART
        ]
        self.layout = box(self._problem, box(spectrum, table, kind="cards"), box(*settings, kind="cards"))
        scene.param.watch(lambda _: redraw(self.layout, self._show), "tones")

    def set_tones(self, rows: Any) -> bool:
        """Take edited rows, if they are valid."""
        return self._attempt("That edit was undone", lambda: self.scene.assign("tones", rows))

    def load(self, content: bytes | str) -> bool:
        """Take a scene file, if it is valid."""
        update = self.scene.param.update
        return self._attempt(
            "That file was not loaded", lambda: update(**Scene.from_json(content).settings())
        )

    def _attempt(self, failure: str, change: Callable[[], object]) -> bool:
        try:
            change()
        except ValueError as error:
            self._problem.object = notice(f"{failure}: {error}.")
            return False
        self._problem.object = ""
        return True

    def _add(self) -> None:
        self.set_tones([*self.scene.tones, (self.scene.free_frequency(), 0.5, 0.0)])

    def _dragged(self, data: dict[str, Any]) -> None:
        points = list(zip(data["frequency"], data["amplitude"], strict=True))
        if points == [tuple(row[:2]) for row in self.scene.tones]:
            return
        if len(points) == len(self.scene.tones):
            # A hand is no finer than a thousandth of the axis, and short numbers are easier to read.
            digits = 3 - int(np.log10(self._plot.x_range.end - self._plot.x_range.start) + 0.5)
            band = self.scene.bandlimit
            rows = [
                row
                if (f, a) == tuple(row[:2])
                else (min(max(round(f, digits), -band), band), max(float(f"{a:.3g}"), MIN_AMPLITUDE), row[2])
                for (f, a), row in zip(points, self.scene.tones, strict=True)
            ]
        else:  # the tool removes the selected tones at Backspace
            rows = [row for row in self.scene.tones if tuple(row[:2]) in points]
        if not self.set_tones(rows):
            redraw(self.layout, self._show)

    def _show(self) -> None:
        freqs, sizes, _ = np.array(self.scene.tones, dtype=float).T
        self._table.rows = [list(row) for row in self.scene.tones]
        self._source.data = {"frequency": freqs.tolist(), "amplitude": sizes.tolist()}
        room = max(np.ptp(freqs) / 4, 1 / self.scene.duration)
        spans = (freqs.min() - room, freqs.max() + room), (0, 1.4 * sizes.max())
        for axis, (start, end) in zip((self._plot.x_range, self._plot.y_range), spans, strict=True):
            axis.update(start=start, end=end, reset_start=start, reset_end=end)


_APART = ("name", "tones")
