"""A recovery is right or says that it is not, and says why."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.signals.examples import random_tones
from fsqlab.signals.noise import Chirp, Sum, WhiteNoise
from fsqlab.signals.outsiders import OUTSIDER_KINDS
from fsqlab.studies.interpolation import outsider_trial
from fsqlab.studies.trials import grid, run_trials

X = random_tones("well separated", k=4, rng=0)


@pytest.mark.parametrize("options", [{}, {"max_samples": 120}, {"method": "paper"}], ids=str)
def test_no_signal_outside_the_model_is_wrong_and_called_converged(options):
    trials = run_trials(outsider_trial, [case | options for case in grid(kind=OUTSIDER_KINDS, k=[2])], 3)
    assert trials["is_wrong"].mean() > 0.5
    assert trials[trials["is_wrong"] & trials["converged"]].to_dict("records") == []


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (
            fq.Tones(np.random.default_rng(0).uniform(3e6, 9e6, 12), np.ones(12)),
            {"k": 12},
            "faster than the band",
        ),
        (random_tones("well separated", k=8, rng=0), {"k": 3}, "Raise k"),
        (random_tones("40 dB spread", k=8, rng=0), {"k": 3}, "Raise k"),
        (random_tones("well separated", k=30, rng=0), {"k": 3}, "more than k=3"),
        (lambda t: X(t) * np.exp(-200 * t), {"k": 4}, r"and t=0\.0.*not be a sum of tones"),
        (Chirp(1.0, 1e3, 5e5), {"k": 4}, "not be a sum of tones, like a sweep"),
        (Sum(X, WhiteNoise(0.2)), {"k": 4, "max_samples": 30}, "max_samples=30"),
        (
            random_tones("well separated", k=16, rng=0),
            {"k": 16, "max_samples": 120},
            "max_samples=120 ran out",
        ),
    ],
)
def test_the_warning_names_the_cause(x, options, cause):
    for seed in range(3):
        with pytest.warns(fq.ConvergenceWarning, match=cause):
            assert not fq.interpolate(x, bandlimit=1e6, rng=seed, **options).converged


def test_a_tone_beyond_the_band_leaves_the_others_right():
    with pytest.warns(fq.ConvergenceWarning, match="bandlimit=1000 covers"):
        r = fq.interpolate(fq.Tones([500.0, 3e8], [1, 1]), k=2, bandlimit=1e3, rng=0)
    assert r.clusters[0].carrier == pytest.approx(500, abs=0.2)


NOISES = {
    "gaussian": lambda t, rng: rng.normal(size=len(t)),
    "heavy tails": lambda t, rng: rng.standard_t(3, size=len(t)),
    "uniform": lambda t, rng: rng.uniform(-1, 1, len(t)),
    "growing": lambda t, rng: t**2 * rng.normal(size=len(t)),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("amplitude", [0.0, 20.0])
def test_white_noise_is_not_structure(noise, amplitude):
    rng = np.random.default_rng(0)
    for _ in range(15):
        y = fq.interpolate(
            lambda t: amplitude * np.cos(9000 * t) + NOISES[noise](t, rng), k=2, bandlimit=1e6, rng=rng
        )
        assert y.converged


@pytest.mark.parametrize("rounded", [lambda v: np.round(100 * v), lambda v: v.astype(np.float16)])
def test_rounding_error_is_not_structure(rounded):
    for seed in range(5):
        assert fq.interpolate(lambda t: rounded(np.cos(9000 * t)), k=2, bandlimit=1e6, rng=seed).converged


@pytest.mark.parametrize(
    "pulse", [lambda t: np.exp(-((300 * (t - 0.4)) ** 2)), lambda t: np.abs(t - 0.4) < 0.003]
)
def test_a_pulse_that_the_first_reads_miss_is_not_taken_for_silence(pulse):
    for seed in range(8):
        with pytest.warns(fq.ConvergenceWarning):
            fq.interpolate(lambda t: 1e-9 * pulse(t), k=1, bandlimit=1e4, rng=seed)
