import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def cosines(rng):
    """Cosines of random phases in white noise."""

    def make(t, freqs, noise=0.0, amplitudes=None):
        waves = np.cos(2 * np.pi * (np.outer(t, freqs) + rng.random(len(freqs))))
        return waves @ (amplitudes or np.ones(len(freqs))) + rng.normal(0, noise, len(t))

    return make
