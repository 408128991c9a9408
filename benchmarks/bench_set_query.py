"""`set_query`: its guarantee, and its speed and error beside exact methods and plain sampling."""

import math
import os
import timeit
from collections.abc import Callable
from functools import partial

import fastgoertzel
import numpy as np
import pandas as pd
import pyfftw
import scipy.fft
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import Report, verdict
from fsqlab.studies.set_query import ARRAY_TAILS, array_trial
from fsqlab.studies.trials import grid, run_trials

K, EPS, SNR_DB = 16, 0.1, 20


def measure(report: Report) -> None:
    report.text("""
        # Set query

        Set query is approximate, and an FFT is exact. Its error is small only beside the energy of the
        bins that were not asked for, so a weak bin beside a strong tail is lost. Use it when the chosen bins
        hold much of the signal, or when entries are costly to read.
    """)
    speed(report)
    guarantee(report)
    exactness(report)


def noisy_cosines(n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """K/2 cosines of amplitudes from 0.3 to 1 in white noise, and their positive bins."""
    bins, spectrum = 1 + rng.choice(n // 2 - 1, K // 2, replace=False), np.zeros(n // 2 + 1, dtype=complex)
    spectrum[bins] = n / 2 * rng.uniform(0.3, 1, K // 2) * np.exp(2j * np.pi * rng.random(K // 2))
    x = scipy.fft.irfft(spectrum)
    return x + rng.normal(0, x.std() * 10 ** (-SNR_DB / 20), n), bins


def waves(indices: np.ndarray, bins: np.ndarray, n: int) -> np.ndarray:
    return np.exp(-2j * np.pi / n * (np.outer(indices, bins) % n))


def direct_sums(x: np.ndarray, bins: np.ndarray) -> np.ndarray:
    """The definition of the DFT as one real product of matrices, for a length that is a square."""
    n, side = len(x), math.isqrt(len(x))
    sums = (x.reshape(side, side) @ waves(np.arange(side), bins, n).view(float)).view(complex)
    return (sums * waves(np.arange(0, n, side), bins, n)).sum(axis=0)


def plain_sampling(x: np.ndarray, bins: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Least squares on as many independent random entries as `set_query` may read."""
    indices = rng.integers(len(x), size=round(15 * K / EPS))
    design = waves(indices, bins, len(x)).view(float)
    return np.linalg.solve(design.T @ design, design.T @ x[indices]).view(complex) * len(x) / 2


def methods(
    x: np.ndarray, bins: np.ndarray, rng: np.random.Generator, threads: int = 1
) -> dict[str, Callable[[], np.ndarray]]:
    both = np.concatenate([bins, -bins])
    fftw = pyfftw.builders.rfft(x, planner_effort="FFTW_ESTIMATE", threads=threads)
    return {
        "set_query": lambda: fq.set_query(x, both, eps=EPS, rng=rng).values[: len(bins)],
        "plain sampling": partial(plain_sampling, x, bins, rng),
        "direct sums": partial(direct_sums, x, bins),
        "fastgoertzel": partial(fastgoertzel.goertzel_batch_complex, x, bins / len(x), threads=threads),
        "pyFFTW": lambda: fftw()[bins],
        "scipy": lambda: scipy.fft.rfft(x)[bins],
    }


def relative_error(job: Callable[[], np.ndarray], exact: np.ndarray, repeats: int) -> float:
    return np.median([np.linalg.norm(job() - exact) for _ in range(repeats)]) / np.linalg.norm(exact)


def speed(report: Report) -> None:
    rng, sizes = np.random.default_rng(0), 2 ** np.arange(10, 15 if report.quick else 25, 2)
    table, errors = pd.DataFrame(index=pd.Index(sizes, name="n")), {}
    for n in sizes:
        x, bins = noisy_cosines(n, rng)
        exact = np.fft.rfft(x)[bins]
        threaded = methods(x, bins, rng, os.cpu_count() or 1)
        # Each runs alone, since a peer's threads keep spinning for a while after it returns.
        for name, job in methods(x, bins, rng).items():
            is_sampled = name in ("set_query", "plain sampling")
            repeats = 101 if is_sampled or n <= 2**18 else 7
            ways = [job, threaded[name]] if name in ("fastgoertzel", "pyFFTW") else [job]
            table.loc[n, name] = 1e3 * min(min(timeit.repeat(way, repeat=repeats, number=1)) for way in ways)
            errors[name] = relative_error(job, exact, 31 if is_sampled else 1)
    noise = rng.normal(size=len(x))
    on_noise = relative_error(methods(noise, bins, rng)["set_query"], np.fft.rfft(noise)[bins], 31)
    gain = table.iloc[-1] / table["set_query"].iloc[-1]
    sampled = table["set_query"][table.index >= 2**14]
    spread = sampled.max() / sampled.min()
    wins = {name: table.index[table[name] < table["set_query"]].max() for name in table}
    report.text(f"""
        ## Speed and error

        The input is {K // 2} cosines on random bins, in white noise {SNR_DB} dB below them. `set_query` asks
        for their {K} bins at ε = {EPS}, and the others for the {K // 2} positive ones. Plain sampling is
        least squares on as many independent random entries, and direct sums are the DFT's definition as one
        product of matrices, both in a few lines of numpy. Every `set_query` call makes a new plan and reads
        other entries. pyFFTW's plan (`FFTW_ESTIMATE`) is made beforehand and not counted; it and fastgoertzel
        get the better of one thread and every core. Each time is the least of several runs. The error is the
        norm of the difference from numpy's FFT, over that of the values.
    """)
    targets = {"scipy": 200, "fastgoertzel": 25}
    report.table(
        [
            {
                f"n = {len(x):,}": name,
                "milliseconds": table[name].iloc[-1],
                "relative error": errors[name],
                "time over set_query's": gain[name],
                "target": f"{targets[name]}: {verdict(gain[name] >= targets[name])}"
                if name in targets
                else "",
                "faster than set_query up to n": wins[name],
            }
            for name in table
        ]
    )
    report.text(f"""
        The error follows the tail. On the same bins of pure white noise it is {on_noise:.0f} times the values
        themselves, and the answer is of no use.

        Milliseconds at each length follow. Up to n = 4,096 `set_query` reads everything and is exact. From
        16,384 on, its slowest call takes {spread:.2f} times as long as its fastest. Taking a factor of 2 as
        flat: {verdict(spread <= 2)}. Whatever the size, an FFT also gives every other bin, and Goertzel's
        algorithm takes frequencies between bins and works on a stream.
    """)
    report.table(table.reset_index())
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip(table, "oPvsD^", strict=True):
        axes.loglog(table[name], marker=marker, label=name)
    axes.set(xlabel="n", ylabel="milliseconds")
    axes.legend()
    report.figure(figure, "speed", "Time against the length of the array")


def guarantee(report: Report) -> None:
    seeds = 2 if report.quick else 300
    sizes = [(1, 0.1, (30_011,)), (1, 0.9, (5000,)), (4, 0.5, (20, 30, 17)), (16, 0.1, (40_000,))]
    cases = [
        case for k, eps, shape in sizes for case in grid(shape=[shape], k=[k], eps=[eps], tail=ARRAY_TAILS)
    ]
    rows = run_trials(array_trial, cases, seeds)
    groups = rows.assign(kept=rows["ratio"] <= rows["eps"]).groupby(["shape", "k", "eps", "tail"], sort=False)
    columns = {
        "within ε (%)": 100 * groups["kept"].mean(),
        "mean ratio": groups["ratio"].mean(),
        "within 2 errors (%)": 100 * groups["covered"].mean(),
        "samples": groups["n_samples"].max(),
    }
    met = columns["within ε (%)"].min() >= 90 and (rows["n_samples"] <= 15 * rows["k"] / rows["eps"]).all()
    report.text(f"""
        ## The guarantee

        The ratio is ‖error‖² / ‖tail‖², against numpy's FFT, over {seeds} seeds. "Worst spikes" are as many
        spikes in time as can each break the guarantee by being read. The target is a ratio of at most ε in
        90% of the trials of every row, from at most 15k/ε samples: {verdict(met)}. Standard errors come from
        the entries read, so when every spike is missed they are zero, while the true error is merely small.
    """)
    report.table(pd.DataFrame(columns).reset_index())


def exact_tones(bins: np.ndarray, amplitudes: np.ndarray, sides: np.ndarray, t: np.ndarray) -> np.ndarray:
    products = t.reshape(len(t), 1, -1).astype(object) * bins.astype(object)
    return np.exp(2j * np.pi * (products % sides / sides).sum(axis=2).astype(float)) @ amplitudes


def exactness(report: Report) -> None:
    rng, rows = np.random.default_rng(0), []
    for name, shape in {"n = 2⁶¹ − 1": (2**61 - 1,), "d = 20, sides 2 to 21": tuple(range(2, 22))}.items():
        bins, sides = rng.integers(shape, size=(K, len(shape))), np.array(shape, dtype=object)
        amplitudes = np.exp(2j * np.pi * rng.random(K))
        x = partial(exact_tones, bins, amplitudes, sides)
        found = [
            fq.set_query(x, bins, shape=shape, rng=seed).values for seed in range(1 if report.quick else 10)
        ]
        error = np.abs(np.array(found) / float(sides.prod()) - amplitudes).max()
        rows.append({"callable": name, "worst relative error": error, "target 1e-9": verdict(error <= 1e-9)})
    report.text("""
        ## With no tail

        The signal's own phases are computed in Python's exact integers.
    """)
    report.table(rows)
