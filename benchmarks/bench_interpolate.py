"""The guarantee and the sample counts of `interpolate`."""

import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import Report, verdict
from fsqlab.signals.examples import NOISE_KINDS, SIGNAL_KINDS
from fsqlab.signals.moon import CENTURY, moon_distance
from fsqlab.signals.outsiders import OUTSIDER_KINDS
from fsqlab.studies.interpolation import family_trial, outsider_trial
from fsqlab.studies.trials import Row, grid, run_trials

# In days: the anomalistic month, the evection, the variation, and the second harmonic of the first.
MONTHS = np.array([27.5545, 31.8119, 14.7653, 13.7773])
SETTINGS: dict[str, dict[str, Any]] = {
    "FT = 10": {"bandlimit": 10.0},
    "FT = 100": {"bandlimit": 100.0},
    "FT = 1,000": {"bandlimit": 1e3},
    "FT = 1e9": {"bandlimit": 1e9},
    "FT = 1e12": {"bandlimit": 1e12},
    "T = 1e-9": {"bandlimit": 1e15, "duration": 1e-9},
    "T = 3e7": {"bandlimit": 0.03, "duration": 3e7},
    "k = 32 for 4 tones": {"tones": 4, "k": 32},
    "real values": {"real": True},
    "every noise at 3 dB": {"snr_db": 3.0},
    "the paper's G": {"bin_filter": "paper"},
    "shrink = 0.1": {"shrink": 0.1},
}


def measure(report: Report) -> None:
    report.text("# `interpolate`, measured")
    with ProcessPoolExecutor() as pool:
        guarantee(report, pool)
        settings(report, pool)
        bursts(report, pool)
        outsiders(report, pool)
        samples(report, pool)
        budgets(report, pool)


def guarantee(report: Report, pool: Executor) -> None:
    seeds = 2 if report.quick else 100
    noises = [{"noise": "white", "snr_db": snr, "label": f"white, {snr} dB"} for snr in (0, 20, 40, 80)]
    noises += [{"noise": kind, "snr_db": 20, "label": kind} for kind in NOISE_KINDS if kind != "white"]
    cases = [{"signal": signal} | noise for signal in SIGNAL_KINDS for noise in noises]
    trials = run_trials(_labelled_trial, cases, seeds, executor=pool)
    families = trials.groupby(["label", "signal"], sort=False)
    lowest, p95 = families["within_bound"].mean().min(), families["ratio"].quantile(0.95)
    empty = trials[trials["bound_is_empty"]]
    quiet = trials[trials["noise"] == "none"]
    worst = (quiet["error"] / quiet["signal_norm"]).max()
    report.text(f"""
        ## The guarantee

        Each family pairs a signal and a noise of `fsqlab.signals.examples`, with k = 8, FT = 1e6, the default
        ε and δ, and noise 20 dB down unless stated. There are {len(cases)} families of {seeds} seeds. Errors
        are measured on 3,000 points that the algorithm did not read.
    """)
    report.table([
        {"Figure": "Trials with ‖y − x*‖ ≤ (3 + √2)‖g‖ + δ‖x*‖, in the worst family", "Target": "99%",
         "Measured": f"{lowest:.0%}", "Verdict": verdict(lowest >= 0.99)},
        {"Figure": "95th percentile of ‖y − x*‖ / ‖g‖, in the worst family", "Target": "1.5",
         "Measured": p95.max(), "Verdict": verdict(p95.max() <= 1.5)},
        {"Figure": "The same at 0 dB, where y = 0 has a ratio of 1 and so meets the bound", "Target": "",
         "Measured": empty.groupby("signal")["ratio"].quantile(0.95).max(), "Verdict": ""},
        {"Figure": "Trials in white noise or none that converged", "Target": "",
         "Measured": f"{trials[trials['noise'].isin(['white', 'none'])]['converged'].mean():.1%}",
         "Verdict": ""},
        {"Figure": "Largest ratio in any trial", "Target": "",
         "Measured": trials["ratio"].max(), "Verdict": ""},
        {"Figure": "Largest ‖y − x*‖ / ‖x*‖ without noise", "Target": "δ = 1e-6",
         "Measured": worst, "Verdict": verdict(worst <= 1e-6)},
    ])  # fmt: skip
    report.text("""
        The 95th percentile of the ratio in each family follows. It is near 1 where the noise is itself like a
        few tones, since no method can tell that from signal.
    """)
    labels = [noise["label"] for noise in noises if noise["noise"] != "none"]
    report.table([{"Noise": label} | {s: round(p95[label, s], 2) for s in SIGNAL_KINDS} for label in labels])
    report.text("The median number of samples in each family:")
    reads = families["n_samples"].median()
    report.table(
        [{"Noise": n["label"]} | {s: round(reads[n["label"], s]) for s in SIGNAL_KINDS} for n in noises]
    )


