import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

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


@pytest.mark.parametrize("k", [3, 12])
def test_close_tones_come_near_both_bounds(k):
    family, times = exponentials(1e-4 * np.arange(k), duration=2.0), np.array([0.2, 1.0, 1.8])
    assert family.leverage(2.0) == pytest.approx(energy.uniform_bound(k), rel=1e-4)
    assert (family.leverage(times) > energy.interior_bound(k, times, duration=2.0) / 10).all()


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
    freqs, peak = family.carriers, energy.peak_leverage(family)[0]
    for asked, time in ((0.3, 0.3), (None, peak)):
        wave = np.exp(2j * np.pi * freqs * (time - 0.5))
        leverage = np.vdot(wave, np.linalg.solve(np.sinc(freqs[:, None] - freqs), wave)).real
        spike = energy.tallest_signal(family, asked).tones
        assert norm(spike) == pytest.approx(1, rel=1e-4)
        assert abs(spike(time)) ** 2 == pytest.approx(leverage, rel=1e-4)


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
    # Along the diagonal they pass the interval's bound, and come within a constant of the box's.
    diagonal = energy.peak_leverage(exponentials(np.outer(0.05 * np.arange(6), [1, 1])))[1]
    assert (
        energy.uniform_bound(6) < energy.uniform_bound(6, d=2) / 10 < diagonal < energy.uniform_bound(6, d=2)
    )


def test_the_corner_spike_grows_as_k_to_the_half_d():
    for d in (1, 2, 3):
        # Near the corner the power is exp(-rate · s²), where s is the sum of the coordinates.
        rate = 256 * (np.pi / (2 * d)) ** 2
        gaussian = math.gamma(d / 2) / (2 * rate ** (d / 2) * math.factorial(d - 1))
        assert energy.corner_spike(256, d=d)[1] == pytest.approx(1 / gaussian, rel=0.01)
    spike, ratio = energy.corner_spike(6, d=2, duration=3.0)
    assert len(spike) == 7
    assert abs(spike([0, 0])) ** 2 / norm(spike, [3, 3]) ** 2 == pytest.approx(ratio, rel=0.03)


def test_the_papers_slow_tone_makes_a_spike_only_at_large_k():
    assert all(energy.corner_spike(256, d=d, cycles=0.01)[1] < 1.1 for d in (1, 2, 3))
    for k, height in ((10**4, 3.54), (10**6, 35.4)):
        mean = quad(lambda t, k=k: np.cos(np.pi * t / 100) ** (2 * k), 0, 1)[0]
        assert 1 / mean == pytest.approx(height, rel=0.01)
        # The height depends on k · cycles² alone, so a faster tone shows the same with fewer tones.
        assert energy.corner_spike(400, cycles=0.01 * math.sqrt(k / 400))[1] == pytest.approx(
            height, rel=0.01
        )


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


@pytest.mark.parametrize(("bound", "dim", "eps"), [(9, 3, 0.5), (40, 1, 0.1), (64, 8, 0.9)])
def test_the_predicted_count_is_the_least_that_chernoff_allows(bound, dim, eps):
    def failure(n):
        return 2 * dim * (math.exp(eps) / (1 + eps) ** (1 + eps)) ** (n / bound)

    n = energy.samples_needed(bound, dim=dim, eps=eps, failure=0.05)
    assert failure(n) <= 0.05 < failure(n - 1)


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
