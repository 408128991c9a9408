"""The front door of Fourier interpolation."""

import math
import warnings
from dataclasses import replace
from typing import Literal

import numpy as np

from fsqlab.recovery.interpolation import paper
from fsqlab.recovery.interpolation.hashing import BIN_FILTERS
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.result import Interpolation
from fsqlab.recovery.interpolation.search import Search
from fsqlab.signals.access import CountedSignal
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Seed, Signal

#: The paper's bound on ‖y − x*‖ / ‖g‖.
GUARANTEE = 3 + math.sqrt(2)
# The regression holds about 2k²/ε complex numbers, a few times over.
MAX_REGRESSION = 3e7
MIN_EPS = 1e-4
MIN_DELTA = 1e-12


def interpolate(
    x: Signal,
    *,
    k: int,
    bandlimit: float,
    duration: float = 1.0,
    eps: float = 0.1,
    delta: float = 1e-6,
    shrink: float = 0.0,
    method: Literal["adaptive", "paper"] = "adaptive",
    bin_filter: Literal["short", "paper"] | None = None,
    rng: Seed = None,
) -> Interpolation:
    """Recover a sum of at most k tones of unknown frequency from a few noisy samples.

    Parameters
    ----------
    x : callable
        The observed signal x* + g, from an (m,) array of times in [0, duration] to (m,) values.
    k : int
        An upper bound on the number of complex tones in x*; a cosine is two. At most 512.
    bandlimit : float
        The paper's F: every frequency lies in [−F, F]. Tones may be arbitrarily close.
    duration : float
        The paper's T. bandlimit × duration is at most 1e12.
    eps : float
        About the share of the noise's energy that may leak into the fit. Halving it finds tones of half the
        energy, from up to twice the samples. Values above 0.125 count as 0.125.
    delta : float
        The error allowed relative to ‖x*‖ when there is no noise.
    shrink : float
        The paper's c. Above 0, the result is fitted to [0, (1 − c)T] alone, where the paper's factor is
        √2 + ε + c.
    method : {"adaptive", "paper"}
        "paper" runs the paper's own algorithm, for k up to 16. It reads far more samples, and returns every
        tone as a carrier times a polynomial: see docs/paper-method.md.
    bin_filter : {"short", "paper"}, optional
        "paper" makes the adaptive method hash with the paper's filter G, which takes 32 times the taps. The
        paper's method always does.
    rng : int or numpy.random.Generator, optional
        The source of the random times.

    Returns
    -------
    Interpolation
        The recovered signal y: callable, with its clusters, tones and every point read.

    Warns
    -----
    ConvergenceWarning
        If structure is left in the residual or there are more than k tones; `converged` is then false.

    Notes
    -----
    The paper proves ‖y − x*‖ ≤ (3 + √2 + ε)‖g‖ + δ‖x*‖ for any noise g, with constants too large to run.
    With the constants used here that bound is measured, not proved: see docs/benchmarks/interpolate.md.
    Well-separated tones take O(k/ε + k log FT) samples and O(k³/ε) time.

    Examples
    --------
    >>> from fsqlab import Tones
    >>> x = Tones([-271_828.18, 314_159.27], [1.0, 0.5j])
    >>> y = interpolate(x, k=2, bandlimit=1e6, rng=0)
    >>> y.tones.freqs.round(2).tolist(), y.n_samples < 1000
    ([-271828.18, 314159.27], True)
    """
    reader = Reader(CountedSignal(x))
    k = checks.integer("k", k, at_most=MAX_TONES)
    bandlimit = checks.number("bandlimit", bandlimit, above=0)
    duration = checks.number("duration", duration, at_least=1e-100, at_most=1e100)
    if bandlimit * duration > MAX_CYCLES * (1 + 1e-12):
        raise ValueError(
            f"bandlimit × duration must be at most {MAX_CYCLES:g}; "
            f"got bandlimit={bandlimit:g} and duration={duration:g}"
        )
    eps = checks.number("eps", eps, at_least=max(MIN_EPS, k**2 / MAX_REGRESSION), below=1)
    delta = checks.number("delta", delta, above=0, below=1)
    shrink = checks.number("shrink", shrink, at_least=0, below=1)
    checks.choice("method", method, ("adaptive", "paper"))
    if bin_filter is not None:
        checks.choice("bin_filter", bin_filter, BIN_FILTERS)
    if method == "paper" and bin_filter == "short":
        raise checks.refuse("bin_filter", bin_filter, "'paper' or left out when method='paper'")
    rng = checks.generator(rng)

    with one_blas_thread():
        search: Search | paper.PaperRecovery
        if method == "paper":
            search = paper.recover(reader, k, bandlimit, duration, eps, max(delta, MIN_DELTA), shrink, rng)
            trouble = search.trouble
        else:
            search = Search(
                reader, k, bandlimit, duration, eps, max(delta, MIN_DELTA), bin_filter or "short", rng
            )
            trouble = search.run()
            if shrink:
                search.refit_on((1 - shrink) * duration)
    if trouble:
        warnings.warn(f"interpolate {trouble}.", ConvergenceWarning, stacklevel=2)

    fit, scale = search.fit, reader.scale
    clusters = [replace(cluster, coefficients=cluster.coefficients * scale) for cluster in fit.clusters()]
    stages, times, values = zip(*reader.log, strict=True)
    return Interpolation(
        clusters=tuple(sorted(clusters, key=lambda cluster: -cluster.amplitude)),
        converged=trouble is None,
        duration=fit.samples.duration,
        residual_norm=scale * math.sqrt(fit.rss),
        is_real=reader.signal.is_real,
        times=np.concatenate(times),
        values=np.concatenate(values),
        stages=np.repeat(stages, [len(batch) for batch in times]),
        sketch_times=fit.samples.times,
        sketch_weights=fit.samples.root_weights**2,
        distortion=search.distortion,
        rounds=tuple(search.rounds),
        _conversion_tolerance=delta * scale / 4,
    )
