"""Named families of random signals and noise, for trials and for teaching."""

import numpy as np
from scipy.special import comb

from fsqlab.signals.noise import Burst, Chirp, Sum, WhiteNoise
from fsqlab.signals.norms import norm
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES
from fsqlab.support.types import Array, Seed, Signal

SIGNAL_KINDS = (
    "well separated",
    "close pairs",
    "tight cluster",
    "cancelling pairs",
    "cancelling cluster",
    "comb",
    "40 dB spread",
    "zero and band edges",
    "real cosines",
    "tone burst",
    "several bursts",
)
NOISE_KINDS = (
    "none",
    "white",
    "weak tones",
    "burst",
    "burst at an end",
    "cancels a tone",
    "decoy tone",
    "chirp",
)
_WEAK_TONES = 300


def _apart(count: int, half_band: float, gap: float, rng: np.random.Generator) -> Array:
    """Sorted random points of ±half_band that are `gap` apart, or as far as half the band allows."""
    gap = min(gap, half_band / count)
    slack = 2 * half_band - gap * (count - 1)
    return np.sort(rng.uniform(0, slack, count)) + gap * np.arange(count) - half_band


def _groups(k: int, size: int, cycles: float, rng: np.random.Generator) -> Array:
    """k frequencies, in groups of `size` evenly spaced ones that each span less than one cycle."""
    count = -(-k // size)
    room = min(1.0, cycles / (2 * count))
    starts = _apart(count, cycles - room, 8.0, rng)
    spans = room * 10 ** rng.uniform(-2 if size == 2 else -0.25, 0, count)
    return (starts[:, None] + spans[:, None] * np.arange(size) / size).ravel()[:k]


def burst_amplitudes(offsets: Array, when: float) -> Array:
    """Amplitudes that make evenly spaced tones add up to one smooth pulse, at the time `when`."""
    return np.hanning(len(offsets) + 2)[1:-1] * unit(-offsets * when)


def _bursts(k: int, count: int, cycles: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """k tones in `count` groups, each of which sounds only briefly, somewhere in the duration."""
    sizes = [len(part) for part in np.array_split(np.arange(k), min(count, k))]
    spacing = min(1.0, cycles / k)
    width = spacing * max(sizes)
    starts = _apart(len(sizes), cycles - width / 2, width + 8.0, rng) - width / 2
    offsets = [spacing * np.arange(size) for size in sizes]
    amplitudes = [burst_amplitudes(each, rng.random()) * unit(rng.random(1)) for each in offsets]
    freqs = [start + each for start, each in zip(starts, offsets, strict=True)]
    return np.concatenate(freqs), np.concatenate(amplitudes)


def random_tones(
    kind: str, *, k: int = 8, bandlimit: float = 1e6, duration: float = 1.0, rng: Seed = None
) -> Tones:
    """Draw k tones of one of `SIGNAL_KINDS`.

    Close pairs are 0.005/T to 0.5/T apart, and a tight cluster puts every tone within 1/T. Cancelling tones
    have alternating binomial amplitudes, so their sum is small in mid-range and peaks at the ends; a
    cancelling cluster holds up to eight. A comb's spacing is anything from 0.5/T to the whole band's share.
    A burst is tones 1/T apart that cancel except for a moment, and "several" is two to four.
    """
    checks.choice("kind", kind, SIGNAL_KINDS)
    k = checks.integer("k", k, at_most=MAX_TONES)
    duration = checks.number("duration", duration, above=0)
    cycles = checks.number("bandlimit", bandlimit, above=0, at_most=MAX_CYCLES / duration) * duration
    rng = checks.generator(rng)
    freqs = _apart(k, cycles, 4.0, rng)
    amplitudes = unit(rng.random(k))
    if kind in ("close pairs", "tight cluster"):
        freqs = _groups(k, 2 if kind == "close pairs" else k, cycles, rng)
    elif kind in ("cancelling pairs", "cancelling cluster"):
        size = 2 if kind == "cancelling pairs" else min(k, 8)
        freqs = _groups(k, size, cycles, rng)
        place = np.arange(k) % size
        first = np.arange(k) - place
        amplitudes = amplitudes[first] * (-1.0) ** place * comb(size - 1, place)
        amplitudes *= unit((freqs[first] - freqs) / 2)
    elif kind == "comb":
        widest = 2 * cycles / k
        spacing = np.exp(rng.uniform(np.log(min(0.5, widest)), np.log(widest)))
        freqs = rng.uniform(-cycles, cycles - spacing * (k - 1)) + spacing * np.arange(k)
        amplitudes = np.ones(k)
    elif kind == "40 dB spread":
        amplitudes *= rng.permutation(np.logspace(0, -2, k))
    elif kind == "zero and band edges":
        freqs[:3] = [0.0, cycles, -cycles][:k]
    elif kind == "real cosines":
        half = k // 2
        positive = cycles / 2 + _apart(max(half, 1), cycles / 2, 4.0, rng)[:half]
        freqs = np.concatenate([positive, -positive, np.zeros(k % 2)])
        amplitudes = np.concatenate([amplitudes[:half], amplitudes[:half].conj(), np.ones(k % 2)])
    elif kind in ("tone burst", "several bursts"):
        freqs, amplitudes = _bursts(k, 1 if kind == "tone burst" else int(rng.integers(2, 5)), cycles, rng)
    return Tones(np.clip(freqs / duration, -bandlimit, bandlimit), amplitudes)


def real_part(tones: Tones) -> Tones:
    """The real part of a sum of tones, which has each of them at f and at −f."""
    freqs, place = np.unique(np.concatenate([tones.freqs, -tones.freqs]), return_inverse=True)
    amplitudes = np.zeros(len(freqs), dtype=complex)
    np.add.at(amplitudes, place, np.concatenate([tones.amplitudes, tones.amplitudes.conj()]) / 2)
    return Tones(freqs, amplitudes)


def random_noise(
    kind: str,
    tones: Tones,
    *,
    snr_db: float = 20.0,
    bandlimit: float = 1e6,
    duration: float = 1.0,
    rng: Seed = None,
) -> Signal:
    """Draw noise of one of `NOISE_KINDS`, with a norm `snr_db` below that of `tones`.

    A burst sounds at a true frequency for 0.5% to 5% of the duration. "cancels a tone" is the negative of
    the weakest tone, or as much of it as the noise level affords.
    """
    checks.choice("kind", kind, NOISE_KINDS)
    snr_db = checks.number("snr_db", snr_db, at_least=-100, at_most=300)
    bandlimit = checks.number("bandlimit", bandlimit, above=0)
    rng = checks.generator(rng)
    if kind == "none":
        return Sum()
    level = norm(tones, duration, n_points=2000) * 10 ** (-snr_db / 20)
    phase = rng.uniform(0, 2 * np.pi)
    if kind == "white":
        return WhiteNoise(level, int(rng.integers(2**63)))
    if kind == "weak tones":
        weak = Tones(rng.uniform(-bandlimit, bandlimit, _WEAK_TONES), unit(rng.random(_WEAK_TONES)))
        return Tones(weak.freqs, weak.amplitudes * level / norm(weak, duration, n_points=2000))
    if kind == "decoy tone":
        return Tones([rng.uniform(-bandlimit, bandlimit)], [level * np.exp(1j * phase)])
    if kind == "cancels a tone":
        weakest = np.abs(tones.amplitudes).argmin()
        amplitude = tones.amplitudes[weakest]
        return Tones([tones.freqs[weakest]], [-min(level, abs(amplitude)) * np.exp(1j * np.angle(amplitude))])
    freq = float(rng.choice(tones.freqs))
    if kind == "chirp":
        sweep = 10 ** rng.uniform(0, 2) / duration
        return Chirp(level, freq - sweep / 2, sweep, duration, phase)
    width = 10 ** rng.uniform(np.log10(0.005), np.log10(0.05))
    start = rng.uniform(0.2, 0.75) if kind == "burst" else rng.choice([0.0, 1 - width])
    return Burst(level, freq, start * duration, min(start + width, 1.0) * duration, duration, phase)
