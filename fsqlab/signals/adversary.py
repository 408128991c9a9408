"""Signals and noise built to make a recovery fail."""

from dataclasses import dataclass

import numpy as np
from scipy.special import comb

from fsqlab.signals.examples import burst_amplitudes, real_part
from fsqlab.signals.noise import Burst, Chirp, Sum, WhiteNoise
from fsqlab.signals.norms import norm
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES
from fsqlab.support.types import Array, Seed, Signal

SHAPES = ("random", "in phase", "cancelling", "spike at an end", "burst")
TACTICS = ("white", "burst", "chirp", "decoys", "cancellation", "gap")


@dataclass(frozen=True)
class Gap:
    """Noise that silences a signal from `start` to `stop`."""

    signal: Tones
    start: float
    stop: float

    def __call__(self, t: Array) -> Array:
        return np.where((t >= self.start) & (t <= self.stop), -self.signal(t), 0)


@dataclass(frozen=True)
class Attack:
    """A family of signals with noise, on a duration of 1.

    Parameters
    ----------
    k, bandlimit : int, float
        The number of tones, and the band.
    group_size, spacing : int, float
        Tones come in evenly spaced groups of this size, at random places in the band.
    shape : str
        The amplitudes within a group, one of `SHAPES`. In a "burst" they add up to a pulse at a random time.
    spread_db : float
        How much weaker the last group is than the first.
    tactic, snr_db : str, float
        The noise, one of `TACTICS`, and how far below the signal it is. "cancellation" removes `count` tones
        in part or whole, as far as that level affords. A "gap" silences the signal for a while, whatever
        energy that takes.
    width, place : float
        The share of the duration that a burst or gap lasts, and where it lies, from 0 to 1.
    offset : float
        How far a burst or a decoy is from a true tone, or how far a chirp sweeps.
    count : int
        The number of decoys, or of tones cancelled.
    white_share : float
        The share of the noise's energy that is white instead, as cover.
    real : bool
        Whether x* is real: half of the k tones, rounded up, and their mirror images. A trial then observes
        only the real part of the noise.
    """

    k: int = 8
    bandlimit: float = 1e6
    group_size: int = 1
    spacing: float = 1.0
    shape: str = "random"
    spread_db: float = 0.0
    tactic: str = "white"
    snr_db: float = 10.0
    width: float = 0.01
    place: float = 0.5
    offset: float = 1.0
    count: int = 1
    white_share: float = 0.0
    real: bool = False

    def __post_init__(self) -> None:
        for name in ("k", "group_size", "count"):
            checks.integer(name, getattr(self, name), at_most=64)
        checks.number("bandlimit", self.bandlimit, at_least=1, at_most=MAX_CYCLES)
        checks.number("spacing", self.spacing, at_least=1e-3)
        checks.number("width", self.width, above=0, at_most=1)
        for name in ("place", "white_share"):
            checks.number(name, getattr(self, name), at_least=0, at_most=1)
        for name in ("spread_db", "snr_db", "offset"):
            checks.number(name, getattr(self, name))
        checks.choice("shape", self.shape, SHAPES)
        checks.choice("tactic", self.tactic, TACTICS)

    def draw(self, rng: Seed = None) -> tuple[Tones, Signal]:
        """One signal x* of this family, and its noise g."""
        rng = checks.generator(rng)
        truth = real_part(self._tones(-(-self.k // 2), rng)) if self.real else self._tones(self.k, rng)
        return truth, self.noise_for(truth, rng)

    def noise_for(self, truth: Tones, rng: Seed = None) -> Signal:
        """This family's noise, aimed at any signal on a duration of 1."""
        rng = checks.generator(rng)
        level = norm(truth, n_points=2000) * 10 ** (-self.snr_db / 20)
        share = 1.0 if self.tactic == "white" else self.white_share
        white = WhiteNoise(level * share**0.5, int(rng.integers(2**63)))
        if share == 1:
            return white
        noise = self._noise(truth, level * (1 - share) ** 0.5, rng)
        return Sum(noise, white) if share else noise

    def _tones(self, k: int, rng: np.random.Generator) -> Tones:
        sizes = np.diff([*range(0, k, self.group_size), k])
        freqs, amplitudes = [], []
        for size, gain in zip(sizes, np.logspace(0, -self.spread_db / 20, len(sizes)), strict=True):
            offsets = np.arange(size) * min(self.spacing, self.bandlimit / size)
            group = Tones(offsets, self._shaped(offsets, rng))
            freqs.append(offsets + rng.uniform(-self.bandlimit, self.bandlimit - offsets[-1]))
            amplitudes.append(group.amplitudes * gain * unit(rng.random(1)) / norm(group, n_points=500))
        return Tones(np.concatenate(freqs), np.concatenate(amplitudes))

    def _shaped(self, offsets: Array, rng: np.random.Generator) -> Array:
        order = np.arange(len(offsets))
        if self.shape == "random":
            return unit(rng.random(len(offsets)))
        if self.shape == "in phase":
            return unit(-offsets / 2)
        if self.shape == "burst":
            return burst_amplitudes(offsets, rng.random())
        gram = np.sinc(offsets[:, None] - offsets)
        if self.shape == "cancelling":
            target = (-1.0) ** order * comb(order[-1], order)
        else:
            # The amplitudes that make |x(0)| largest for a given norm.
            target = np.linalg.solve(gram + 1e-13 * np.eye(len(gram)), unit(offsets / 2))
        # Tones that cancel to below rounding would be noise themselves, so a little is left uncancelled.
        return (target + 1e-7 * np.abs(target).max() * (order == 0)) * unit(-offsets / 2)

    def _noise(self, truth: Tones, level: float, rng: np.random.Generator) -> Signal:
        near, phase = float(rng.choice(truth.freqs)), rng.uniform(0, 2 * np.pi)
        start = self.place * (1 - self.width)
        stop = min(1.0, start + self.width)
        if self.tactic == "burst":
            return Burst(level, near + self.offset, start, stop, phase=phase)
        if self.tactic == "chirp":
            return Chirp(level, near - self.offset / 2, self.offset, phase=phase)
        if self.tactic == "gap":
            return Gap(truth, start, stop)
        if self.tactic == "decoys":
            freqs = rng.choice(truth.freqs, self.count) + self.offset * rng.uniform(-1, 1, self.count)
            shape = Tones(freqs, unit(rng.random(self.count)))
            return Tones(shape.freqs, shape.amplitudes * level / norm(shape, n_points=2000))
        victims = truth.select(np.arange(len(truth))[-self.count :])
        return Tones(victims.freqs, -victims.amplitudes * min(1.0, level / norm(victims, n_points=2000)))


#: A hard family for `interpolate`: a decoy outshines a weak true tone, and may take its place.
WORST = Attack(k=2, spread_db=14.0, tactic="decoys", snr_db=5.0, offset=1e4)
