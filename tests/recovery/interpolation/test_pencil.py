import numpy as np
import pytest

from fsqlab.recovery.interpolation.pencil import Pencil, amplitudes


def rows_of(nodes, weights, n_taps):
    return weights @ np.exp(2j * np.pi * np.outer(nodes, np.arange(n_taps)))


def test_two_taps_a_tone_resolve_nodes_far_closer_than_an_fft_does():
    rng = np.random.default_rng(0)
    nodes = np.array([-0.4, -0.1, 0.2, 0.201, 0.35])
    weights = rng.normal(size=(6, 5, 2)).view(complex)[..., 0]
    pencil = Pencil(rows := rows_of(nodes, weights, 10), is_real=False)
    found = np.sort(pencil.nodes(pencil.count))
    np.testing.assert_allclose(found, nodes, atol=1e-8)
    np.testing.assert_allclose(amplitudes(rows, found), weights, atol=1e-4)


@pytest.mark.parametrize("shape", [(7, 22), (2, 12), (10, 60)])
@pytest.mark.parametrize("is_real", [False, True])
def test_the_small_eigenvalues_measure_the_noise_and_are_seldom_counted(shape, is_real):
    rng = np.random.default_rng(1)
    noises = rng.normal(size=(200, *shape)) + (0 if is_real else 1j * rng.normal(size=(200, *shape)))
    pencils = [Pencil(noise, is_real=is_real) for noise in noises]
    assert np.mean([pencil.count > 0 for pencil in pencils]) < 0.1
    assert np.mean([pencil.powers.mean() for pencil in pencils]) == pytest.approx(
        1 if is_real else 2, rel=0.08
    )
