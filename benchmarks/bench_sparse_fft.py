"""The guarantee of `sparse_fft`, and its speed beside whole transforms."""

import itertools
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyfftw
import scipy.fft
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import Report, median_seconds, verdict
from fsqlab.studies.sparse_fft import SPECTRA, excess_error, sparse_array, sparse_fft_trial
from fsqlab.studies.trials import grid, run_trials

K = 16


def measure(report: Report) -> None:
    report.text("# `sparse_fft`, measured")
    guarantee(report)
    speed(report)
    on_disk(report)


def guarantee(report: Report) -> None:
    seeds = 2 if report.quick else 25
    with ProcessPoolExecutor() as pool:
        cases = grid(kind=SPECTRA, n=[2**17, 131_071], snr_db=[10, 30])
        trials = run_trials(sparse_fft_trial, cases, seeds, executor=pool)
    report.text(f"""
        ## The guarantee

        The arrays of `fsqlab.studies.sparse_fft` with k = {K} and ε = 0.1, of length 2¹⁷ and of the prime
        length 131,071, at 10 and 30 dB: {seeds} seeds of each. The error is the answer's distance from
        numpy's FFT, over that of the true {K} largest bins. The target is at most 1 + ε in 90% of trials.
    """)
    report.table([
        {"Spectrum": kind, "Within 1 + ε": f"{rows['within'].mean():.0%}",
         "Verdict": verdict(rows.groupby(["n", "snr_db"])["within"].mean().min() >= 0.9),
         "Median error": f"{rows['excess'].median():.3f}", "Largest": f"{rows['excess'].max():.3f}",
         "Converged": f"{rows['converged'].mean():.0%}", "Median entries": round(rows["n_samples"].median())}
        for kind, rows in trials.groupby("kind", sort=False)
    ])  # fmt: skip


def _reseeded(x: Any) -> Callable[[], Any]:
    seeds = itertools.count()
    return lambda: fq.sparse_fft(x, K, rng=next(seeds))


def speed(report: Report) -> None:
    rows = []
    for power in (14, 18) if report.quick else (12, 16, 18, 20, 22, 24):
        x = sparse_array("on bins", 2**power, K, rng=power)
        plans = [
            pyfftw.builders.fft(
                x.copy(), planner_effort="FFTW_MEASURE" if power <= 22 else "FFTW_ESTIMATE", threads=n
            )
            for n in (1, 2)
        ]
        # Each is timed in a run of its own, since a transform empties the caches for whatever follows it.
        (ours,) = median_seconds(_reseeded(x), repeats=41)
        peer, *planned = (median_seconds(job, repeats=5)[0] for job in (partial(scipy.fft.fft, x), *plans))
        found, fftw = fq.sparse_fft(x, K, rng=0), min(planned)
        met = {20: ours < fftw, 22: ours < fftw, 24: ours < fftw and peer / ours >= 30}
        rows.append({
            "n": f"2^{power}", "Entries read": found.n_samples, "`sparse_fft`, ms": 1e3 * ours,
            "Its error": f"{excess_error(found, scipy.fft.fft(x)):.3f}", "scipy, ms": 1e3 * peer,
            "pyFFTW, ms": 1e3 * fftw, "Their error": "1", "Times faster than scipy": peer / ours,
            "Than pyFFTW": fftw / ours, "Verdict": verdict(met[power]) if power in met else "",
        })  # fmt: skip
    report.text(f"""
        ## Speed

        {K} complex tones at 20 dB, in memory. The peers are charged for the transform alone, and not for
        finding its largest bins or for planning. pyFFTW takes the better of one thread and two, with a
        measured plan up to 2²². The targets are to be ahead of pyFFTW from 2²⁰, and 30 times faster than
        scipy at 2²⁴. Where a ratio is under 1 the FFT wins, and it is exact at every length.
    """)
    report.table(rows)
    figure = Figure(figsize=(5.5, 3.4), layout="constrained")
    axes = figure.subplots()
    lengths = [2 ** int(row["n"][2:]) for row in rows]
    for column, marker in (("`sparse_fft`, ms", "o"), ("scipy, ms", "s"), ("pyFFTW, ms", "^")):
        axes.loglog(lengths, [row[column] for row in rows], marker=marker, label=column[:-4].strip("`"))
    axes.set(xlabel="entries n", ylabel="milliseconds")
    axes.legend(frameon=False)
    report.figure(figure, "speed", "Time against the length of the array")


def _write_tones(path: Path, n: int, bins: np.ndarray, rng: np.random.Generator) -> None:
    """Cosines at these bins in noise at 20 dB, in single precision, a block at a time."""
    block = min(n, 2**20)
    fine = np.exp(2j * np.pi * (np.outer(np.arange(block), bins) % n) / n).astype(np.complex64)
    level = np.float32(0.1 * np.sqrt(len(bins) / 2))
    with path.open("wb") as file:
        for start in range(0, n, block):
            coarse = np.exp(2j * np.pi * (start * bins % n) / n).astype(np.complex64)
            ((fine @ coarse).real + level * rng.standard_normal(block, dtype=np.float32)).tofile(file)


def on_disk(report: Report) -> None:
    rng, rows = np.random.default_rng(0), []
    for power in (20,) if report.quick else (20, 25, 30):
        n = 2**power
        bins = rng.choice(n // 2 - 1, K // 2, replace=False) + 1
        with tempfile.TemporaryDirectory() as folder:
            _write_tones(Path(folder) / "x", n, bins, rng)
            x = np.memmap(Path(folder) / "x", np.float32, "r")
            (seconds,) = median_seconds(_reseeded(x), repeats=21)
            tracemalloc.start()
            found = fq.sparse_fft(x, K, rng=99)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            del x
        rows.append({
            "n": f"2^{power}", "Entries read": found.n_samples, "ms": 1e3 * seconds, "Peak memory, MB": peak /
            1e6, "Bins right": f"{len(set(found.bins) & {*bins, *(n - bins)})} of {K}", "Error of the values":
            f"{np.linalg.norm(found.values / (n / 2) - 1) / np.sqrt(K):.1%}",
        })  # fmt: skip
    noise = rng.standard_normal(2**22)
    with warnings.catch_warnings(action="ignore", category=fq.ConvergenceWarning):
        start = time.perf_counter()
        refused = fq.sparse_fft(noise, K, rng=0)
    report.text(f"""
        ## On disk

        {K // 2} cosines at 20 dB in a memmap of single precision, which was just written and is in the
        system's cache. From a cold disk each entry read costs a seek. Memory is what Python allocates.
    """)
    report.table(rows)
    report.text(f"""
        White noise of 2²² entries is reported as not sparse after {refused.n_samples:,} entries and
        {1e3 * (time.perf_counter() - start):.0f} ms.
    """)
