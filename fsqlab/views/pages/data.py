"""The view of the page ``data``."""

import time
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from fsqlab.models.base import Outcome
from fsqlab.models.figures import Figure, plural, readable
from fsqlab.models.pages.data import EVERYTHING, OWN_FILE, DataModel, DataOutcome
from fsqlab.models.parts.fitted_record import MOST_ROWS_SAVED
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, RoundedTable, Table
from fsqlab.views.frame import Frame
from fsqlab.views.layers import Band, Dots, Handle, Level, Line
from fsqlab.views.parts.basic import Box, Button, Html, box, download
from fsqlab.views.parts.controls import Choice
from fsqlab.views.parts.uploader import Uploader
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES

_CANCELLED = "this search has been overtaken by a newer one"
# A search this short is neither announced nor cancelled, so the fit of a small record follows a drag.
_QUIET_SECONDS = 0.5
_MOST_LINES_OFFERED = 100
_COLUMNS = ("time_column", "value_column", "error_column", "imag_column", "group_column")
_NOTHING_YET = Figure.absent("Nothing yet for this record.")
_TIME = ("time", "time")
_MEASURED_AND_FIT = (Dots("measured", SAMPLES), Line("fit", RECOVERY))


class DataView(PageView):
    """A record, its fit, what was found in it, and one line looked at closely."""

    model: DataModel
    question = "What tones are in my file?"
    idea = """
        Bring a <span class="samples">record</span> of values over time, evenly spaced or not, or try an
        example. The <span class="recovery">fit</span> is a slow trend plus every tone (sine wave) that stands
        above the noise. Drag the two knobs to fit only a part, or zoom in to see every row.
    """
    controls = ("upload", "source", "value_column", "start", "line")
    exhibits = (
        Chart(
            "record",
            "The record and the fit",
            [
                Band("rows between", SAMPLES),
                Dots("not selected", NOISE, size=3, alpha=0.5),
                Dots("record", SAMPLES, size=4, alpha=0.7),
                Line("fit", RECOVERY, width=1.2, alpha=0.9),
                Dots("fit at each time", RECOVERY, size=3, marker="x", alpha=0.5),
                Line("trend", BOUND, width=1.5, dash="dashed"),
                Dots("outliers", PURPLE, size=9, marker="triangle", label="outliers, left out"),
                Handle("selection", GOLD, label="End", sets_x="selection", line=True, hint="Drag to select"),
            ],
            x=_TIME,
            y=("value", "value"),
            height=360,
            zoom="window",
        ),
        RoundedTable("tones", "The tones, with standard errors (S/N is signal ÷ noise, not dB)", wide=True),
        Chart(
            "spectrum",
            "The spectrum",
            [
                Line("residual", NOISE, width=1, alpha=0.6, label="left after the fit"),
                Line("record", SAMPLES, width=1),
                Line("threshold", BOUND, width=1.5, dash="dashed"),
                Dots("candidates", PURPLE, size=10, marker="diamond", hollow=True),
                Dots("tones", RECOVERY, size=10, hollow=True),
            ],
            x=("frequency", "frequency"),
            y=("amplitude", "amplitude"),
            log_y=True,
            wide=True,
        ),
        Table("fundamentals", "Fundamentals and their harmonics", wide=True),
        Table("candidates", "Candidates: peaks that are not significant", wide=True),
        RoundedTable("outliers", "Outliers", wide=True, digits=6),
        Chart(
            "folded",
            "The record folded on one cycle",
            [Dots("record", SAMPLES, size=4, alpha=0.5), Line("mean", RECOVERY, width=2.5)],
            x=("phase", "part of a cycle"),
            y=("value", "value"),
        ),
        Chart(
            "residual",
            "What the fit leaves",
            [
                Band("rows between", NOISE),
                Dots("residual", NOISE, size=4, alpha=0.7),
                Level("zero", label=""),
            ],
            x=_TIME,
            y=("value", "value"),
            zoom="window",
        ),
        Chart("drift", "Does its frequency drift?", _MEASURED_AND_FIT, x=_TIME, y=("frequency", "frequency")),
        Chart(
            "amplitude",
            "Does its amplitude change?",
            _MEASURED_AND_FIT,
            x=_TIME,
            y=("amplitude", "amplitude"),
        ),
    )

    def __init__(self, model: DataModel, browser: Frame) -> None:
        self._status, self._is_stopped, self._is_receiving = "", False, False
        #: The record that the figures are of, if they are of any.
        self._origin: object = None
        self._uploader = Uploader(model, self._wait_for_file)
        model.follow = self._follow
        super().__init__(model, browser)

    def control(self, name: str) -> Any:
        parameter = self.model.parameter(name)
        if name == "upload":
            return box(Box(lambda: [self._uploader]), Html(lambda: self._status))
        if name == "source":
            return Choice(parameter, choose=self.model.switch)
        if name == "line":
            return Choice(parameter, options=self._lines)
        if name in _COLUMNS:
            columns = Choice(parameter, options=partial(self._columns, name))
            unit = Choice(self.model.parameter("time_unit"), choose=self._set_unit)
            return box(columns, unit) if name == "value_column" else columns
        if name == "start":
            return box(super().control("start"), super().control("stop"), kind="pair")
        return None if name in ("stop", "time_unit", "window") else super().control(name)

    @property
    def _shown(self) -> DataOutcome:
        return self.outcome if isinstance(self.outcome, DataOutcome) else DataOutcome()

    def _set_unit(self, unit: str) -> None:
        self.model.param.update(time_unit=unit, window=None)

    def _columns(self, name: str) -> dict[str, str]:
        """The options of a list of columns, which come from the file."""
        columns = self._shown.columns | (self._shown.text_columns if name == "group_column" else {})
        options = {"automatic": ""} | ({"none": "none"} if name in ("error_column", "group_column") else {})
        numbers = sorted(columns, key=int)
        return options | {(f"{i}: {columns[i]}" if columns[i] else f"column {i}"): i for i in numbers}

    def _lines(self) -> dict[str, str]:
        lines = list(self._shown.lines.items())[:_MOST_LINES_OFFERED]
        return {"the strongest": ""} | {f"{name}: {readable(freq, 5)}": name for name, freq in lines}

    def extras(self) -> list[Any]:
        model = self.model

        def is_too_long() -> bool:
            return self._shown.fitted is not None and len(self._shown.fitted.record) > MOST_ROWS_SAVED

        zoomed = Button(
            "Fit what is in view", model.select_window, enabled=lambda: self.is_current, edits=True
        )
        whole = Button("Fit the whole record", lambda: model.assign("selection", EVERYTHING), edits=True)
        saves = box(
            download("Tones as CSV", "tones.csv", lambda: self._shown.csv, enabled=lambda: self.is_current),
            download(
                "Tones as JSON", "tones.json", lambda: self._shown.json, enabled=lambda: self.is_current
            ),
            download(
                "Fit and residual as CSV",
                "fit.csv",
                lambda: self._shown.fit_csv,
                enabled=lambda: self.is_current and not is_too_long(),
            ),
            kind="buttons",
        )
        limit = f'<p class="small">To save the fit, select at most {MOST_ROWS_SAVED:,} rows.</p>'
        return [
            Box(
                lambda: [model.window and zoomed, None if model.selection == EVERYTHING else whole], "buttons"
            ),
            saves,
            Html(lambda: limit if is_too_long() else ""),
        ]

    def _follow(self, snapshot: DataModel) -> Callable[[str, int], None]:
        """A callback for the search that starts now. It shows each stage, and ends a search that is stale."""
        is_large = snapshot.source == OWN_FILE and len(snapshot.upload.content) > 1e6
        started = time.monotonic()

        def progress(stage: str, n_lines: int) -> None:
            if time.monotonic() - started < _QUIET_SECONDS and not (is_large and self._origin is None):
                return
            if self._is_stopped or not snapshot.searches_as(self.model):
                raise ValueError(_CANCELLED)
            text = f"{stage}, with {plural(n_lines, 'line')}" if n_lines else stage
            self._status = f'<p class="small" role="status">Now {escape(text)}…</p>'
            self.frame.update()

        return progress

    def _wait_for_file(self) -> None:
        self._is_receiving = True
        self._clear()

    def _clear(self) -> None:
        """Take down all that belongs to the last record, since dimmed it could still pass for the new one."""
        self.outcome, self._origin = Outcome(), None
        self._blank()

    def _blank(self) -> None:
        if self._origin is None:
            for card in self.cards.values():
                card.show(_NOTHING_YET)
            self.frame.update()

    def refresh(self) -> None:
        self._is_stopped = self._is_receiving = False
        if self._uploader.shows_a_name and self.model.source != OWN_FILE:
            self._uploader = Uploader(self.model, self._wait_for_file)
        if {self._origin, self._shown.origin} - {None, self.model.origin}:
            self._clear()
        super().refresh()

    def stop(self) -> None:
        self._is_stopped = True
        super().stop()

    def draw_busy(self) -> None:
        super().draw_busy()
        self._blank()

    def draw(self, outcome: Outcome) -> None:
        is_of_another = isinstance(outcome, DataOutcome) and outcome.origin != self.model.origin
        if is_of_another or self._is_receiving or _CANCELLED in outcome.message:
            return
        self._status = ""
        if outcome.figures:
            self._origin = self.model.origin
        super().draw(outcome)
        self._blank()
