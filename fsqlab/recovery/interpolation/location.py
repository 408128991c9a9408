"""Locating the one cluster in a bin.

A bin fixes its tone's frequency up to a whole number n of aliases: f = (n + bin/B)/σ − b. Shifting the taps
by s steps turns the bin by 2π(n + bin/B − σb)s. The smallest shift pins n roughly without ambiguity, and
each larger one sharpens it. Noise can slip an estimate by a whole turn, so a few readings of each turn are
kept, and later shifts decide between them.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.interpolation.hashing import MAX_SHIFT, Hashing
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

_SLIPS = np.array([0.0, -1.0, 1.0])
# The readings of each bin that stay in play.
BEAM_WIDTH = 6
# The least share of a bin's energy, over the shifts, that a frequency must explain to become a candidate.
MIN_COHERENCE = 0.7


@dataclass(frozen=True, eq=False)
class LocatorStep:
    """What is known about each bin's frequency after one more shift.

    Attributes
    ----------
    shift : float
        The shift, in units of time.
    freqs : ndarray, shape (bins, readings)
        The readings still in play, the likeliest first.
    half_width : float
        Half the distance between frequencies that this shift cannot tell apart.
    """

    shift: float
    freqs: Array
    half_width: float


def draw_shifts(hashing: Hashing, bandlimit: float, ratio: float, rng: np.random.Generator) -> Array:
    """Shifts in steps: 0, then growing by at most about `ratio` from one that no tone can wrap."""
    smallest = min(0.4 / (bandlimit * hashing.step + 1), MAX_SHIFT)
    largest = max(smallest, min(1.3 / ratio, MAX_SHIFT))
    count = math.ceil(math.log(largest / smallest) / math.log(ratio)) + 1
    # Uneven ratios keep a slipped turn from looking right again at the next shift.
    shifts = smallest * (largest / smallest) ** np.linspace(0, 1, count) * rng.uniform(0.85, 1.0, count)
    return np.concatenate([[0.0], np.sort(shifts)])


def narrow(hashing: Hashing, shifts: Array, outputs: Array, bandlimit: float) -> Iterator[LocatorStep]:
    """Yield the estimates for (shifts, bins) outputs after each shift but the first.

    Each reading is a straight line through the unwrapped phases, kept by recursive least squares with strong
    outputs weighted more.
    """
    phases = np.angle(outputs) / (2 * np.pi)
    power = np.abs(outputs) ** 2
    weights = (power / (power.mean(axis=0) + np.finfo(float).tiny) + 1e-3)[..., None]
    rows = np.arange(outputs.shape[1])[:, None]
    limit = bandlimit * hashing.step + 1
    total, centre, spread = weights[0], np.zeros_like(weights[0]), np.zeros_like(weights[0])
    level = phases[0][:, None]
    slope, misfit = np.zeros_like(level), np.zeros_like(level)
    for shift, phase, weight in zip(shifts[1:], phases[1:], weights[1:], strict=True):
        lever = shift - centre
        surprise = phase[:, None] - level - slope * lever
        surprise = (surprise - np.rint(surprise))[..., None] + _SLIPS
        blend = weight * total / (weight + total)
        new_spread = spread + blend * lever**2
        slopes = (slope[..., None] + surprise * (blend * lever / new_spread)[..., None]).reshape(
            len(rows), -1
        )
        misfits = (misfit[..., None] + surprise**2 * (blend * spread / new_spread)[..., None]).reshape(
            slopes.shape
        )
        misfits += blend * (np.maximum(np.abs(slopes) - limit, 0) * shifts[1]) ** 2
        share = weight / (weight + total)
        levels = (level + share * slope * lever)[..., None] + share[..., None] * surprise
        keep = np.argsort(misfits, axis=1)[:, :BEAM_WIDTH]
        slope, misfit, level = (
            slopes[rows, keep],
            misfits[rows, keep],
            levels.reshape(slopes.shape)[rows, keep],
        )
        total, centre, spread = total + weight, centre + share * lever, new_spread
        yield LocatorStep(shift * hashing.step, slope / hashing.step, 0.5 / (shift * hashing.step))


@dataclass(frozen=True, eq=False)
class Located:
    """Frequencies located in some bins of one hashing.

    Attributes
    ----------
    bins : ndarray
        The bins that were examined.
    steps : tuple of LocatorStep
        The narrowing in each of those bins.
    freqs : ndarray
        The candidates: readings that agree with their bin's phases across all shifts.
    """

    bins: Array
    steps: tuple[LocatorStep, ...]
    freqs: Array


def locate(hashing: Hashing, shifts: Array, outputs: Array, bins: Array, bandlimit: float) -> Located:
    """The paper's FrequencyRecovery1Cluster, run on the chosen `bins` of (shifts, n_bins) outputs at once.

    Examples
    --------
    >>> from fsqlab.recovery.interpolation.hashing import draw_hashing, hash_to_bins
    >>> rng = np.random.default_rng(0)
    >>> hashing = draw_hashing(16, 0.0, 1.0, rng)
    >>> shifts = draw_shifts(hashing, 1e6, 4.0, rng)
    >>> outputs = hash_to_bins(lambda t: np.exp(2j * np.pi * 123_456.0 * t), hashing, shifts)
    >>> round(locate(hashing, shifts, outputs, hashing.bin_of([123_456.0]), 1e6).freqs[0])
    123456
    """
    residues = bins / hashing.n_bins - hashing.step * hashing.offset
    return Located(bins, *unalias(hashing, shifts, outputs[:, bins], residues, bandlimit))


def unalias(
    hashing: Hashing, shifts: Array, outputs: Array, residues: Array, bandlimit: float
) -> tuple[tuple[LocatorStep, ...], Array]:
    """The steps and the candidates for tones with (shifts, tones) outputs.

    A tone's residue is f · step, known only up to a whole number.
    """
    if not len(residues) or len(shifts) == 1:
        # One row is read only where the taps are so close that nothing in the band has an alias.
        return (), (residues - np.rint(residues)) / hashing.step
    steps = tuple(narrow(hashing, shifts, outputs, bandlimit))
    rough = steps[-1].freqs * hashing.step - residues[:, None]
    nearest = np.rint(rough)
    runner_up = nearest[:, :1] + np.where(rough[:, :1] > nearest[:, :1], 1.0, -1.0)
    cycles = np.hstack([nearest, runner_up]) + residues[:, None]
    turned = outputs[..., None] * unit(-shifts[:, None, None] * cycles)
    power = len(shifts) * (np.abs(outputs) ** 2).sum(axis=0)[:, None]
    coherence = np.abs(turned.sum(axis=0)) ** 2 / (power + np.finfo(float).tiny)
    # Rivals that fit nearly as well as the best go forward too: the sketch tells them apart for free.
    doubt = np.where(np.abs(cycles) <= bandlimit * hashing.step + 1, 1 - coherence, 1.0)
    plausible = doubt <= np.minimum(2 * doubt.min(axis=1, keepdims=True) + 0.02, 1 - MIN_COHERENCE)
    return steps, np.unique(cycles[plausible]) / hashing.step
