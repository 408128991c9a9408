"""`find_tones` on synthetic records: false alarms, error bars, close tones, and growth with the length."""

import multiprocessing
import resource
import time

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import norm

import fsqlab as fq
from benchmarks.harness import Report, verdict
from fsqlab.recovery.planning import plan
from fsqlab.studies.records import NOISE_KINDS, noise_trial, pair_trial, tone_trial
from fsqlab.studies.trials import grid, run_trials

SCORES = {"frequency": "frequency", "amplitude_score": "amplitude", "phase": "phase"}


def _false_alarms(report: Report) -> None:
    seeds = 2 if report.quick else 100
    cases = grid(noise=NOISE_KINDS, times=["even"], n=[64, 1000]) + grid(
        noise=NOISE_KINDS, times=["gaps"], n=[300]
    )
    cases += grid(noise=["white", "AR(1) 0.9", "random walk"], times=["random", "nightly"], n=[200])
    trials = run_trials(noise_trial, cases, seeds)
    trials = trials.assign(
        clean=100.0 * (trials["tones"] == 0), layout=trials["times"] + ", " + trials["n"].astype(str)
    )
    table = trials.pivot_table(index="noise", columns="layout", values="clean", sort=False)
    by_noise = trials.groupby("noise", sort=False)["clean"].mean()
    report.text(f"""
        ## Pure noise

        The percentage of {seeds} records that yield no tone, for each layout of times and number of samples.
        The target is 95 for each kind of noise; one cell alone is uncertain by about 1.5.
    """)
    report.table(table.assign(all=by_noise, target=(by_noise >= 95).map(verdict)).reset_index())


def _error_bars(report: Report) -> None:
    white = grid(noise=["white"], times=["even"], n=[64, 1000]) + grid(
        noise=["white"], times=["gaps"], n=[300]
    )
    white += grid(noise=["white"], times=["random"], n=[150])
    red = grid(noise=["AR(1) 0.9", "random walk", "1/f³"], times=["even"], n=[500])
    seeds = (5, 5) if report.quick else (500, 300)
    trials = pd.concat(
        [run_trials(tone_trial, cases, n) for cases, n in zip((white, red), seeds, strict=True)]
    )
    rows = []
    for (noise, times, n), group in trials.groupby(["noise", "times", "n"], sort=False):
        covered = 100 * (group[list(SCORES)].abs() < 1.96).mean().rename(SCORES)
        ratio = np.sqrt(np.mean(group["over_bound"] ** 2)) if noise == "white" else np.nan
        row = {
            "noise": noise,
            "times": times,
            "n": n,
            "found": 100 * group["found"].mean(),
            "error / bound": ratio,
        }
        rows.append(
            row | covered.to_dict() | {"target": verdict(covered.between(92, 98).all() and not ratio > 1.2)}
        )
    report.text(f"""
        ## Error bars

        One cosine of amplitude 2 in noise of about unit size, {seeds[0]} records in white noise and
        {seeds[1]} in red. The targets are a root-mean-square frequency error within 1.2 times the Cramér-Rao
        bound, and 92% to 98% of trials within ±1.96 standard errors for each of frequency, amplitude and
        phase.
    """)
    report.table(rows)
    figure = Figure(figsize=(6, 3))
    axes, edges = figure.subplots(), np.linspace(-4, 4, 33)
    for label, chosen in (("white", trials["noise"] == "white"), ("red", trials["noise"] != "white")):
        axes.hist(
            trials["frequency"][chosen].dropna(), edges, density=True, histtype="step", label=f"{label} noise"
        )
    axes.plot(edges, norm.pdf(edges), "k--", label="normal")
    axes.set(xlabel="frequency error / its standard error", ylabel="density")
    axes.legend()
    report.figure(figure, "errors", "Frequency errors over their standard errors, beside the normal curve")


def _close_tones(report: Report) -> None:
    trials = run_trials(pair_trial, [{}], 3 if report.quick else 300)
    right = trials["worst_error"] <= 2e-4
    report.text(f"""
        ## Half a bin apart

        Unit cosines at 0.12340, 0.12438 and 0.31110 cycles a sample, with random phases, in 512 samples with
        noise 0.05. Exactly three tones, each within 0.0002, came back in {right.sum()} of {len(trials)}
        trials: {verdict(right.mean() >= 0.99)} (taken as 99%, since any record
        can raise a false alarm). The largest error among them was {trials["worst_error"][right].max():.1e}.
    """)


def _long_record(n: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    times, values = np.sort(rng.uniform(0, n, n)), rng.standard_normal(n)
    for freq in rng.uniform(0.01, 1.5, 10):
        values += np.cos(2 * np.pi * (freq * times + rng.random()))
    find_tones, start = fq.find_tones, time.process_time()
    found = find_tones(times, values)
    seconds = time.process_time() - start
    # The kernel's own count, VmHWM, starts afresh in a new process, where ru_maxrss inherits the parent's.
    try:
        with open("/proc/self/status") as status:
            peak = next(int(line.split()[1]) / 1e3 for line in status if line.startswith("VmHWM"))
    except OSError:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return {
        "samples": n,
        "tones found": len(found),
        "seconds": seconds,
        "µs a sample": 1e6 * seconds / n,
        "MB": peak,
    }


def _growth(report: Report) -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(_long_record, [10_000] if report.quick else [10_000, 100_000, 1_000_000], chunksize=1)
    last = rows[-1]
    report.text(f"""
        ## Long records

        Ten unit cosines in unit noise at random times, with the default band. Memory is the peak of a whole
        fresh process. A million points in seconds (taken as under 20) and under 1 GB:
        {verdict(last["seconds"] < 20 and last["MB"] < 1000 and last["tones found"] == 10)}.
    """)
    report.table(rows)


def _plans(report: Report) -> None:
    days = 24 * np.arange(14)[:, None] + [6, 20]
    cases = {
        "1 and 13 cycles": ([1, 13], 1, 12, None),
        "four tones within one bin": ([5, 5.25, 5.5, 5.75], 1, 12, None),
        "mean and two tides, by daylight": ([0, 1 / 12.42, 1 / 12], 336, 14, days),
        "twenty harmonics of 3.3 cycles": (3.3 * np.arange(1, 21), 1, 80, None),
    }
    rows = []
    for name, (freqs, duration, n, allowed) in cases.items():
        made = plan(freqs, duration=duration, n_samples=n, real=True, allowed=allowed)
        sizes = {"plan": made.distortion, "even": made.even.distortion, "random": made.random.distortion}
        rows.append({"cosines": name, "samples": n} | sizes)
    report.text(
        "## Plans\n\nThe exact distortion of each schedule. Even spacing reaches 1 or more where it aliases."
    )
    report.table(rows)


def measure(report: Report) -> None:
    report.text("""
        # Tones in a record

        `find_tones` with no options, on the synthetic records of `fsqlab.studies.records`, with seeds counted
        from 0. [Tone finding against its peers](tone_peers.md) has the real records.
    """)
    for section in (_false_alarms, _error_bars, _close_tones, _growth, _plans):
        section(report)
