import cmath
import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.signals.phases import phasors


@pytest.mark.parametrize("n_times", [5, 3000])
@pytest.mark.parametrize("bandlimit", [1.0, 1e6, 1e12])
def test_phasors_agree_with_exact_fractions(bandlimit, n_times):
    rng = np.random.default_rng(0)
    freqs, times = rng.uniform(-bandlimit, bandlimit, 3), rng.random(n_times)
    exact = [[cmath.exp(2j * cmath.pi * (Fraction(f) * Fraction(t) % 1)) for f in freqs] for t in times]
    assert np.abs(phasors(freqs, times) - exact).max() < 1e-14


def test_tones_on_a_grid_are_numpys_inverse_fft():
    spectrum = np.zeros((8, 6), dtype=complex)
    spectrum[1, 2], spectrum[5, 0] = 1 + 2j, -3
    x = fq.Tones([[1 / 8, 2 / 6], [5 / 8, 0]], [1 + 2j, -3])
    points = np.moveaxis(np.indices(spectrum.shape), 0, -1)
    np.testing.assert_allclose(x(points), np.fft.ifft2(spectrum, norm="forward"), atol=1e-13)


def test_values_take_the_shape_of_the_times():
    x = fq.Tones([1.0], [2.0])
    assert x(0.25) == pytest.approx(2j)
    assert x(np.zeros((2, 3))).shape == (2, 3)
    assert x([]).shape == (0,)
    assert not fq.Tones.silence()([0.1, 0.2]).any()


def test_tones_are_frozen_and_own_their_arrays():
    freqs = np.array([1.0, 2.0])
    x = fq.Tones(freqs, [1, 1j])
    freqs[0] = 9
    assert pickle.loads(pickle.dumps(x)).freqs.tolist() == [1, 2]
    with pytest.raises(dataclasses.FrozenInstanceError):
        x.freqs = freqs
    assert repr(x) == "Tones(k=2)"
    assert x.to_frame()["phase"].tolist() == [0, np.pi / 2]
    assert "<table" in x._repr_html_()


def test_mismatched_shapes_are_refused():
    with pytest.raises(ValueError, match=r"amplitudes must have shape \(2,\)"):
        fq.Tones([1, 2], [1])
    with pytest.raises(ValueError, match=r"t must have shape \(m, 2\)"):
        fq.Tones([[1, 2]], [1])(np.zeros(5))
