"""What people use in place of `find_tones`: take the periodogram's tallest peak, fit, subtract, and repeat.

Each function returns the frequencies and amplitudes of k cosines.
"""

import contextlib
import io
import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from fsqlab.support.types import Array

#: The default of astropy, nifty-ls and Pyriod alike.
SAMPLES_PER_PEAK = 5
Found = tuple[Array, Array]


def _refit(t: Array, y: Array, weights: Array, freqs: Array, *, move: bool) -> tuple[Array, Array, Array]:
    """Frequencies, amplitudes and residual. With `move`, by Levenberg-Marquardt with an exact Jacobian."""
    k = len(freqs)

    def design(freqs: Array) -> Array:
        angles = 2 * np.pi * np.outer(t, freqs)
        return np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(t))]) * weights[:, None]

    def jacobian(p: Array) -> Array:
        columns = design(p[:k])
        slopes = columns[:, :k] * p[2 * k : 3 * k] - columns[:, k : 2 * k] * p[k : 2 * k]
        return np.hstack([2 * np.pi * t[:, None] * slopes, columns])

    columns = design(freqs)
    linear = np.linalg.lstsq(columns, y * weights)[0]
    miss = columns @ linear - y * weights
    if move:
        start = np.concatenate([freqs, linear])
        fit = least_squares(
            lambda p: design(p[:k]) @ p[k:] - y * weights,
            start,
            jacobian,
            method="lm",
            x_scale="jac",
            ftol=1e-6,
        )
        freqs, linear, miss = fit.x[:k], fit.x[k:], fit.fun
    return freqs, np.hypot(linear[:k], linear[k : 2 * k]), -miss / weights


def _prewhiten(
    power: Callable[[Array, Array], Array],
    t: Array,
    y: Array,
    errors: Array | None,
    k: int,
    fmax: float,
    move: bool,
) -> Found:
    step = 1 / (SAMPLES_PER_PEAK * np.ptp(t))
    grid = step * np.arange(1, int(fmax / step))
    weights = np.ones(len(t)) if errors is None else 1 / errors
    freqs, amplitudes, residual = np.empty(0), np.empty(0), y
    for _ in range(k):
        freqs = np.append(freqs, grid[np.nanargmax(power(grid, residual))])
        freqs, amplitudes, residual = _refit(t - t.mean(), y, weights, freqs, move=move)
    return freqs, amplitudes


def with_astropy(
    t: Array, y: Array, errors: Array | None, k: int, fmax: float, *, move: bool = True
) -> Found:
    from astropy.timeseries import LombScargle

    def power(grid: Array, residual: Array) -> Array:
        return LombScargle(t, residual, errors).power(grid, method="fast", assume_regular_frequency=True)

    return _prewhiten(power, t, y, errors, k, fmax, move)


def with_nifty(t: Array, y: Array, errors: Array | None, k: int, fmax: float, *, move: bool = True) -> Found:
    import nifty_ls

    def power(grid: Array, residual: Array) -> Array:
        options = {"fmin": grid[0], "fmax": grid[-1], "Nf": len(grid), "nthreads": 1}
        return nifty_ls.lombscargle(t - t[0], residual, errors, **options).power

    return _prewhiten(power, t, y, errors, k, fmax, move)


def with_pyriod(t: Array, y: Array, errors: Array | None, k: int, fmax: float) -> Found:
    """Pyriod without its widgets, driven as its own buttons drive it. Times are in days."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        import lightkurve
        from Pyriod import Prewhitener

        curve = lightkurve.LightCurve(time=t - t[0], flux=y, flux_err=errors)
        pyriod = Prewhitener(
            curve, amp_unit="relative", freq_unit="1/day", use_weights=errors is not None, maxfreq=fmax
        )
        for _ in range(k):
            peak = np.nanargmax(pyriod.per_resid)
            pyriod.add_signal(pyriod.freqs[peak], pyriod.per_resid[peak])
            pyriod.fit_model()
        table = pyriod.solution_table()
    return table["freq"].to_numpy(float), table["amp"].to_numpy(float)
