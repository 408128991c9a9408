"""When to measure a signal whose frequencies are expected, and the fit of what was then measured."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families import Family, exponentials
from fsqlab.sampling.regression import Fit
from fsqlab.sampling.sketches import Sampler, Sketch
from fsqlab.signals.phases import phasors
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.results import Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed

if TYPE_CHECKING:
    import pandas as pd

MAX_SAMPLES = 10_000
MAX_ALLOWED = 10_000_000
# Times are picked from a pool this many times their number, as far as pool × times × tones stays in bounds.
_POOL_FACTOR = 24
_MOST_WORK = 1e9
_RANDOM_DRAWS = 9
#: Past this distortion some signal can be nearly missed.
POOR_DISTORTION = 0.9
#: The most values × tones in a fit, whose standard errors need a few matrices of that size.
MAX_FIT_ENTRIES = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class PlanFit(Result):
    """The planned tones, fitted to measured values. Calling it gives the fit at any times.

    Attributes
    ----------
    freqs, amplitudes, phases : ndarray
        In the order planned. Phases refer to time 0, and a cosine has its full amplitude.
    amplitude_errors, phase_errors : ndarray
        Standard errors for independent noise of one size, judged from the residual; NaN if no value is spare.
    """

    freqs: Array
    amplitudes: Array
    phases: Array
    amplitude_errors: Array
    phase_errors: Array
    residual_rms: float
    curve: Fit
    is_real: bool

    def __call__(self, t: ArrayLike) -> Array:
        return self.curve(t).real if self.is_real else self.curve(t)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each frequency."""
        amplitude = {"amplitude": self.amplitudes, "amplitude_error": self.amplitude_errors}
        return frame(
            {"frequency": self.freqs, **amplitude, "phase": self.phases, "phase_error": self.phase_errors}
        )

    def _summary(self) -> dict[str, object]:
        return {"tones": len(self.freqs), "residual_rms": self.residual_rms}


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """A schedule of measurements, beside two that need no thought.

    Attributes
    ----------
    sketch : Sketch
        The schedule, whose `times`, `weights` and `distortion` are also the plan's.
    even, random : Sketch
        As many equally weighted times: evenly spaced, and the median of nine draws at random.
    """

    freqs: Array
    real: bool
    sketch: Sketch
    even: Sketch
    random: Sketch

    @property
    def times(self) -> Array:
        return self.sketch.times

    @property
    def weights(self) -> Array:
        return self.sketch.weights

    @property
    def distortion(self) -> float:
        return self.sketch.distortion

    def fit(self, values: ArrayLike) -> PlanFit:
        """The amplitudes and phases, from one measured value for each of `times`."""
        return fit_measured(self.freqs, self.sketch, values, real=self.real)

    def to_frame(self) -> "pd.DataFrame":
        """One row for each time."""
        return self.sketch.to_frame()

    def _summary(self) -> dict[str, object]:
        others = {"even": self.even.distortion, "random": self.random.distortion}
        return {"n_samples": len(self.times), "distortion": self.distortion, **others}


def _both_signs(freqs: Array, real: bool) -> Array:
    return np.concatenate([freqs, -freqs[freqs > 0]]) if real else freqs


