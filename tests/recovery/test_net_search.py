from itertools import combinations

import numpy as np
import pytest

from fsqlab import Tones
from fsqlab.recovery.net_search import golden_example, net_search
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance, norm


@pytest.mark.parametrize(("seed", "level"), list(enumerate([0.5, 0.5, 5, 5, 5, 5])))
def test_it_finds_the_subset_that_plain_least_squares_finds(seed, level, monkeypatch):
    # Small batches, so that the best must be carried from one to the next.
    monkeypatch.setattr("fsqlab.recovery.net_search._BATCH", 16)
    x = CountedSignal(Sum(Tones([-0.9, 0.3, 1.1], [1, 2, 1j]), WhiteNoise(level, seed)))
    r = net_search(x, k=3, bandlimit=2, duration=1.5, spacing=0.4, eps=0.5, rng=seed)
    roots, misfits = np.sqrt(r.sketch.weights), {}
    for freqs in combinations(0.4 * np.arange(-5, 6), 3):
        waves = np.exp(2j * np.pi * np.outer(r.sketch.times, freqs)) * roots[:, None]
        misfits[freqs] = np.linalg.lstsq(waves, r.values * roots)[1][0]
    assert tuple(r.tones.freqs) == min(misfits, key=misfits.get)
    assert (r.n_subsets, r.n_samples) == (len(misfits), x.n_samples)


def test_off_net_tones_come_back_as_exactly_k():
    truth = Tones([-2.345, 1.234], [1, 1j])
    for seed in range(5):
        r = net_search(Sum(truth, WhiteNoise(0.2, seed)), k=2, bandlimit=4, rng=seed)
        assert len(r.tones) == 2
        assert distance(r, truth, n_points=1000) <= 0.2


def test_the_best_single_tone_can_err_by_the_golden_ratio():
    truth, noise = golden_example()
    for seed in range(10):
        r = net_search(Sum(truth, noise), k=1, bandlimit=8, spacing=1.0, eps=0.01, rng=seed)
        assert distance(r, truth, n_points=1000) / norm(noise, n_points=1000) == pytest.approx(
            1.618, abs=0.03
        )


@pytest.mark.parametrize(
    "options", [{"k": 4, "bandlimit": 100}, {"k": 1, "bandlimit": 1e300}, {"k": 3, "bandlimit": 0.01}]
)
def test_a_search_that_cannot_finish_is_refused_before_reading(options):
    x = CountedSignal(np.cos)
    with pytest.raises(ValueError, match="5,000,000 subsets"):
        net_search(x, **options)
    assert x.n_samples == 0
