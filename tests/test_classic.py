"""The textbook methods do what the textbooks say, and fail where they say."""

from functools import partial

import numpy as np
import pytest
from scipy import ndimage

from fsqlab import Tones, classic

EVEN = [classic.prony, classic.esprit, classic.music]
PURSUITS = [classic.matching_pursuit, classic.newton_pursuit, classic.basis_pursuit]


def draw(rng, k, bandlimit):
    freqs = (np.arange(k) + rng.uniform(0.2, 0.8, k)) * 2 * bandlimit / k - bandlimit
    return Tones(freqs, rng.uniform(0.5, 1, k) * np.exp(2j * np.pi * rng.random(k)))


def noise(rng, n, size):
    return rng.normal(0, size / np.sqrt(2), (n, 2)) @ [1, 1j]


@pytest.mark.parametrize("method", EVEN)
def test_2k_even_samples_give_k_tones_exactly(method):
    for seed in range(10):
        x, t = draw(np.random.default_rng(seed), 4, 50), 3 + np.arange(8) / 100
        found = method(t, x(t), 4)
        np.testing.assert_allclose(found.freqs, x.freqs, atol=1e-5)
        np.testing.assert_allclose(found(t), x(t), atol=1e-5)


def test_subspace_methods_near_the_cramer_rao_bound_where_prony_does_not():
    t, misses = np.arange(64.0), {method: [] for method in EVEN}
    for seed in range(100):
        rng = np.random.default_rng(seed)
        values = np.exp(2j * np.pi * 0.1 * t) + np.exp(2j * np.pi * 0.2 * t) + noise(rng, 64, 0.2)
        for method in EVEN:
            misses[method].append(np.abs(method(t, values, 2).freqs - 0.1).min())
    bound = 0.2 / np.sqrt(2 * len(t) * t.var()) / (2 * np.pi)
    prony, esprit, music = (np.sqrt(np.mean(np.square(misses[x]))) / bound for x in EVEN)
    assert 0.85 < music < 1.3
    assert 0.85 < esprit < 1.5
    assert prony > 10


@pytest.mark.parametrize("method", PURSUITS)
def test_random_samples_far_under_the_nyquist_rate_are_enough(method):
    misses = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        x, t = draw(rng, 3, 300), rng.random(50)
        misses.append(np.abs(method(t, x(t) + noise(rng, 50, 0.05), 3, bandlimit=300).freqs - x.freqs).max())
    assert np.max(misses) < (0.04 if method is classic.newton_pursuit else 0.3)


def test_the_fft_reads_between_its_bins_and_merges_tones_within_one():
    t = 3 + np.arange(100) / 100
    for seed in range(10):
        x = draw(np.random.default_rng(seed), 5, 50)
        np.testing.assert_allclose(classic.fft_peaks(t, x(t), 5).freqs, x.freqs, atol=0.05)
    pair = Tones([7.0, 7.4], np.exp(-2j * np.pi * np.array([7.0, 7.4]) * t.mean()))
    merged, side_lobe = sorted(classic.fft_peaks(t, pair(t), 2).freqs, key=lambda f: abs(f - 7.2))
    assert merged == pytest.approx(7.2, abs=0.02)
    assert abs(side_lobe - 7.2) > 1


def test_basis_pursuit_agrees_with_plain_soft_thresholding_on_the_whole_grid():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        x, t, grid = draw(rng, 5, 40), np.append([0, 1], rng.random(22)), np.arange(-80, 81) / 2
        atoms = np.exp(2j * np.pi * np.outer(t, grid))
        y, c, rate = x(t), np.zeros(len(grid)), np.linalg.norm(atoms, 2) ** -2
        cut = rate * 0.05 * np.abs(y @ atoms.conj()).max()
        for _ in range(3000):
            c = c + rate * ((y - atoms @ c) @ atoms.conj())
            c *= np.maximum(1 - cut / np.abs(c), 0)
        labels, count = ndimage.label(c != 0)
        clumps = [np.abs(c) * (labels == i + 1) for i in range(count)]
        centres = [np.average(grid, weights=each) for each in sorted(clumps, key=np.sum)[-5:]]
        found = classic.basis_pursuit(t, y, 5, bandlimit=40, fineness=2)
        np.testing.assert_allclose(found.freqs, np.sort(centres), atol=0.01)


def test_only_newtonised_pursuit_leaves_the_grid():
    t = np.append([0, 1], np.random.default_rng(0).random(30))
    x = Tones([10.1], [1.0])
    assert classic.matching_pursuit(t, x(t), 1, bandlimit=50).freqs.tolist() == [10.0]
    assert classic.newton_pursuit(t, x(t), 1, bandlimit=50).freqs == pytest.approx([10.1], abs=1e-9)


def test_prewhitening_takes_the_tallest_peak_of_astropys_periodogram_first():
    timeseries = pytest.importorskip("astropy.timeseries")
    for seed in range(10):
        rng = np.random.default_rng(seed)
        t = np.sort(rng.integers(0, 60, 80) + rng.uniform(0, 0.4, 80))
        values = 0.7 * np.cos(2 * np.pi * rng.uniform(0.2, 3) * t) + rng.normal(size=80)
        values -= np.polyval(np.polyfit(t, values, 1), t)
        grid = np.arange(3, 4 * 5 * np.ptp(t)) / (5 * np.ptp(t))
        tallest = grid[timeseries.LombScargle(t, values, fit_mean=False).power(grid).argmax()]
        assert classic.prewhitening(t, values, 1, fmax=4).freqs[1] == pytest.approx(tallest, abs=0.3 / 60)


def test_prewhitening_takes_errors_groups_and_a_trend():
    rng = np.random.default_rng(0)
    t, groups = np.sort(rng.uniform(1000, 1100, 300)), rng.choice(["a", "b"], 300)
    errors = np.where(rng.random(300) < 0.2, 30, 0.1)
    x = Tones([-2.3, -0.4, 0.4, 2.3], [0.5j, 0.25, 0.25, -0.5j])
    values = x(t).real + 0.3 * t + 500 * (groups == "a") + rng.normal(0, errors)
    found = classic.prewhitening(t, values, 2, fmax=5, errors=errors, groups=groups)
    np.testing.assert_allclose(found.freqs, x.freqs, atol=1e-3)
    assert np.std(found(t) - x(t)) < 0.05


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(classic.esprit, np.arange(9.0) ** 2, np.ones(9), 2), "even steps"),
        (partial(classic.prony, np.arange(3.0), np.ones(3), 2), "at least 4 samples"),
        (partial(classic.music, np.arange(9.0), np.ones(8), 2), r"values must be of shape \(9,\)"),
        (partial(classic.newton_pursuit, np.arange(9.0), np.ones(9), 2, bandlimit=1e9), "narrow the band"),
        (partial(classic.basis_pursuit, np.arange(900.0), np.ones(900), 2, bandlimit=1e4), "narrow the band"),
        (partial(classic.prewhitening, np.arange(9.0), 1j * np.ones(9), 1, fmax=1), "must be real"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("method", [classic.fft_peaks, *EVEN, *(partial(x, bandlimit=0.5) for x in PURSUITS)])
def test_silence_gives_silence(method):
    t = np.arange(20.0)
    assert not method(t, np.zeros(20), 2)(t).any()
