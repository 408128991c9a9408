"""The model of the page ``data``: the tones in a visitor's own file."""

from dataclasses import dataclass, field
from typing import Any

import param

from fsqlab.io.formats import load
from fsqlab.io.record import select
from fsqlab.io.table import Table, Unclear
from fsqlab.io.writing import to_json
from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure
from fsqlab.models.parts.data_figures import record_figures, tone_rows
from fsqlab.models.parts.upload import Upload, check_upload_size
from fsqlab.recovery.records import find_tones
from fsqlab.recovery.records.constants import MAX_SAMPLES
from fsqlab.studies.record_examples import EXAMPLES, example_csv
from fsqlab.support.limits import MAX_TONES

OWN_FILE = "your file"
_AUTOMATIC = "automatic"
_ORDERS = {_AUTOMATIC: None, "day first": True, "month first": False}
_MARKS = {_AUTOMATIC: None, "point": ".", "comma": ","}
# What the page calls each option that settles an unclear file.
_REMEDIES = {
    "time": "Under More settings, choose the time column or give the samples per second.",
    "value": "Choose the value column.",
    "error": "Choose the error column under More settings.",
    "imag": "Choose the column of imaginary parts under More settings.",
    "rate": "Give the samples per second under More settings.",
    "day_first": "Choose the order of dates under More settings.",
    "decimal": "Choose the decimal mark under More settings.",
}


@dataclass(frozen=True, eq=False, repr=False)
class DataOutcome(Outcome):
    """Also the file's columns as {number: label}, and the tones as files."""

    columns: dict[str, str] = field(default_factory=dict)
    csv: str = ""
    json: str = ""


