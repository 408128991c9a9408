"""A few seeds of each family. benchmarks/bench_interpolate.py runs a hundred."""

import numpy as np
import pytest

from fsqlab.signals.examples import NOISE_KINDS, SIGNAL_KINDS, random_tones
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones
from fsqlab.studies.interpolation import family_trial, recovery_trial
from fsqlab.studies.trials import grid, run_trials


def assert_guarantee(cases, seeds):
    trials = run_trials(family_trial, cases, seeds)
    assert trials[~trials["within_bound"]].to_dict("records") == []
    return trials


@pytest.mark.parametrize("signal", SIGNAL_KINDS)
def test_every_signal_in_every_noise(signal):
    assert_guarantee(grid(signal=[signal], noise=NOISE_KINDS), 2)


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


@pytest.mark.parametrize(("bandlimit", "most"), [(1e6, 1500), (1e9, 2000)])
def test_samples_grow_with_the_logarithm_of_the_band(bandlimit, most):
    assert assert_guarantee(grid(bandlimit=[bandlimit]), 20)["n_samples"].median() <= most


def test_a_shorter_range_meets_the_smaller_factor():
    cases = grid(signal=["well separated", "cancelling pairs"], noise=NOISE_KINDS[1:], shrink=[0.2])
    assert run_trials(family_trial, cases, 1)["ratio"].max() <= np.sqrt(2) + 0.1 + 0.2


def test_a_smaller_eps_lets_less_noise_in():
    ratios = run_trials(family_trial, grid(eps=[0.1, 0.01]), 5).groupby("eps")["ratio"].max()
    assert (ratios**2 <= ratios.index).all()


def test_a_large_eps_does_not_lose_many_equal_tones_beside_a_strong_one():
    weak = random_tones("well separated", k=47, rng=0)
    truth = Tones([*weak.freqs, 0.5], [*weak.amplitudes, 30.0])
    assert all(
        recovery_trial(truth, Sum(), seed=s, k=48, bandlimit=1e6, eps=0.9)["within_bound"] for s in (1, 2)
    )
