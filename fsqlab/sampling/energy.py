"""Energy bounds: how tall a sparse signal can be beside its norm, and the samples that this costs.

Every figure here is a ratio |x(t)|² / ‖x‖². The paper states its bounds up to a constant; these carry one.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import binom

from fsqlab.sampling.families import ContinuousFamily, Family
from fsqlab.sampling.regression import Member
from fsqlab.signals.phases import phasors, unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks, costs
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array

MAX_SPIKE_AXES = 8
MAX_RECURRENCE_TONES = 64
_CLIMBERS, _TRIES, _ZOOMS = 6, 12, 24


@one_blas_thread()
def peak_leverage(family: Family) -> tuple[Array, float]:
    """Where the family's leverage is greatest, and its value there: the family's own energy bound.

    The best of the family's probes, which hold the ends and corners, are refined by a shrinking search.

    Examples
    --------
    >>> from fsqlab.sampling.families import MixedFamily
    >>> round(peak_leverage(MixedFamily([0.0], 5))[1], 6)
    25.0
    """
    points = family.probes()
    seconds = (len(points) + _CLIMBERS * _TRIES * _ZOOMS) * family.basis_seconds
    costs.require(seconds, f"the peak leverage of {family.dim:,} functions", "use fewer")
    heights = family.leverage(points)
    if isinstance(family, ContinuousFamily):
        best, rng = np.argsort(heights)[-_CLIMBERS:], np.random.default_rng(0)
        points = points[best]
        for reach in np.geomspace(0.1, 1e-5, _ZOOMS):
            moves = rng.normal(scale=reach, size=(_TRIES, *points.shape)) * family.duration
            moves[0] = 0
            tried = np.clip(points + moves, 0, family.duration)
            found = family.leverage(tried)
            points, heights = tried[found.argmax(axis=0), np.arange(len(points))], found.max(axis=0)
    return points[heights.argmax()], float(heights.max())


def tallest_signal(family: Family, time: ArrayLike | None = None) -> Member:
    """The member of norm 1 that attains the leverage at one time, by default at its peak.

    Examples
    --------
    >>> from fsqlab.sampling.families import exponentials
    >>> spike = tallest_signal(exponentials([1.0, 2.0, 3.0, 4.0]), 0.5)
    >>> round(spike.norm, 6), round(float(abs(spike(0.5))) ** 2, 6)
    (1.0, 4.0)
    """
    rows = family.basis(peak_leverage(family)[0] if time is None else time)
    if len(rows) != 1:
        raise checks.refuse("time", time, "one point of the family's domain")
    return Member(family, rows[0].conj() / np.linalg.norm(rows[0]))


def uniform_bound(k: int, *, d: int = 1) -> float:
    """k², the bound anywhere on an interval, which close tones approach at its ends; on a box, k^(2d).

    The constant 1 is measured. The power on a box follows from applying the bound along each axis in turn.
    """
    exponent = 2 * checks.integer("d", d) * math.log(checks.integer("k", k))
    return float(k ** (2 * d)) if exponent < 700 else math.inf


def interior_bound(k: int, times: ArrayLike, *, duration: float = 1.0) -> Array:
    """2k / (1 − |u|), the bound at the place u of the range seen as [-1, 1]. It is infinite at the ends.

    The constant 2 is proved, and 1 would be false: two tones 1.43/T apart reach 2.55 in mid-range.
    """
    k, duration = checks.integer("k", k), checks.number("duration", duration, above=0)
    places = checks.finite_array("times", times) / duration
    with np.errstate(divide="ignore"):
        return np.asarray(k / np.minimum(places, 1 - places).clip(min=0))


def grid_bound(k: int) -> float:
    """k, the bound on a grid of any shape. Every set of k bins attains it at every point."""
    return float(checks.integer("k", k))


def mixed_bound(k: int, degree: int) -> float:
    """The bound for k carriers times polynomials: the square of the family's dimension.

    Polynomials are limits of close tones, so `uniform_bound` applies. The paper quotes (kd)⁴ log³(kd).
    """
    return uniform_bound(checks.integer("k", k) * (checks.integer("degree", degree, at_least=0) + 1))


def samples_needed(bound: float, *, dim: int, eps: float, failure: float = 0.1) -> int:
    """Independent samples that are proved to give distortion `eps`, by the matrix Chernoff bound.

    Parameters
    ----------
    bound : float
        The energy bound for uniform samples; for any other density, its condition number K.
    dim : int
        The dimension of the family, or 1 to keep the norm of one signal only.
    eps, failure : float
        The distortion, and the probability of exceeding it.

    Examples
    --------
    >>> [samples_needed(bound, dim=8, eps=0.5) for bound in (uniform_bound(8), grid_bound(8))]
    [3003, 376]
    """
    bound, dim = checks.number("bound", bound, at_least=1, at_most=1e200), checks.integer("dim", dim)
    eps = checks.number("eps", eps, at_least=1e-6, at_most=1)
    failure = checks.number("failure", failure, above=0, below=1)
    return math.ceil(bound * math.log(2 * dim / failure) / ((1 + eps) * math.log1p(eps) - eps))


def corner_spike(k: int, *, d: int = 1, duration: float = 1.0, cycles: float = 0.5) -> tuple[Tones, float]:
    """The signal ((1 + exp(2πi⟨f₀, t⟩)) / 2)ᵏ of k + 1 tones, and its peak over its energy, in closed form.

    It shows that the bound on a box must grow exponentially with d. The tone f₀ turns `cycles` times along
    the box's diagonal; the paper's 0.01 makes a spike only from k ≈ 10⁴.

    Examples
    --------
    >>> [round(corner_spike(256, d=d)[1], -1) for d in (1, 2)]
    [30.0, 320.0]
    """
    k, d = checks.integer("k", k, at_most=MAX_TONES - 1), checks.integer("d", d, at_most=MAX_SPIKE_AXES)
    duration = checks.number("duration", duration, above=0)
    step = checks.number("cycles", cycles, above=0, at_most=1) / d
    orders, lags = np.arange(k + 1), np.arange(-k, k + 1)
    amplitudes = binom(k, orders) / 2.0**k
    means = (unit(lags * step / 2) * np.sinc(lags * step)) ** d
    energy = np.convolve(amplitudes, amplitudes) @ means.real
    freqs = orders * step / duration
    return Tones(freqs if d == 1 else np.outer(freqs, np.ones(d)), amplitudes), float(1 / energy)


def recurrence(freqs: ArrayLike, step: ArrayLike) -> Array:
    """Small C with x(t) = Σ C[j − 1] · x(t + j · step), for every t and every signal of these frequencies.

    There are about k² ln k of them, each below 11 in size. This identity is what proves the energy bounds.
    """
    freqs = checks.frequencies("freqs", freqs, at_most=MAX_RECURRENCE_TONES)
    move, k = checks.finite_array("step", step), len(freqs)
    if move.shape != freqs.shape[1:]:
        raise checks.refuse("step", step, f"one point, of shape {freqs.shape[1:]}")
    shifts = np.multiply.outer(np.arange(1, math.ceil(k * k * math.log(k)) + 2), move)
    return np.linalg.lstsq(phasors(freqs, shifts).T, np.ones(k), rcond=1e-13)[0]
