"""A record in the units that the stages work in: sorted times from 0 to 1, and values of size about 1."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsqlab.support.types import Array

_EPS = float(np.finfo(float).eps)
# A grid is used while it has at most this many places for each sample.
_SPARSEST_GRID = 16
# Any few times lie near some grid.
_FEWEST_STEPS = 8
# Fewer distinct values than this are the signal itself, as in a square wave, and say nothing of rounding.
_FEWEST_LEVELS = 7


@dataclass(frozen=True, eq=False)
class Series:
    """The user's time is ``origin + span * times``, and their value ``offset + scale * values``.

    Attributes
    ----------
    weights : ndarray
        Inverse variances with a mean of 1; 0 for an outlier.
    groups : ndarray of int or None
        Each sample's group, from 0.
    rows : ndarray of int
        Each sample's row in the user's arrays.
    n_steps : int
        If the times lie on an even grid, perhaps with gaps and repeats, its number of steps; otherwise 0.
    value_step, time_step : float
        How coarsely the values and the times were rounded.
    """

    times: Array
    values: Array
    weights: Array
    groups: Array | None
    rows: Array
    origin: float
    span: float
    offset: complex
    scale: float
    n_steps: int
    value_step: float
    time_step: float

    def __len__(self) -> int:
        return len(self.times)

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.values)

    @property
    def sides(self) -> int:
        """How many complex tones make one line: a cosine is two."""
        return 2 if self.is_real else 1

    @property
    def nyquist(self) -> float:
        return self.n_steps / 2 if self.n_steps else np.inf

    @cached_property
    def typical_step(self) -> float:
        """The median step between distinct times."""
        steps = np.diff(self.times)
        return float(np.median(steps[steps > 0]))

    @cached_property
    def is_complete(self) -> bool:
        """Whether every place of a grid has exactly one sample."""
        return len(self) == self.n_steps + 1 and bool(np.diff(self.times).min() > 0)

    @cached_property
    def grid(self) -> Array | None:
        """Every time of the grid, if the samples fill enough of it for block arithmetic on it to pay."""
        if self.is_complete:
            return self.times
        return np.arange(self.n_steps + 1) / self.n_steps if 0 < self.n_steps < 4 * len(self) else None

    @cached_property
    def places(self) -> Array:
        """Each sample's index on the grid."""
        return np.rint(self.times * self.n_steps).astype(np.intp)

    def scattered(self, values: Array, length: int) -> Array:
        """Values summed into their places on the grid, with zeros elsewhere and up to `length`."""
        sums = np.bincount(self.places, values.real, length)
        return sums + 1j * np.bincount(self.places, values.imag, length) if np.iscomplexobj(values) else sums

    @cached_property
    def traces_a_curve(self) -> bool:
        """Whether the values are real, and the times nearly even, with gaps over under half of them."""
        is_even = quantile(np.diff(self.times), 0.9) < 2.5 * self.typical_step
        return bool(self.is_real and is_even and self.typical_step * len(self) > 0.5 and len(self) >= 24)

    @cached_property
    def is_weighted(self) -> bool:
        return bool(np.ptp(self.weights) > 0)

    @cached_property
    def freedom(self) -> int:
        """How many real numbers the values hold."""
        return 2 * int(np.count_nonzero(self.weights)) // self.sides

    @cached_property
    def precision(self) -> float:
        """The faintest amplitude that arithmetic on these values can be trusted with."""
        largest = float(np.abs(self.values[self.weights > 0]).max())
        return max(1e-10 * largest, 8 * _EPS * abs(self.offset) / self.scale, 1e-100)

    def without(self, outliers: Array) -> "Series":
        """The same series, with no weight on the samples of this mask."""
        weights = np.where(outliers, 0.0, self.weights)
        return replace(self, weights=weights / weights.mean())

    def mirror_distance(self, freq: float) -> float:
        """How far a cosine is from the nearest frequency at which it meets its mirror image."""
        if self.n_steps and self.is_real:
            return abs(freq - round(freq / self.nyquist) * self.nyquist)
        return abs(freq)

    def off_mirror(self, freq: float) -> float:
        """A frequency to start a fit from. On its mirror image a cosine gives the fit no slope to follow."""
        return freq - 0.3 if freq > 1 and self.mirror_distance(freq) < 0.2 else freq


