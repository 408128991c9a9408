"""How small a sketch each sampler needs, and what the trees save RandBSS."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from benchmarks.harness import Report, median_seconds, verdict
from fsqlab.sampling import calibration
from fsqlab.sampling.bss import rand_bss
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.sketches import METHODS, Sampler
from fsqlab.sampling.trees import SAMPLERS
from fsqlab.signals.examples import random_tones
from fsqlab.studies.sketches import distortion_trial, size_trial
from fsqlab.studies.trials import grid, run_trials

SIGNALS = ["well separated", "close pairs", "tight cluster", "comb"]


def measure(report: Report) -> None:
    report.text("# Sketches")
    default_size(report)
    samplers(report)
    trees(report)


def default_size(report: Report) -> None:
    seeds, ks = (2, [4, 16]) if report.quick else (50, [4, 8, 16, 32, 64])
    rows = run_trials(size_trial, grid(signal=SIGNALS, k=ks), seeds)
    rows["per tone"] = rows["n_samples"] / rows["k"]
    table = rows.groupby(["signal", "k"], sort=False)["per tone"].agg(["median", "max"]).reset_index()
    met = table["max"].max() <= 24 and rows["distortion"].max() <= 0.5
    report.text(f"""
        ## The default sketch

        Samples per tone of `sketch(freqs, eps=0.5)`, over {seeds} random sets of tones with FT = 10⁶. Close
        pairs are 0.005/T to 0.5/T apart, a tight cluster lies within 1/T, and a comb is evenly spaced. The
        target is at most 24 in every trial: {verdict(met)}.
    """)
    report.table(table)


def samplers(report: Report) -> None:
    seeds, k = (1, 8) if report.quick else (15, 32)
    rows = run_trials(size_trial, grid(signal=SIGNALS[::2], k=[k], method=METHODS), seeds)
    sizes = rows.pivot_table("n_samples", "method", "signal", aggfunc="median", sort=False)
    gain = sizes["tight cluster"]["uniform"] / sizes["tight cluster"]["leverage"]
    report.text(f"""
        ## Every sampler

        The median size at which each reaches distortion 0.5 for {k} tones, over {seeds} seeds. On clustered
        tones the default needs {gain:.0f} times fewer samples than uniform sampling, against a target of 10:
        {verdict(gain >= 10)}. Far-apart tones have flat leverage, so there it gains little.
        The paper's distillation would keep {calibration.paper_distilled_size(k, 0.5):,} samples.
    """)
    report.table(sizes.reset_index())
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, signal in zip(figure.subplots(1, 2, sharey=True), SIGNALS[::2], strict=True):
        family = exponentials(random_tones(signal, k=16, rng=0).freqs)
        trial = partial(distortion_trial, {method: Sampler(family, method) for method in METHODS})
        rows = run_trials(trial, grid(method=METHODS, n_samples=[32, 64, 128, 256, 512, 1024]), seeds)
        medians = rows.pivot_table("distortion", "n_samples", "method", aggfunc="median")
        for method, marker in zip(METHODS, "oPsD^v", strict=True):
            axes.loglog(medians[method], marker=marker, label=method)
        axes.set(title=f"16 tones, {signal}", xlabel="samples", ylabel="median distortion")
    figure.axes[0].legend(loc="lower left")
    report.figure(figure, "distortion", "Distortion against samples for each sampler")


def trees(report: Report) -> None:
    rng, rows = np.random.default_rng(0), []
    family = exponentials(random_tones("close pairs", k=16, rng=rng).freqs)
    for n in (300, 1000) if report.quick else (1000, 10_000, 100_000):
        vectors = family.basis(rng.random(n))
        jobs = [partial(rand_bss, vectors, eps=0.3, sampler=name, rng=0) for name in SAMPLERS]
        seconds = dict(zip(SAMPLERS, median_seconds(*jobs, repeats=3), strict=True))
        row = {"points": n, "RandBSS (s)": seconds["scan"]}
        for name in ("tree", "block tree"):
            row[f"{name}: gain"] = seconds["scan"] / seconds[name]
            row[f"{name}: MB"] = SAMPLERS[name](vectors).nbytes / 1e6
        rows.append(row)
    gains = np.array([[row["tree: gain"], row["block tree: gain"]] for row in rows])
    met = (np.diff(gains, axis=0) > 0).all() and gains[-1].min() >= 10
    report.text(f"""
        ## RandBSS+ against RandBSS

        Whole runs with d = 16 and ε = 0.3, building the tree included.
        The target is a gain that grows with the domain, to at least 10 at 100,000 points:
        {verdict(met)}.
    """)
    report.table(rows)
