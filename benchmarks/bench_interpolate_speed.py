"""The speed and memory of `interpolate`, beside an FFT at the Nyquist rate."""

import time
import tracemalloc

import numpy as np
import pandas as pd
import scipy.fft

import fsqlab as fq
from benchmarks.harness import Report
from fsqlab.signals.examples import random_noise, random_tones
from fsqlab.signals.noise import Sum
from fsqlab.signals.norms import distance
from fsqlab.studies.interpolation import noise_norm
from fsqlab.studies.trials import Row
from fsqlab.support.types import Array


def fft_and_refine(values: Array, k: int) -> fq.Tones:
    """The peer: the k tallest FFT peaks of a unit duration, refined from three bins by Jacobsen's rule."""
    n = len(values)
    spectrum = scipy.fft.fft(values, norm="forward")
    size = np.abs(spectrum)
    tall = np.flatnonzero(size > 0.05 * size.max())
    tall = tall[(size[tall] > size[tall - 1]) & (size[tall] >= size[(tall + 1) % n])]
    bins = tall[np.argsort(-size[tall])[:k]]
    below, at, above = spectrum[bins - 1], spectrum[bins], spectrum[(bins + 1) % n]
    offsets = ((below - above) / (2 * at - below - above)).real
    amplitudes = at / (np.sinc(offsets) * np.exp(1j * np.pi * offsets * (1 - 1 / n)))
    return fq.Tones((bins + n // 2) % n - n // 2 + offsets, amplitudes)


class _Stopwatch:
    """A signal that adds up the time spent evaluating it."""

    def __init__(self, x: Sum) -> None:
        self.x, self.seconds = x, 0.0

    def __call__(self, t: Array) -> Array:
        start = time.perf_counter()
        values = self.x(t)
        self.seconds += time.perf_counter() - start
        return values


def _race(bandlimit: float, seed: int) -> Row:
    truth = random_tones("well separated", bandlimit=bandlimit, rng=seed)
    noise = random_noise("white", truth, rng=seed + 1)
    x = _Stopwatch(Sum(truth, noise))
    nyquist = x.x(np.arange(2 * round(bandlimit)) / (2 * bandlimit))
    start = time.perf_counter()
    peer = fft_and_refine(nyquist, 8)
    middle = time.perf_counter()
    ours = fq.interpolate(x, k=8, bandlimit=bandlimit, rng=seed + 2)
    seconds = time.perf_counter() - middle - x.seconds
    ratios = [distance(y, truth, n_points=2000) / noise_norm(noise, 1.0) for y in (ours, peer)]
    return {"ours": seconds, "peer": middle - start, "our_ratio": ratios[0], "peer_ratio": ratios[1]}


def _peak_megabytes(bandlimit: float) -> float:
    truth = random_tones("well separated", bandlimit=bandlimit, rng=0)
    x = Sum(truth, random_noise("white", truth, rng=1))
    tracemalloc.start()
    fq.interpolate(x, k=8, bandlimit=bandlimit, rng=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(report: Report) -> None:
    seeds = 2 if report.quick else 31
    report.text(f"""
        # `interpolate`: speed and memory

        Eight well-separated tones in white noise at 20 dB, medians of {seeds}. The peer samples at the
        Nyquist rate, takes one `scipy.fft.fft`, and refines each of the tallest peaks from three bins, which
        is about the cheapest refinement there is. Neither is charged for evaluating the signal. The peer wins
        on small bands, and, having averaged every sample, has the smaller error on large ones.
    """)
    rows = []
    for bandlimit in (1e3, 1e4, 1e5, 1e6):
        race = pd.DataFrame([_race(bandlimit, 3 * seed) for seed in range(seeds)]).median()
        gain = race["peer"] / race["ours"]
        rows.append({
            "FT": f"{bandlimit:.0e}", "`interpolate`, ms": 1e3 * race["ours"], "FFT, ms": 1e3 * race["peer"],
            "Times faster": gain,
            "Error ratio": race["our_ratio"], "FFT's error ratio": race["peer_ratio"],
        })  # fmt: skip
    report.table(rows)
    report.table([
        {"FT": f"{band:.0e}", "Peak memory, MB": _peak_megabytes(band),
         "Nyquist samples alone, MB": 32e-6 * band}
        for band in (1e3, 1e6, 1e9, 1e12)
    ])  # fmt: skip
