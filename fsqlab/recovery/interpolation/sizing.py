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
_PAIR_TAPS = 2 * constants.TAPS_PER_TONE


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

    Taps are given up first, down to the fewest that can tell `expected` tones apart, and then shifts. If too
    little would be left for another comb, this one either makes room for it or takes the rest. None means
    that no comb fits.
    """

    def draw(size: int) -> tuple[Hashing, Array]:
        if problem.bin_filter == "paper":
            hashing = draw_hashing(size, *stretch, rng, bin_filter="paper")
        else:
            hashing = draw_comb(size, *stretch, clock, rng)
        return hashing, locating_shifts(hashing, problem.bandlimit, ratio, clock, rng)

    size = round(taps)
    hashing, shifts = draw(size)
    affordable = most_reads / len(shifts)
    # Tones that collide in one comb part in a small second one, which beats a few more taps in the first.
    second = max(expected, _PAIR_TAPS) + _FEWEST_TAPS
    if affordable < len(hashing.taps) + second and problem.bin_filter != "paper":
        leanest = constants.TAPS_PER_TONE * expected + _FEWEST_TAPS
        may_split = leanest + second <= affordable and size <= leanest + constants.SPARE_TAPS
        size = leanest if may_split else max(size, int(affordable))
        hashing, shifts = draw(size)
    while (reads := len(shifts) * len(hashing.taps)) > most_reads:
        fewer = min(size - 1, math.floor(size * most_reads / reads))
        if fewer <= 1.5 * expected and ratio < constants.BUDGET_RATIO:
            ratio *= 1.3
        elif fewer >= _FEWEST_TAPS:
            size = fewer
        else:
            return None
        hashing, shifts = draw(size)
    return hashing, shifts
