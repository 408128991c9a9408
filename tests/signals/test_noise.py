import numpy as np
import pytest
from scipy import stats

from fsqlab.signals.adversary import SHAPES, TACTICS, Attack
from fsqlab.signals.examples import NOISE_KINDS, SIGNAL_KINDS, random_noise, random_tones
from fsqlab.signals.noise import Burst, Chirp, WhiteNoise
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones


@pytest.mark.parametrize("times", [np.linspace(0, 1e-9, 20_000), np.arange(20_000)])
def test_white_noise_is_gaussian_uncorrelated_and_a_function_of_time(times):
    g = WhiteNoise(2.0, seed=3)
    values = g(times)
    assert stats.kstest(values.real, stats.norm(0, np.sqrt(2)).cdf).pvalue > 1e-3
    assert abs(np.vdot(values[1:], values[:-1])) / len(times) / 4 < 0.03
    assert abs(np.vdot(values, WhiteNoise(2.0, seed=4)(times))) / len(times) / 4 < 0.03
    np.testing.assert_allclose(g(times[::-7]), values[::-7], atol=1e-14)
    assert WhiteNoise(2.0, real=True)(times).std() == pytest.approx(2, rel=0.03)


@pytest.mark.parametrize("g", [Burst(0.3, 1e6, 0.5, 0.6, duration=2.0), Chirp(0.3, 1e6, 50.0, duration=2.0)])
def test_level_is_the_norm(g):
    assert norm(g, 2.0) == pytest.approx(0.3, rel=2e-3)


@pytest.mark.parametrize("gap", [0.3, 20_000.0, 1e9 + 0.5])
def test_norm_matches_the_closed_form_without_aliasing(gap):
    exact = np.sqrt(2 - 2 * np.sinc(2 * gap))
    assert distance(Tones([0.0], [1]), Tones([gap], [1])) == pytest.approx(exact, rel=0.01)


def test_norm_in_a_box_and_at_extreme_scales():
    assert norm(lambda t: t[:, 0] * t[:, 1], [1.0, 3.0]) == pytest.approx(1.0, rel=0.01)
    assert norm(Tones([1.0], [1e-300])) == pytest.approx(1e-300, rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", SIGNAL_KINDS)
@pytest.mark.parametrize(("k", "bandlimit"), [(1, 10.0), (7, 10.0), (32, 1e9)])
def test_examples_hold_k_tones_in_the_band(kind, k, bandlimit):
    x = random_tones(kind, k=k, bandlimit=bandlimit, duration=0.5, rng=1)
    assert len(x) == k
    assert np.abs(x.freqs).max() <= bandlimit


@pytest.mark.parametrize("kind", NOISE_KINDS[1:])
def test_example_noise_has_the_level_asked_for(kind):
    x = random_tones("well separated", rng=0)
    assert norm(random_noise(kind, x, snr_db=20, rng=0)) == pytest.approx(0.1 * np.sqrt(8), rel=0.05)


@pytest.mark.parametrize("tactic", [tactic for tactic in TACTICS if tactic != "gap"])
@pytest.mark.parametrize("shape", SHAPES)
def test_attacks_have_the_level_asked_for(tactic, shape):
    x, g = Attack(k=6, group_size=3, spacing=0.3, shape=shape, tactic=tactic, snr_db=20, count=3).draw(0)
    assert norm(g) == pytest.approx(0.1 * norm(x), rel=0.05)


def test_a_spike_at_an_end_nears_the_energy_bound():
    x, _ = Attack(k=4, group_size=4, spacing=0.1, shape="spike at an end").draw(0)
    assert abs(x(0.0)) ** 2 / norm(x) ** 2 == pytest.approx(16, rel=0.05)
