"""Work that would hang or swell is refused before it starts. A benchmark times what is accepted."""

import itertools

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.recovery.planning import fit_measured, planned_family
from fsqlab.recovery.set_query import designs
from fsqlab.sampling import bss
from fsqlab.sampling.balance import measure_balance
from fsqlab.sampling.families import GridFamily, MixedFamily, exponentials
from fsqlab.sampling.noise_split import split_noise
from fsqlab.sampling.sketches import Sampler, Sketch, distil
from fsqlab.signals.lattice import Lattice
from fsqlab.signals.norms import norm
from fsqlab.studies.trials import grid, run_trials
from fsqlab.support import costs

RNG = np.random.default_rng(0)


@pytest.fixture
def draws(monkeypatch):
    """The size of every sketch that is drawn."""
    sizes, draw = [], Sampler.draw
    monkeypatch.setattr(Sampler, "draw", lambda self, n, rng: sizes.append(n) or draw(self, n, rng))
    return sizes


@pytest.mark.parametrize(
    "options",
    [
        {"freqs": 0.01 * np.arange(100), "method": "uniform", "eps": 0.04},
        {"freqs": np.arange(100), "method": "independent", "eps": 0.005},
        {"freqs": np.arange(100), "shape": 10**9, "eps": 0.005},
        {"freqs": np.arange(180), "method": "bss"},
    ],
)
def test_a_hopeless_search_is_refused_before_any_draw(options, draws):
    with pytest.raises(ValueError, match="is limited to"):
        fq.sketch(**options)
    assert draws == []


@pytest.mark.parametrize("method", ["stratified", "uniform", "bss"])
def test_all_the_draws_of_a_search_share_one_allowance(method, draws, monkeypatch):
    monkeypatch.setattr(costs, "MAX_SECONDS", 0.05)
    sampler, met = Sampler(exponentials(RNG.uniform(0, 1e9, 16)), method), []
    for share in (0.1, 0.25, 0.5, 1, 2):
        eps = np.sqrt((5 if method == "bss" else 4) * 16 / (share * sampler.limit))
        draws.clear()
        try:
            met.append(sampler.meeting(min(eps, 0.99), np.random.default_rng(0)).distortion <= eps)
        except ValueError:
            met.append(False)
        each = bss.round_seconds(16) if method == "bss" else sampler.family.gram_seconds
        assert sum(draws) * each <= costs.MAX_SECONDS
    assert met[:3] == [True] * 3
    assert not met[-1]


def test_the_limits_that_the_manual_states():
    assert Sampler(exponentials(np.arange(512))).limit == 10**8 // 512
    assert Sampler(exponentials(np.arange(50))).limit == 2_000_000
    assert Sampler(GridFamily([[0] * 64], [2] * 64)).limit == 2**20


def spaced(family, n):
    return Sketch(family, np.linspace(0, 1, n), np.full(n, 1 / n))


def many_measured():
    freqs, family = planned_family(np.arange(100), 1.0, real=False)
    return fit_measured(freqs, spaced(family, 300_000), np.ones(300_000), real=False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bss.rand_bss(np.ones((10**6, 2)), n_rounds=10**4, sampler="scan"), "n_rounds"),
        (lambda: bss.rand_bss(np.eye(400), eps=1.0), "replaced by n_rounds"),
        (lambda: bss.rand_bss(np.eye(46), n_rounds=200_000), "n_rounds"),
        (lambda: distil(spaced(exponentials(np.arange(50)), 10**6), 100), "points × functions"),
        (lambda: spaced(exponentials(np.arange(512)), 10**6), "would take longer"),
        (lambda: split_noise(np.cos, GridFamily([0], 10**9), n_points=10**10), "grid points read"),
        (lambda: norm(np.cos, np.ones(64), n_points=10**7), "n_points"),
        (lambda: Lattice(0.5).nearest(np.arange(10**6)), "would take longer"),
        (lambda: Lattice(np.eye(1, 10_000)).points_near(np.zeros((1, 10_000)), 1e5), "radius"),
        (lambda: fq.set_query(np.cos, [[0] * 26], shape=[2] * 26, eps=1e-9), "eps"),
        (lambda: grid(a=range(10**4), b=range(10**4)), "number of cases"),
        (lambda: run_trials(dict, itertools.repeat({}), 1), "cases × seeds"),
        (many_measured, "values × tones"),
    ],
)
def test_large_work_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: MixedFamily(np.arange(20), 8),
        lambda: MixedFamily([0.0, 1e6], [200, 200]),
        lambda: exponentials(1e-3 * RNG.random((20, 3))),
        lambda: Lattice(np.eye(12)).nearest(np.full((9, 12), 0.5)),
        lambda: measure_balance(bss.rand_bss(RNG.random((20_000, 2)), n_rounds=50)),
    ],
)
def test_work_whose_size_shows_as_it_goes_is_paid_for(call, monkeypatch):
    monkeypatch.setattr(costs, "MAX_SECONDS", 0.02)
    monkeypatch.setattr(costs, "MAX_SETUP_SECONDS", 0.02)
    with pytest.raises(ValueError, match="would take longer"):
        call()


@pytest.mark.parametrize("shape", [(101,), (121,), (3, 53), (2, 37, 1, 3)])
@pytest.mark.parametrize("scale", [1, 1j])
def test_an_exact_query_of_a_long_side_agrees_with_the_fft(shape, scale, monkeypatch):
    monkeypatch.setattr(designs, "_LONGEST_FFT", 30)
    monkeypatch.setattr(designs, "_BLOCK", 16)
    x, bins = scale * RNG.normal(size=shape), np.unique(RNG.integers(shape, size=(5, len(shape))), axis=0)
    np.testing.assert_allclose(fq.set_query(x, bins).values, np.fft.fftn(x)[tuple(bins.T)], atol=1e-11)


def test_reading_in_blocks_changes_no_sampled_answer(monkeypatch):
    x = RNG.normal(size=5000)
    whole = fq.set_query(x, [3, 8], rng=0)
    monkeypatch.setattr(designs, "_BLOCK", 16)
    parts = fq.set_query(x, [3, 8], rng=0)
    np.testing.assert_allclose([parts.values, parts.errors], [whole.values, whole.errors])
    assert parts.n_samples == whole.n_samples
