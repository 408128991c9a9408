"""Trials of `estimate` against noise that is shaped to hurt it."""

from typing import Any

import numpy as np

from fsqlab.recovery.estimation import estimate
from fsqlab.sampling.families import ContinuousFamily, exponentials
from fsqlab.sampling.noise_split import split_noise
from fsqlab.sampling.regression import Member
from fsqlab.signals.examples import random_tones
from fsqlab.signals.noise import Sum
from fsqlab.signals.norms import distance
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.studies.trials import Row
from fsqlab.support import checks
from fsqlab.support.types import Array, Signal

#: For the kinds made of tones, the share of the energy that lies inside the family.
_SHARES = {"inside": 1.0, "orthogonal": 0.0, "mixed": 0.8}
SHAPES = (*_SHARES, "at an end")
_N_POINTS = 6000


def shaped_noise(shape: str, family: ContinuousFamily, rng: np.random.Generator) -> Signal:
    """Noise of norm 1 and of one of `SHAPES`.

    The orthogonal part comes from tones a few cycles from the family's own. Noise at an end fills from
    1/30,000 to 1/30 of the domain, which spans the widths that a sketch is most likely to misjudge.
    """
    if checks.choice("shape", shape, SHAPES) == "at an end":
        share = 10 ** rng.uniform(-4.5, -1.5)
        corner = family.duration * share ** (1 / family.duration.size)
        return lambda t: (t <= corner).reshape(len(t), -1).all(axis=1) / np.sqrt(share)
    inside = Member(family, unit(rng.random(family.dim)) * np.sqrt(_SHARES[shape] / family.dim))
    offsets = rng.uniform(2, 6, family.carriers.shape) * np.sqrt(family.dim) / family.duration
    beside = Tones(family.carriers + offsets, unit(rng.random(len(offsets))))
    split = split_noise(beside, family, n_points=_N_POINTS)
    scale = np.sqrt(1 - _SHARES[shape]) / split.orthogonal_norm

    def noise(t: Array) -> Array:
        return np.asarray(inside(t) + scale * split.orthogonal(t))

    return noise


def estimate_trial(*, seed: int, signal: str, noise: str, k: int = 8, d: int = 1, **options: Any) -> Row:
    """‖y − x*‖² / ‖g‖² for random tones of one of `SIGNAL_KINDS`. Other options go to `estimate`."""
    rng = np.random.default_rng(seed)
    along = [random_tones(signal, k=k, rng=rng) for _ in range(d)]
    truth = along[0] if d == 1 else Tones(np.column_stack([a.freqs for a in along]), along[0].amplitudes)
    family = exponentials(truth.freqs)
    y = estimate(Sum(truth, shaped_noise(noise, family, rng)), family, rng=rng, **options)
    return {"ratio": distance(y, truth, family.duration, n_points=_N_POINTS) ** 2, "n_samples": y.n_samples}
