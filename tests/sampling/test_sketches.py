import pickle

import numpy as np
import pytest
from scipy.stats import kstest

import fsqlab as fq
from fsqlab.sampling import calibration
from fsqlab.sampling.densities import Weighted
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.sketches import METHODS, Sampler, Sketch, distil
from fsqlab.signals.examples import random_tones
from fsqlab.studies.sketches import size_trial

DOMAINS = {
    "interval": {"freqs": [2.0, 2.1, 2.2, 1e9], "duration": 3.0},
    "box": {"freqs": [[0, 0], [0.1, 0], [0, 0.2], [40, -7]], "duration": [1.0, 2.0]},
    "grid": {"freqs": [[0, 1], [-1, 2], [5, 5]], "shape": (1000, 77)},
}
CASES = [(domain, method) for domain in DOMAINS for method in METHODS if method != "weighted"]


@pytest.mark.parametrize(("domain", "method"), [*CASES, ("interval", "weighted")])
def test_every_sampler_meets_eps_and_fits_exactly(domain, method):
    s = fq.sketch(**DOMAINS[domain], eps=0.25, method=method, rng=0)
    assert s.distortion <= 0.25
    assert s.weights.sum() == pytest.approx(1, abs=0.25)
    if method == "uniform":
        np.testing.assert_allclose(s.weights, 1 / s.n_samples)
    freqs = np.divide(DOMAINS[domain]["freqs"], DOMAINS[domain].get("shape", 1))
    truth = fq.Tones(freqs, 1j + np.arange(len(freqs)))
    np.testing.assert_allclose(s.fit(truth(s.times)).tones.amplitudes, truth.amplitudes, atol=1e-8)
    assert len(fq.sketch(**DOMAINS[domain], n_samples=37, method=method, rng=0).times) == 37


@pytest.mark.parametrize("seed", range(8))
def test_the_distortion_bounds_every_signal_and_is_attained(seed):
    freqs = np.array([0.0, 0.6, 1.1, 7.0])
    s = fq.sketch(freqs, n_samples=15, method="uniform", rng=seed)
    waves = np.exp(2j * np.pi * np.outer(s.times - 0.5, freqs))
    ratios = np.linalg.eigvals(
        np.linalg.solve(np.sinc(freqs[:, None] - freqs), waves.conj().T * s.weights @ waves)
    )
    assert s.distortion == pytest.approx(np.abs(ratios - 1).max())


@pytest.mark.parametrize(("domain", "method"), [case for case in CASES if case[0] != "grid"])
def test_weights_undo_the_density(domain, method):
    sampler, rng = Sampler(exponentials(**DOMAINS[domain]), method), np.random.default_rng(0)
    sketches = [sampler.draw(40, rng) for _ in range(60)]
    early = [s.weights @ (s.times.reshape(40, -1)[:, 0] < 0.2 * s.family.duration.flat[0]) for s in sketches]
    assert np.mean(early) == pytest.approx(0.2, abs=4 * np.std(early) / np.sqrt(60) + 1e-3)


def test_the_weighted_density_has_the_corrected_constant_and_weights():
    k, duration = 8, 2.0
    density = Weighted(exponentials(np.arange(k), duration=duration))
    grid = np.linspace(0, duration, 20_001)
    u, c = np.abs(grid - 1), 1 / (2 * (1 + np.log(k)))
    printed = np.where(u <= 1 - 1 / k, c / np.maximum(1 - u, 1e-9), c * k)
    np.testing.assert_allclose(density(grid) / duration, printed)
    times, weights = density.draw(20_000, np.random.default_rng(0))
    assert kstest(times, lambda t: np.interp(t, grid, np.cumsum(printed) / printed.sum())).pvalue > 0.001
    assert weights.sum() == pytest.approx(1, abs=0.02)
    np.testing.assert_allclose(weights, 1 / (2 * 20_000 * np.interp(times, grid, printed)), rtol=1e-3)
    assert np.mean(2 / np.interp(times, grid, printed)) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize("signal", ["well separated", "close pairs", "tight cluster", "comb"])
@pytest.mark.parametrize("k", [4, 16, 64])
def test_the_default_needs_at_most_24_samples_a_tone(signal, k):
    assert max(size_trial(seed=seed, signal=signal, k=k)["n_samples"] for seed in range(3)) <= 24 * k
    freqs = random_tones(signal, k=k, rng=0).freqs
    assert max(fq.sketch(freqs, n_samples=24 * k, rng=seed).distortion for seed in range(3)) <= 0.5


