import math

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.recovery.clusters import sum_clusters
from fsqlab.signals.examples import random_tones
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance, norm

X = random_tones("well separated", k=4, rng=0)
NOISY = Sum(X, WhiteNoise(0.1))


@pytest.mark.parametrize("shrink", [0.0, 0.3])
def test_every_read_is_counted_logged_and_in_range(shrink):
    calls = []

    def spy(t):
        calls.append(t.copy())
        values = NOISY(t)
        t[:] = -1  # a callable may use its argument as scratch space
        return values

    r = fq.interpolate(spy, k=4, bandlimit=1e6, duration=2.5, shrink=shrink, rng=0)
    read = np.concatenate(calls)
    assert r.n_samples == len(read)
    assert 0 <= read.min() < read.max() <= 2.5
    np.testing.assert_array_equal(r.times, read)
    np.testing.assert_allclose(r.values, NOISY(read))
    assert (r.stages == "hash").sum() == sum(one.n_samples for one in r.rounds)
    assert r.sketch_times.max() <= r.duration == 2.5 * (1 - shrink)
    assert r.sketch_weights.sum() == pytest.approx(1)
    assert 0 < r.distortion <= 0.6
    assert r.residual_norm == pytest.approx(0.1, rel=0.15)


def test_the_history_replays_every_batch_and_ends_at_the_result():
    batches = []
    r = fq.interpolate(lambda t: batches.append(t.copy()) or NOISY(t), k=4, bandlimit=1e6, rng=0)
    assert [len(step.times) for step in r.history] == [len(batch) for batch in batches]
    np.testing.assert_array_equal(np.concatenate([step.times for step in r.history]), r.times)
    assert [step.n_samples for step in r.history] == np.cumsum([len(batch) for batch in batches]).tolist()
    first, second, *_, last = r.history
    assert (first.stage, first.clusters, second.stage) == ("sketch", (), "hash")
    assert first.residual_norm == pytest.approx(2, rel=0.3)
    assert distance(second, X) < distance(first, X)
    assert distance(last, r) == 0


def test_a_seed_fixes_the_result():
    first, again, other = (fq.interpolate(NOISY, k=4, bandlimit=1e6, rng=s) for s in (1, 1, 2))
    assert first.to_frame().equals(again.to_frame())
    assert not first.to_frame().equals(other.to_frame())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("bandlimit", [100.0, 1e6])
def test_separate_tones_come_back_as_themselves(bandlimit, seed):
    x = random_tones("well separated", bandlimit=bandlimit, rng=seed)
    r = fq.interpolate(Sum(x, WhiteNoise(0.03, seed)), k=12, bandlimit=bandlimit, rng=seed + 100)
    np.testing.assert_allclose(r.tones.freqs, x.freqs, atol=0.01, rtol=0)
    np.testing.assert_allclose(r.tones.amplitudes, x.amplitudes, atol=0.03)


@pytest.mark.parametrize("kind", ["close pairs", "cancelling pairs", "cancelling cluster"])
def test_the_tones_match_the_clusters_to_the_error_reported(kind):
    x = random_tones(kind, rng=1)
    r = fq.interpolate(Sum(x, WhiteNoise(0.03 * norm(x))), k=8, bandlimit=1e6, rng=0)
    assert any(cluster.degree for cluster in r.clusters)
    assert distance(r, r.tones) <= 1.1 * r.conversion_error <= 1e-6 * norm(x)


@pytest.mark.parametrize("kind", ["well separated", "close pairs", "40 dB spread", "several bursts"])
def test_the_clusters_of_a_real_signal_come_in_conjugate_pairs(kind):
    for seed in range(5):
        x = random_tones(kind, k=4, rng=seed)
        noisy = Sum(x, WhiteNoise(0.1, seed))
        r = fq.interpolate(lambda t, noisy=noisy: noisy(t).real, k=8, bandlimit=1e6, rng=seed + 100)
        assert norm(lambda t, r=r: sum_clusters(r.clusters, t).imag) < 1e-3 * norm(x)


def test_pairs_are_kept_even_when_there_is_no_room_for_every_cosine():
    for seed in range(5):
        x = random_tones("40 dB spread", k=12, rng=seed)
        with pytest.warns(fq.ConvergenceWarning):
            r = fq.interpolate(lambda t, x=x: np.real(x(t) * np.exp(3j * t**2)), k=2, bandlimit=1e6, rng=seed)
        assert norm(lambda t, r=r: sum_clusters(r.clusters, t).imag) < 1e-3 * norm(x)


