"""Noise as a fixed function of time: reading one time twice gives one value. `level` is the norm ‖g‖."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.signals.phases import turns, unit
from fsqlab.support import checks
from fsqlab.support.types import Array, Signal


def _mix(state: Array) -> Array:
    """One step of the SplitMix64 generator, used as a hash."""
    state = state + np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


def _tone(freq: float, times: Array) -> Array:
    return unit(turns(np.array([freq], dtype=float), times)[..., 0])


@dataclass(frozen=True)
class WhiteNoise:
    """Gaussian noise, independent between any two distinct (m,) or (m, d) times or indices."""

    level: float
    seed: int = 0
    real: bool = False

    def __post_init__(self) -> None:
        checks.number("level", self.level, at_least=0)
        checks.integer("seed", self.seed, at_least=0, at_most=2**64 - 1)

    def __call__(self, t: ArrayLike) -> Array:
        points = np.atleast_1d(t)
        points = points.astype(np.int64) if points.dtype.kind in "iu" else points.astype(float) + 0.0
        state = _mix(np.full(len(points), self.seed, dtype=np.uint64))
        for column in np.atleast_2d(points.view(np.uint64).T):
            state = _mix(state ^ column)
        first, second = (((s >> np.uint64(11)) + 0.5) / 2.0**53 for s in (state, _mix(state)))
        values = self.level * np.sqrt(-np.log(first)) * unit(second)
        return np.sqrt(2) * values.real if self.real else values


@dataclass(frozen=True)
class Burst:
    """A tone that sounds only from `start` to `stop`, with norm `level` over [0, duration]."""

    level: float
    freq: float
    start: float
    stop: float
    duration: float = 1.0
    phase: float = 0.0

    def __post_init__(self) -> None:
        checks.number("level", self.level, at_least=0)
        checks.number("start", self.start, at_least=0)
        checks.number("stop", self.stop, above=self.start, at_most=self.duration)

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        height = self.level * np.sqrt(self.duration / (self.stop - self.start)) * np.exp(1j * self.phase)
        return np.where((times >= self.start) & (times <= self.stop), height * _tone(self.freq, times), 0)


@dataclass(frozen=True)
class Chirp:
    """A tone whose frequency moves steadily from `freq` to `freq + sweep` over [0, duration]."""

    level: float
    freq: float
    sweep: float
    duration: float = 1.0
    phase: float = 0.0

    def __post_init__(self) -> None:
        checks.number("level", self.level, at_least=0)
        checks.number("duration", self.duration, above=0)

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t, dtype=float)
        drift = self.sweep * times * (times / self.duration) / 2 + self.phase / (2 * np.pi)
        return self.level * _tone(self.freq, times) * unit(drift)


class Sum:
    """The sum of signals, such as the observation x = x* + g. The sum of none is zero."""

    def __init__(self, *parts: Signal) -> None:
        self.parts = parts

    def __call__(self, t: ArrayLike) -> Array:
        times = np.asarray(t)
        if not self.parts:
            return np.zeros(times.shape[:1])
        return np.asarray(sum(part(times) for part in self.parts))