def planned_family(freqs: ArrayLike, duration: float, *, real: bool) -> tuple[Array, Family]:
    """The checked frequencies, and every signal that they can make."""
    checked = checks.frequencies("freqs", freqs, at_most=MAX_TONES // 2 if real else MAX_TONES)
    if checked.ndim > 1 or (real and checked.min() < 0):
        raise checks.refuse("freqs", freqs, "a list of numbers" + (", none negative for real values" * real))
    duration = checks.number("duration", duration, above=0)
    return checked, exponentials(_both_signs(checked, real), duration=duration)


@one_blas_thread()
def fit_measured(freqs: Array, sketch: Sketch, values: ArrayLike, *, real: bool) -> PlanFit:
    """Fit values measured at the times of a sketch of `planned_family`."""
    measured = checks.finite_array("values", values, allow_complex=not real)
    checks.integer("values × tones", sketch.n_samples * sketch.family.dim, at_most=MAX_FIT_ENTRIES)
    curve = sketch.fit(measured)
    tones, root = _both_signs(freqs, real), np.sqrt(sketch.weights)
    design = phasors(tones, sketch.times)
    estimator = np.linalg.pinv(design * root[:, None]) * root
    if real:
        estimator[: len(freqs)].imag[freqs == 0] = 0.0
    amplitudes, residual = (estimator @ measured)[: len(freqs)], np.abs(measured - curve(sketch.times))
    # Under unequal weights the residual keeps a little more of the noise than n − k values' worth.
    kept = len(root) - 2 * len(tones) + np.vdot(design.conj().T @ design, estimator @ estimator.conj().T).real
    rms = float(np.hypot.reduce(residual) / np.sqrt(len(root)))
    noise = rms * np.sqrt(len(root) / kept) if len(root) > len(tones) else np.nan
    turned = estimator[: len(freqs)] * np.exp(-1j * np.angle(amplitudes))[:, None]
    if np.iscomplexobj(measured):
        along = across = np.linalg.norm(turned, axis=1) / np.sqrt(2)
    else:
        along, across = np.linalg.norm(turned.real, axis=1), np.linalg.norm(turned.imag, axis=1)
    sides, sizes = np.where(real & (freqs > 0), 2, 1), np.abs(amplitudes)
    phase_errors = noise * across / np.maximum(sizes, noise * across / np.pi + np.finfo(float).tiny)
    return PlanFit(
        freqs, sides * sizes, np.angle(amplitudes), sides * noise * along, phase_errors, rms, curve, real
    )


class _Calendar:
    """The times that are allowed, laid end to end on [0, 1)."""

    def __init__(self, allowed: ArrayLike | None, duration: float, n_samples: int) -> None:
        given = np.array([[0.0, duration]]) if allowed is None else checks.finite_array("allowed", allowed)
        if given.ndim == 0 or given.shape[1:] not in ((), (2,)) or not 0 < len(given) <= MAX_ALLOWED:
            raise ValueError(
                f"allowed must be 1 to {MAX_ALLOWED:,} times or (start, stop) rows; got shape {given.shape}"
            )
        if given.min() < 0 or given.max() > duration:
            worst = given.min() if given.min() < 0 else given.max()
            raise ValueError(f"allowed times must lie between 0 and duration={duration:g}; got {worst:g}")
        self.times = np.unique(given) if given.ndim == 1 else None
        if self.times is not None:
            if len(self.times) < n_samples:
                raise checks.refuse("n_samples", n_samples, f"at most the {len(self.times):,} allowed times")
            return
        if (given[:, 1] <= given[:, 0]).any():
            backwards = given[given[:, 1] <= given[:, 0]][0].tolist()
            raise ValueError(f"an allowed window must stop after it starts; got {backwards}")
        starts, stops = given[np.argsort(given[:, 0])].T
        stops = np.maximum.accumulate(stops)
        self._starts = np.maximum(starts, np.concatenate([[0.0], stops[:-1]]))
        self._edges = np.concatenate([[0.0], np.cumsum(stops - self._starts)])

    def at(self, shares: Array) -> Array:
        if self.times is not None:
            return self.times[(shares * len(self.times)).astype(int)]
        elapsed = shares * self._edges[-1]
        window = np.searchsorted(self._edges, elapsed, side="right") - 1
        return self._starts[window] + elapsed - self._edges[window]

    def random(self, n: int, rng: np.random.Generator) -> Array:
        return np.sort(
            self.at(rng.random(n)) if self.times is None else rng.choice(self.times, n, replace=False)
        )

    def pool(self, n: int, rng: np.random.Generator) -> Array:
        if self.times is not None:
            return self.random(min(n, len(self.times)), rng)
        return self.at((np.arange(n) + rng.random(n)) / n)


def _balanced(family: Family, pool: Array, n_samples: int) -> Sketch:
    """Distinct times from the pool, each weighted by one over its leverage, with a Gram matrix near I.

    Each time taken is the one least like those taken already, which is the greedy step on the Frobenius
    distance from I. Then each in turn is put back and chosen again.
    """
    rows = family.basis(pool)
    leverage = np.maximum((np.abs(rows) ** 2).sum(axis=1), 1e-12)
    rows = rows / np.sqrt(leverage)[:, None]
    likeness, chosen = np.zeros(len(pool)), np.full(n_samples, -1)
    # Being taken counts for more than any likeness, so that no time is taken twice.
    taken = 2.0 * n_samples

    def change(index: int, sign: int) -> None:
        likeness[:] += sign * np.abs(rows @ rows[index].conj()) ** 2
        likeness[index] += sign * taken

    # Among times that are all alike, as they are for one tone, this spreads the choice over the pool.
    places = np.arange(len(pool)) * n_samples / len(pool) - 0.5
    for slot in np.tile(np.arange(n_samples), 3):
        if chosen[slot] >= 0:
            change(chosen[slot], -1)
        chosen[slot] = np.argmin(likeness + 1e-4 / n_samples * np.abs(places - slot))
        change(chosen[slot], 1)
    chosen.sort()
    return Sketch(family, pool[chosen], family.dim / (n_samples * leverage[chosen]), "balanced")


def _centred(sketch: Sketch) -> Sketch:
    """The same times, with weights scaled to the least distortion: under 1, unless a signal is missed."""
    return replace(sketch, weights=sketch.weights / sketch.eigenvalues[[0, -1]].mean())


def _least_distorted(options: list[Sketch]) -> Sketch:
    """Of those that tie but for rounding, the first."""
    return min(options, key=lambda sketch: round(sketch.distortion, 9))


@one_blas_thread()
def plan(
    freqs: ArrayLike,
    *,
    duration: float,
    n_samples: int,
    real: bool = False,
    allowed: ArrayLike | None = None,
    rng: Seed = 0,
) -> Plan:
    """Choose when to measure, given the frequencies expected and a budget.

    For every signal x of these frequencies, Σ w |x(t)|² is within a factor 1 ± `distortion` of its mean
    square over the duration. That is computed exactly, and is never more than the distortion of `even` or
    `random`. It is a worst case over signals: for one signal in one draw of noise, another schedule may give
    the closer fit. The cost is O(n² k) for n samples of k tones, and O(n k²) once that passes a few seconds.

    Parameters
    ----------
    freqs : array_like, shape (k,)
        In cycles per unit of time. Include 0 if the signal has a mean.
    duration : float
        Times lie in [0, duration].
    n_samples : int
        The budget: at least k, or twice that for cosines.
    real : bool
        The values are real, so each frequency is a cosine of unknown phase.
    allowed : array_like, shape (m,) or (j, 2), optional
        The only times at which one can measure, each once; or windows, as rows of (start, stop).
    rng : int or numpy.random.Generator

    Returns
    -------
    Plan

    Examples
    --------
    Twelve even samples cannot tell 1 cycle from 13.

    >>> p = plan([1.0, 13.0], duration=1.0, n_samples=12, real=True)
    >>> round(p.even.distortion, 6), p.distortion < 0.1
    (1.0, True)
    >>> p.fit(3 * np.cos(2 * np.pi * 13 * p.times)).amplitudes.round(6).tolist()
    [0.0, 3.0]
    """
    checked, family = planned_family(freqs, duration, real=checks.choice("real", real, (False, True)))
    n = checks.integer("n_samples", n_samples, at_least=family.dim, at_most=MAX_SAMPLES)
    calendar, rng = _Calendar(allowed, float(duration), n), checks.generator(rng)

    equal = np.full(n, 1 / n)
    even = Sketch(family, calendar.at((np.arange(n) + 0.5) / n), equal, "even")
    draws = [Sketch(family, calendar.random(n, rng), equal, "random") for _ in range(_RANDOM_DRAWS)]
    draws.sort(key=lambda sketch: sketch.distortion)
    options = [even, draws[0]]
    size = int(min(max(_POOL_FACTOR * n, 2000), _MOST_WORK / (n * (family.dim + 8))))
    if allowed is None:
        sampler = Sampler(family)
        options.append(sampler.draw(n, rng))
    if size >= 2 * n:
        pool = np.sort(sampler.density.draw(size, rng)[0]) if allowed is None else calendar.pool(size, rng)
        options.append(_balanced(family, pool, n))
    # Even spacing is the easiest to carry out, so it keeps a tie.
    best = _least_distorted(options)
    # A schedule that misses a signal has distortion 1, and must not beat one that only overrates a signal.
    if best.distortion > POOR_DISTORTION:
        best = _least_distorted([_centred(option) for option in options])
    return Plan(checked, real, best, even, draws[_RANDOM_DRAWS // 2])
