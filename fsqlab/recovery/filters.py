"""The paper's two filters. H confines a signal to the duration; G confines it to one bin.

Each is a rectangle smoothed by a power of sinc(x) = sin(πx)/(πx): H in time and G in frequency. The
transform of a power of sinc is a B-spline, so the other side of each filter has bounded support.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from fsqlab.sampling.families.legendre import gauss_rule
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.types import Array

MAX_POWER = 64
MAX_TAPS = 2**24
_LOBES = 4096


def _integral(lower: Array, upper: Array, power: int) -> Array:
    """∫ sinc^power between bounds that lie within one lobe."""
    nodes, weights = gauss_rule(power + 8)
    half = (upper - lower) / 2
    square = np.sinc((lower + half)[..., None] + half[..., None] * nodes) ** 2
    return np.asarray((upper - lower) * (reduce(np.multiply, [square] * (power // 2)) @ weights))


def _far_tail(x: Array | float, power: int) -> Array | float:
    """∫ sinc^power from a large x onwards, with sin^power replaced by its mean."""
    return math.comb(power, power // 2) / (2 * math.pi) ** power * x ** (1.0 - power) / (power - 1)


@cache
def _lobe_tails(power: int) -> Array:
    """∫ sinc^power from each whole number onwards. Summing from the far end keeps tiny tails accurate."""
    ends = np.arange(_LOBES + 1.0)
    lobes = np.append(_integral(ends[:-1], ends[1:], power), _far_tail(ends[-1], power))
    return np.cumsum(lobes[::-1])[::-1]


def _area(power: int) -> float:
    return float(2 * _lobe_tails(power)[0])


def _share_beyond(x: Array, power: int) -> Array:
    """The share of the area of sinc^power that lies to the right of x."""
    near = np.minimum(np.abs(x), _LOBES)
    whole = np.ceil(near)
    tail = _lobe_tails(power)[whole.astype(int)] + _integral(near, whole, power)
    share = np.where(near < _LOBES, tail, _far_tail(np.maximum(np.abs(x), _LOBES), power)) / _area(power)
    return np.where(x < 0, 1 - share, share)


def _smooth_rectangle(x: Array, width: float, sharpness: float, power: int) -> Array:
    """A rectangle of height 1 convolved with sinc(sharpness · x)^power, scaled to unit area."""
    inner, outer = sharpness * (np.abs(x) - width / 2), sharpness * (np.abs(x) + width / 2)
    return np.asarray(_share_beyond(inner, power) - _share_beyond(outer, power))


def _smooth_rectangle_transform(y: Array, width: float, sharpness: float, power: int) -> Array:
    """The Fourier transform of `_smooth_rectangle`, which is zero past ±sharpness · power / 2."""
    spline = BSpline.basis_element(np.arange(power + 1) - power / 2, extrapolate=False)
    return np.asarray(width * np.sinc(width * y) * np.nan_to_num(spline(y / sharpness)) / spline(0.0))


def _check_power(power: int) -> None:
    if checks.integer("power", power, at_least=2, at_most=MAX_POWER) % 2:
        raise checks.refuse("power", power, "even")


@dataclass(frozen=True)
class HFilter:
    """The window H: near 1 inside the duration, near 0 outside, and of bounded bandwidth.

    Time is in durations, from −1/2 to 1/2, and frequency in cycles over the duration.

    Parameters
    ----------
    sharpness : float
        The paper's s₁, above 4. Each edge is about 2/s₁ wide.
    extent : float
        The paper's s₃, below 1: the share of the duration that H lets through.
    power : int
        The paper's ℓ, even. The tails fall off with this power of the distance.

    Examples
    --------
    >>> HFilter()([0.0, 0.5]).round(6).tolist()
    [1.0, 0.0]
    """

    sharpness: float = 40.0
    extent: float = 0.95
    power: int = 8

    def __post_init__(self) -> None:
        checks.number("sharpness", self.sharpness, above=4, at_most=10_000)
        checks.number("extent", self.extent, at_least=0.01, below=1)
        _check_power(self.power)

    @property
    def _shape(self) -> tuple[float, float, int]:
        return (1 - 2 / self.sharpness) * self.extent, self.sharpness / self.extent, self.power

    @property
    def flat_edge(self) -> float:
        """H is promised to be near 1 for |t| up to this."""
        return (0.5 - 2 / self.sharpness) * self.extent

    @property
    def stop_edge(self) -> float:
        """H is promised to be under `tail_bound` for |t| past this."""
        return self.extent / 2

    @property
    def bandwidth(self) -> float:
        """The paper's Δ_h: the whole width of the spectrum's support."""
        return self.sharpness * self.power / self.extent

    def __call__(self, t: ArrayLike) -> Array:
        return _smooth_rectangle(checks.finite_array("t", t), *self._shape)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """H from the middle to the end, densely near its edge."""
        width, sharpness, _ = self._shape
        distance = np.geomspace(1e-3, sharpness, 1500) / sharpness
        times = np.unique(np.clip(width / 2 + np.concatenate([distance, -distance]), 0, 0.5))
        return times, self(times)

    def tabulated(self, t: Array) -> Array:
        """H for |t| ≤ 1/2, from a table: good to 1e-4, and far faster on many points."""
        return np.asarray(np.interp(np.abs(t), *self._table))

    def spectrum(self, f: ArrayLike) -> Array:
        """The Fourier transform of H, which is real."""
        return _smooth_rectangle_transform(checks.finite_array("f", f), *self._shape)

    def tail_bound(self, t: ArrayLike) -> Array:
        """The paper's bound on H past `stop_edge`. Nearer the middle it is held at its value there."""
        beyond = np.maximum(np.abs(checks.finite_array("t", t)) / self.extent - 0.5, 0)
        return self.sharpness / _area(self.power) * (self.sharpness * beyond + 2) ** -float(self.power)


