"""The paper's own algorithm beside the default, and what its window H buys."""

import time
import warnings
from contextlib import nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np

import fsqlab as fq
from benchmarks.harness import Report, verdict
from fsqlab.recovery.filters import HFilter
from fsqlab.signals.examples import NOISE_KINDS, SIGNAL_KINDS, random_noise, random_tones
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance
from fsqlab.studies.interpolation import noise_norm
from fsqlab.studies.trials import Row, grid, run_trials

BOUND = 3 + np.sqrt(2)
REAL = "real values, real noise"
WEAK_NEIGHBOUR = "a tone 40 dB down, 20 to 100 cycles from another"


def measure(report: Report) -> None:
    report.text("# The paper's algorithm, measured")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fq.ConvergenceWarning)
        families(report)
        noises(report)
        window(report)


def _trial(
    *, seed: int, signal: str, method: str, noise: str = "white", snr_db: float = 20.0, k: int = 4
) -> Row:
    rng = np.random.default_rng([seed, k])
    truth: Any
    if signal == WEAK_NEIGHBOUR:
        truth = fq.Tones(rng.uniform(-9e5, 9e5) + np.array([0, rng.uniform(20, 100)]), [1, 0.01])
    else:
        truth = random_tones("real cosines" if signal == REAL else signal, k=k, rng=rng)
    g = random_noise(noise, truth, snr_db=snr_db, rng=rng)
    level = noise_norm(g, 1.0)
    x = (lambda t: truth(t).real + WhiteNoise(level, seed, real=True)(t)) if signal == REAL else Sum(truth, g)
    start = time.process_time()
    y = fq.interpolate(x, k=k, bandlimit=1e6, method=method, rng=rng)
    seconds = time.process_time() - start
    error = distance(y, truth, n_points=1000)
    return {
        "ratio": error / level if level else np.nan,
        "samples": y.n_samples,
        "clusters": len(y.clusters),
        "ms": 1e3 * seconds,
    }


def _family_trial(*, seed: int, **case: Any) -> Row:
    return _trial(seed=seed, k=(4, 4, 4, 3, 2, 1)[seed % 6], **case)


def families(report: Report) -> None:
    seeds = 2 if report.quick else 60
    trials = run_trials(
        _family_trial, grid(signal=[*SIGNAL_KINDS, REAL], method=["paper", "adaptive"]), seeds
    )
    rows = []
    for signal, both in trials.groupby("signal", sort=False):
        ours, default = (both[both["method"] == method] for method in ("paper", "adaptive"))
        share = (ours["ratio"] <= BOUND).mean()
        rows.append({
            "Signal": signal, "Within 3 + √2": f"{share:.0%}", "Verdict": verdict(share >= 0.95),
            "Median ratio": round(ours["ratio"].median(), 2), "Largest": round(ours["ratio"].max(), 2),
            "Default's median": round(default["ratio"].median(), 2),
            "Default's largest": round(default["ratio"].max(), 2),
        })  # fmt: skip
    report.text(f"""
        ## Each family of signals

        The ratio is ‖y − x*‖ / ‖g‖, on 1,000 points that were not read. The target is 3 + √2 in 95% of
        trials. Each family has {seeds} seeds, with FT = 1e6 and white noise 20 dB down, where y = 0 would
        score 10. Half the trials have k = 4, and the rest 1 to 3. Both methods get the same signals.
    """)
    report.table(rows)
    report.text("The cost at k = 4, as medians over all families:")
    costs = trials[trials["seed"] % 6 < 3].groupby("method", sort=False)[["samples", "ms", "ratio"]].median()
    report.table([
        {"Method": method, "Samples": round(cost["samples"]), "CPU time, ms": round(cost["ms"]),
         "Ratio": round(cost["ratio"], 2)}
        for method, cost in costs.iterrows()
    ])  # fmt: skip


def _noise_trial(*, seed: int, **case: Any) -> Row:
    return _trial(seed=seed, signal=SIGNAL_KINDS[seed % len(SIGNAL_KINDS)], **case)


def noises(report: Report) -> None:
    seeds = 2 if report.quick else 2 * len(SIGNAL_KINDS)
    kinds = [kind for kind in NOISE_KINDS if kind not in ("none", "white")]
    trials = run_trials(_noise_trial, grid(noise=kinds, method=["paper", "adaptive"]), seeds)
    largest = trials.groupby(["noise", "method"])["ratio"].max().round(2)
    report.text(f"""
        ## Other noise

        The largest ratio in {seeds} trials, which take the families in turn, at k = 4 and 20 dB.
    """)
    report.table(
        [{"Noise": n, "Paper's": largest[n, "paper"], "Default": largest[n, "adaptive"]} for n in kinds]
    )


def window(report: Report) -> None:
    seeds = 2 if report.quick else 16
    cases: list[Row] = [
        {"signal": "well separated", "snr_db": 20},
        {"signal": "40 dB spread", "snr_db": 60},
        {"signal": WEAK_NEIGHBOUR, "snr_db": 60, "k": 2},
        {"signal": "cancelling cluster", "snr_db": 20},
        {"signal": "cancelling cluster", "snr_db": 3, "k": 8},
    ]
    rows = []
    for case in cases:
        row: Row = {"Signal": case["signal"], "k": case.get("k", 4), "Noise, dB down": case["snr_db"]}
        for name in ("H", "H = 1"):
            flat = patch.object(HFilter, "tabulated", lambda _, t: np.ones_like(t))
            with nullcontext() if name == "H" else flat:
                trials = run_trials(_trial, [case | {"method": "paper"}], seeds)
            row[f"Ratio, {name}"] = round(trials["ratio"].mean(), 2)
            row[f"Carriers, {name}"] = round(trials["clusters"].mean(), 1)
        rows.append(row)
    report.text(f"""
        ## What H buys

        The same {seeds} trials with H and with H = 1, which cuts the signal off at the ends. The figures are
        means. A cancelling cluster keeps its energy at the ends, where H removes it. At 3 dB the bound says
        nothing, since y = 0 scores 1.41.
    """)
    report.table(rows)
