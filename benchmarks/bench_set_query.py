"""`set_query`: its guarantee, and its speed beside the FFT and Goertzel's algorithm."""

import os
from functools import partial

import fastgoertzel
import numpy as np
import pandas as pd
import pyfftw
import scipy.fft
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import Report, median_seconds, verdict
from fsqlab.studies.set_query import ARRAY_TAILS, array_trial
from fsqlab.studies.trials import grid, run_trials

K, EPS = 16, 0.1


def measure(report: Report) -> None:
    report.text("""
        # Set query

        Set query is approximate, and its peers are exact. Its error is small only beside the energy of the
        bins that were not asked for, so a weak bin beside a strong tail is lost. Use it when the chosen bins
        hold much of the signal, or when entries are costly to read.
    """)
    speed(report)
    guarantee(report)
    exactness(report)


def peer_seconds(x: np.ndarray, bins: np.ndarray) -> dict[str, float]:
    threads = os.cpu_count()
    fftw = pyfftw.builders.rfft(x, planner_effort="FFTW_ESTIMATE", threads=threads)
    jobs = {
        "scipy": lambda: scipy.fft.rfft(x)[bins],
        "pyFFTW": lambda: fftw()[bins],
        "fastgoertzel": partial(fastgoertzel.goertzel_batch_complex, x, bins / len(x), threads=threads),
    }
    # Each runs alone, since a peer's threads keep spinning for a while after it returns.
    return {name: median_seconds(job, repeats=5 if len(x) > 2**18 else 101)[0] for name, job in jobs.items()}


def speed(report: Report) -> None:
    rng, sizes = np.random.default_rng(0), 2 ** np.arange(10, 15 if report.quick else 25, 2)
    problems = [(rng.normal(size=n), rng.choice(n // 2, K, replace=False)) for n in sizes]
    ours = median_seconds(*(partial(fq.set_query, *p, eps=EPS, rng=rng) for p in problems), repeats=101)
    table = pd.DataFrame([peer_seconds(*p) for p in problems], index=pd.Index(sizes, name="n"))
    table.insert(0, "set_query", ours)
    table *= 1e3
    gain = table.iloc[-1] / table["set_query"].iloc[-1]
    sampled = table["set_query"][table.index >= 2**14]
    spread = sampled.max() / sampled.min()
    wins = {name: table.index[table[name] < table["set_query"]].max() for name in table.columns[1:]}
    report.text(f"""
        ## Speed

        Milliseconds for {K} bins of n real samples, at ε = {EPS}. Every `set_query` call makes a new plan and
        reads other entries. pyFFTW's plan (`FFTW_ESTIMATE`) is made beforehand and not counted; it and
        fastgoertzel use every core. Up to n = 4,096 `set_query` reads everything and is exact.
    """)
    report.table(table.reset_index())
    report.table(
        [
            {
                "peer": name,
                f"set_query's gain at n = {table.index[-1]:,}": gain[name],
                "target": f"{target}: {verdict(gain[name] >= target)}" if target else "none",
                "the peer is faster up to n": wins[name],
            }
            for name, target in (("scipy", 200), ("pyFFTW", None), ("fastgoertzel", 25))
        ]
    )
    report.text(f"""
        From n = 16,384 on, the slowest `set_query` takes {spread:.2f} times as long as the fastest. Taking a
        factor of 2 as flat: {verdict(spread <= 2)}. Whatever the size, an FFT also gives every other bin, and
        Goertzel's algorithm takes frequencies between bins and works on a stream.
    """)
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip(table, "osD^", strict=True):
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
