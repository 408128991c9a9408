"""The view of the page ``data``."""

import time
from functools import partial
from html import escape
from typing import Any

from fsqlab.models.base import Outcome
from fsqlab.models.figures import plural
from fsqlab.models.pages.data import OWN_FILE, DataModel, DataOutcome
from fsqlab.recovery.records.search import Progress
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, RoundedTable
from fsqlab.views.frame import Frame
from fsqlab.views.layers import Dots, Level, Line
from fsqlab.views.parts.basic import box, download, html
from fsqlab.views.parts.controls import Choice
from fsqlab.views.parts.uploader import Uploader
from fsqlab.views.style import BOUND, NOISE, RECOVERY, SAMPLES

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

    def __init__(self, model: DataModel, browser: Frame) -> None:
        self._status = ""
        self._turn = 0
        model.follow = self._follow
        super().__init__(model, browser)

    def control(self, name: str) -> Any:
        if name == "upload":
            return box(Uploader(self.model.open), html(lambda: self._status))
        if name == "source":
            return Choice(self.model.parameter(name), choose=self.model.switch)
        if name in _COLUMNS:
            return Choice(self.model.parameter(name), options=partial(self._columns, name))
        if name == "start":
            return box(super().control("start"), super().control("stop"), kind="pair")
        return None if name == "stop" else super().control(name)

    def _columns(self, name: str) -> dict[str, str]:
        """The options of a list of columns, which come from the file."""
        columns = self.outcome.columns if isinstance(self.outcome, DataOutcome) else {}
        options = {"automatic": ""} | ({"none": "none"} if name == "error_column" else {})
        return options | {(f"{i}: {text}" if text else f"column {i}"): i for i, text in columns.items()}

    def extras(self) -> list[Any]:
        def saver(kind: str) -> Any:
            def text() -> str:
                return getattr(self.outcome, kind, "")

            return download(
                f"Tones as {kind.upper()}", f"tones.{kind}", text, enabled=lambda: self.is_current
            )

        return [box(saver("csv"), saver("json"), kind="buttons")]

    def _follow(self) -> Progress:
        """A callback for the search that starts now. It shows each stage, and ends a search that is stale."""
        turn, upload = self._turn, self.model.upload
        is_large = self.model.source == OWN_FILE and upload is not None and len(upload.content) > 1e6
        quiet_until = time.monotonic() + (0 if is_large else _QUIET_SECONDS)

        def progress(stage: str, n_lines: int) -> None:
            if turn != self._turn:
                raise ValueError(_CANCELLED)
            if time.monotonic() >= quiet_until:
                text = f"{stage}, with {plural(n_lines, 'line')}" if n_lines else stage
                self._status = f'<p class="small" role="status">Now {escape(text)}…</p>'
                self.frame.update()

        return progress

    def refresh(self) -> None:
        self._turn += 1
        super().refresh()

    def stop(self) -> None:
        self._turn += 1
        super().stop()

    def draw(self, outcome: Outcome) -> None:
        if _CANCELLED not in outcome.message:
            self._status = ""
            super().draw(outcome)
