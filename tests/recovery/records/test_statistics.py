"""A few seeds of what benchmarks/bench_records.py measures over many."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import fsqlab as fq
from fsqlab.recovery.records.series import prepare
from fsqlab.recovery.records.spectrum import Periodogram
from fsqlab.studies.records import NOISE_KINDS, draw_times, noise_trial, pair_trial, tone_trial
from fsqlab.studies.trials import grid, run_trials

SCORES = ["frequency", "amplitude_score", "phase"]


def test_white_noise_reaches_the_bound_with_honest_errors():
    trials = run_trials(tone_trial, grid(noise=["white"], times=["even"], n=[256]), 300)
    assert trials["found"].all()
    assert np.sqrt(np.mean(trials["over_bound"] ** 2)) < 1.2
    assert (trials[SCORES].abs() < 1.96).mean().between(0.92, 0.98).all()


def test_errors_stay_honest_in_red_noise():
    trials = run_trials(tone_trial, grid(noise=["AR(1) 0.9", "random walk"], times=["even"], n=[500]), 50)
    assert trials[SCORES].std().between(0.8, 1.2).all()


def test_pure_noise_yields_no_tone():
    trials = run_trials(noise_trial, grid(noise=NOISE_KINDS, times=["even"], n=[64, 600]), 10)
    assert (trials["tones"] == 0).mean() >= 0.95


def test_half_a_bin_apart_whatever_the_phases():
    assert run_trials(pair_trial, [{}], 40)["worst_error"].max() < 2e-4


def test_estimates_and_errors_match_a_plain_nonlinear_fit(rng, cosines):
    t = draw_times("random", 2000, rng)
    values = cosines(t, [0.2, 0.2004], 0.1)
    found = fq.find_tones(t, values)
    u = t - found.reference_time

    def curve(u, *p):
        return sum(p[i + 2] * np.cos(2 * np.pi * p[i] * u + p[i + 4]) for i in (0, 1)) + p[6] + p[7] * u

    ours = np.concatenate([found.freqs, found.amplitudes, found.phases])
    best, covariance = curve_fit(curve, u, values, [*ours, 0.01, 1e-5], method="trf", x_scale="jac")
    errors = np.sqrt(np.diag(covariance))[:6]
    assert (np.abs(best[:6] - ours) < 0.3 * errors).all()
    stated = np.concatenate([found.freq_errors, found.amplitude_errors, found.phase_errors])
    np.testing.assert_allclose(stated, errors, rtol=0.1)


@pytest.mark.parametrize(("kind", "low", "high"), [("gaps", 0.0, None), ("random", 30, 200)])
def test_the_periodogram_is_the_direct_sum(rng, kind, low, high):
    series = prepare(draw_times(kind, 100, rng), rng.normal(size=100), rng.uniform(1, 2, 100))
    periodogram = Periodogram(series, low, high or series.nyquist)
    freqs = periodogram.low + periodogram.step * np.arange(periodogram.size)
    direct = np.abs(np.exp(-2j * np.pi * np.outer(freqs, series.times)) @ (series.values * series.weights))
    np.testing.assert_allclose(
        periodogram(series.values * series.weights), direct**2 / 100, atol=1e-3 * direct.max() ** 2 / 100
    )
