"""The textbook methods and `interpolate` on one budget of samples, each on the sampling that it needs."""

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from fsqlab import classic
from fsqlab.recovery.interpolation import interpolate
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.examples import random_noise, random_tones
from fsqlab.signals.noise import Sum
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones
from fsqlab.studies.trials import Row
from fsqlab.support import checks
from fsqlab.support.results import ConvergenceWarning, Result
from fsqlab.support.types import Array, Seed, Signal

#: An answer this many cycles from a tone, over the duration, is as near as the bins of a whole FFT can be.
REACH = 0.5
#: Enough to measure an error to about 5% of itself.
_NORM_POINTS = 400

# An attempt says whether it warned. `catch_warnings` is not safe on an executor's threads.
warnings.filterwarnings("ignore", category=ConvergenceWarning, module=__name__)


@dataclass(frozen=True)
class Method:
    """Where a method reads, the function that it is, the fewest samples for each tone, and its options."""

    sampling: Literal["even", "random", "own"]
    function: Callable[..., Any]
    per_tone: int = 0
    options: dict[str, Any] = field(default_factory=dict)


#: Links to the lab store these names.
METHODS = {
    "FFT": Method("even", classic.fft_peaks, 1),
    "Prony": Method("even", classic.prony, 2),
    "ESPRIT": Method("even", classic.esprit, 2),
    "MUSIC": Method("even", classic.music, 2),
    "matching pursuit": Method("random", classic.matching_pursuit, 1),
    "basis pursuit": Method("random", classic.basis_pursuit, 1),
    "paper's algorithm": Method("own", interpolate, options={"method": "paper"}),
    "default search": Method("own", interpolate),
}


@dataclass(frozen=True, eq=False, repr=False)
class Attempt(Result):
    """What one method made of a signal.

    Attributes
    ----------
    freqs : ndarray
        Its tones. From `interpolate` these are the clusters' carriers, of which there may be more than k.
    recovery : callable
        The signal that it recovered.
    times : ndarray
        Every time that it read.
    seconds : float
        How long it ran, with its reads.
    warned : bool
        Whether it said that its answer may be wrong, which only `interpolate` can.
    """

    freqs: Array
    recovery: Signal
    times: Array
    seconds: float
    warned: bool = False

    def _summary(self) -> dict[str, object]:
        return {"tones": len(self.freqs), "n_samples": len(self.times), "warned": self.warned}


def attempt(
    method: str,
    x: Signal,
    *,
    k: int,
    budget: int | None,
    bandlimit: float,
    duration: float = 1.0,
    rng: Seed = None,
) -> Attempt:
    """Let one of `METHODS` look for k tones within ±`bandlimit`, from at most `budget` samples of x.

    Even samples span the duration if the budget allows that at the Nyquist rate. Otherwise they keep that
    rate and stop early, since at a lower one they could not tell a tone from its aliases. Random samples
    are uniform over the duration. A method that chooses its own times may also have no budget. One that
    cannot start on so few reads nothing, and finds nothing.

    Examples
    --------
    >>> found = attempt("Prony", Tones([-20.0, 31.5], [1, 1j]), k=2, budget=4, bandlimit=50)
    >>> found.freqs.round(6).tolist(), found.times.tolist()
    ([-20.0, 31.5], [0.0, 0.01, 0.02, 0.03])
    """
    chosen, started = METHODS[checks.choice("method", method, METHODS)], time.perf_counter()
    bandlimit = checks.number("bandlimit", bandlimit, above=0)
    duration = checks.number("duration", duration, above=0)
    if chosen.sampling == "own":
        y = chosen.function(
            x, k=k, bandlimit=bandlimit, duration=duration, max_samples=budget, rng=rng, **chosen.options
        )
        carriers = np.sort([cluster.carrier for cluster in y.clusters])
        return Attempt(carriers, y, y.times, time.perf_counter() - started, not y.converged)
    n = checks.integer("budget", budget, at_least=2, at_most=classic.MAX_ENTRIES)
    if n < chosen.per_tone * checks.integer("k", k):
        return Attempt(np.empty(0), Tones.silence(), np.empty(0), 0.0)
    if chosen.sampling == "even":
        times, band = np.arange(n) / max(2 * bandlimit, n / duration), {}
    else:
        times, band = duration * checks.generator(rng).random(n), {"bandlimit": bandlimit}
    tones = chosen.function(times, CountedSignal(x)(times), k, **band)
    return Attempt(tones.freqs, tones, times, time.perf_counter() - started)


def gaps(freqs: Array) -> Array:
    """The distance from each frequency to the nearest other, which is infinite for a lone one."""
    apart = np.abs(freqs[:, None] - freqs)
    np.fill_diagonal(apart, np.inf)
    return apart.min(axis=1)


def tolerances(truth: Tones, duration: float) -> Array:
    """How near an answer must come to each tone: within `REACH`, and within a third of its gap.

    So one answer midway between two close tones finds neither.
    """
    return np.minimum(REACH / duration, gaps(truth.freqs) / 3)


def hits(freqs: Array, truth: Tones, duration: float) -> Array:
    """For each of `freqs` a row, which says for each true tone whether that answer finds it."""
    return np.abs(freqs[:, None] - truth.freqs) <= tolerances(truth, duration)


def score(result: Attempt, truth: Tones, duration: float = 1.0) -> Row:
    """How many tones an attempt `found`, its `error` as a share of ‖x*‖, and what it cost."""
    error = distance(result.recovery, truth, duration, n_points=_NORM_POINTS)
    return {
        "found": int(hits(result.freqs, truth, duration).any(axis=0).sum()),
        "error": error / norm(truth, duration, n_points=_NORM_POINTS),
        "n_samples": len(result.times),
        "seconds": result.seconds,
        "warned": result.warned,
    }


def method_trial(
    *,
    seed: int,
    method: str,
    tones: int,
    budget: int | None,
    signal: str = "well separated",
    noise: str = "white",
    snr_db: float = 20.0,
    bandlimit: float = 100.0,
    duration: float = 1.0,
) -> Row:
    """Draw tones and noise from the families of `fsqlab.signals.examples`, `attempt` them, and `score` that.

    One seed gives every method and every budget the same signal.

    Examples
    --------
    >>> [method_trial(seed=0, method="Prony", tones=3, budget=n, noise="none")["found"] for n in (5, 6)]
    [0, 3]
    """
    for_signal, for_method = np.random.default_rng(seed).spawn(2)
    truth = random_tones(signal, k=tones, bandlimit=bandlimit, duration=duration, rng=for_signal)
    g = random_noise(noise, truth, snr_db=snr_db, bandlimit=bandlimit, duration=duration, rng=for_signal)
    result = attempt(
        method, Sum(truth, g), k=tones, budget=budget, bandlimit=bandlimit, duration=duration, rng=for_method
    )
    return score(result, truth, duration)
