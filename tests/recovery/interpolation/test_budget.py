import warnings

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.signals.examples import random_tones
from fsqlab.signals.moon import CENTURY, moon_distance
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.studies.interpolation import family_trial
from fsqlab.studies.trials import grid, run_trials


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"shrink": 0.5},
        {"method": "paper"},
        {"bin_filter": "paper"},
        {"step": 5e-7},
        {"k": 40},
        {"eps": 0.001},
    ],
    ids=str,
)
@pytest.mark.parametrize("level", [0.0, 0.2, 5.0])
def test_a_budget_is_never_exceeded_however_small(options, level):
    x = Sum(random_tones("well separated", k=4, rng=0), WhiteNoise(level))
    for budget in [1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 610]:
        calls = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            y = fq.interpolate(
                lambda t, calls=calls: calls.append(len(t)) or x(t),
                **{"k": 4, "bandlimit": 1e6, "max_samples": budget, "rng": budget} | options,
            )
        assert 0 < sum(calls) == y.n_samples == y.history[-1].n_samples <= budget
        assert np.isfinite(y(np.linspace(0, y.duration, 9))).all()
        assert [w.category for w in caught] == [fq.ConvergenceWarning] * (not y.converged)
        assert budget > 13 or not y.converged


def test_150_samples_recover_four_tones_and_the_failures_say_so():
    trials = run_trials(family_trial, grid(tones=[4], max_samples=[150]), 100)
    assert (trials["ratio"] < 1).mean() >= 0.8
    assert trials[trials["converged"]]["ratio"].max() < 1
    assert trials[trials["ratio"] < 1]["converged"].mean() > 0.9


def test_a_larger_budget_recovers_more():
    trials = run_trials(family_trial, grid(tones=[4], max_samples=[30, 90, 270]), 20)
    few, some, many = (trials["ratio"] < 1).groupby(trials["max_samples"]).mean()
    assert few < some < many


@pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")
def test_500_looks_at_the_moon_give_its_months():
    # The anomalistic month, the evection, the variation, and the second harmonic of the first.
    months = np.array([27.5545, 31.8119, 14.7653, 13.7773])
    right = 0
    for seed in range(20):
        y = fq.interpolate(moon_distance, k=9, bandlimit=12, duration=CENTURY, max_samples=500, rng=seed)
        found = np.array([cluster.carrier for cluster in y.clusters])
        right += np.abs(months[:, None] * found - 1).min(axis=1).max() < 1 / 5000
    assert right >= 19
