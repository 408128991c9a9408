"""Whether a recovery can be trusted, and if not, the likely cause and its remedy."""

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, energy
from fsqlab.recovery.interpolation.problem import Problem
from fsqlab.recovery.interpolation.residual import Check
from fsqlab.recovery.interpolation.selection import is_spent

# Noise may be smooth, as rounding error and a crowd of faint tones are. A residual that is not white, but shows
# no tone and no burst, passes for such noise while it holds less than this share of the signal's variance.
_SMOOTH_NOISE_SHARE = 0.02


def trouble(problem: Problem, fit: ClusterFit, check: Check, *, is_tone_left: bool, is_short: bool, is_surveyed: bool) -> str | None:
    """What is wrong with a fit, as the end of a sentence that begins with the function's name."""
    k, lone = problem.k, int((fit.terms == 1).sum())
    too_many = f"found {lone} tones where k={k} promised no more. Raise k"
    is_structured = is_tone_left or check.is_white is None
    if check.is_white is False:
        is_structured |= not is_surveyed or check.stretch is not None or check.power > _SMOOTH_NOISE_SHARE * _variance(fit)
    if not is_structured:
        return too_many if lone > k and is_spent(fit, lone) else None
    left = f"left {min(1.0, check.power / (energy(fit.samples.target) or 1.0)):.2g} of the energy unexplained"
    if check.is_white is False and check.is_beyond(problem.bandlimit):
        return f"{left}, and it changes faster than the band allows. Check that bandlimit={problem.bandlimit:g} covers every tone"
    if check.is_white is False and check.stretch is not None and not is_short:
        start, stop = check.stretch.start, check.stretch.stop
        return (
            f"{left}, mostly between t={start:.3g} and t={stop:.3g}. x may not be a sum of tones: it may have a "
            "burst, a step or a fast decay there. Choose a duration without it, or raise k"
        )
    if lone >= k:
        return f"found {lone} tones and {left}, so there are more than k={k}. Raise k"
    if is_short:
        return f"{left} when max_samples={check.budget} ran out. Raise max_samples"
    return (
        f"{left}, and it is not white noise. x may have more than k={k} tones, or tones beyond the band, or "
        f"may not be a sum of tones, like a sweep. Raise k, and check that bandlimit={problem.bandlimit:g} covers every tone"
    )


def _variance(fit: ClusterFit) -> float:
    samples = fit.samples
    mean = np.vdot(samples.root_weights, samples.target)
    return energy(samples.target - mean * samples.root_weights)
