import numpy as np
import pytest
import soundfile
import zarr

import fsqlab as fq
from fsqlab.signals.examples import random_tones
from fsqlab.signals.noise import Sum, WhiteNoise


def rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


class Watched:
    """An array that notes every index asked of it."""

    def __init__(self, values):
        self.values, self.shape, self.asked = values, values.shape, []

    def __getitem__(self, indices):
        self.asked.extend(indices.tolist())
        return self.values[indices]


@pytest.mark.parametrize(("step", "bandlimit"), [(1.0, 0.5), (1.0, 0.01), (1 / 48_000, 24_000), (0.1, 3.3)])
def test_a_callable_is_read_once_at_whole_steps(step, bandlimit):
    duration = 1e9 * step
    for seed in range(5):
        truth = random_tones("well separated", k=6, bandlimit=bandlimit, duration=duration, rng=seed)
        x, calls = Sum(truth, WhiteNoise(0.2, seed)), []
        y = fq.interpolate(
            lambda t, x=x, calls=calls: calls.append(t.copy()) or x(t),
            k=6, bandlimit=bandlimit, duration=duration, step=step, rng=seed + 100,
        )  # fmt: skip
        times = np.concatenate(calls)
        np.testing.assert_array_equal(times, np.rint(times / step) * step)
        assert len(set(times)) == len(times) == y.n_samples < 1500
        assert 0 <= times.min() <= times.max() <= duration
        np.testing.assert_allclose(y.tones.freqs * duration, truth.freqs * duration, atol=0.05, rtol=0)


@pytest.mark.parametrize("n", [24, 100, 1000, 10_007, 2**17])
@pytest.mark.parametrize("real", [False, True])
def test_an_array_of_any_length_is_touched_only_where_it_is_sampled(n, real):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        truth = np.exp(2j * np.pi * (np.outer(np.arange(n), rng.uniform(-0.5, 0.5, 2)) + rng.random(2))).sum(
            axis=1
        )
        truth = truth.real if real else truth
        x = Watched(truth + 0.1 * rng.normal(size=n))
        y = fq.interpolate(x, k=4 if real else 2, step=0.25, rng=rng)
        assert len(set(x.asked)) == len(x.asked) == y.n_samples <= min(n, 1000)
        assert (y.converged, y.is_real, y.duration) == (True, real, (n - 1) / 4)
        assert rms(y(np.arange(n) / 4) - truth) < 0.1
        assert np.abs(y.tones.freqs).max() <= 2


@pytest.mark.parametrize("dtype", ["int16", "uint8", "float32", "complex64", ">f8"])
def test_stores_and_dtypes_agree_with_a_plain_array(dtype, tmp_path):
    values = (100 + 90 * np.cos(0.777 * np.arange(50_000))).astype(dtype)
    values.tofile(tmp_path / "x")
    stores = [np.memmap(tmp_path / "x", dtype, "r"), zarr.array(values, chunks=10_000), values.tolist()]
    plain, *others = (fq.interpolate(x, k=3, step=1.0, rng=0).tones for x in [values, *stores])
    strong = np.abs(plain.amplitudes) > 1
    np.testing.assert_allclose(2 * np.pi * plain.freqs[strong], [-0.777, 0, 0.777], atol=1e-6)
    assert all(np.array_equal(other.amplitudes, plain.amplitudes) for other in others)


@pytest.mark.parametrize("period", [2, 3, 8, 12])
def test_every_harmonic_of_a_whole_period_is_found_up_to_nyquist(period):
    for seed in range(5):
        x = np.tile(np.random.default_rng(seed).normal(size=period), 6000)
        y = fq.interpolate(x, k=period, step=1.0, rng=seed)
        assert y.converged
        assert rms(y(np.arange(len(x))) - x) < 1e-6 * rms(x)


def test_a_duration_takes_the_start_of_an_array():
    x = np.concatenate([np.cos(0.3 * np.arange(5001)), np.full(5000, np.nan)])
    assert fq.interpolate(x, k=2, step=2.0, duration=10_000.0, rng=0).converged
    with pytest.raises(ValueError, match=r"finite at every entry read; got x\[\d+\]=nan"):
        fq.interpolate(x, k=2, step=2.0, rng=0)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.ones(99), {"bandlimit": 0.51}, "Nyquist"),
        (np.ones(99), {"duration": 100.0}, "at most that of the array"),
        (np.ones((9, 9)), {}, "one dimension"),
        (np.ones(0), {}, "non-empty"),
        (np.array(["a"] * 99), {}, "must hold numbers"),
    ],
)
def test_bad_arrays_are_refused(x, options, message):
    with pytest.raises(ValueError, match=message):
        fq.interpolate(x, k=2, step=1.0, **options)


@pytest.mark.parametrize("n", [1, 2, 5, 9])
def test_too_few_values_for_k_tones_are_reported(n):
    with pytest.warns(fq.ConvergenceWarning, match=f"only {n} values"):
        fq.interpolate(np.cos(1 + np.arange(n)) + np.cos(2.2 * np.arange(n)), k=4, step=1.0, rng=0)


def test_a_sweep_is_structure_and_white_noise_is_not():
    n = np.arange(200_000)
    for seed in range(5):
        assert fq.interpolate(
            np.random.default_rng(seed).normal(size=len(n)), k=4, step=1.0, rng=seed
        ).converged
        with pytest.warns(fq.ConvergenceWarning):
            fq.interpolate(np.cos(0.2 * n + 6e-6 * n**2), k=4, step=1.0, rng=seed)


@pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")
def test_a_third_of_a_year_of_tide_gives_its_four_largest_constituents(record_path):
    level = np.loadtxt(record_path("HNL2010.asc"))[:, 1]
    m2_k1_o1_s2 = np.array([1.932274, 1.002738, 0.929536, 2.0])
    for seed in range(5):
        y = fq.interpolate(level, k=12, step=1 / 24, rng=seed)
        found = np.array([cluster.carrier for cluster in y.clusters])
        assert y.n_samples < len(level) / 3
        assert np.abs(m2_k1_o1_s2[:, None] - found).min(axis=1).max() < 0.001


def test_drifting_mains_is_near_50_hz_and_not_called_converged(record_path):
    volts, rate = soundfile.read(record_path("001_ref.wav"))
    with pytest.warns(fq.ConvergenceWarning):
        y = fq.interpolate(volts, k=2, step=1 / rate, rng=0)
    assert abs(y.clusters[0].carrier) == pytest.approx(50, abs=0.05)
