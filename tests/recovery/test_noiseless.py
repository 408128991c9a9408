import numpy as np
import pytest

from fsqlab import Tones
from fsqlab.recovery.noiseless import recover_exactly
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.norms import distance


@pytest.mark.parametrize("shape", [(1,), (8,), (8, 3), (150,)])
def test_k_samples_recover_k_tones(shape):
    rng = np.random.default_rng(0)
    truth = Tones(rng.uniform(-1e6, 1e6, shape), rng.normal(size=shape[0]))
    x = CountedSignal(truth)
    r = recover_exactly(x, truth.freqs, duration=2.0, rng=rng)
    np.testing.assert_allclose(r.tones.amplitudes, truth.amplitudes, atol=1e-7)
    assert r.n_samples == x.n_samples == shape[0]
    assert (r.step is None) == (shape[0] > 100)
    assert 0 <= r.sketch.times.min() <= r.sketch.times.max() <= 2


def test_a_step_that_makes_nodes_coincide_modulo_one_is_avoided():
    truth = Tones([0.0, 3.0, 6.0, 9.0], [1, 2, 3, 4])
    assert np.linalg.matrix_rank(np.exp(2j * np.pi * np.outer(np.arange(4) / 3, truth.freqs)), 1e-9) == 1
    r = recover_exactly(truth, truth.freqs, rng=0)
    np.testing.assert_allclose(r.sketch.times, r.step * np.arange(4))
    np.testing.assert_allclose(r.tones.amplitudes, truth.amplitudes)
    assert r.condition < 2


def test_close_tones_are_recovered_as_a_curve():
    truth = Tones(0.01 * np.arange(30), np.random.default_rng(0).normal(size=30))
    assert distance(recover_exactly(truth, truth.freqs, rng=0), truth, n_points=500) < 1e-10
