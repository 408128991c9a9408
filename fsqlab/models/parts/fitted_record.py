"""A record with the tones found in it, and what every figure of the two needs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from fsqlab.io import Record
from fsqlab.io.axis import UNKNOWN_UNIT
from fsqlab.recovery.records import FoundTones
from fsqlab.support.types import Array

#: About 150 MB of text, which the browser takes as one message.
MOST_ROWS_SAVED = 2_000_000


def time_axis(record: Record) -> tuple[float, str]:
    """What to subtract from the times so that their ticks can be read, and the axis's label."""
    if record.epoch is not None:
        return 0.0, f"days from {record.epoch}"
    unit = "" if record.time_unit == UNKNOWN_UNIT else f" ({record.time_unit})"
    if abs(record.times[0]) > 1e3 * np.ptp(record.times):
        return float(record.times[0]), f"time − {record.times[0]:.15g}{unit}"
    return 0.0, f"time{unit}"


@dataclass(frozen=True, eq=False)
class FittedRecord:
    """The tones `found` in `record`, which is all or a stretch of the rows `whole` of the file `name`."""

    name: str
    whole: Record
    record: Record
    found: FoundTones
    #: The unit of the values, where the file states it apart from their name.
    stated_unit: str = ""
    #: Puts a note of the library's in the words of whatever shows it.
    reworded: Callable[[str], str] = str

    @cached_property
    def fit(self) -> Array:
        """The fit at each row, with its group's zero point."""
        return self.found(self.record.times, self.record.groups if self.found.offsets else None)

    @cached_property
    def residual(self) -> Array:
        """The values less the fit."""
        return np.asarray(self.record.values - self.fit)

    @cached_property
    def is_outlier(self) -> Array:
        """Which rows of `record` were left out of the fit."""
        return np.isin(np.arange(len(self.record)), self.found.outliers)

    @cached_property
    def levelled(self) -> Array:
        """The real values of `whole`, less the zero point of each group that was fitted."""
        if self.whole.groups is None or not self.found.offsets:
            return self.whole.values.real
        labels, codes = np.unique(self.whole.groups, return_inverse=True)
        offsets = np.array([self.found.offsets.get(label, 0.0) for label in labels.tolist()])
        return np.asarray((self.whole.values - offsets[codes]).real)

    @property
    def _value_name(self) -> str:
        name = self.record.columns["value"].strip("'\"")
        return name if len(name) < 30 else name[:27] + "…"

    @property
    def value_unit(self) -> str:
        """The unit of the values and the amplitudes, or else the name of the column whose unit it is."""
        in_name = re.search(r"[(\[]([^)\]]+)[)\]]\W*$", self.record.columns["value"])
        return self.stated_unit.strip("()[] ")[:30] or (in_name[1] if in_name else f"as {self._value_name}")

    @property
    def value_label(self) -> str:
        """The label of an axis of values."""
        if not self.found.is_real:
            return f"real part ({self.value_unit})"
        is_apart = self.stated_unit and f"({self.value_unit})" not in self._value_name
        return f"{self._value_name} ({self.value_unit})" if is_apart else self._value_name

    @property
    def amplitude_label(self) -> str:
        """The label of an axis or a column of amplitudes."""
        return f"amplitude ({self.value_unit})"

    def rows(self) -> pd.DataFrame:
        """Every row that was searched, with its fit and residual."""
        record = self.record
        table = record.to_frame().assign(fit=self.fit, residual=self.residual, outlier=self.is_outlier)
        if record.epoch is not None:
            # A double that counts days holds microseconds for a century or so.
            table.insert(1, "date", record.epoch + np.rint(record.times * 86400e6).astype("timedelta64[us]"))
        for name in () if self.found.is_real else ("value", "fit", "residual"):
            values = table[name].to_numpy()
            table = table.assign(**{name: values.real, f"{name}_imag": values.imag})
        return table.assign(time_unit=record.time_unit, value_unit=self.value_unit)