def _labelled_trial(*, label: str, **case: Any) -> Row:
    return family_trial(**case)


def _mixed_trial(*, seed: int, setting: str) -> Row:
    signal, noise = SIGNAL_KINDS[seed % len(SIGNAL_KINDS)], NOISE_KINDS[seed % len(NOISE_KINDS)]
    return family_trial(seed=seed, signal=signal, noise=noise, **SETTINGS[setting])


def settings(report: Report, pool: Executor) -> None:
    seeds = 2 if report.quick else len(SIGNAL_KINDS) * len(NOISE_KINDS)
    trials = run_trials(_mixed_trial, grid(setting=SETTINGS), seeds, executor=pool)
    report.text(f"""
        ## Other settings

        Each row has {seeds} trials, which cycle through every pair of signal and noise. With `shrink` the
        error is taken over the shorter range, where the paper's factor is √2 + ε + c = 1.61.
    """)
    report.table([
        {"Setting": name, "Within the bound": _within(rows),
         "Ratio, 95th percentile": rows["ratio"].quantile(0.95), "Largest ratio": rows["ratio"].max(),
         "Median samples": round(rows["n_samples"].median())}
        for name, rows in trials.groupby("setting", sort=False)
    ])  # fmt: skip


def _within(rows: pd.DataFrame) -> str:
    return "the bound is empty" if rows["bound_is_empty"].all() else f"{rows['within_bound'].mean():.1%}"


def bursts(report: Report, pool: Executor) -> None:
    seeds = 1 if report.quick else 5
    cases = grid(tones=[16, 32, 64], signal=SIGNAL_KINDS[-2:], noise=["none", "white"], real=[False, True])
    trials = run_trials(family_trial, cases[:8] if report.quick else cases, seeds, executor=pool)
    report.text(f"""
        ## Bursts

        One burst or several, anywhere in the duration, real and complex, without noise and at 20 dB: {seeds}
        seeds of each.
    """)
    report.table([
        {"k": k, "Trials": len(rows), "Within the bound": _within(rows),
         "Converged": f"{rows['converged'].mean():.1%}", "Largest ratio": rows["ratio"].max(),
         "Median samples": round(rows["n_samples"].median())}
        for k, rows in trials.groupby("tones")
    ])  # fmt: skip


def outsiders(report: Report, pool: Executor) -> None:
    seeds = 1 if report.quick else 15
    settings = [{"k": 1}, {"k": 4}, {"k": 12}, {"k": 4, "max_samples": 150}, {"k": 4, "method": "paper"}]
    cases = [{"kind": kind} | setting for kind in OUTSIDER_KINDS for setting in settings]
    trials = run_trials(outsider_trial, cases, seeds, executor=pool)
    trials["silent"] = trials["is_wrong"] & trials["converged"]
    report.text(f"""
        ## Signals outside the model

        The signals of `fsqlab.signals.outsiders`, with {seeds} seeds each at k = 1, 4 and 12, at k = 4 within
        150 samples, and by the paper's method. A result is wrong if it is off by a tenth of the signal's
        standard deviation. The target for "wrong and called converged" is 0: {
        verdict(not trials["silent"].any())
    }.
    """)
    report.table([
        {"Signal": kind, "Trials": len(rows), "Wrong": rows["is_wrong"].sum(),
         "Wrong and called converged": rows["silent"].sum()}
        for kind, rows in trials.groupby("kind", sort=False)
    ])  # fmt: skip