class DataModel(PageModel):
    """Read a file or an example, and find its tones. Set `upload` to bring a file."""

    source: Any = param.Selector(
        objects=[*EXAMPLES, OWN_FILE], label="Record", doc="A synthetic example, or your file."
    )
    upload: Any = param.ClassSelector(class_=Upload, allow_None=True, doc="Your file's name and contents.")
    time_column: Any = param.String("", label="Time column", doc="Its number from 1; empty is automatic.")
    value_column: Any = param.String("", label="Value column", doc="Its number from 1; empty is automatic.")
    start: Any = param.String("", label="From time", doc="Leave out the rows before this time or date.")
    stop: Any = param.String("", label="To time", doc="Leave out the rows after this time or date.")
    k: Any = param.Integer(
        None, bounds=(1, MAX_TONES), allow_None=True, label="Number of tones (empty: automatic)"
    )
    fmin: Any = param.Number(None, allow_None=True, label="Lowest frequency")
    fmax: Any = param.Number(None, allow_None=True, label="Highest frequency")
    error_column: Any = param.String("", label="Error column", doc='Its number from 1, or "none".')
    imag_column: Any = param.String("", label="Column of imaginary parts", doc="Its number from 1.")
    rate: Any = param.Number(None, allow_None=True, label="Samples per second, if there are no times")
    date_order: Any = param.Selector(objects=list(_ORDERS), label="Order of dates such as 01/02/2024")
    decimal: Any = param.Selector(objects=list(_MARKS), label="Decimal mark")
    missing: Any = param.Number(None, allow_None=True, label="Number that stands for a missing value")
    sheet: Any = param.Integer(None, bounds=(1, None), allow_None=True, label="Sheet of a workbook, from 1")
    follow: Any = param.Callable(None, doc="Makes a `progress` callback for each search, to show or end it.")

    uses_scene = False
    unlinked = ("upload", "follow")
    tries = (
        Try(
            "Closer than one bin",
            "The spectrum shows two peaks, but the table has three tones: two lie half an FFT bin apart, "
            "and the fit tells them apart.",
            {"source": "two close tones"},
        ),
        Try(
            "Faster than the sampling",
            "This star is seen less than once a day and pulses 7.4 times a day. Uneven times reveal it, "
            "and the one-day aliases beside it are flagged.",
            {"source": "variable star"},
        ),
        Try(
            "Cycles that are not there",
            "A random walk seems full of slow waves, and its spectrum has tall peaks. None stands above "
            "the noise near it, so none is reported.",
            {"source": "random walk"},
        ),
        Try(
            "Tones that die away",
            "Each mode of a struck bar is one line, with its time constant. The faint 50 Hz hum is steady.",
            {"source": "struck bar"},
        ),
    )

    def open(self, upload: Upload) -> None:
        """Turn to a new file, forgetting the choices that were made for the last."""
        self.param.update(**type(self)().settings() | {"source": OWN_FILE, "upload": upload})

    def switch(self, source: str) -> None:
        """Turn to an example or back to the file, likewise."""
        self.param.update(**type(self)().settings() | {"source": source})

    def _table(self) -> Table:
        if self.source != OWN_FILE:
            return load(example_csv(self.source), sheet=self.sheet, decimal=_MARKS[self.decimal])
        if self.upload.problem:
            raise ValueError(self.upload.problem)
        check_upload_size(len(self.upload.content))
        return load(self.upload.content, sheet=self.sheet, decimal=_MARKS[self.decimal])

    def _reading(self) -> dict[str, Any]:
        """The options of `read` that are set."""
        columns = {role: getattr(self, f"{role}_column") for role in ("time", "value", "imag", "error")}
        texts = {
            name: text.strip() or None
            for name, text in (columns | {"start": self.start, "stop": self.stop}).items()
        }
        options = texts | {"rate": self.rate, "day_first": _ORDERS[self.date_order], "missing": self.missing}
        return {name: value for name, value in options.items() if value is not None}

    def _code(self, name: str, finding: dict[str, Any]) -> str:
        def arguments(options: dict[str, Any]) -> str:
            return "".join(f", {key}={value!r}" for key, value in options.items() if value is not None)

        reading = arguments(self._reading() | {"decimal": _MARKS[self.decimal], "sheet": self.sheet})
        is_own = self.source == OWN_FILE
        return (
            "import fsqlab as fq\n"
            + ("" if is_own else "from fsqlab.studies.record_examples import example_csv\n")
            + f"\nrecord = fq.read({repr(name) if is_own else f'example_csv({name!r})'}{reading})\n"
            f"found = fq.find_tones(record.times, record.values, errors=record.errors{arguments(finding)})\n"
            "freqs, residual_rms = found.freqs, found.residual_rms\n"
            "print(found.to_frame())"
        )

    def compute(self) -> Outcome:
        if self.source == OWN_FILE and self.upload is None:
            raise ValueError("Choose a file, or one of the examples. A link does not carry a file with it.")
        name = self.upload.name if self.source == OWN_FILE else self.source
        report = self.follow() if self.follow else lambda stage, n_lines: None
        columns: dict[str, str] = {}
        try:
            report("reading the file", 0)
            others = {*self.linked(), "follow"} - {"source", "sheet", "decimal"}
            table = self.remember("table", self._table, ignoring=others)
            columns = {str(x.number): x.name[:40] for x in table.columns if x.kind != "text"}
            record = select(table, **self._reading())
            if len(record) > MAX_SAMPLES:
                raise ValueError(
                    f"a record may have at most {MAX_SAMPLES:,} rows, and this has {len(record):,}. "
                    f"Choose a range that ends before {record.when(record.times[MAX_SAMPLES])}"
                )
            finding = {"k": self.k, "fmin": self.fmin, "fmax": self.fmax}
            found = find_tones(record.times, record.values, errors=record.errors, progress=report, **finding)
        except Unclear as error:
            return DataOutcome(message=f"{name}: {error.cause}. {_REMEDIES[error.option]}", columns=columns)
        except ValueError as error:
            return DataOutcome(message=f"{name}: {error}.", columns=columns)
        return DataOutcome(
            figures=record_figures(name, record, found),
            code=self._code(name, finding),
            numbers={"freqs": found.freqs, "residual_rms": found.residual_rms},
            columns=columns,
            csv=Figure(tone_rows(name, record, found), "").to_csv(),
            json=to_json(found, record),
        )