def prepare(
    times: Array,
    values: Array,
    errors: Array | None = None,
    groups: Array | None = None,
    rows: Array | None = None,
) -> Series:
    """Sort and rescale checked arrays, or some of their `rows`, and restore a grid blurred by rounding."""
    if rows is None:
        rows = np.arange(len(times))
    else:
        times, values = times[rows], values[rows]
    if (np.diff(times) <= 0).any():
        order = np.lexsort((values.real, times))
        rows, times, values = rows[order], times[order], values[order]
    weights = np.ones(len(times)) if errors is None else (errors.min() / errors[rows]) ** 2

    last_place = _EPS * float(np.abs(times[[0, -1]]).max())
    origin, step, places = _grid(times, last_place) or (times[0], 0.0, times - times[0])
    span = float(places[-1] * (step or 1.0))

    # The centre and the scale ignore the extremes, so that one wild value costs the others no digits.
    some = _few(values)
    offset = some[np.argsort(some.real)[len(some) // 2]]
    sizes = np.abs(values - offset)
    scale = max(quantile(sizes, 0.9), 1e-60 * float(sizes.max())) or 1.0
    return Series(
        times=places / places[-1],
        values=(values - offset) / scale,
        weights=weights / weights.mean(),
        groups=None if groups is None else groups[rows],
        rows=rows,
        origin=float(origin),
        span=span,
        offset=offset.item(),
        scale=scale,
        n_steps=int(places[-1]) if step else 0,
        value_step=_value_step(values.real) / scale,
        time_step=last_place / span,
    )


def quantile(values: Array, share: float) -> float:
    """An order statistic of a few thousand of the values: many times quicker than numpy's quantile."""
    some = values[:: len(values) // 5000 + 1]
    rank = int(share * (len(some) - 1) + 0.5)
    return float(np.partition(some, rank)[rank])


def _few(numbers: Array) -> Array:
    return numbers[:: -(-len(numbers) // 2000)]


def _single_step(numbers: Array) -> float:
    """The last place of numbers that were stored in single precision; otherwise 0."""
    largest = float(np.abs(numbers).max())
    if not 1e-30 < largest < 1e30 or (numbers == np.rint(numbers)).all():
        return 0.0
    return 2.0**-23 * largest if (numbers.astype(np.float32) == numbers).all() else 0.0


def _time_rounding(times: Array) -> float:
    """The last decimal place in use, or that of single precision; 0 for times that were never rounded."""
    times = _few(times)
    largest, single = float(np.abs(times).max()), _single_step(times)
    if not 1e-30 < largest < 1e30:
        return 0.0
    for place in 10.0 ** (np.floor(np.log10(largest)) - np.arange(13)):
        if all(np.abs(part / place - np.rint(part / place)).max() < 0.01 for part in (times[-4:], times)):
            return float(max(place, single))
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
    if len(moves) >= _FEWEST_STEPS and np.ptp(miss) <= min(1.2 * _time_rounding(times), 0.4 * step):
        return times[0] + miss.mean(), step + correction, places
    return None


def _value_step(values: Array) -> float:
    """The step of the converter or the printout that the values came through, or 0.

    It is the greatest common divisor of the gaps between values, by Euclid's algorithm. Gaps do not depend on
    where zero is, so values that merely lie near a round number are not taken for rounded ones.
    """
    levels = np.unique(np.concatenate([_few(values), values[:500]]))
    if len(levels) < _FEWEST_LEVELS:
        return 0.0
    doubt = 4 * _EPS * float(np.abs(levels).max())
    gaps = np.diff(levels)
    gaps = np.sort(gaps[gaps > 100 * doubt])
    gaps = gaps[: max(_FEWEST_LEVELS, len(gaps) // 2)]
    step = float(gaps.min(initial=np.inf))
    while len(gaps) >= _FEWEST_LEVELS - 1 and doubt / step * (gaps[-1] / step) < 0.01:
        multiples = np.rint(gaps / step)
        remainders = np.abs(gaps - multiples * step)
        uneven = np.flatnonzero(remainders > 0.02 * step)
        if not len(uneven):
            return step
        step, doubt = float(remainders[uneven[0]]), doubt * (1 + multiples[uneven[0]])
    return _single_step(levels)