def _moon_trial(*, seed: int) -> Row:
    with warnings.catch_warnings(action="ignore", category=fq.ConvergenceWarning):
        y = fq.interpolate(moon_distance, k=9, bandlimit=12, duration=CENTURY, max_samples=500, rng=seed)
    found = np.array([cluster.carrier for cluster in y.clusters])
    return {"error": np.abs(MONTHS[:, None] * found - 1).min(axis=1).max()}


def budgets(report: Report, pool: Executor) -> None:
    seeds = 2 if report.quick else 200
    cases = grid(tones=[4], max_samples=[50, 75, 100, 150, 200, 300])
    trials = run_trials(family_trial, cases, seeds, executor=pool)
    trials["good"] = trials["ratio"] < 1
    errors = run_trials(_moon_trial, [{}], seeds, executor=pool)["error"]
    report.text(f"""
        ## Budgets

        Four well-separated tones at 20 dB and FT = 1e6, over {seeds} seeds.
    """)
    report.table([
        {"`max_samples`": budget, "Error under ‖g‖": f"{(good := rows['good'].mean()):.0%}",
         "Target 80%": verdict(good >= 0.8) if budget == 150 else "",
         "Converged": f"{rows['converged'].mean():.0%}",
         "Converged, but outside the bound": (rows["converged"] & ~rows["within_bound"]).sum()}
        for budget, rows in trials.groupby("max_samples")
    ])  # fmt: skip
    report.text(f"""
        From 500 looks at the Moon's distance over a century, with k = 9 and a band of 12 cycles a day, all
        four of its largest periods are right to 1 part in 5,000 for {(errors < 1 / 5000).mean():.1%} of
        {seeds} seeds. In the median the worst of the four is right to 1 in {1 / errors.median():,.0f}.
    """)


def samples(report: Report, pool: Executor) -> None:
    seeds, seeds_by_k = (2, 1) if report.quick else (100, 20)
    bands = run_trials(family_trial, grid(bandlimit=[1e2, 1e4, 1e6, 1e9, 1e12]), seeds, executor=pool)
    counts = run_trials(family_trial, grid(tones=2 ** np.arange(1, 8)), seeds_by_k, executor=pool)
    report.text(f"""
        ## Samples

        Well-separated tones of equal amplitude in white noise at 20 dB, counting every read: {seeds} seeds
        for each band at k = 8, and {seeds_by_k} for each k at FT = 1e6. A tone near the noise takes several
        times more to locate.
    """)
    targets = {1e6: 400, 1e9: 500}
    report.table([
        {"FT": f"{band:.0e}", "Median samples": (n := round(rows["n_samples"].median())),
         "95th percentile": round(rows["n_samples"].quantile(0.95)), "Median ratio": rows["ratio"].median(),
         "Target": targets.get(band, ""), "Verdict": verdict(n <= targets[band]) if band in targets else ""}
        for band, rows in bands.groupby("bandlimit")
    ])  # fmt: skip
    quiet = run_trials(family_trial, grid(noise=["none"]), seeds, executor=pool)["n_samples"].median()
    report.text(f"Without noise, at FT = 1e6, the median is {quiet:.0f}, for a target of 250.")
    report.table([
        {"k": k, "Median samples": (n := round(rows["n_samples"].median())), "For each tone": round(n / k),
         "Within the bound": f"{rows['within_bound'].mean():.0%}"}
        for k, rows in counts.groupby("tones")
    ])  # fmt: skip
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    _plot_samples(left, bands, "bandlimit", "bandlimit × duration, at k = 8")
    _plot_samples(right, counts, "tones", "tones k, at FT = 1e6")
    left.set_ylim(bottom=0)
    right.set_yscale("log")
    report.figure(figure, "samples", "Samples read against the band and against the number of tones")


def _plot_samples(axes: Any, trials: pd.DataFrame, column: str, label: str) -> None:
    low, median, high = (trials.groupby(column)["n_samples"].quantile(q) for q in (0.05, 0.5, 0.95))
    axes.fill_between(median.index, low, high, alpha=0.25, label="5th to 95th percentile")
    axes.plot(median, "o-", label="median")
    axes.set(xscale="log", xlabel=label, ylabel="samples read")
    axes.legend(frameon=False)
