import numpy as np
import pytest

from fsqlab.recovery.filters import GFilter
from fsqlab.recovery.interpolation.hashing import draw_hashing, hash_to_bins
from fsqlab.recovery.interpolation.location import draw_shifts, locate
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.tones import Tones


@pytest.mark.parametrize("bin_filter", ["short", "paper"])
def test_bins_are_the_filtered_sums_that_define_them(bin_filter):
    hashing = draw_hashing(6, 1.0, 3.0, np.random.default_rng(0), bin_filter=bin_filter)
    x = CountedSignal(Tones([12.3, -456.7], [1, 2j]))
    bins = hash_to_bins(x, hashing, [0.0, 0.3])
    assert x.n_samples == 2 * len(hashing.taps)
    i = np.arange(len(hashing.taps))
    t = hashing.first + (i + 0.3) * hashing.step
    terms = x(t) * hashing.window((t - 1) / 2 - 0.5) * hashing.taps
    centres = np.arange(hashing.n_bins) / hashing.n_bins - hashing.step * hashing.offset
    np.testing.assert_allclose(bins[1], np.exp(-2j * np.pi * np.outer(centres, i)) @ terms, atol=1e-4)


def test_the_papers_filter_keeps_a_tone_out_of_every_other_bin():
    rng = np.random.default_rng(1)
    for freq in rng.uniform(-1e6, 1e6, 20):
        hashing = draw_hashing(8, 0.0, 1.0, rng, bin_filter="paper")
        bins = np.abs(hash_to_bins(Tones([freq], [1]), hashing)[0])
        assert np.delete(bins, hashing.bin_of(freq)).max() < 2e-3
        off_centre = (hashing.position(freq) + 0.5) % 1 - 0.5
        gain = GFilter(hashing.n_bins).spectrum(off_centre / hashing.n_bins)
        assert bins[hashing.bin_of(freq)] == pytest.approx(gain, abs=5e-3)


def test_near_tones_never_collide_and_far_ones_about_once_in_b():
    rng = np.random.default_rng(2)
    hashings = [draw_hashing(32, 0.0, 1.0, rng) for _ in range(2000)]

    def collisions(gap):
        apart = np.array(
            [(np.diff(h.position([7.0, 7.0 + gap]))[0] / h.n_bins + 0.5) % 1 - 0.5 for h in hashings]
        )
        return np.mean(np.abs(apart) * [len(h.taps) for h in hashings] < 0.5)

    assert collisions(2.0) == collisions(20.0) == 0
    assert all(0.5 / 36 < collisions(gap) < 2 / 36 for gap in (1000.0, 1e6, 123_456_789.0))


@pytest.mark.parametrize("bandlimit", [1.0, 1e3, 1e6, 1e12])
def test_a_noisy_cluster_is_located_to_within_its_width(bandlimit):
    hits = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        freq = rng.uniform(-bandlimit, bandlimit)
        x = Sum(Tones([freq, freq + 0.3], [0.7, 0.4]), WhiteNoise(1.0, seed))
        hashing = draw_hashing(24, 0.0, 1.0, rng)
        shifts = draw_shifts(hashing, bandlimit, 4.0, rng)
        found = locate(hashing, shifts, hash_to_bins(x, hashing, shifts), hashing.bin_of([freq]), bandlimit)
        # A long list of guesses would hold the frequency too.
        hits += len(found.freqs) <= 3 and bool((np.abs(found.freqs - freq) < 0.5).any())
    assert hits >= 97
    assert (np.diff([step.half_width for step in found.steps]) < 0).all()