def test_clustered_tones_need_ten_times_fewer_samples_than_uniform():
    leverage, uniform = (
        np.median([size_trial(seed=s, signal="tight cluster", k=32, method=m)["n_samples"] for s in range(5)])
        for m in ("leverage", "uniform")
    )
    assert 10 * leverage <= uniform


def test_strata_do_not_alias_a_comb_at_their_own_rate():
    assert max(fq.sketch(200.0 * np.arange(4), n_samples=200, rng=s).distortion for s in range(20)) < 0.5


def test_distilling_keeps_a_few_of_the_pools_times():
    pool = fq.sketch([0.0, 0.1, 0.2, 5.0], n_samples=3000, method="weighted", rng=0)
    kept = [distil(pool, 100, rng=seed) for seed in range(10)]
    assert all(np.isin(s.times, pool.times).all() for s in kept)
    assert np.median([s.distortion for s in kept]) < 0.4
    assert calibration.paper_distilled_size(1, 0.1) == pytest.approx(22_000, rel=0.02)


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_distilled_sketch_needs_k_over_eps_squared_points(domain):
    for size in (40, 320):
        s = fq.sketch(**DOMAINS[domain], n_samples=size, method="bss", rng=0)
        pool = s.source.pool
        assert pool.n_samples > 10 * s.n_samples
        assert set(map(bytes, s.times.reshape(size, -1))) <= set(
            map(bytes, pool.times.reshape(pool.n_samples, -1))
        )
        assert s.distortion < 2.5 * np.sqrt(s.family.dim / size)


def test_a_poor_sketch_still_fits_and_a_blind_one_refuses():
    truth = fq.Tones([0.0, 1.0, 2.0], [1, 2, 3])
    times = np.linspace(0, 0.01, 9)
    poor = Sketch(exponentials(truth.freqs), times, np.full(9, 1 / 9))
    np.testing.assert_allclose(poor.fit(truth(times)).tones.amplitudes, truth.amplitudes, atol=1e-9)
    with pytest.raises(ValueError, match="tell apart only 1 of the 3"):
        Sketch(poor.family, [0, 1, 0, 1], np.ones(4)).fit(np.ones(4))


def test_a_fit_is_accurate_where_amplitudes_are_not():
    s = fq.sketch(0.001 * np.arange(16), n_samples=64, rng=0)
    wiggle = np.polynomial.Legendre.basis(15, domain=[0, 1])

    def x(t):
        return wiggle(t) * np.exp(2j * np.pi * 0.0075 * t)

    times = np.linspace(0, 1, 12).reshape(3, 4)
    np.testing.assert_allclose(s.fit(x(s.times))(times), x(times), atol=1e-4)


def test_a_sketch_is_seeded_tabulated_and_can_be_stored():
    s = fq.sketch([1.0, 2.5], n_samples=20, method="bss", rng=5)
    assert s.to_frame().equals(fq.sketch([1.0, 2.5], n_samples=20, method="bss", rng=5).to_frame())
    assert (np.diff(s.times) >= 0).all()
    assert pickle.loads(pickle.dumps(s)).distortion == s.distortion
    assert repr(s).startswith("Sketch(method=bss, n_samples=20")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"freqs": []}, "non-empty"),
        ({"n_samples": 1}, "n_samples must be an integer from 2"),
        ({"n_samples": 10**12}, "2,000,000"),
        ({"n_samples": 10, "eps": 0.1}, "not both"),
        ({"eps": 0}, "eps"),
        ({"eps": 1e-300}, "within reach"),
        ({"eps": 1e-300, "method": "bss"}, "limited to"),
        ({"freqs": np.arange(200), "method": "bss", "eps": 0.1}, "limited to"),
        ({"method": "best"}, "method"),
        ({"shape": 50, "method": "weighted"}, "interval only"),
        ({"duration": -1}, "duration"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fq.sketch(**{"freqs": [1, 2]} | options)


@pytest.mark.parametrize("values", [np.ones(9), np.full(10, np.nan), np.ma.masked_all(10)])
def test_bad_values_are_refused(values):
    with pytest.raises(ValueError, match="values must"):
        fq.sketch([1.0], n_samples=10).fit(values)
