"""The model of the page ``data``: the tones in a visitor's own file."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import param

from fsqlab.io.formats import load
from fsqlab.io.names import TIME_UNITS
from fsqlab.io.record import Record, select
from fsqlab.io.table import Table, Unclear
from fsqlab.io.writing import to_json
from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.faults import reason
from fsqlab.models.figures import Figure, plural
from fsqlab.models.parts.data_figures import Span, findings, time_figures, tone_rows
from fsqlab.models.parts.data_lines import line_figures, lines_of
from fsqlab.models.parts.fitted_record import FittedRecord, time_axis
from fsqlab.models.parts.upload import Upload, check_upload_size
from fsqlab.models.paths.data import STEPS, TRIES
from fsqlab.models.settings import Count, Quantity
from fsqlab.models.wording import in_page_words
from fsqlab.recovery.records import find_tones
from fsqlab.recovery.records.constants import MAX_SAMPLES
from fsqlab.studies.record_examples import EXAMPLES, example_csv
from fsqlab.support.limits import MAX_TONES

OWN_FILE = "your file"
EVERYTHING = (0.0, 1.0)
_AUTOMATIC = "automatic"
# The settings that change what is drawn, and not what is found.
_OF_THE_VIEW = ("window", "line", "follow")
_OF_THE_SEARCH = ("selection", "k", "fmin", "fmax", "keep_outliers")
# What `find_tones` needs.
_FEWEST_ROWS = 4
_ROLES = ("time", "value", "imag", "error", "group")
_ORDERS = {_AUTOMATIC: None, "day first": True, "month first": False}
_MARKS = {_AUTOMATIC: None, "point": ".", "comma": ","}
# What the page calls each option that settles an unclear file.
_REMEDIES = {
    "time": "Under More settings, choose the time column or give the samples per second.",
    "value": "Choose the value column.",
    "error": "Choose the error column under More settings.",
    "imag": "Choose the column of imaginary parts under More settings.",
    "group": "Choose the group column under More settings.",
    "rate": "Give the samples per second under More settings.",
    "day_first": "Choose the order of dates under More settings.",
    "decimal": "Choose the decimal mark under More settings.",
}
# The setting behind each option of `read` that has another name.
_OPTIONS = {role: f"{role}_column" for role in _ROLES} | {
    "day_first": "date_order",
    "month_first": "date_order",
}


@dataclass(frozen=True, eq=False, repr=False)
class DataOutcome(Outcome):
    """Also the record it is of, its columns as {number: label}, its lines as {name: frequency}, and files."""

    origin: str | Upload | None = None
    columns: dict[str, str] = field(default_factory=dict)
    #: The columns of text, which can only name groups.
    text_columns: dict[str, str] = field(default_factory=dict)
    lines: dict[str, float] = field(default_factory=dict)
    fitted: FittedRecord | None = None

    @property
    def csv(self) -> str:
        """The tones."""
        return Figure(tone_rows(self.fitted), "").to_csv() if self.fitted else ""

    @property
    def json(self) -> str:
        """All that was found, as ``fsqlab tones --json`` gives it."""
        return to_json(self.fitted.found, self.fitted.record) if self.fitted else ""

    @property
    def fit_csv(self) -> str:
        """Every row, with its fit and residual."""
        return Figure(self.fitted.rows(), "").to_csv() if self.fitted else ""


class DataModel(PageModel):
    """Read a file or an example, and find its tones. Set `upload` to bring a file."""

    source: Any = param.Selector(
        objects=[*EXAMPLES, OWN_FILE], label="Record", doc="A synthetic example, or your file."
    )
    upload: Any = param.ClassSelector(
        class_=Upload, allow_None=True, precedence=-1, doc="Your file's name and contents."
    )
    time_column: Any = param.String("", label="Time column", doc="Its number from 1; empty is automatic.")
    value_column: Any = param.String("", label="Value column", doc="Its number from 1; empty is automatic.")
    start: Any = param.String("", label="From time", doc="Leave out the rows before this time or date.")
    stop: Any = param.String("", label="To time", doc="Leave out the rows after this time or date.")
    k: Any = Count(None, bounds=(1, MAX_TONES), allow_None=True, label="Number of tones (empty: automatic)")
    fmin: Any = Quantity(None, allow_None=True, label="Lowest frequency")
    fmax: Any = Quantity(None, allow_None=True, label="Highest frequency")
    error_column: Any = param.String("", label="Error column", doc='Its number from 1, or "none".')
    imag_column: Any = param.String("", label="Column of imaginary parts", doc="Its number from 1.")
    rate: Any = Quantity(None, allow_None=True, label="Samples per second, if there are no times")
    date_order: Any = param.Selector(objects=list(_ORDERS), label="Order of dates such as 01/02/2024")
    decimal: Any = param.Selector(objects=list(_MARKS), label="Decimal mark")
    missing: Any = Quantity(None, allow_None=True, label="Number that stands for a missing value")
    sheet: Any = Count(None, bounds=(1, None), allow_None=True, label="Sheet or variable, from 1")
    group_column: Any = param.String(
        "", label="Group column", doc="Names each row's instrument or filter, which gets its own zero point."
    )
    keep_outliers = param.Boolean(False, label="Keep outliers and dropouts in the fit")
    time_unit: Any = param.Selector(
        objects=[_AUTOMATIC, *TIME_UNITS],
        label="Unit of time",
        doc="Names the unit of bare numbers. Times whose unit the file states are converted to it.",
    )
    selection: Any = param.Range(EVERYTHING, bounds=EVERYTHING, step=0.01, label="Share of the record to fit")
    window: Any = param.Range(None, label="Times in view")
    line: Any = param.String(
        "", label="Tone to examine (scroll down to see it)", doc='Such as "tone 2"; empty is the strongest.'
    )
    follow: Any = param.Callable(
        None, precedence=-1, doc="Takes a snapshot to the `progress` callback of its search."
    )

    uses_scene = False
    unlinked = ("upload", "follow")
    of_the_display = ("window", "line")
    steps = STEPS
    tries = TRIES

    def open(self, upload: Upload) -> None:
        """Turn to a new file, forgetting the choices that were made for the last."""
        self.param.update(**type(self)().settings() | {"source": OWN_FILE, "upload": upload})

    def switch(self, source: str) -> None:
        """Turn to an example or back to the file, likewise."""
        self.param.update(**type(self)().settings() | {"source": source})

    @property
    def origin(self) -> str | Upload | None:
        """The example's name or the upload, whichever is to be shown."""
        return self.upload if self.source == OWN_FILE else self.source

    def searches_as(self, other: "DataModel") -> bool:
        """Whether both would run the same search."""
        names = [name for name in self.linked() if name not in _OF_THE_VIEW]
        return self.origin == other.origin and all(getattr(self, x) == getattr(other, x) for x in names)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """Knob 0 is the selection's end and knob 1 its start. Each stops short of the other."""
        if name != "selection":
            super().drag(name, value, index)
            return
        start, stop = (
            (self._share(value), self.selection[1]) if index else (self.selection[0], self._share(value))
        )
        if start < stop:
            self.selection = start, stop

    def select_window(self) -> None:
        """Fit the stretch that is in view."""
        self.selection = EVERYTHING if self.window is None else tuple(map(self._share, self.window))

    def _share(self, place: float) -> float:
        whole = self._whole()
        share = (place + time_axis(whole)[0] - whole.times[0]) / (np.ptp(whole.times) or 1.0)
        return float(np.clip(share, *EVERYTHING))

    def _table(self) -> Table:
        if self.source != OWN_FILE:
            return load(example_csv(self.source), sheet=self.sheet, decimal=_MARKS[self.decimal])
        if self.upload.problem:
            raise ValueError(self.upload.problem)
        check_upload_size(len(self.upload.content))
        return load(self.upload.content, sheet=self.sheet, decimal=_MARKS[self.decimal])

    def _reading(self) -> dict[str, Any]:
        """The options of `read` that are set."""
        columns = {role: getattr(self, f"{role}_column") for role in _ROLES}
        texts = {
            name: text.strip() or None
            for name, text in (columns | {"start": self.start, "stop": self.stop}).items()
        }
        options = texts | {"rate": self.rate, "day_first": _ORDERS[self.date_order], "missing": self.missing}
        options["time_unit"] = None if self.time_unit == _AUTOMATIC else self.time_unit
        return {name: value for name, value in options.items() if value is not None}

    def _finding(self) -> dict[str, Any]:
        """The options of `find_tones`, apart from the record's own."""
        outliers = {"outliers": "keep"} if self.keep_outliers else {}
        return {"k": self.k, "fmin": self.fmin, "fmax": self.fmax} | outliers

    def _loaded(self) -> Table:
        others = {*self.linked(), "follow"} - {"source", "sheet", "decimal"}
        return self.remember("table", self._table, ignoring=others)

    def _whole(self) -> Record:
        return self.remember(
            "record",
            lambda: select(self._loaded(), **self._reading()),
            ignoring=_OF_THE_VIEW + _OF_THE_SEARCH,
        )

    def _ends(self, whole: Record) -> Span:
        """The times of the selection. Written so, the ends of the whole record come out exactly."""
        first, last = whole.times[[0, -1]].tolist()
        return first + self.selection[0] * (last - first), last - (1 - self.selection[1]) * (last - first)

    def _search(self, name: str, progress: Any) -> tuple[FittedRecord, dict[str, Figure]]:
        whole = self._whole()
        start, stop = self._ends(whole)
        rows = slice(np.searchsorted(whole.times, start), np.searchsorted(whole.times, stop, side="right"))
        columns = {key: getattr(whole, key) for key in ("times", "values", "errors", "groups")}
        record = replace(whole, **{key: x[rows] for key, x in columns.items() if x is not None})
        if len(record) < min(len(whole), _FEWEST_ROWS):
            raise ValueError(f"the selection holds {plural(len(record), 'row')}. Drag its ends apart")
        if len(record) > MAX_SAMPLES:
            raise ValueError(
                f"a record may have at most {MAX_SAMPLES:,} rows, and this has {len(record):,}. "
                f"Choose a range that ends before {record.when(record.times[MAX_SAMPLES])}"
            )
        found = find_tones(
            record.times,
            record.values,
            errors=record.errors,
            groups=record.groups,
            progress=progress,
            **self._finding(),
        )
        units = (column.unit for column in self._loaded().columns if column.label == whole.columns["value"])
        fitted = FittedRecord(name, whole, record, found, next(units, ""), self.in_own_words)
        return fitted, findings(fitted)

    @classmethod
    def in_own_words(cls, text: str) -> str:
        names = {name: name for name in cls.linked()} | _OPTIONS
        return in_page_words(text, {option: cls.param[name] for option, name in names.items()})

    def _code(self, fitted: FittedRecord) -> str:
        def arguments(options: dict[str, Any]) -> str:
            return "".join(f", {key}={value!r}" for key, value in options.items() if value is not None)

        reading = arguments(self._reading() | {"decimal": _MARKS[self.decimal], "sheet": self.sheet})
        name, is_own, record, rows, selecting = fitted.name, self.source == OWN_FILE, fitted.record, "", ""
        if len(record) < len(fitted.whole):
            start, stop = self._ends(fitted.whole)
            rows, selecting = "[rows]", f"rows = (record.times >= {start!r}) & (record.times <= {stop!r})\n"
        columns = f"record.times{rows}, record.values{rows}" + "".join(
            f", {key}=record.{key}{rows}" for key in ("errors", "groups") if getattr(record, key) is not None
        )
        return (
            "import fsqlab as fq\n"
            + ("" if is_own else "from fsqlab.studies.record_examples import example_csv\n")
            + f"\nrecord = fq.read({repr(name) if is_own else f'example_csv({name!r})'}{reading})\n"
            f"{selecting}found = fq.find_tones({columns}{arguments(self._finding())})\n"
            "freqs, residual_rms = found.freqs, found.residual_rms\n"
            "print(found.to_frame())"
        )

    def compute(self) -> Outcome:
        if self.origin is None:
            raise ValueError("Choose a file, or one of the examples. A link does not carry a file with it.")
        name = self.upload.name if self.source == OWN_FILE else self.source
        report = self.follow(self) if self.follow else lambda stage, n_lines: None
        columns: dict[str, str] = {}
        texts: dict[str, str] = {}
        outcome = partial(DataOutcome, origin=self.origin, columns=columns, text_columns=texts)
        try:
            report("reading the file", 0)
            for column in self._loaded().columns:
                (texts if column.kind == "text" else columns)[str(column.number)] = column.name[:40]
            fitted, figures = self.remember(
                "found", partial(self._search, name, report), ignoring=_OF_THE_VIEW
            )
        except Unclear as error:
            remedy = _REMEDIES.get(error.option)
            text = (
                f"{error.cause}. {remedy}"
                if remedy
                else f"{error.cause}; {error.remedy or 'see More settings'}."
            )
            return outcome(message=f"{name}: {self.in_own_words(text)}")
        except ValueError as error:
            return outcome(message=f"{name}: {self.in_own_words(reason(error))}.")
        found, lines = fitted.found, lines_of(fitted.found)
        # A line that another selection had may be gone. Each caption names the one that it shows.
        line = lines.get(self.line) or next(iter(lines.values()), None)
        figures = figures | self.remember(
            "line", partial(line_figures, fitted, line), ignoring=("window", "follow")
        )
        return outcome(
            figures=time_figures(fitted, self.window, self._ends(fitted.whole)) | figures,
            code=self._code(fitted),
            numbers={"freqs": found.freqs, "residual_rms": found.residual_rms},
            lines={key: each.frequency for key, each in lines.items()},
            fitted=fitted,
        )
