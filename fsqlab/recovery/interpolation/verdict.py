"""Whether a recovery can be trusted, and if not, the likely cause and its remedy."""

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, energy
from fsqlab.recovery.interpolation.problem import Problem
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.residual import Check
from fsqlab.recovery.interpolation.selection import is_spent

# Noise may be smooth, as rounding error and a crowd of faint tones are. A residual that is not white, but
# shows no tone in a survey and no burst, passes for such noise while it holds less than this share of the
# variance.
_SMOOTH_NOISE_SHARE = 0.02
# With fewer entries than this for each tone, and a few more, a fit cannot be told from one to noise.
_ENTRIES_PER_TONE, _SPARE_ENTRIES = 3, 8


def trouble(
    reader: Reader,
    problem: Problem,
    fit: ClusterFit,
    check: Check,
    *,
    is_tone_left: bool = False,
    is_surveyed: bool = False,
    is_cut_short: bool = False,
) -> str | None:
    """What is wrong with a fit, as the end of a sentence that begins with the function's name.

    The flags say whether the search still saw a tone at its end, whether it had a survey to look in, and
    whether it lacked the reads or the work to go on.
    """
    k, lone = problem.k, int((fit.terms == 1).sum())
    fewest = _ENTRIES_PER_TONE * k + _SPARE_ENTRIES
    if reader.clock and reader.clock.n_ticks < fewest and check.power > problem.delta**2:
        return f"has only {reader.clock.n_ticks} values, and k={k} tones in noise need {fewest}. Lower k"
    if check.is_white is None:
        return f"could not check its result within max_samples={reader.budget}. Raise max_samples"
    is_noise = check.is_white or (
        is_surveyed and check.stretch is None and check.power <= _SMOOTH_NOISE_SHARE * _variance(fit)
    )
    if is_noise and not is_tone_left:
        has_too_many = lone > k and is_spent(fit, lone)
        return f"found {lone} tones where k={k} promised no more. Raise k" if has_too_many else None
    share = min(1.0, check.power / max(energy(fit.samples.target), check.power, np.finfo(float).tiny))
    return f"left {share:.2g} of the energy unexplained{_cause(reader, problem, fit, check, is_cut_short)}"


def _cause(reader: Reader, problem: Problem, fit: ClusterFit, check: Check, is_cut_short: bool) -> str:
    k, lone = problem.k, int((fit.terms == 1).sum())
    cover = f"that bandlimit={problem.bandlimit:g} covers every tone"
    if not check.is_white and check.is_beyond(problem.bandlimit):
        return f", and it changes faster than the band allows. Check {cover}"
    if is_cut_short and reader.budget is not None and not is_spent(fit, k):
        more = f" and, since {lone} tones were found, perhaps k" if lone > k else ""
        return f" when max_samples={reader.budget} ran out. Raise max_samples{more}"
    if not check.is_white and check.stretch is not None:
        start, stop = check.stretch.start, check.stretch.stop
        return (
            f", much of it between t={start:.3g} and t={stop:.3g}. x may not be a sum of tones: it may have "
            "a burst, a step or a fast decay there. If it is a sum of tones, raise k"
        )
    if lone >= k:
        return f" beside {lone} tones, so x has more than k={k}, or is not a sum of steady tones. Raise k"
    if is_cut_short:
        return (
            " when it reached its limit of work. x may not be a sum of tones; if it is, raise eps or lower k"
        )
    return (
        f", and it is not white noise. x may have more than k={k} tones, or may not be a sum of tones, "
        f"like a sweep. Raise k, and check {cover}"
    )


def _variance(fit: ClusterFit) -> float:
    samples = fit.samples
    mean = np.vdot(samples.root_weights, samples.target)
    return energy(samples.target - mean * samples.root_weights)
