"""`find_tones`, which checks its arguments and runs the stages."""

import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.records import inputs
from fsqlab.recovery.records.band import choose_band
from fsqlab.recovery.records.dropouts import find_dropouts
from fsqlab.recovery.records.remarks import dropout_note
from fsqlab.recovery.records.report import build_result
from fsqlab.recovery.records.result import FoundTones
from fsqlab.recovery.records.series import prepare
from fsqlab.recovery.records.stages import analyse
from fsqlab.recovery.records.work import Progress, Work
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.threads import one_blas_thread


def find_tones(
    times: ArrayLike | Any,
    values: ArrayLike,
    *,
    k: int | None = None,
    errors: ArrayLike | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    groups: ArrayLike | None = None,
    outliers: Literal["drop", "keep"] = "drop",
    progress: Progress | None = None,
) -> FoundTones:
    """Find the tones in a record that is already measured, with standard errors.

    The record is first described, peak by peak, as steady, damped, drifting and broad lines over a baseline.
    Each line is then judged against the noise that is left near it. A tall peak that fails is listed as a
    candidate, with the reason, and lines at whole multiples of one frequency are listed as its harmonics.

    Parameters
    ----------
    times : array_like, shape (n,)
        In any unit and order, even or not. Repeats are allowed. Dates and durations, of numpy, Python or
        pandas, are counted in days.
    values : array_like, shape (n,)
        Real or complex. A cosine is reported once, with a positive frequency and its full amplitude.
    k : int, optional
        Report the k strongest, significant or not. By default, all that are significant.
    errors : array_like, shape (n,), optional
        The standard error of each value. They set the weights; their overall size is taken from the residual.
    fmin, fmax : float, optional
        The band to search, in cycles per unit of time. By default it ends at the Nyquist frequency for even
        times, and well above the mean sampling rate for uneven ones.
    groups : array_like, shape (n,), optional
        A label for each value, such as its instrument or filter. Each group gets its own zero point.
    outliers : {"drop", "keep"}
        Whether to leave out brief spikes that stand far above their surroundings and do not recur, and
        dropouts, where a live record repeats one value.
    progress : callable, optional
        Called as ``progress(stage, n_lines)`` before each step. It may raise an exception to cancel.

    Returns
    -------
    FoundTones

    Notes
    -----
    As measured in docs/benchmarks/records.md: pure noise, white or red, yields no tone in over 95% of trials,
    and in white noise the frequencies reach the Cramér-Rao bound. Each round costs one FFT of the band and
    one pass over the samples for each line. A search that reaches its limit of work warns, and returns the
    strongest lines.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> t = np.sort(rng.uniform(0, 100, 300))
    >>> found = find_tones(t, 2 * np.cos(2 * np.pi * 4.2 * t) + rng.normal(0, 0.1, 300))
    >>> found.freqs.round(3).tolist(), found.amplitudes.round(1).tolist()
    ([4.2], [2.0])
    """
    t, epoch = inputs.checked_times(times)
    y, sigma = inputs.checked_values(values, len(t)), inputs.checked_errors(errors, len(t))
    labels, codes = inputs.checked_groups(groups, len(t))
    checks.choice("outliers", outliers, ("drop", "keep"))
    series = whole = prepare(t, y, sigma, codes)
    dropouts = find_dropouts(whole) if outliers == "drop" else []
    dropped = np.concatenate([whole.rows[:0], *(whole.rows[run] for run in dropouts)])
    if dropouts:
        series = prepare(t, y, sigma, codes, np.delete(np.arange(len(t)), dropped))
    if k is not None:
        k = checks.integer("k", k, at_most=min(MAX_TONES, max(1, (series.freedom - 3) // 3)))
    highest = MAX_CYCLES / series.span
    lowest = 0.0 if series.is_real else -highest
    if fmin is not None:
        fmin = checks.number("fmin", fmin, at_least=lowest, below=highest)
    if fmax is not None:
        fmax = checks.number("fmax", fmax, above=lowest if fmin is None else fmin, at_most=highest)
    if progress is not None and not callable(progress):
        raise checks.refuse("progress", progress, "a callable that takes a stage and a number of lines")
    work = Work(len(series), progress or (lambda stage, n_lines: None))

    with one_blas_thread():
        work.progress("taking the spectrum", 0)
        findings = analyse(series, choose_band(series, fmin, fmax), k, work, drop_outliers=outliers == "drop")
        found = build_result(findings, k, sigma, labels, epoch)
    if dropouts:
        found = replace(
            found,
            outliers=np.union1d(found.outliers, dropped),
            n_samples=len(t),
            notes=(dropout_note(whole, dropouts), *found.notes),
        )
    if not found.converged:
        warnings.warn(
            f"the search reached its limit at {len(found)} tones, with weaker peaks left in the residual; "
            "narrow the band with fmin and fmax, or ask for the strongest with k",
            ConvergenceWarning,
            stacklevel=2,
        )
    return found
