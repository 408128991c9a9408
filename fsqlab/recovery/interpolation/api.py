"""The front door of Fourier interpolation."""

import math
import warnings
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fsqlab.recovery.interpolation import paper
from fsqlab.recovery.interpolation.constants import MAX_EPS
from fsqlab.recovery.interpolation.hashing import BIN_FILTERS
from fsqlab.recovery.interpolation.opening import open_signal
from fsqlab.recovery.interpolation.problem import Problem, least_eps
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.residual import Check, reads_kept_for_check
from fsqlab.recovery.interpolation.result import Draft, Interpolation, Recovery
from fsqlab.recovery.interpolation.search import Search
from fsqlab.recovery.interpolation.verdict import trouble
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.results import ConvergenceWarning
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Seed

#: The paper's bound on ‖y − x*‖ / ‖g‖.
GUARANTEE = 3 + math.sqrt(2)
MIN_DELTA = 1e-12


def interpolate(
    x: Any,
    *,
    k: int,
    bandlimit: float | None = None,
    duration: float | None = None,
    step: float | None = None,
    max_samples: int | None = None,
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
    x : callable or array
        The observed signal x* + g, from an (m,) array of times in [0, duration] to (m,) values. With `step`
        it may be a 1-D array, memmap, Zarr array or h5py dataset, of which only the entries sampled are read.
    k : int
        An upper bound on the number of complex tones in x*; a cosine is two. At most 512.
    bandlimit : float
        The paper's F: every frequency lies in [−F, F]. Tones may be arbitrarily close. With `step` it is at
        most the Nyquist frequency 1/(2 step), which is then the default.
    duration : float
        The paper's T: by default 1, or the time of an array's last entry. bandlimit × duration is at most
        1e12.
    step : float, optional
        Read only at whole multiples of this time, and at none twice.
    max_samples : int, optional
        Never read more than this, and return the best recovery that it allows.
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
        If the residual is not noise, or there are more than k tones. It names the likely cause, and
        `converged` is false.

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
    >>> y.tones.freqs.round(2).tolist(), y.n_samples < 150
    ([-271828.18, 314159.27], True)
    """
    k = checks.integer("k", k, at_most=MAX_TONES)
    signal, bandlimit, duration, clock = open_signal(x, bandlimit, duration, step)
    eps = checks.number("eps", eps, at_least=least_eps(k), below=1)
    delta = checks.number("delta", delta, above=0, below=1)
    shrink = checks.number("shrink", shrink, at_least=0, below=1)
    if max_samples is not None:
        max_samples = checks.integer("max_samples", max_samples)
    checks.choice("method", method, ("adaptive", "paper"))
    if bin_filter is not None:
        checks.choice("bin_filter", bin_filter, BIN_FILTERS)
    if method == "paper" and bin_filter == "short":
        raise checks.refuse("bin_filter", bin_filter, "'paper' or left out when method='paper'")
    if clock and "paper" in (method, bin_filter):
        raise checks.refuse(
            "step", step, "left out with the paper's method or filter, which read at any time"
        )
    rng = checks.generator(rng)

    reader = Reader(signal, clock=clock, budget=max_samples)
    problem = Problem(
        k, bandlimit, duration, min(eps, MAX_EPS), max(delta, MIN_DELTA), shrink, bin_filter or "short"
    )
    with one_blas_thread():
        found = (
            _as_in_paper(reader, problem, rng) if method == "paper" else Search(reader, problem, rng).run()
        )
    if found.trouble:
        warnings.warn(f"interpolate {found.trouble}.", ConvergenceWarning, stacklevel=2)
    return _result(reader, found, delta)


def _as_in_paper(reader: Reader, problem: Problem, rng: np.random.Generator) -> Recovery:
    """The paper's algorithm, which never looks at what it leaves, and then the check that does."""
    budget = None if reader.budget is None else reader.budget - reads_kept_for_check(reader)
    found = paper.recover(
        reader,
        problem.k,
        problem.bandlimit,
        problem.duration,
        problem.eps,
        problem.delta,
        problem.shrink,
        rng,
        budget,
    )
    if found.trouble:
        return found
    check = Check(reader, found.fit, floor=problem.delta**2)
    wrong = trouble(reader, problem, found.fit, check)
    return replace(found, trouble=wrong)


def _result(reader: Reader, found: Recovery, delta: float) -> Interpolation:
    fit, scale, last = found.fit, reader.scale, Draft.of(found.fit)
    stages, times, values = zip(*reader.log, strict=True)
    sizes = [len(batch) for batch in times]
    drafts = [Draft.of_nothing(fit.samples.duration)]
    for count in range(1, len(sizes)):
        drafts.append(found.drafts.get(count, drafts[-1]))
    return Interpolation(
        clusters=last.clusters(scale, reader.clock),
        converged=found.trouble is None,
        duration=fit.samples.duration,
        residual_norm=scale * math.sqrt(fit.rss),
        is_real=reader.signal.is_real,
        times=np.concatenate(times),
        values=np.concatenate(values),
        stages=np.repeat(stages, sizes),
        sketch_times=fit.samples.times,
        sketch_weights=fit.samples.root_weights**2,
        distortion=found.distortion,
        rounds=found.rounds,
        _conversion_tolerance=delta * scale / 4,
        _batches=tuple(zip(np.cumsum(sizes).tolist(), [*drafts[1:], last], strict=True)),
        _scale=scale,
        _clock=reader.clock,
    )
