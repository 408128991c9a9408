"""The fitted lines and baseline as functions of the user's time, in the user's unit of value."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.records.baseline import Shape
from fsqlab.recovery.records.inputs import as_days
from fsqlab.recovery.records.lines import Line
from fsqlab.signals.phases import unit
from fsqlab.support import checks
from fsqlab.support.types import Array

# A polynomial runs wild where there are no data. It is capped at this many times its size where there are.
_CAP = 1.5


@dataclass(frozen=True, eq=False)
class Curves:
    """Lines and a baseline on the times of a series, ``(t − origin) / span``."""

    origin: float
    span: float
    epoch: np.datetime64 | None
    lines: list[Line]
    #: The largest size of each envelope at the record's times.
    ceilings: list[float]
    shape: Shape
    coefficients: Array
    offset: complex
    #: The mean of the baseline at the record's times, and how far it strays from that there.
    mean: complex
    swing: float

    def _times(self, t: ArrayLike) -> Array:
        if self.epoch is None and as_days("t", t)[1] is not None:
            raise ValueError("t must be numbers, as the record's times were; got dates")
        return (checks.finite_array("t", as_days("t", t, self.epoch)[0]) - self.origin) / self.span

    def _envelope(self, i: int, times: Array) -> Array:
        """An envelope is held past the ends, except that a decay goes on."""
        line = self.lines[i]
        values = line.envelope(np.clip(times, 0, np.inf if line.decay > 0 else 1).ravel()).reshape(
            times.shape
        )
        return values / np.maximum(1, np.abs(values) / (_CAP * self.ceilings[i])) if line.degree else values

    def envelope_at(self, i: int, t: ArrayLike, freq: float) -> Array:
        """The envelope of a line, on a carrier of the user's `freq` whose phase is 0 at mid-record."""
        times, carrier = self._times(t), self.lines[i].freq
        return (
            self._envelope(i, times) * unit(carrier / 2 % 1 + (carrier - freq * self.span) * (times - 0.5))
        )[()]

    def lines_at(self, t: ArrayLike) -> Array:
        times = self._times(t)
        total = np.zeros(times.shape, dtype=complex)
        for i, line in enumerate(self.lines):
            total += unit(line.freq * times) * (
                line.coefficients[0] if line.is_steady else self._envelope(i, times)
            )
        return total[()]

    def trend_at(self, t: ArrayLike) -> Array:
        times = self._times(t)
        inside = np.clip(times, 0, 1).ravel()
        values = self.offset + self.coefficients @ self.shape.rows(inside)
        if self.shape.degree > 1:
            excess = np.abs(values - self.mean) / (_CAP * self.swing + np.finfo(float).tiny)
            values = self.mean + (values - self.mean) / np.maximum(1, excess)
        if self.shape.degree and not self.shape.start:
            values = values + 2 * (times.ravel() - inside) * self.coefficients[len(self.shape.steps)]
        return values.reshape(times.shape)[()]
