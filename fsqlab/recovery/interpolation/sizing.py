"""Drawing a comb that the budget can afford."""

import math

import numpy as np

from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.clock import Clock
from fsqlab.recovery.interpolation.comb import draw_comb, locating_shifts
from fsqlab.recovery.interpolation.hashing import Hashing, draw_hashing
from fsqlab.recovery.interpolation.problem import Problem
from fsqlab.support.types import Array

_FEWEST_TAPS = 2


def plan_comb(
    problem: Problem,
    clock: Clock | None,
    stretch: tuple[float, float],
    taps: float,
    ratio: float,
    expected: int,
    most_reads: float,
    rng: np.random.Generator,
) -> tuple[Hashing, Array] | None:
    """A hashing of about so many taps and its shifts, or the nearest that takes at most `most_reads`.

    Taps are given up first, down to the fewest that can tell `expected` tones apart, and then shifts. If what
    would be left over is too little for another comb, this one takes it. None means that no comb fits.
    """

    def draw(size: int) -> tuple[Hashing, Array]:
        if problem.bin_filter == "paper":
            hashing = draw_hashing(size, *stretch, rng, bin_filter="paper")
        else:
            hashing = draw_comb(size, *stretch, clock, rng)
        return hashing, locating_shifts(hashing, problem.bandlimit, ratio, clock, rng)

    size = round(taps)
    hashing, shifts = draw(size)
    if 0 < most_reads / len(shifts) - len(hashing.taps) < constants.SPARE_TAPS:
        size = int(most_reads / len(shifts))
        hashing, shifts = draw(size)
    while (reads := len(shifts) * len(hashing.taps)) > most_reads:
        affordable = min(size - 1, math.floor(size * most_reads / reads))
        if affordable <= 1.5 * expected and ratio < constants.BUDGET_RATIO:
            ratio *= 1.3
        elif affordable >= _FEWEST_TAPS:
            size = affordable
        else:
            return None
        hashing, shifts = draw(size)
    return hashing, shifts
