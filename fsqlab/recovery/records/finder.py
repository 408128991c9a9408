"""`find_tones`: the checks at the door, and the stages in order."""

import warnings
from operator import length_hint

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.records.band import choose_band
from fsqlab.recovery.records.constants import MAX_SAMPLES, MIN_SAMPLES
from fsqlab.recovery.records.report import build_result
from fsqlab.recovery.records.result import FoundTones
from fsqlab.recovery.records.search import Progress, Search
from fsqlab.recovery.records.series import prepare
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array


def _column(name: str, value: ArrayLike, n: int | None = None, *, allow_complex: bool = False) -> Array:
    if np.ma.is_masked(value):
        raise ValueError(f"{name} must have no masked entries; leave those rows out of every array")
    if (length := length_hint(value)) > MAX_SAMPLES:
        raise ValueError(f"{name} must hold at most {MAX_SAMPLES:,} samples; got {length:,}")
    array = checks.finite_array(name, value, allow_complex=allow_complex)
    if array.ndim != 1 or n not in (None, len(array)):
        wanted = "one-dimensional" if n is None else f"of shape ({n},), like times"
        raise ValueError(f"{name} must be {wanted}; got shape {array.shape}")
    return array


def _checked(
    times: ArrayLike, values: ArrayLike, errors: ArrayLike | None
) -> tuple[Array, Array, Array | None]:
    if getattr(getattr(times, "dtype", None), "kind", None) in ("M", "m"):
        raise ValueError(
            "times must be numbers; got dates or durations. For days, pass "
            "(times - times[0]) / numpy.timedelta64(1, 'D')"
        )
    t = _column("times", times)
    y = _column("values", values, len(t), allow_complex=True)
    if len(t) < MIN_SAMPLES:
        raise ValueError(f"times must hold at least {MIN_SAMPLES} samples; got {len(t)}")
    if not 1e-200 < float(t.max()) - float(t.min()) < 1e200:
        raise ValueError(f"times must span between 1e-200 and 1e200; got {t.min():g} to {t.max():g}")
    if np.abs(y).max() > 1e300:
        raise ValueError(f"values must be at most 1e300 in size; got {np.abs(y).max():g}")
    if np.iscomplexobj(y) and not y.imag.any():
        y = y.real
    if errors is None:
        return t, y, None
    sigma = _column("errors", np.full(len(t), errors) if np.isscalar(errors) else errors, len(t))
    if sigma.min() <= 0:
        raise ValueError(f"errors must be above 0; got errors[{sigma.argmin()}]={sigma.min():g}")
    # A point 1e8 times less certain than the best has no say either way, and its weight must not vanish.
    return t, y, np.minimum(sigma, 1e8 * float(sigma.min()))


def find_tones(
    times: ArrayLike,
    values: ArrayLike,
    *,
    k: int | None = None,
    errors: ArrayLike | None = None,
    fmin: float | None = None,
    fmax: float | None = None,
    progress: Progress | None = None,
) -> FoundTones:
    """Find the tones in a record that is already measured, with standard errors.

    Peaks of the residual's periodogram are tested against the noise near them, and then fitted together with
    a polynomial trend by the paper's mixed Fourier-polynomial regression. Tones closer than one FFT bin are
    separated where the data allow, and a tone that drifts or decays is one line with an envelope.

    Parameters
    ----------
    times : array_like, shape (n,)
        In any unit and order, even or not. Repeats are allowed.
    values : array_like, shape (n,)
        Real or complex. A cosine is reported once, with a positive frequency and its full amplitude.
    k : int, optional
        How many tones to report. By default, all that are significant.
    errors : array_like, shape (n,), optional
        The standard error of each value. They set the weights; their overall size is taken from the residual.
    fmin, fmax : float, optional
        The band to search, in cycles per unit of time. By default it ends at the Nyquist frequency for even
        times, and well above the mean sampling rate for uneven ones.
    progress : callable, optional
        Called as ``progress(stage, n_lines)`` before each step. It may raise an exception to cancel.

    Returns
    -------
    FoundTones

    Notes
    -----
    As measured in docs/benchmarks/records.md: pure noise, white or red, yields no tone in over 95% of trials,
    and in white noise the frequencies reach the Cramér-Rao bound. Each round costs one FFT of the band and
    time in proportion to n for each line.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> t = np.sort(rng.uniform(0, 100, 300))
    >>> found = find_tones(t, 2 * np.cos(2 * np.pi * 4.2 * t) + rng.normal(0, 0.1, 300))
    >>> found.freqs.round(3).tolist(), found.amplitudes.round(1).tolist()
    ([4.2], [2.0])
    """
    t, y, sigma = _checked(times, values, errors)
    series = prepare(t, y, sigma)
    if k is not None:
        k = checks.integer("k", k, at_most=min(MAX_TONES, max(1, (series.freedom - 3) // 3)))
    highest = MAX_CYCLES / (series.duration * series.tick)
    lowest = 0.0 if series.is_real else -highest
    if fmin is not None:
        fmin = checks.number("fmin", fmin, at_least=lowest, below=highest)
    if fmax is not None:
        fmax = checks.number("fmax", fmax, above=lowest if fmin is None else fmin, at_most=highest)
    if progress is not None and not callable(progress):
        raise checks.refuse("progress", progress, "a callable that takes a stage and a number of lines")
    report = progress or (lambda stage, n_lines: None)

    with one_blas_thread():
        report("taking the spectrum", 0)
        search = Search(series, choose_band(series, fmin, fmax), k, report)
        search.run()
        report("measuring errors", len(search.model.lines))
        found = build_result(search, k, sigma)
    if not found.converged:
        warnings.warn(
            f"the search stopped at {len(found)} tones with peaks left in the residual; "
            "narrow the band with fmin and fmax, or ask for the strongest with k",
            ConvergenceWarning,
            stacklevel=2,
        )
    return found
