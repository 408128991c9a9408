"""How often `estimate` keeps its promise, and what it gains over plain least squares."""

from functools import partial

import numpy as np
import pandas as pd

import fsqlab as fq
from benchmarks.harness import Report, median_seconds, verdict
from fsqlab.sampling.families import exponentials
from fsqlab.signals.examples import random_tones
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance
from fsqlab.studies.estimation import SHAPES, estimate_trial, shaped_noise
from fsqlab.studies.trials import grid, run_trials
from fsqlab.support.types import Signal

K, N_SAMPLES = 8, 1200


def least_squares(x: Signal, freqs: np.ndarray, times: np.ndarray) -> fq.Tones:
    waves = np.exp(2j * np.pi * np.outer(times, freqs - freqs[0]))
    return fq.Tones(freqs, np.linalg.lstsq(waves, x(times) * np.exp(-2j * np.pi * freqs[0] * times))[0])


FITS = {
    "estimate": lambda x, freqs, rng: fq.estimate(x, freqs, rng=rng),
    "even times": lambda x, freqs, rng: least_squares(x, freqs, (np.arange(N_SAMPLES) + 0.5) / N_SAMPLES),
    "random times": lambda x, freqs, rng: least_squares(x, freqs, rng.random(N_SAMPLES)),
}


def rival_trial(*, seed: int, signal: str, noise: str) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    truth = random_tones(signal, k=K, rng=rng)
    if noise == "white":
        g = WhiteNoise(1.0, seed)
    elif noise == "a tone that aliases":
        g = fq.Tones([truth.freqs[0] + N_SAMPLES], [1.0])
    else:
        g = shaped_noise(noise, exponentials(truth.freqs), rng)
    fits = {name: fit(Sum(truth, g), truth.freqs, rng) for name, fit in FITS.items()}
    assert fits["estimate"].n_samples == N_SAMPLES
    return {name: distance(y, truth, n_points=4000) ** 2 for name, y in fits.items()}


def rivals(report: Report) -> None:
    seeds, signals = 1 if report.quick else 50, ["well separated", "tight cluster"]
    cases = grid(signal=signals, noise=["white", "at an end", "a tone that aliases"])
    groups = run_trials(rival_trial, cases, seeds).groupby(["signal", "noise"], sort=False)[list(FITS)]
    table = groups.agg(lambda ratios: f"{ratios.median():.2g} ({ratios.quantile(0.9):.2g})").reset_index()
    times, rng = [], np.random.default_rng(0)
    for signal in signals:
        truth = random_tones(signal, k=K, rng=rng)
        jobs = (partial(fit, Sum(truth, WhiteNoise(1.0)), truth.freqs, rng) for fit in FITS.values())
        times.append([signal, "(milliseconds)", *1e3 * np.array(median_seconds(*jobs, repeats=31))])
    report.text(f"""
        ## Beside plain least squares

        The median ratio, and in brackets the 90th percentile of {seeds}, for {K} tones. Each method reads
        {N_SAMPLES:,} samples, and the rivals fit them by `numpy.linalg.lstsq`. White noise leaves any
        schedule about k/m = {K / N_SAMPLES:.2g}, so there `estimate` gains nothing for its time. What it adds
        is a bound for every noise: even times take a tone {N_SAMPLES:,}/T from a true one for signal, and
        random times give a spike at an end too much weight or none.
    """)
    report.table(pd.concat([table, pd.DataFrame(times, columns=table.columns)]))


def summary(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = rows.assign(kept=100.0 * (rows["ratio"] <= 1 + rows.get("eps", 0.1))).groupby(by, sort=False)
    columns = {
        "within 1 + ε (%)": groups["kept"].mean(),
        "median ratio": groups["ratio"].median(),
        "90th percentile": groups["ratio"].quantile(0.9),
        "samples": groups["n_samples"].median(),
    }
    return pd.DataFrame(columns).reset_index()


def measure(report: Report) -> None:
    seeds = 1 if report.quick else 100
    cases = [
        *grid(signal=["well separated", "tight cluster"], k=[8], d=[1], eps=[0.1], noise=SHAPES),
        *grid(signal=["close pairs"], k=[4], d=[2], eps=[0.1], noise=SHAPES),
        *grid(signal=["well separated"], k=[1], d=[1], eps=[0.02, 0.5], noise=SHAPES[1:]),
    ]
    table = summary(run_trials(estimate_trial, cases, seeds), ["signal", "k", "d", "eps", "noise"])
    report.text(f"""
        # Signal estimation

        The ratio is ‖y − x*‖² / ‖g‖², measured on points that the algorithm did not read, over {seeds} seeds
        with FT = 10⁶. Noise inside the family cannot be told from signal, so there the ratio is 1. Mixed
        noise has 80% of its energy inside. Noise at an end fills from 1/30,000 to 1/30 of the domain.

        ## High accuracy

        The target is a ratio of at most 1 + ε in 90% of the trials of every row:
        {verdict(table["within 1 + ε (%)"].min() >= 90)}.
    """)
    report.table(table)
    cases = grid(signal=["close pairs"], method=["sample-optimal"], noise=SHAPES)
    report.text("""
        ## Sample-optimal

        Eight tones in close pairs. This method promises only a constant ratio; ε is 0.1 for comparison.
    """)
    report.table(summary(run_trials(estimate_trial, cases, max(1, seeds // 2)), ["noise"]))
    rivals(report)
