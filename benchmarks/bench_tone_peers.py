"""`find_tones` beside prewhitening with astropy, nifty-ls and Pyriod, on two real records."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
from matplotlib.figure import Figure

import fsqlab as fq
from benchmarks.harness import RECORDS, Report, median_seconds, verdict
from benchmarks.prewhitening import SAMPLES_PER_PEAK, Found, with_astropy, with_nifty, with_pyriod
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array

# NOAA's constituent speeds in cycles a day, and UTide 0.4.0's amplitudes on this record in mm.
TIDE_FREQS = np.array([1.932274, 1.002738, 0.929536, 2.0, 0.997262, 1.895982, 2.005476])
TIDE_AMPLITUDES = np.array([175.7, 155.7, 86.4, 52.4, 42.3, 34.9, 17.8])
# VanderPlas, "Understanding the Lomb-Scargle Periodogram" (arXiv 1703.09824).
STAR_HOURS, STAR_DOUBT = 2.58014, 0.00004

# Each peer, the module that it needs, and how many times faster than it fsqlab aims to be.
PEERS = {
    "astropy": (with_astropy, "astropy", 5.0),
    "nifty-ls": (with_nifty, "nifty_ls", 1.0),
    "Pyriod": (with_pyriod, "Pyriod", 5.0),
    "nifty-ls, frequencies not refined": (partial(with_nifty, move=False), "nifty_ls", None),
}
#: From what was found to figures for the table, and a score: the lower, the more accurate.
Judge = Callable[[Array, Array], tuple[dict[str, object], tuple[float, ...]]]


def _ours(t: Array, y: Array, errors: Array | None, k: int, fmax: float) -> Found:
    found = fq.find_tones(t, y, errors=errors, k=k, fmax=fmax)
    return found.freqs, found.amplitudes


def _judge_tides(freqs: Array, amplitudes: Array) -> tuple[dict[str, object], tuple[float, ...]]:
    nearest = np.abs(freqs[:, None] - TIDE_FREQS).argmin(axis=0)
    miss, size = np.abs(freqs[nearest] - TIDE_FREQS), np.abs(amplitudes[nearest] - TIDE_AMPLITUDES)
    right = (miss <= 3e-4) & (size <= np.maximum(0.05 * TIDE_AMPLITUDES, 2))
    figures = {"tides right, of 7": int(right.sum()), "median error, cycles a day": np.median(miss)}
    return figures | {"median error, mm": np.median(size)}, (-right.sum(), np.median(miss))


def _judge_star(freqs: Array, amplitudes: Array) -> tuple[dict[str, object], tuple[float, ...]]:
    hours = 24 / freqs[amplitudes.argmax()]
    return {"period, hours": f"{hours:.6f}"}, (max(abs(hours - STAR_HOURS), STAR_DOUBT),)


def _race(report: Report, name: str, k: int, fmax: float, judge: Judge) -> dict[str, float]:
    record = fq.read(RECORDS / name)
    methods = {"fsqlab": _ours} | {x: method for x, (method, module, _) in PEERS.items() if find_spec(module)}
    jobs = [
        partial(method, record.times, record.values, record.errors, k, fmax) for method in methods.values()
    ]
    answers: dict[str, Found] = {}
    timed = [lambda x=x, job=job: answers.update({x: job()}) for x, job in zip(methods, jobs, strict=True)]
    with one_blas_thread():
        repeats = 1 if report.quick or k > 7 else 3
        seconds = dict(zip(methods, median_seconds(*timed, repeats=repeats), strict=True))
    rows = []
    for method in methods:
        figures, score = judge(*answers[method])
        ratio, aim = seconds[method] / seconds["fsqlab"], PEERS[method][2] if method in PEERS else None
        row = {"method": method, **figures, "ms": 1e3 * seconds[method], "time / fsqlab's": ratio}
        row["as accurate"] = verdict(judge(*answers["fsqlab"])[1] <= score) if aim else "–"
        rows.append(row | {"speed": f"{aim:g}×: {verdict(ratio >= aim)}" if aim else "–"})
    report.table(rows)
    return seconds


def measure(report: Report) -> None:
    report.text(f"""
        # Tone finding against its peers

        Every method is asked for the same number of tones in the same band, on one thread. The astropy and
        nifty-ls loops (benchmarks/prewhitening.py) take the tallest peak of a periodogram with
        {SAMPLES_PER_PEAK} points to a peak, then refit all tones by Levenberg-Marquardt with an exact
        Jacobian. Pyriod runs its own loop, without widgets. fsqlab's time also covers its local noise, its
        error bars, and its tests of each line's kind, of aliases and of outliers. The last row of each table
        leaves each frequency on the periodogram's grid: it is the quickest loop that one can write, and has
        no target.
    """)
    absent = [name for name, (_, module, _) in PEERS.items() if not find_spec(module)]
    if absent:
        report.text(f"Not installed, and so left out: {', '.join(absent)}.")
    if not RECORDS.is_dir():
        report.text("The real records were not found (see FSQLAB_RECORDS), so nothing was measured.")
        return
    report.text("""
        ## Honolulu sea level, 2010

        8,760 hourly values from UTide's test data. A tide is right within 0.0003 cycles a day of NOAA's
        frequency, and within 5% or 2 mm of UTide's amplitude. Accuracy is the number right, and then the
        median error in frequency.

        Seven tones. A loop that takes the tallest peak spends one of them on the slow seasonal swing:
    """)
    races = {"Honolulu, 7": _race(report, "HNL2010.asc", 7, 12, _judge_tides)}
    if not report.quick:
        report.text("Twelve tones, which leaves every method room for all seven tides:")
        races["Honolulu, 12"] = _race(report, "HNL2010.asc", 12, 12, _judge_tides)
    report.text(f"""
        ## The star LINEAR 11375941

        280 uneven points from the LINEAR survey, searched to 24 cycles a day for two tones: the pulsation and
        its harmonic. VanderPlas gives {STAR_HOURS} ± {STAR_DOUBT:.5f} hours, and periods within that count as
        equally accurate.
    """)
    races["star, 2"] = _race(report, "LINEAR_11375941.csv", 2, 24, _judge_star)
    figure = Figure(figsize=(9, 2.4), layout="constrained")
    for axes, (title, seconds) in zip(
        figure.subplots(1, len(races), sharey=True), races.items(), strict=True
    ):
        axes.barh(list(seconds)[::-1], list(seconds.values())[::-1], log=True)
        axes.set(title=f"{title} tones", xlabel="seconds")
    report.figure(figure, "seconds", "The time that each method takes on each record")
