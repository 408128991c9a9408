import numpy as np
import pytest
import zarr

import fsqlab as fq
from fsqlab.studies.sparse_fft import SPECTRA, excess_error, sparse_array, sparse_fft_trial
from fsqlab.studies.trials import grid, run_trials

N = 2**16


@pytest.mark.parametrize("kind", SPECTRA)
def test_the_error_is_within_one_plus_eps_of_the_best_bins(kind):
    trials = run_trials(sparse_fft_trial, grid(kind=[kind], n=[N, 65_537], snr_db=[10]), 5)
    assert trials["within"].mean() >= 0.9
    assert trials["converged"].mean() >= 0.9
    assert trials["n_samples"].median() < N / 5


def test_the_score_fails_an_answer_that_lacks_a_bin():
    x = sparse_array("on bins", N, 16, snr_db=10, rng=0)
    found = fq.sparse_fft(x, 16, rng=0)
    assert excess_error(found, np.fft.fft(x)) < 1.02
    found.values[-1] = 0
    assert excess_error(found, np.fft.fft(x)) > 1.1


def test_bins_are_numpys_largest_first_and_the_errors_are_honest():
    deviations = []
    for seed in range(20):
        x = sparse_array("on bins", N, 8, rng=seed)
        found, spectrum = fq.sparse_fft(x, 8, rng=seed + 100), np.fft.fft(x)
        assert set(found.bins) == set(np.argsort(-np.abs(spectrum))[:8])
        assert (found.converged, found.exact) == (True, False)
        assert (np.diff(np.abs(found.values)) <= 0).all()
        deviations += list(np.abs(found.values - spectrum[found.bins]) / found.errors)
    assert np.mean(np.square(deviations)) == pytest.approx(1, abs=0.25)
    assert list(found.to_frame()) == ["bin", "value", "error"]


def test_the_largest_of_more_than_k_tones_are_taken():
    for seed in range(10):
        x = sparse_array("40 dB spread", N, 12, snr_db=50, rng=seed)
        found = fq.sparse_fft(x, 4, rng=seed)
        assert set(found.bins) == set(np.argsort(-np.abs(np.fft.fft(x)))[:4])


def test_fewer_tones_than_k_leave_the_other_bins_near_zero():
    found = fq.sparse_fft(np.tile([3, 1], N // 2), 5, rng=0)
    assert (found.bins[:2].tolist(), len(set(found.bins)), found.converged) == ([0, N // 2], 5, True)
    np.testing.assert_allclose(found.values, [2 * N, N, 0, 0, 0], atol=1e-6)


def test_no_entry_is_read_twice_and_the_count_hardly_grows():
    counts = []
    for n in (2**20, 2**40):
        asked = []

        class Endless:
            shape = (n,)

            def __getitem__(self, i, n=n, asked=asked):
                asked.extend(i.tolist())
                return np.exp(2j * np.pi * (i * 12_345 % n) / n)

        found = fq.sparse_fft(Endless(), 1, rng=0)
        assert len(set(asked)) == len(asked) == found.n_samples
        assert found.bins.tolist() == [12_345]
        counts.append(found.n_samples)
    assert counts[1] < 2 * counts[0]


def test_stores_agree_with_a_plain_array(tmp_path):
    x = sparse_array("real cosines", N, 2, rng=0).astype("float32")
    x.tofile(tmp_path / "x")
    plain, *others = (
        fq.sparse_fft(store, 2, rng=0)
        for store in (x, np.memmap(tmp_path / "x", "float32", "r"), zarr.array(x))
    )
    assert all(np.array_equal(other.values, plain.values) for other in others)


@pytest.mark.parametrize("n", [1, 7, 1000])
def test_a_short_array_is_transformed_whole(n):
    x, k = np.random.default_rng(0).normal(size=(n, 2)) @ [1, 1j], min(n, 4)
    found, spectrum = fq.sparse_fft(x, k), np.fft.fft(x)
    np.testing.assert_array_equal(found.bins, np.argsort(-np.abs(spectrum))[:k])
    np.testing.assert_allclose(found.values, spectrum[found.bins])
    assert (found.exact, found.converged, found.n_samples, found.errors.any()) == (True, True, n, False)
    assert "exact=True" in repr(found)


@pytest.mark.parametrize(
    "x",
    [
        np.random.default_rng(0).normal(size=4 * N),
        np.cos(4e-6 * np.arange(4 * N) ** 2),
        np.arange(4 * N) == 12_345,
        sparse_array("on bins", 4 * N, 400, rng=0),
        np.convolve(np.random.default_rng(0).normal(size=4 * N), np.ones(20), "same"),
    ],
    ids=["white noise", "sweep", "spike", "400 tones", "low-passed noise"],
)
def test_an_array_that_is_not_sparse_says_so(x):
    with pytest.warns(fq.ConvergenceWarning, match="whole FFT") as caught:
        found = fq.sparse_fft(x, 4, rng=0)
    assert (found.converged, len(found.bins), caught[0].filename) == (False, 4, __file__)
    assert found.n_samples < len(x) / 4


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.where(np.arange(N) > 9000, np.nan, 1.0), {}, r"x\[\d+\]=nan"),
        (np.array([1, 2, np.nan, 4]), {}, r"x\[2\]=nan"),
        (np.ones((9, 9)), {}, "one dimension"),
        (np.cos, {}, "use interpolate"),
        (np.ones(3), {"k": 4}, "k must be an integer from 1 to 3"),
        (np.ones(N), {"eps": 0}, "eps must be"),
        (np.broadcast_to(1.0, 2**30), {"eps": 1e-5}, "eps must be at least"),
    ],
)
def test_bad_input_is_refused(x, options, message):
    with pytest.raises(ValueError, match=message):
        fq.sparse_fft(x, **{"k": 2} | options)
