"""`find_tones` on synthetic records: false alarms, error bars, kinds of line, close tones, and speed."""

import multiprocessing
import resource
import time
import warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import norm

import fsqlab as fq
from benchmarks.harness import RECORDS, Report, verdict
from fsqlab.recovery.planning import plan
from fsqlab.studies.record_kinds import RECORD_KINDS, blend_trial, kind_trial
from fsqlab.studies.records import NOISE_KINDS, noise_trial, pair_trial, tone_trial
from fsqlab.studies.trials import grid, run_trials
from fsqlab.support.types import Array

SCORES = {"frequency": "frequency", "amplitude_score": "amplitude", "phase": "phase"}


def _false_alarms(report: Report) -> None:
    seeds = 2 if report.quick else 40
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
        The target is 95 for each kind of noise; one cell alone is uncertain by about 3.
    """)
    report.table(table.assign(all=by_noise, target=(by_noise >= 95).map(verdict)).reset_index())


def _error_bars(report: Report) -> None:
    white = grid(noise=["white"], times=["even"], n=[64, 1000]) + grid(
        noise=["white"], times=["gaps"], n=[300]
    )
    white += grid(noise=["white"], times=["random"], n=[150])
    red = grid(noise=["AR(1) 0.9", "random walk", "1/f³"], times=["even"], n=[500])
    seeds = (5, 5) if report.quick else (300, 100)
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
            row | covered.to_dict() | {"target": verdict(covered.between(90, 98).all() and not ratio > 1.2)}
        )
    report.text(f"""
        ## Error bars

        One cosine of amplitude 2 in noise of about unit size, {seeds[0]} records in white noise and
        {seeds[1]} in red. The targets are a root-mean-square frequency error within 1.2 times the Cramér-Rao
        bound, and 90% to 98% of trials within ±1.96 standard errors for each of frequency, amplitude and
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


def _kinds(report: Report) -> None:
    seeds = 2 if report.quick else 100
    rows = []
    for record, group in run_trials(kind_trial, grid(record=RECORD_KINDS), seeds).groupby(
        "record", sort=False
    ):
        scores = group.reindex(columns=["frequency", "decay_rate", "first_amplitude", "width"])
        covered = 100 * (scores.abs() < 1.96).sum() / scores.count().replace(0, np.nan)
        found = 100 * group["found"].mean()
        met = found >= 95 and covered.dropna().between(90, 98).all()
        row = {"record": record, "right": found} | covered.rename(
            lambda name: name.replace("_", " ")
        ).to_dict()
        rows.append(row | {"target": verdict(met)})
    report.text(f"""
        ## Kinds of line

        {seeds} records of each kind in `fsqlab.studies.record_kinds`. A record is right if the strongest
        thing found is of the right kind, at the right frequency; the target is 95%. The other columns are
        the percentages of those within ±1.96 standard errors of the truth. Their target is 90 to 98, and
        each is uncertain by about 3.
    """)
    report.table(rows)


def _close_tones(report: Report) -> None:
    trials = run_trials(pair_trial, [{}], 3 if report.quick else 100)
    right = trials["worst_error"] <= 2e-4
    report.text(f"""
        ## Half a bin apart

        Unit cosines at 0.12340, 0.12438 and 0.31110 cycles a sample, with random phases, in 512 samples with
        noise 0.05. Exactly three tones, each within 0.0002, came back in {right.sum()} of {len(trials)}
        trials: {verdict(right.mean() >= 0.99)} (taken as 99%, since any record
        can raise a false alarm). The largest error among them was {trials["worst_error"][right].max():.1e}.
    """)