def test_a_real_signal_gives_real_values():
    def x(t):
        return 2 + np.cos(2 * np.pi * 440.5 * t + 1)

    r = fq.interpolate(x, k=3, bandlimit=2e4, duration=10.0, rng=0)
    assert r(np.zeros((2, 3))).dtype == float
    assert distance(r, x, 10.0) < 2e-6
    np.testing.assert_allclose(r.tones.freqs, [-440.5, 0, 440.5], atol=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_size_of_the_values_does_not_matter(scale):
    r = fq.interpolate(lambda t: scale * X(t), k=4, bandlimit=1e6, rng=0)
    assert distance(lambda t: r(t) / scale, X) < 2e-6


@pytest.mark.parametrize("x", [np.zeros_like, WhiteNoise(1.0)])
def test_silence_and_pure_noise_give_no_tone(x):
    r = fq.interpolate(x, k=4, bandlimit=1e6, rng=0)
    assert (len(r.tones), r.clusters, r.converged, r(0.5)) == (0, (), True, 0)
    assert "clusters=0" in r._repr_html_()


def test_tones_well_under_the_noise_are_found_by_looking_harder():
    cases = [
        fq.interpolate(Sum(X, WhiteNoise(2 * np.sqrt(10), s)), k=4, bandlimit=1e6, rng=s) for s in range(10)
    ]
    assert sum(len(r.clusters) == 4 for r in cases) >= 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k must be an integer from 1 to 512; got k=0"),
        ({"k": 513}, "k must be"),
        ({"bandlimit": -1}, "bandlimit must be"),
        ({"bandlimit": 1e10, "duration": 1e3}, r"at most 1e\+12"),
        ({"duration": np.nan}, "duration must be"),
        ({"eps": 1.0}, "eps must be"),
        ({"k": 512, "eps": 1e-3}, "eps must be"),
        ({"delta": 0}, "delta must be"),
        ({"shrink": 1}, "shrink must be"),
        ({"bin_filter": "long"}, "bin_filter must be one of"),
        ({"bandlimit": None}, "bandlimit must be"),
        ({"max_samples": 0}, "max_samples must be"),
        ({"max_samples": 99.5}, "max_samples must be"),
        ({"k": 54, "eps": 1e-4}, "eps must be"),
        ({"step": 0.06}, "Nyquist frequency of step=0.06, which is 8.33"),
        ({"step": 2.0, "bandlimit": 0.1}, "duration must be from 1 to"),
        ({"step": 0.01, "method": "paper"}, "step must be left out"),
        ({"rng": "seed"}, "rng must be"),
    ],
)
def test_bad_arguments_are_refused_before_any_read(options, message):
    with pytest.raises(ValueError, match=message):
        fq.interpolate(pytest.fail, **{"k": 2, "bandlimit": 10.0} | options)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.ones(10), "x must be a callable"),
        (lambda t: np.where(t > 0.5, np.nan, 1.0), "finite values.*got nan at 0.5"),
        (lambda t: np.full(len(t), np.inf), "finite values"),
        (lambda t: 1.0, r"got shape \(\)"),
        (lambda t: t[:, None], "must return shape"),
        (lambda t: None, "must return numbers"),
        (lambda t: np.ma.masked_greater(t, 0.5), "masked"),
    ],
)
def test_a_misbehaving_callable_is_named(x, message):
    with pytest.raises(ValueError, match=message):
        fq.interpolate(x, k=2, bandlimit=10.0, rng=0)


@pytest.mark.parametrize(
    "x",
    [math.cos, lambda t: 1.0 if t > 0.5 else 0.0, lambda t: np.exp(2j * np.pi * np.array([1, 2]) * t).sum()],
)
def test_a_callable_of_one_time_is_told_what_to_do(x):
    with pytest.raises(ValueError, match=r"takes one time, but not an array.*np\.vectorize\(x\)"):
        fq.interpolate(x, k=2, bandlimit=10.0, rng=0)


def test_a_callable_that_fails_for_its_own_reasons_keeps_its_error():
    with pytest.raises(ValueError, match="invalid literal"):
        fq.interpolate(lambda t: int("volts"), k=2, bandlimit=10.0, rng=0)
