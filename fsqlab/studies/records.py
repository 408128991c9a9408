"""Synthetic records, and trials of `find_tones` on them."""

from typing import Any

import numpy as np
from scipy.signal import lfilter

from fsqlab.recovery.records import find_tones
from fsqlab.support import checks
from fsqlab.support.types import Array

TIME_KINDS = ("even", "gaps", "random", "nightly")
NOISE_KINDS = (
    "white",
    "AR(1) 0.5",
    "AR(1) 0.9",
    "AR(1) 0.99",
    "1/f",
    "random walk",
    "1/f³",
    "walk and white",
)
CLOSE_PAIR = (0.12340, 0.12438, 0.31110)


def draw_times(kind: str, n: int, rng: np.random.Generator) -> Array:
    """n sorted times of one of `TIME_KINDS`, about 1 apart. A night is a third of a day that is 4 long."""
    checks.choice("kind", kind, TIME_KINDS)
    if kind == "even":
        return np.arange(float(n))
    if kind == "gaps":
        first = rng.integers(n // 4, n // 2)
        open_places = np.delete(np.arange(n + n // 4), np.arange(first, first + n // 8))
        return np.sort(rng.choice(open_places, n, replace=False)).astype(float)
    if kind == "random":
        return np.sort(rng.uniform(0, n, n))
    return np.sort(4 * (rng.integers(0, n // 4, n) + rng.random(n) / 3))


def draw_noise(kind: str, times: Array, rng: np.random.Generator) -> Array:
    """Gaussian noise of one of `NOISE_KINDS`, of about unit size, at sorted times from 0."""
    checks.choice("kind", kind, NOISE_KINDS)
    if kind == "white":
        return rng.standard_normal(len(times))
    # Coloured noise is drawn on whole times, as a stretch of a longer series so that it is not periodic.
    places = np.rint(times).astype(int)
    length = 4 * (places[-1] + 1)
    white = rng.standard_normal(length)
    if kind.startswith("AR(1)"):
        memory = float(kind.split()[1])
        series = lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)
    elif "walk" in kind:
        series = np.cumsum(white) / np.sqrt(length / 24)
    else:
        spectrum = np.fft.rfft(white)
        spectrum[1:] /= np.arange(1, len(spectrum)) ** (0.5 if kind == "1/f" else 1.5)
        series = np.fft.irfft(spectrum, length)
        series /= series.std()
    noise = series[length // 2 + places]
    return noise + rng.standard_normal(len(times)) * 2 if kind == "walk and white" else noise


def noise_trial(seed: int, noise: str, times: str, n: int) -> dict[str, Any]:
    """How many tones pure noise yields."""
    rng = np.random.default_rng(seed)
    t = draw_times(times, n, rng)
    return {"tones": len(find_tones(t, draw_noise(noise, t, rng)))}


def tone_trial(seed: int, noise: str, times: str, n: int, amplitude: float = 2.0) -> dict[str, Any]:
    """One cosine in noise: each error over its standard error, and the frequency's over the Cramér-Rao bound.

    The bound is that of white noise of unit variance.
    """
    rng = np.random.default_rng(seed)
    t = draw_times(times, n, rng)
    freq, phase = rng.uniform(0.1, 0.4), rng.uniform(-np.pi, np.pi)
    found = find_tones(t, amplitude * np.cos(2 * np.pi * freq * t + phase) + draw_noise(noise, t, rng))
    if not len(found) or np.abs(found.freqs - freq).min() * np.ptp(t) > 0.5:
        return {"tones": len(found), "found": False}
    i = np.abs(found.freqs - freq).argmin()
    turn = found.phases[i] - phase - 2 * np.pi * freq * found.reference_time
    bound = np.sqrt(2 / (n * t.var())) / (2 * np.pi * amplitude)
    return {
        "tones": len(found),
        "found": True,
        "over_bound": (found.freqs[i] - freq) / bound,
        "frequency": (found.freqs[i] - freq) / found.freq_errors[i],
        "amplitude_score": (found.amplitudes[i] - amplitude) / found.amplitude_errors[i],
        "phase": np.angle(np.exp(1j * turn)) / found.phase_errors[i],
    }


def pair_trial(seed: int) -> dict[str, Any]:
    """Three unit cosines of random phases in 512 samples with noise 0.05, two of them half a bin apart."""
    rng = np.random.default_rng(seed)
    t = np.arange(512)
    values = np.cos(2 * np.pi * (np.outer(t, CLOSE_PAIR) + rng.random(3))).sum(axis=1)
    found = find_tones(t, values + rng.normal(0, 0.05, len(t)))
    worst = np.abs(np.sort(found.freqs) - CLOSE_PAIR).max() if len(found) == 3 else np.inf
    return {"tones": len(found), "worst_error": worst}
