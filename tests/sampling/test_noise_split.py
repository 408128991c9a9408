import numpy as np
import pytest

import fsqlab as fq
from fsqlab.sampling.families import GridFamily, exponentials
from fsqlab.sampling.noise_split import split_noise
from fsqlab.signals.noise import Burst, Sum
from fsqlab.signals.norms import distance, norm

FAMILY = exponentials([1.0, 1.2, 6.0])
NOISE = Sum(Burst(1.0, 1.0, 0.0, 0.2), fq.Tones([3.3], [1.0]))


def test_a_tone_splits_by_its_sinc():
    split = split_noise(fq.Tones([0.4], [2.0]), [0.0], duration=1.5)
    assert split.parallel.norm == pytest.approx(2 * np.sinc(0.6), rel=1e-5)
    assert split.norm == pytest.approx(2, rel=1e-5)


def test_on_a_grid_the_split_is_the_ffts():
    g = np.random.default_rng(0).normal(size=(12, 5))
    split = split_noise(lambda t: g[tuple(t.T)], GridFamily([[1, 2], [-1, 0]], g.shape))
    np.testing.assert_allclose(split.parallel.coordinates, np.fft.fftn(g)[[1, -1], [2, 0]] / g.size)
    assert split.norm == pytest.approx(np.sqrt(np.mean(g**2)))


@pytest.mark.parametrize("method", ["independent", "weighted", "bss"])
def test_a_sketch_keeps_the_noise_and_leaks_k_over_m_of_its_orthogonal_part(method):
    split = split_noise(NOISE, FAMILY)
    sketches = [fq.sketch(FAMILY, n_samples=30, method=method, rng=seed) for seed in range(60)]
    leaks = [np.sum(np.abs(split.leak(s)) ** 2) / split.orthogonal_norm**2 for s in sketches]
    assert np.mean(leaks) == pytest.approx(3 / 30, rel=0.35)
    energies = [s.weights @ np.abs(NOISE(s.times)) ** 2 for s in sketches]
    assert np.mean(energies) == pytest.approx(norm(NOISE) ** 2, rel=0.15)


def test_the_error_is_the_parallel_part_plus_the_leak():
    split, truth = split_noise(NOISE, FAMILY), fq.Tones(FAMILY.carriers, [1, 2, 3])
    s = fq.sketch(FAMILY, n_samples=12, method="independent", rng=0)
    error = split.error(s)
    # A sketch so dense that nothing leaks is left with the parallel part.
    dense = split.error(fq.sketch(FAMILY, n_samples=20_000, method="stratified", rng=1))
    np.testing.assert_allclose(dense.coordinates, split.parallel.coordinates, atol=1e-3)
    np.testing.assert_allclose(
        error.coordinates, split.parallel.coordinates + np.linalg.solve(s.gram, split.leak(s))
    )
    assert error.norm == pytest.approx(distance(s.fit(truth(s.times) + NOISE(s.times)), truth), rel=1e-4)
