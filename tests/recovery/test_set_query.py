import numpy as np
import pandas as pd
import pytest
import zarr

import fsqlab as fq
from fsqlab.recovery.set_query import SetQueryPlan
from fsqlab.studies.set_query import ARRAY_TAILS, TAILS, KnownSpectrum, array_trial

METHODS = ["sumset", "uniform", "bss"]


def sparse(shape, bins):
    spectrum = np.zeros(shape, dtype=complex)
    spectrum[tuple(np.reshape(bins, (len(bins), -1)).T)] = values = 1j + np.arange(len(bins))
    return np.fft.ifftn(spectrum), values


@pytest.mark.parametrize("tail", ARRAY_TAILS)
@pytest.mark.parametrize(("k", "eps", "shape"), [(1, 0.9, (1000,)), (4, 0.3, (50, 70))])
def test_the_guarantee_holds_for_every_tail(tail, k, eps, shape):
    rows = pd.DataFrame(array_trial(seed=seed, tail=tail, k=k, eps=eps, shape=shape) for seed in range(300))
    assert (rows["ratio"] <= eps).mean() >= 0.9
    assert rows["n_samples"].max() <= 15 * k / eps


@pytest.mark.parametrize("method", METHODS)
def test_the_mean_error_is_k_over_m_and_standard_errors_know_it(method):
    options = {"tail": "white", "k": 3, "eps": 0.9, "shape": (2000,), "method": method}
    rows = pd.DataFrame(array_trial(seed=seed, **options) for seed in range(80))
    # Unequal weights count as fewer samples, and with so few rounds those of BSS cost about a sixth more.
    assert rows["ratio"].mean() == pytest.approx(3 / 50 * (7 / 6 if method == "bss" else 1), rel=0.25)
    assert 0.95 <= rows["covered"].mean() < 1


@pytest.mark.parametrize("method", METHODS[:2])
def test_a_large_subgroup_of_bins_needs_no_lucky_draw(method):
    q = fq.set_query(lambda t: t % 256 == 3, 2**22 * np.arange(256), shape=2**30, eps=1, method=method, rng=0)
    np.testing.assert_allclose(q.values / 2**22, np.fft.fft(np.arange(256) == 3))


def test_bins_that_form_a_subgroup_with_a_tail_beside_it():
    t, bins = np.arange(4096), np.arange(0, 4096, 256)
    x = (t % 16 == 0) * np.exp(2j * np.pi * t / 4096)
    errors = [np.sum(np.abs(fq.set_query(x, bins, eps=1, rng=seed).values) ** 2) for seed in range(200)]
    assert np.mean(np.array(errors) <= np.sum(np.abs(np.fft.fft(x)) ** 2)) >= 0.9


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("shape", "bins"), [((997,), [5, -1, 0]), ((9, 1, 14, 5), [[1, 0, -3, 2], [-9, -1, 0, 4]])]
)
def test_with_no_tail_it_is_exact_in_numpys_convention(shape, bins, method):
    x, values = sparse(shape, bins)
    q = fq.set_query(x, bins, eps=0.5, method=method, rng=0)
    np.testing.assert_allclose(q.values, values, atol=1e-12)
    assert not q.exact
    assert q.errors.max() < 1e-12
    assert len(q.to_frame()) == len(bins)


@pytest.mark.parametrize("shape", [(2**61 - 1,), (2**63 - 1,), tuple(range(2, 22))])
def test_a_callable_on_a_vast_grid(shape):
    bins, sides = (
        np.random.default_rng(0).integers(shape, size=(3, len(shape))),
        np.array(shape, dtype=object),
    )

    def x(t):
        assert t.ndim == min(2, len(shape))
        assert ((t >= 0) & (t < shape)).all()
        turns = t.reshape(len(t), 1, -1).astype(object) * bins.astype(object) % sides / sides
        return np.exp(2j * np.pi * turns.sum(axis=2).astype(float)) @ [1, 2j, -3]

    q = fq.set_query(x, bins, shape=shape, rng=0)
    np.testing.assert_allclose(q.values / float(sides.prod()), [1, 2j, -3], rtol=1e-12)


def test_only_the_planned_entries_are_read_from_any_store(tmp_path):
    bins = [[3, 4], [-1, 9]]
    (x, values), plan = sparse((60, 50), bins), SetQueryPlan((60, 50), bins, eps=0.5, rng=1)
    holes = np.full_like(x, np.nan)
    holes[tuple(plan.indices.T)] = x[tuple(plan.indices.T)]
    np.save(tmp_path / "x.npy", holes)
    stores = holes, holes.tolist(), pd.DataFrame(holes), np.load(tmp_path / "x.npy", mmap_mode="r")
    for store in (*stores, zarr.array(holes, chunks=(20, 25)), lambda t: holes[tuple(t.T)]):
        np.testing.assert_allclose(plan(store).values, values)
    assert fq.set_query(holes, bins, eps=0.5, rng=1).n_samples == plan.n_samples == len(plan.indices)


def test_a_zarr_array_too_large_to_load():
    x = zarr.create_array({}, shape=(10**12,), chunks=(10**6,), dtype="int16", fill_value=3)
    assert fq.set_query(x, [0], eps=1, rng=0).values[0] == pytest.approx(3e12)


@pytest.mark.parametrize("shape", [(1,), (64,), (6, 7)])
def test_a_small_array_is_read_whole_and_says_so(shape):
    x = np.random.default_rng(0).integers(-100, 100, shape, dtype=np.int8)
    q = fq.set_query(x, [[-1] * len(shape)])
    assert (q.exact, q.n_samples, q.errors.tolist()) == (True, x.size, [0])
    assert q.values[0] == pytest.approx(np.fft.fftn(x).flat[-1])
    assert "exact=True" in repr(q)


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize(("bits", "d"), [(7, 1), (8, 3), (17, 2)])
def test_the_known_spectra_are_what_the_fft_finds(tail, bits, d):
    x = KnownSpectrum(bits=bits, d=d, k=5, tail=tail, level=0.7, rng=0)
    spectrum = np.fft.fftn(x(np.indices(x.shape).reshape(d, -1).T).reshape(x.shape))
    np.testing.assert_allclose(spectrum[tuple(x.bins.T)], x.exact)
    spectrum[tuple(x.bins.T)] = 0
    assert np.vdot(spectrum, spectrum).real == pytest.approx(x.tail_energy, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bins": []}, "non-empty"),
        ({"bins": [1, -9999]}, "distinct"),
        ({"bins": [10_000]}, "from -n to n - 1"),
        ({"bins": [1.5]}, "integers"),
        ({"bins": [2**64 - 1]}, "integers"),
        ({"bins": [[1, 2]]}, "shape"),
        ({"bins": np.arange(513)}, "512"),
        ({"eps": 0}, "eps"),
        ({"x": np.cos}, "shape must be given"),
        ({"x": np.cos, "shape": 2**60, "eps": 1e-9}, "67,108,864"),
        ({"x": np.cos, "shape": 2**63}, "shape"),
        ({"shape": 5}, "that of x"),
        ({"x": []}, "non-empty"),
        ({"x": np.full(10_000, np.inf)}, "finite"),
        ({"x": np.ma.masked_all(10_000)}, "masked"),
        ({"x": ["a", "b"]}, "numbers"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fq.set_query(**{"x": np.zeros(10_000), "bins": [1]} | options)
