"""A record in the units that the search works in: sorted times from 0, and values of size about 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fsqlab.support.types import Array

_EPS = float(np.finfo(float).eps)
# A grid is used while it has at most this many places for each sample.
_SPARSEST_GRID = 16


@dataclass(frozen=True, eq=False)
class Series:
    """The user's time is ``origin + tick * times``, and their value ``offset + scale * values``.

    Attributes
    ----------
    weights : ndarray
        Inverse variances, with a mean of 1.
    on_grid : bool
        Whether the times are whole numbers: even steps, perhaps with gaps and repeats.
    value_step, time_step : float
        How coarsely the values and the times were rounded.
    """

    times: Array
    values: Array
    weights: Array
    origin: float
    tick: float
    offset: complex
    scale: float
    on_grid: bool
    value_step: float
    time_step: float

    def __len__(self) -> int:
        return len(self.times)

    @property
    def duration(self) -> float:
        return float(self.times[-1])

    @cached_property
    def typical_step(self) -> float:
        """The median step between distinct times."""
        steps = np.diff(self.times)
        return float(np.median(steps[steps > 0]))

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.values)

    @property
    def sides(self) -> int:
        """How many complex tones make one line: a cosine is two."""
        return 2 if self.is_real else 1

    @property
    def freedom(self) -> int:
        """How many real numbers the values hold."""
        return 2 * len(self) // self.sides


def prepare(times: Array, values: Array, errors: Array | None) -> Series:
    """Sort and rescale checked arrays, and restore an even grid that rounding has blurred."""
    if (np.diff(times) < 0).any():
        order = np.argsort(times, kind="stable")
        times, values, errors = times[order], values[order], None if errors is None else errors[order]
    weights = np.ones(len(times)) if errors is None else (errors.min() / errors) ** 2
    weights /= weights.mean()

    last_place = _EPS * float(np.abs(times[[0, -1]]).max())
    grid = _grid(times, last_place)
    origin, tick, places = grid or (times[0], (times[-1] - times[0]) / len(times), None)

    offset = values[len(values) // 2]
    scale = float(np.abs(values - offset).max()) or 1.0
    return Series(
        times=(times - origin) / tick if places is None else places,
        values=(values - offset) / scale,
        weights=weights,
        origin=float(origin),
        tick=float(tick),
        offset=offset.item(),
        scale=scale,
        on_grid=grid is not None,
        value_step=_value_step(values.real, scale) / scale,
        time_step=last_place / tick,
    )


def _few(numbers: Array) -> Array:
    return numbers[:: -(-len(numbers) // 2000)]


def _rounding(numbers: Array) -> float:
    """The last decimal place in use, or that of single precision; 0 for numbers that were never rounded."""
    numbers = _few(numbers)
    largest = float(np.abs(numbers).max())
    if not 1e-30 < largest < 1e30:
        return 0.0
    single = 2.0**-23 * largest if (numbers.astype(np.float32) == numbers).all() else 0.0
    places = 10.0 ** (np.floor(np.log10(largest)) - np.arange(13))
    for place in places:
        if all(np.abs(part / place - np.rint(part / place)).max() < 0.01 for part in (numbers[-4:], numbers)):
            return float(place if place >= 1 else max(place, single))
    return single


def _grid(times: Array, last_place: float) -> tuple[float, float, Array] | None:
    """(origin, step, whole places), if the times are an even grid to within their own rounding."""
    steps = np.diff(times)
    moves = steps[steps > 0]
    step = moves[moves < 1.6 * moves.min()].mean()
    if times[-1] - times[0] > step * max(_SPARSEST_GRID * len(times), 4096):
        return None
    places = np.concatenate([[0.0], np.cumsum(np.rint(steps / step))])
    elapsed, centred = times - times[0], places - places.mean()
    step = elapsed[-1] / places[-1]
    miss = elapsed - step * places
    # Summing many equal steps, as loggers do, strays by far more than one rounding.
    if np.ptp(miss) <= min(4 * last_place + 1e-6 * step, step / 2):
        return times[0], step, places
    correction = (centred @ miss) / (centred @ centred)
    miss -= correction * places
    if np.ptp(miss) <= min(1.2 * _rounding(times), 0.4 * step):
        return times[0] + miss.mean(), step + correction, places
    return None


def _value_step(values: Array, scale: float) -> float:
    """The step of the converter or the printout that the values came through."""
    levels = np.unique(_few(values))
    step = _rounding(values)
    if len(levels) > 1:
        gaps = np.diff(levels)
        if gaps.min() > 1e-9 * scale and np.abs(gaps / gaps.min() - np.rint(gaps / gaps.min())).max() < 0.01:
            step = max(step, float(gaps.min()))
    # A few levels are the signal itself, as in a square wave.
    return max(step if len(levels) > 6 else 0.0, 8 * _EPS * float(np.abs(levels).max()))