def _blends(report: Report) -> None:
    seeds = 2 if report.quick else 200
    trials = run_trials(blend_trial, grid(companion=[False, True], neighbour=[False, True]), seeds)
    misses = trials["score"].abs()
    shares = trials[["companion", "neighbour", "remarked", "widened"]].assign(
        covered=misses < 1.96, wrong=misses > 4, silent=(misses > 4) & ~trials["remarked"]
    )
    report.text(f"""
        ## Blends

        A unit cosine in 1,000 samples with noise from 0.006 to 0.25, {seeds} records for each row. Its
        companion has an amplitude of 0.1 to 0.7 and is 0.1 to 0.8 bins away; its neighbour has 0.3 to 2 and
        is 1 to 2.5 bins away. The columns are the percentages in which the cosine's line is remarked on as a
        possible blend, has its errors widened, is within ±1.96 standard errors of its frequency, is over 4
        away, and is that far away with no remark. The last are blends that leave no trace in the record.
    """)
    report.table((100 * shares.groupby(["companion", "neighbour"]).mean()).reset_index())


def _uneven_tones(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    times, values = np.sort(rng.uniform(0, n, n)), rng.standard_normal(n)
    for freq in rng.uniform(0.01, 1.5, 10):
        values += np.cos(2 * np.pi * (freq * times + rng.random()))
    return times, values


def _partials(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    times, values = np.arange(float(n)), rng.normal(0, 1e-3, n)
    for freq, size, rate in rng.uniform([0.002, -2, 0.5], [0.35, 0, 2], (100, 3)):
        values += (
            10**size * np.exp(-(10**rate) * times / n) * np.cos(2 * np.pi * (freq * times + rng.random()))
        )
    return times, values


def _multiplets(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    times, values = np.arange(n) / 8000, rng.normal(0, 0.01, (n, 2)) @ [1, 1j]
    for i, (centre, size, split, rate) in enumerate(
        rng.uniform([-3000, -1, 4, 2], [3000, 0, 10, 10], (30, 4))
    ):
        values += (
            10**size * np.exp((2j * np.pi * centre - rate) * times) * np.cos(np.pi * split * times) ** (i % 5)
        )
    return times, values


def _violin(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    record = fq.read(RECORDS / "violin.wav", start=1.2, stop=1.8)
    return record.times, record.values


# Each record's maker, its number of samples, and the seconds that it may take.
LONG_RECORDS = {
    "violin.wav, 1.2 to 1.8 s": (_violin, 26_461, 1.4),
    "90 lines in 30 NMR multiplets": (_multiplets, 16_384, 3),
    "100 decaying partials": (_partials, 100_000, 3),
    "10 tones at random times": (_uneven_tones, 100_000, 3),
    "100 decaying partials, longer": (_partials, 1_000_000, 15),
    "10 tones at random times, longer": (_uneven_tones, 1_000_000, 15),
}


def _long_record(name: str) -> dict[str, object]:
    make, n, allowed = LONG_RECORDS[name]
    times, values = make(n, np.random.default_rng(0))
    find_tones, start = fq.find_tones, time.process_time()
    with warnings.catch_warnings(action="ignore", category=fq.ConvergenceWarning):
        found = find_tones(times, values)
    seconds = time.process_time() - start
    # The kernel's own count, VmHWM, starts afresh in a new process, where ru_maxrss inherits the parent's.
    try:
        with open("/proc/self/status") as status:
            peak = next(int(line.split()[1]) / 1e3 for line in status if line.startswith("VmHWM"))
    except OSError:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return {
        "record": name,
        "samples": len(times),
        "lines": len(found),
        "finished": found.converged,
        "seconds": seconds,
        "MB": peak,
        "target": f"{allowed:g} s: {verdict(seconds < allowed and peak < 1000)}",
    }


def _speed(report: Report) -> None:
    names = [name for name in LONG_RECORDS if RECORDS.is_dir() or not name.startswith("violin")]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(_long_record, names[:1] if report.quick else names, chunksize=1)
    report.text("""
        ## Speed

        Processor time with the default band, and the peak memory of a whole fresh process, which should stay
        under 1 GB. A search that has not finished reached its limit of work, and gave the strongest lines.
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
    for section in (_false_alarms, _error_bars, _kinds, _close_tones, _blends, _speed, _plans):
        section(report)
