"""How small a sketch each sampler needs beside simple schedules, and what the trees save RandBSS."""

from functools import partial
from itertools import count

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import Report, median_seconds, verdict
from fsqlab.sampling import calibration
from fsqlab.sampling.bss import Trace, rand_bss
from fsqlab.sampling.families import Family, exponentials
from fsqlab.sampling.families.legendre import gauss_rule
from fsqlab.sampling.sketches import METHODS, Sampler, Sketch
from fsqlab.sampling.trees import SAMPLERS
from fsqlab.signals.examples import random_tones
from fsqlab.studies.sketches import distortion_trial, size_trial
from fsqlab.studies.trials import grid, run_trials

SIGNALS = ["well separated", "close pairs", "tight cluster", "comb"]


def measure(report: Report) -> None:
    report.text("# Sketches")
    fewest_samples(report)
    fixed_budget(report)
    default_size(report)
    samplers(report)
    trees(report)


def even(family: Family, n: int) -> Sketch:
    return Sketch(family, (np.arange(n) + 0.5) / n, np.full(n, 1 / n))


def gauss(family: Family, n: int) -> Sketch:
    nodes, weights = gauss_rule(n)
    return Sketch(family, (nodes + 1) / 2, weights)


def fewest_trial(*, seed: int, signal: str, k: int) -> dict[str, int]:
    family = exponentials(random_tones(signal, k=k, rng=seed).freqs)
    row = {name: fq.sketch(family, method=method, rng=seed).n_samples for name, method in DRAWN.items()}
    for name, rule in FIXED.items():
        row[name] = next(n for n in count(k) if rule(family, n).distortion <= 0.5)
    return row


DRAWN = {"sketch": "leverage", "random times": "uniform"}
FIXED = {"even spacing": even, "Gauss nodes": gauss}


def fewest_samples(report: Report) -> None:
    seeds, k = (1, 8) if report.quick else (15, 32)
    rows = run_trials(fewest_trial, grid(signal=SIGNALS, k=[k]), seeds)
    sizes = rows.groupby("signal", sort=False)[[*DRAWN, *FIXED]].median()
    gain = sizes.loc["tight cluster"] / sizes.loc["tight cluster", "sketch"]
    report.text(f"""
        ## Beside simple schedules

        The samples with which each schedule reaches distortion 0.5 for {k} tones: the median of {seeds} sets
        with FT = 10⁶. Close pairs are 0.005/T to 0.5/T apart, a tight cluster lies within 1/T, and a comb is
        evenly spaced. Even times are the middles of equal cells, and Gauss-Legendre nodes have their own
        weights. Those two get the first count that works, out of every count from {k} up, which takes an
        exact distortion to find. The other two are drawn ever larger, from {2 * k}, until one works.
    """)
    report.table(sizes.reset_index())
    beaten = sizes.index[sizes[list(FIXED)].min(axis=1) < sizes["sketch"]]
    report.text(f"""
        On a tight cluster, even spacing needs {gain["even spacing"]:.3g} times the samples of `sketch`,
        random times {gain["random times"]:.0f} times, and Gauss nodes {gain["Gauss nodes"]:.2g} times. A
        fixed schedule at a well-chosen count needs fewer than `sketch` for: {", ".join(beaten) or "none"}.
    """)


def fixed_budget(report: Report) -> None:
    seeds, k, n = 1 if report.quick else 15, 32, 512
    sets = {signal: [random_tones(signal, k=k, rng=s).freqs for s in range(seeds)] for signal in SIGNALS[:3]}
    sets[f"harmonics of {n}/T"] = [n * np.arange(1.0, k + 1)] * seeds

    def distortion(name: str, freqs: np.ndarray, seed: int) -> float:
        if name in FIXED:
            return FIXED[name](exponentials(freqs), n).distortion
        return fq.sketch(freqs, n_samples=n, method=DRAWN[name], rng=seed).distortion

    rows = []
    for signal, lists in sets.items():
        rows.append({"signal": signal})
        for name in (*DRAWN, *FIXED):
            found = [distortion(name, freqs, seed) for seed, freqs in enumerate(lists)]
            rows[-1][name] = f"{np.median(found):.2g} ({max(found):.2g})"
    seconds = median_seconds(
        *(partial(distortion, name, sets[SIGNALS[0]][0], 0) for name in (*DRAWN, *FIXED))
    )
    rows.append(dict(zip(rows[0], ["milliseconds", *1e3 * np.array(seconds)], strict=True)))
    report.text(f"""
        ## When the budget is fixed

        The median distortion, and in brackets the worst of {seeds}, of {n} samples for {k} tones. At 1 or
        more some signal can be missed. Even spacing aliases any two tones that are near a multiple of {n}/T
        apart. In the last set all are, so it cannot tell one from another. The time is for well separated
        tones, and includes the basis and the distortion. The Gauss nodes are computed beforehand.
    """)
    report.table(pd.DataFrame(rows))


def default_size(report: Report) -> None:
    seeds, ks = (2, [4, 16]) if report.quick else (50, [4, 8, 16, 32, 64])
    rows = run_trials(size_trial, grid(signal=SIGNALS, k=ks), seeds)
    rows["per tone"] = rows["n_samples"] / rows["k"]
    table = rows.groupby(["signal", "k"], sort=False)["per tone"].agg(["median", "max"]).reset_index()
    met = table["max"].max() <= 24 and rows["distortion"].max() <= 0.5
    report.text(f"""
        ## The default sketch

        Samples per tone of `sketch(freqs, eps=0.5)`, over {seeds} random sets of tones. The target is at most
        24 in every trial: {verdict(met)}.
    """)
    report.table(table)


def samplers(report: Report) -> None:
    seeds, k = (1, 8) if report.quick else (15, 32)
    rows = run_trials(size_trial, grid(signal=SIGNALS[::2], k=[k], method=METHODS), seeds)
    sizes = rows.pivot_table("n_samples", "method", "signal", aggfunc="median", sort=False)
    gain = sizes["tight cluster"]["uniform"] / sizes["tight cluster"]["leverage"]
    report.text(f"""
        ## Every sampler

        The median size at which each reaches distortion 0.5 for {k} tones, over {seeds} seeds. The target is
        that on clustered tones the default needs a tenth as many as "uniform", which is random times:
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


def measure_distortion(trace: Trace) -> float:
    chosen = trace.vectors[trace.indices]
    return np.abs(np.linalg.eigvalsh((chosen.T * trace.weights) @ chosen.conj()) - 1).max()


def trees(report: Report) -> None:
    rng, rows = np.random.default_rng(0), []
    family = exponentials(random_tones("close pairs", k=16, rng=rng).freqs)
    for n in (300, 1000) if report.quick else (1000, 10_000, 100_000):
        vectors = family.basis(rng.random(n))
        jobs = [partial(rand_bss, vectors, eps=0.3, sampler=name, rng=0) for name in SAMPLERS]
        seconds = dict(zip(SAMPLERS, median_seconds(*jobs, repeats=2), strict=True))
        distortions = {name: measure_distortion(job()) for name, job in zip(SAMPLERS, jobs, strict=True)}
        row = {"points": n, "RandBSS (s)": seconds["scan"], "its distortion": distortions["scan"]}
        for name in ("tree", "block tree"):
            row[f"{name}: gain"] = seconds["scan"] / seconds[name]
            row[f"{name}: distortion"] = distortions[name]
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
