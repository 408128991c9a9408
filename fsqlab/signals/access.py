"""Counted access to a signal: the only way that an algorithm sees one."""

import numpy as np

from fsqlab.support import checks
from fsqlab.support.types import Array, Signal


class ScalarsOnlyError(TypeError, ValueError):
    """A callable takes one time where it must take an array. Left alone, it would raise either base class."""


class CountedSignal:
    """Reads a callable, checks what it returns, and counts every point.

    Examples
    --------
    >>> x = CountedSignal(np.cos)
    >>> x(np.zeros(3)).tolist(), x.n_samples, x.is_real
    ([1.0, 1.0, 1.0], 3, True)
    """

    def __init__(self, signal: Signal, name: str = "x") -> None:
        if not callable(signal):
            raise checks.refuse(name, signal, "a callable from an array of times to an array of values")
        self._signal = signal
        self._name = name
        self.n_samples = 0
        #: Whether every read so far came back with a real type.
        self.is_real = True

    def __call__(self, points: Array) -> Array:
        """The (m,) values at (m,) or (m, d) points, in double precision."""
        name, m = self._name, len(points)
        self.n_samples += m
        # The callable gets a copy and its answer is copied, since it may write to either array later.
        try:
            answer = self._signal(points.copy())
        except (TypeError, ValueError) as error:
            if self.n_samples == m and self._takes_a_scalar(points):
                raise ScalarsOnlyError(f"{name} takes one time, but not an array. {self._remedy}") from error
            raise
        if np.ma.is_masked(answer):
            raise ValueError(f"{name} must return a value at every point; got masked values")
        try:
            values = np.asarray(answer)
        except ValueError:
            raise ValueError(f"{name} must return shape ({m},) for {m} points; got a ragged list") from None
        if values.dtype.kind not in "biufc":
            raise ValueError(f"{name} must return numbers; got {type(answer).__name__} of {values.dtype}")
        if values.shape != (m,):
            remedy = "" if values.ndim else f". {self._remedy}"
            raise ValueError(
                f"{name} must return shape ({m},) for {m} points; got shape {values.shape}{remedy}"
            )
        is_complex = values.dtype.kind == "c"
        self.is_real &= not is_complex
        values = values.astype(complex if is_complex else float)
        if not np.isfinite(values).all():
            bad = np.flatnonzero(~np.isfinite(values))[0]
            raise ValueError(
                f"{name} must return finite values, with no NaN or infinity; "
                f"got {values[bad]} at {points[bad].tolist()}"
            )
        return values

    @property
    def _remedy(self) -> str:
        return f"Write it with numpy's functions, which take arrays, or pass np.vectorize({self._name})"

    def _takes_a_scalar(self, points: Array) -> bool:
        """Whether a callable that failed on its first array gives a number for the first point alone."""
        try:
            return points.ndim == 1 and np.ndim(self._signal(points[0].item())) == 0
        except Exception:
            return False
