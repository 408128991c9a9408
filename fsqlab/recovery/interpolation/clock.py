"""The times at which a signal on a clock can be read."""

import math
from dataclasses import dataclass

import numpy as np

from fsqlab.support.types import Array

# Tones that are a simple fraction of the clock's rate apart collide under every step that shares a factor
# with its denominator. Such tones are common: they are the harmonics of any period of a whole number of
# ticks.
_LARGEST_FACTOR = 64


@dataclass(frozen=True)
class Clock:
    """The times 0, tick, 2 tick, and so on: `n_ticks` of them."""

    tick: float
    n_ticks: int

    def ticks(self, times: Array) -> Array:
        """The number of the tick nearest to each time."""
        return np.clip(np.rint(times / self.tick), 0, self.n_ticks - 1).astype(np.int64)

    def snap(self, times: Array) -> Array:
        """The time of the tick nearest to each time."""
        return self.ticks(times) * self.tick

    def wrap(self, freqs: Array) -> Array:
        """The frequencies within the Nyquist band that agree with `freqs` at every tick."""
        return freqs - np.rint(freqs * self.tick) / self.tick


def hashing_step(longest: int) -> int:
    """The longest step, in ticks, that has no small factor other than itself."""
    step = max(1, longest)
    while any(step % factor == 0 for factor in range(2, min(_LARGEST_FACTOR, math.isqrt(step)) + 1)):
        step -= 1
    return step
