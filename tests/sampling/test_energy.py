import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fsqlab as fq
from fsqlab.sampling import energy
from fsqlab.sampling.families import GridFamily, MixedFamily, exponentials
from fsqlab.signals.norms import norm

CROWDS = st.lists(st.floats(0.001, 3), min_size=1, max_size=12).map(np.cumsum)


@given(CROWDS)
def test_leverage_obeys_both_bounds_on_an_interval(freqs):
    family, k = exponentials(freqs / 2, duration=2.0), len(freqs)
    times = family.probes()
    assert energy.peak_leverage(family)[1] <= energy.uniform_bound(k) * (1 + 1e-6)
    assert (family.leverage(times) <= energy.interior_bound(k, times, duration=2.0)).all()


def test_the_interior_bound_needs_a_constant_above_one():
    assert exponentials([0, 1.43]).leverage(0.5) == pytest.approx(2 / (1 + np.sinc(1.43)))
    assert 2 < 2 / (1 + np.sinc(1.43)) < energy.interior_bound(2, 0.5)


@pytest.mark.parametrize("gap", [0.4, 1.43, 2.5, 40.5])
def test_the_peak_of_two_tones_has_its_closed_form(gap):
    s, times = np.sinc(gap), np.linspace(-0.5, 0.5, 200_001)
    expected = (2 * (1 - s * np.cos(2 * np.pi * gap * times)) / (1 - s * s)).max()
    assert energy.peak_leverage(exponentials([0, gap]))[1] == pytest.approx(expected, rel=1e-5)


def test_the_tallest_signal_attains_the_leverage():
    family = exponentials([1.0, 1.3, 1.5, 6.0])
    for time in (0.3, energy.peak_leverage(family)[0]):
        spike = energy.tallest_signal(family, time).tones
        assert abs(spike(time)) ** 2 / norm(spike) ** 2 == pytest.approx(family.leverage(time), rel=1e-4)


def test_on_a_grid_the_bound_is_k_and_is_attained():
    rng, bins = np.random.default_rng(0), np.array([[0, 1], [3, 2], [5, 9]])
    for values in (np.ones(3), *rng.normal(size=(20, 3))):
        spectrum = np.zeros((6, 10))
        spectrum[tuple(bins.T)] = values
        power = np.abs(np.fft.ifftn(spectrum)) ** 2
        assert power.max() / power.mean() <= energy.grid_bound(3) + 1e-12
    assert energy.peak_leverage(GridFamily(bins, (6, 10)))[1] == pytest.approx(energy.grid_bound(3))


def test_the_bound_on_a_box():
    rng = np.random.default_rng(0)
    for d in (2, 3):
        assert energy.peak_leverage(exponentials(rng.random((6, d))))[1] <= energy.uniform_bound(6, d=d)
    # Six close tones in general position span the quadratics, whose corner leverage is Σ (2i + 1)(2j + 1).
    assert energy.peak_leverage(exponentials(1e-4 * rng.random((6, 2))))[1] == pytest.approx(26, rel=1e-4)


def test_the_corner_spike_needs_a_faster_tone_than_the_papers():
    for d in (1, 2, 3):
        # Near the corner the power is exp(-rate · s²), where s is the sum of the coordinates.
        rate = 256 * (np.pi / (2 * d)) ** 2
        gaussian = math.gamma(d / 2) / (2 * rate ** (d / 2) * math.factorial(d - 1))
        assert energy.corner_spike(256, d=d)[1] == pytest.approx(1 / gaussian, rel=0.01)
    assert all(energy.corner_spike(256, d=d, cycles=0.01)[1] < 1.1 for d in (1, 2, 3))
    spike, ratio = energy.corner_spike(6, d=2, duration=3.0)
    assert len(spike) == 7
    assert abs(spike([0, 0])) ** 2 / norm(spike, [3, 3]) ** 2 == pytest.approx(ratio, rel=0.03)


def test_the_mixed_bound_is_approached_by_close_carriers():
    assert energy.peak_leverage(MixedFamily([0, 9, 20], 4))[1] < energy.mixed_bound(3, 3)
    close = energy.peak_leverage(MixedFamily([0, 0.001, 0.002], 4))[1]
    assert close == pytest.approx(energy.mixed_bound(3, 3), rel=1e-4)


@pytest.mark.parametrize("options", [{"freqs": [0, 0.1, 0.2]}, {"freqs": [1, 5, 9], "shape": 10**6}])
def test_the_predicted_count_is_enough_for_uniform_samples(options):
    bound = energy.grid_bound(3) if "shape" in options else energy.uniform_bound(3)
    n = energy.samples_needed(bound, dim=3, eps=0.5, failure=0.1)
    met = [fq.sketch(**options, n_samples=n, method="uniform", rng=s).distortion <= 0.5 for s in range(50)]
    assert np.mean(met) >= 0.9


def test_the_predicted_count_keeps_the_norm_of_one_spiky_signal():
    spike, ratio = energy.corner_spike(16, d=2)
    n = energy.samples_needed(ratio, dim=1, eps=0.5)
    energies = np.mean(np.abs(spike(np.random.default_rng(0).random((50, n, 2)))) ** 2, axis=1) * ratio
    assert np.mean(np.abs(energies - 1) <= 0.5) >= 0.9


@pytest.mark.parametrize("scale", [1e-3, 0.1, 30.0])
def test_a_value_is_a_small_combination_of_later_ones(scale):
    rng = np.random.default_rng(0)
    x, step, start = fq.Tones(scale * rng.random((6, 2)), rng.normal(size=6)), rng.random(2), rng.random(2)
    shares = energy.recurrence(x.freqs, step)
    assert np.abs(shares).max() <= 11
    assert shares @ x(start + np.outer(1 + np.arange(len(shares)), step)) == pytest.approx(x(start), abs=1e-8)
