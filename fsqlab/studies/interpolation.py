"""Trials of `interpolate`, scored against the truth on points that it did not read."""

import warnings
from typing import Any

import numpy as np

from fsqlab.recovery.interpolation import Interpolation, interpolate
from fsqlab.recovery.interpolation.api import GUARANTEE
from fsqlab.signals.examples import random_noise, random_tones, real_part
from fsqlab.signals.noise import Burst, Chirp, Sum, WhiteNoise
from fsqlab.signals.norms import N_POINTS, distance, measuring_points, norm, weighted_norm
from fsqlab.signals.outsiders import random_outsider
from fsqlab.signals.tones import Tones
from fsqlab.studies.trials import Row
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.types import Signal

# Enough for a sum of tones, whose square has no narrow feature away from the ends.
_SMOOTH_POINTS = 3000

# A trial's row says whether it converged. `catch_warnings` is not safe on an executor's threads.
warnings.filterwarnings("ignore", category=ConvergenceWarning, module=__name__)


def noise_norm(noise: Signal, duration: float) -> float:
    """‖g‖: exact where the noise knows it, and measured otherwise."""
    if isinstance(noise, WhiteNoise | Burst | Chirp):
        return noise.level
    return norm(noise, duration, n_points=_SMOOTH_POINTS if isinstance(noise, Tones) else N_POINTS)


def score(result: Interpolation, truth: Tones, noise: Signal, *, duration: float, delta: float = 1e-6) -> Row:
    """How a recovery did: its `error`, the `ratio` of that to ‖g‖, and whether it is `within_bound`.

    The error is taken over the range that was fitted, and ‖g‖ over the whole duration. With no noise the
    ratio is NaN. Below 12.9 dB even y = 0 is within the bound; `bound_is_empty` says so, and only the ratio
    then means anything.
    """
    error = distance(result, truth, result.duration, n_points=_SMOOTH_POINTS)
    level, size = noise_norm(noise, duration), norm(truth, duration, n_points=_SMOOTH_POINTS)
    return {
        "error": error,
        "noise_norm": level,
        "signal_norm": size,
        "ratio": error / level if level else np.nan,
        "within_bound": error <= GUARANTEE * level + delta * size,
        "bound_is_empty": size <= GUARANTEE * level,
        "n_samples": result.n_samples,
        "converged": result.converged,
    }


def _real(x: Signal) -> Signal:
    return lambda t: np.real(x(t))


def recovery_trial(
    truth: Tones, noise: Signal, *, seed: Any, duration: float = 1.0, real: bool = False, **options: Any
) -> Row:
    """Recover one given signal in given noise, and score it. `options` go to `interpolate`.

    With `real`, the truth must be real, and only the real part of the noise is added to it.
    """
    x: Signal = Sum(truth, noise)
    if real:
        x, noise = _real(x), _real(noise)
    result = interpolate(x, duration=duration, rng=seed, **options)
    return score(result, truth, noise, duration=duration, delta=options.get("delta", 1e-6))


def family_trial(
    *,
    seed: int,
    signal: str = "well separated",
    noise: str = "white",
    snr_db: float = 20.0,
    tones: int = 8,
    k: int | None = None,
    bandlimit: float = 1e6,
    duration: float = 1.0,
    real: bool = False,
    **options: Any,
) -> Row:
    """Draw `tones` tones and noise from the families of `fsqlab.signals.examples`, recover them, and score.

    With `real`, half as many are drawn and the real part is taken, which has about `tones` tones again.

    Examples
    --------
    >>> row = family_trial(seed=0, signal="close pairs", noise="burst")
    >>> row["within_bound"], row["ratio"] < 1.5
    (True, True)
    """
    for_signal, for_algorithm = np.random.default_rng(seed).spawn(2)
    drawn = -(-tones // 2) if real else tones
    truth = random_tones(signal, k=drawn, bandlimit=bandlimit, duration=duration, rng=for_signal)
    if real:
        truth = real_part(truth)
    g = random_noise(noise, truth, snr_db=snr_db, bandlimit=bandlimit, duration=duration, rng=for_signal)
    options |= {"k": k or len(truth), "bandlimit": bandlimit}
    return recovery_trial(truth, g, seed=for_algorithm, duration=duration, real=real, **options)


def outsider_trial(*, seed: int, kind: str, k: int = 4, bandlimit: float = 1e6, **options: Any) -> Row:
    """Recover a signal of `fsqlab.signals.outsiders`. It `is_wrong` if off by a tenth of its deviation."""
    for_signal, for_algorithm = np.random.default_rng(seed).spawn(2)
    x = random_outsider(kind, k=k, bandlimit=bandlimit, rng=for_signal)
    result = interpolate(x, k=k, bandlimit=bandlimit, rng=for_algorithm, **options)
    times, weights = measuring_points(n_points=_SMOOTH_POINTS)
    values = x(times)
    error, deviation = (weighted_norm(values - other, weights) for other in (result(times), weights @ values))
    return {"is_wrong": error > 0.1 * deviation, "converged": result.converged, "n_samples": result.n_samples}