@dataclass(frozen=True)
class GFilter:
    """The bin filter G: it passes one of `n_bins` equal bands and has finitely many taps.

    Time is in taps and frequency in cycles per tap. The cut-off is not the one printed in the paper, which
    misses its own pass band; see docs/departures.md.

    Parameters
    ----------
    n_bins : int
        The paper's B.
    transition : float
        The paper's α: the share of a bin given to its sloping edges.
    power : int
        The paper's l, even. The filter has 4l/α taps for each bin.

    Examples
    --------
    >>> g = GFilter(n_bins=8, power=8)
    >>> g.spectrum([g.pass_edge, g.stop_edge]).round(4).tolist()
    [1.0, 0.0]
    """

    n_bins: int = 16
    transition: float = 0.5
    power: int = 4

    def __post_init__(self) -> None:
        checks.integer("n_bins", self.n_bins, at_least=2, at_most=MAX_TAPS)
        checks.number("transition", self.transition, above=0, below=1)
        _check_power(self.power)
        checks.number("4 × power × n_bins / transition", 2 * self.reach, at_most=MAX_TAPS)

    @property
    def _shape(self) -> tuple[float, float, int]:
        return (1 - self.transition / 2) / self.n_bins, 4 * self.n_bins / self.transition, self.power

    @property
    def pass_edge(self) -> float:
        """The spectrum is promised to be near 1 for |f| up to this."""
        return (1 - self.transition) / (2 * self.n_bins)

    @property
    def stop_edge(self) -> float:
        """The spectrum is promised to be near 0 for |f| past this."""
        return 1 / (2 * self.n_bins)

    @property
    def reach(self) -> float:
        """G is zero for |t| past this."""
        return 2 * self.power * self.n_bins / self.transition

    def __call__(self, t: ArrayLike) -> Array:
        return _smooth_rectangle_transform(checks.finite_array("t", t), *self._shape)

    def spectrum(self, f: ArrayLike) -> Array:
        """The Fourier transform of G, which is real."""
        return _smooth_rectangle(checks.finite_array("f", f), *self._shape)

    def taps(self) -> Array:
        """G at every whole time within its reach; the middle entry is G(0)."""
        last = math.ceil(self.reach) - 1
        return self(np.arange(-last, last + 1))


def paper_constants(k: int, *, eps: float = 0.1, delta: float = 1e-6) -> dict[str, float]:
    """What the paper's parameters would demand, with every hidden constant and logarithm taken as 1.

    The keys are H's `sharpness` (k⁴/ε), `power` (k ln(k/δ)) and `bandwidth` (their product, in cycles over
    the duration), the number of `bins` (k/ε²), and each cluster's polynomial `degree` ((k Δ_h)^1.5).

    Examples
    --------
    >>> f"{paper_constants(8, eps=0.1, delta=1e-3)['bandwidth']:.0e}"
    '3e+06'
    """
    k = checks.integer("k", k, at_most=MAX_TONES)
    eps = checks.number("eps", eps, at_least=1e-12, below=1)
    delta = checks.number("delta", delta, above=0, below=1)
    sharpness, power = k**4 / eps, k * (math.log(k) - math.log(delta))
    return {
        "sharpness": sharpness,
        "power": power,
        "bandwidth": sharpness * power,
        "bins": k / eps**2,
        "degree": (k * sharpness * power) ** 1.5,
    }
