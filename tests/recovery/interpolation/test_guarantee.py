"""A few seeds of each family. benchmarks/bench_interpolate.py runs a hundred."""

import numpy as np
import pytest

from fsqlab import interpolate
from fsqlab.signals.examples import NOISE_KINDS, SIGNAL_KINDS, random_tones
from fsqlab.signals.noise import Burst, Sum, WhiteNoise
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones
from fsqlab.studies.interpolation import family_trial, recovery_trial
from fsqlab.studies.trials import grid, run_trials


def assert_guarantee(cases, seeds):
    trials = run_trials(family_trial, cases, seeds)
    assert trials[~trials["within_bound"] | (trials["ratio"] > 1.5)].to_dict("records") == []
    return trials


@pytest.mark.parametrize("signal", SIGNAL_KINDS)
def test_every_signal_in_every_noise(signal):
    trials = assert_guarantee(grid(signal=[signal], noise=NOISE_KINDS, real=[False, True]), 1)
    assert not trials["bound_is_empty"].any()


@pytest.mark.parametrize("snr_db", [0, 40, 80])
def test_white_noise_is_mostly_averaged_away(snr_db):
    trials = assert_guarantee(grid(signal=SIGNAL_KINDS, snr_db=[snr_db]), 2)
    assert trials["ratio"].max() < 0.6
    assert trials["converged"].all()


@pytest.mark.parametrize(
    "setting",
    [
        {"bandlimit": 10.0},
        {"bandlimit": 1000.0},
        {"bandlimit": 1e12},
        {"bandlimit": 1e14, "duration": 1e-9},
        {"bandlimit": 1e-3, "duration": 3e7},
        {"tones": 3, "k": 40},
        {"tones": 1},
        {"bin_filter": "paper"},
    ],
    ids=str,
)
def test_other_settings(setting):
    signals = ["well separated", "close pairs", "zero and band edges"]
    assert_guarantee([case | setting for case in grid(signal=signals, noise=["none", "white"])], 2)


def test_all_heavy_clusters_are_found():
    for seed in range(30):
        truth = random_tones("well separated", rng=seed)
        # The weakest tone has half the energy of the noise.
        truth = Tones(truth.freqs, truth.amplitudes * np.geomspace(1, 0.1, 8))
        y = interpolate(Sum(truth, WhiteNoise(0.14, seed)), k=8, bandlimit=1e6, rng=seed + 100)
        found = np.array([cluster.carrier for cluster in y.clusters])
        assert np.abs(truth.freqs[:, None] - found).min(axis=1).max() < 0.3


def test_samples_grow_with_the_logarithm_of_the_band():
    trials = assert_guarantee(grid(bandlimit=[1e6, 1e9]), 25)
    assert trials["ratio"].max() < 0.5
    assert (trials.groupby("bandlimit")["n_samples"].median() <= [400, 500]).all()
    assert assert_guarantee(grid(noise=["none"]), 15)["n_samples"].median() <= 250


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("signal", "tones"), [("tone burst", 32), ("several bursts", 32), ("tone burst", 64)]
)
def test_bursts_are_recovered_wherever_they_sound(signal, tones, real):
    trials = assert_guarantee(grid(signal=[signal], tones=[tones], real=[real]), 64 // tones)
    assert trials["converged"].all()


def test_a_burst_of_cosines_without_noise_is_never_lost():
    taper, places = np.hanning(10)[1:-1], np.random.default_rng(0).random(20)
    for seed, place in enumerate(places):

        def x(t, place=place):
            return np.cos(2 * np.pi * np.outer(t - place, 1000 + np.arange(8))) @ taper

        y = interpolate(x, k=16, bandlimit=1e6, rng=seed)
        assert distance(y, x, n_points=2000) <= 1e-6 * norm(x, n_points=2000)


def test_a_shorter_range_meets_the_smaller_factor():
    cases = grid(signal=["well separated", "cancelling pairs"], noise=NOISE_KINDS[1:], shrink=[0.2])
    assert run_trials(family_trial, cases, 1)["ratio"].max() <= np.sqrt(2) + 0.1 + 0.2
    # Noise that lies wholly beyond the shorter range spoils a fit of the whole duration, but not this one.
    for seed in range(5):
        truth = random_tones("well separated", k=3, rng=seed)
        noise = Burst(0.1, truth.freqs[0], 0.85, 1.0)
        whole, short = (
            recovery_trial(truth, noise, seed=seed, k=3, bandlimit=1e6, shrink=c) for c in (0, 0.2)
        )
        assert short["ratio"] < 1e-3 < 0.1 < whole["ratio"]


def test_a_smaller_eps_lets_less_noise_in():
    ratios = run_trials(family_trial, grid(eps=[0.1, 0.01]), 5).groupby("eps")["ratio"].max()
    assert (ratios**2 <= ratios.index).all()


def test_a_large_eps_does_not_lose_many_equal_tones_beside_a_strong_one():
    weak = random_tones("well separated", k=47, rng=0)
    truth = Tones([*weak.freqs, 0.5], [*weak.amplitudes, 30.0])
    assert all(
        recovery_trial(truth, Sum(), seed=s, k=48, bandlimit=1e6, eps=0.9)["within_bound"] for s in (1, 2)
    )
