"""Trials of the samplers: how distortion falls with size, and the size that reaches a distortion."""

from collections.abc import Mapping

import numpy as np

from fsqlab.sampling.sketches import Method, Sampler, sketch
from fsqlab.signals.examples import random_tones
from fsqlab.studies.trials import Row


def size_trial(*, seed: int, signal: str, k: int, method: Method = "leverage", eps: float = 0.5) -> Row:
    """The samples that `sketch` needs for distortion `eps`, on random tones of one of `SIGNAL_KINDS`."""
    rng = np.random.default_rng(seed)
    drawn = sketch(random_tones(signal, k=k, rng=rng).freqs, eps=eps, method=method, rng=rng)
    return {"n_samples": drawn.n_samples, "distortion": drawn.distortion}


def distortion_trial(samplers: Mapping[str, Sampler], *, seed: int, method: str, n_samples: int) -> Row:
    """The distortion of one sketch of a given size. Bind `samplers` with `functools.partial`."""
    return {"distortion": samplers[method].draw(n_samples, np.random.default_rng(seed)).distortion}
