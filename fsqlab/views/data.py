"""The view of the page ``data``."""

import asyncio
import contextlib
import time
from functools import partial
from typing import Any

import panel_material_ui as pmui

from fsqlab.models.base import Outcome
from fsqlab.models.data import OWN_FILE, DataModel, DataOutcome
from fsqlab.models.figures import plural
from fsqlab.models.upload import Upload
from fsqlab.recovery.records.search import Progress
from fsqlab.views.base import PageView
from fsqlab.views.browser import Browser, redraw
from fsqlab.views.charts import Chart
from fsqlab.views.controls import STYLE
from fsqlab.views.layers import Dots, Level, Line
from fsqlab.views.parts import box, html
from fsqlab.views.results import RoundedTable, download
from fsqlab.views.style import BOUND, NOISE, RECOVERY, SAMPLES
from fsqlab.views.uploader import Uploader

_CANCELLED = "this search has been overtaken by a newer one"
_QUIET_SECONDS = 0.5
_COLUMNS = ("time_column", "value_column", "error_column", "imag_column")


class DataView(PageView):
    """A record, its spectrum and its tones."""

    model: DataModel
    question = "What tones are in my file?"
    controls = ("upload", "source", "value_column", "start")
    n_main = 3
    exhibits = (
        Chart(
            "record",
            "The record and the fit",
            [
                Dots("record", SAMPLES, size=4, alpha=0.6),
                Line("fit", RECOVERY, width=1, alpha=0.9),
                Dots("fit at each time", RECOVERY, size=4, marker="x", alpha=0.8),
                Line("trend", BOUND, width=1.5, dash="dashed"),
            ],
            x=("time", "time"),
            y=("value", "value"),
            height=235,
        ),
        Chart(
            "spectrum",
            "Its spectrum",
            [
                Line("residual", NOISE, width=1, alpha=0.6),
                Line("record", SAMPLES, width=1),
                Line("threshold", BOUND, width=1.5, dash="dashed"),
                Dots("tones", RECOVERY, size=10, hollow=True),
            ],
            x=("frequency", "frequency"),
            y=("amplitude", "amplitude"),
            log_y=True,
            height=235,
        ),
        RoundedTable("tones", "The tones, with standard errors", wide=True),
        Chart(
            "residual",
            "What is left",
            [Dots("residual", NOISE, size=4, alpha=0.7), Level("zero", label="")],
            x=("time", "time"),
            y=("value", "value"),
        ),
        Chart(
            "folded",
            "One cycle of the strongest tone",
            [Dots("record", SAMPLES, size=4, alpha=0.6), Line("strongest tone", RECOVERY)],
            x=("phase", "part of a cycle"),
            y=("value", "value"),
        ),
    )

    def __init__(self, model: DataModel, browser: Browser) -> None:
        self._status = html()
        self._turn = 0
        self._loop: asyncio.AbstractEventLoop | None = None
        model.follow = self._follow
        self._lists: dict[str, Any] = {}
        self._columns: dict[str, str] = {}
        super().__init__(model, browser)

    def control(self, name: str) -> Any:
        if name == "upload":
            return box(Uploader(self._receive), self._status)
        if name == "source" or name in _COLUMNS:
            return self._list(name)
        if name == "start":
            ends = [super().control("start"), super().control("stop")]
            for end in ends:
                end.styles = {"flex": "1 1 120px", "min-width": "0"}
            return box(*ends, kind="buttons")
        return None if name == "stop" else super().control(name)

    def _receive(self, upload: Upload) -> None:
        # Changes made while a component's message is being handled do not all reach the other widgets.
        redraw(self._layout, partial(self.model.open, upload))

    def _list(self, name: str) -> Any:
        """A list whose choice does more than set its parameter, or whose options come from the file."""
        label = self.model.param[name].label
        self._lists[name] = widget = pmui.Select(label=label, size="small", **STYLE | {"margin": (9, 0)})
        self._fill(name)

        def choose(event: Any) -> None:
            value = "" if event.new == "automatic" else event.new
            if name in self._lists and value != getattr(self.model, name):
                self.model.switch(value) if name == "source" else self.model.assign(name, value)

        widget.param.watch(choose, "value")
        self.model.param.watch(lambda _: self._fill(name), name)
        return widget

    def _fill(self, name: str) -> None:
        value = getattr(self.model, name) or "automatic"
        if name == "source":
            options = {source: source for source in self.model.param.source.objects}
        else:
            options = {"automatic": "automatic"} | ({"none": "none"} if name == "error_column" else {})
            options |= {(f"{i}: {text}" if text else f"column {i}"): i for i, text in self._columns.items()}
            options |= {} if value in options.values() else {value: value}
        widget = self._lists.pop(name)  # while it is out, `choose` knows that no visitor chose this
        widget.param.update(options=options, value=value)
        self._lists[name] = widget

    def extras(self) -> list[Any]:
        self._downloads = [
            download("Tones as CSV", "tones.csv", lambda: getattr(self.outcome, "csv", "")),
            download("Tones as JSON", "tones.json", lambda: getattr(self.outcome, "json", "")),
        ]
        return [box(*self._downloads, kind="buttons")]

    def _follow(self) -> Progress:
        """A callback for the search that starts now. It shows each stage, and ends a search that is stale."""
        turn, loop, upload = self._turn, self._loop, self.model.upload
        is_large = self.model.source == OWN_FILE and upload is not None and len(upload.content) > 1e6
        quiet_until = time.monotonic() + (0 if is_large else _QUIET_SECONDS)

        def show(text: str) -> None:
            if turn == self._turn:
                self._status.object = f'<p class="caption" role="status">Now {text}…</p>'

        def progress(stage: str, n_lines: int) -> None:
            if turn != self._turn:
                raise ValueError(_CANCELLED)
            if loop and loop.is_running() and time.monotonic() >= quiet_until:
                text = f"{stage}, with {plural(n_lines, 'line')}" if n_lines else stage
                loop.call_soon_threadsafe(redraw, self._layout, lambda: show(text))

        return progress

    def refresh(self) -> None:
        self._turn += 1
        with contextlib.suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        super().refresh()

    def stop(self) -> None:
        self._turn += 1
        super().stop()

    def draw(self, outcome: Outcome) -> None:
        if _CANCELLED in outcome.message:
            return
        super().draw(outcome)
        self._status.object = ""
        for button in self._downloads:
            button.disabled = bool(outcome.message)
        columns = outcome.columns if isinstance(outcome, DataOutcome) else {}
        if columns != self._columns:
            self._columns = columns
            for name in self._lists.keys() & _COLUMNS:
                self._fill(name)
