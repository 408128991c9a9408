import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import roots_legendre

from fsqlab import Tones
from fsqlab.recovery.clusters import mixed_columns
from fsqlab.sampling.families import GridFamily, MixedFamily, exponentials

RNG = np.random.default_rng(0)
SQUARE = np.indices((4, 4)).reshape(2, -1).T


def leverage_in_many_digits(freqs, points):
    """Cholesky's method on the closed-form Gram matrix, with digits enough to make it safe."""
    with mpmath.workdps(400):
        rows = [[mpmath.mpf(f) for f in row] for row in np.reshape(freqs, (len(freqs), -1))]
        gram = [[mpmath.fprod(map(mpmath.sincpi, np.subtract(a, b))) for a in rows] for b in rows]
        factor, found = mpmath.cholesky(mpmath.matrix(gram)), []
        for point in points:
            solved = []
            for i, row in enumerate(rows):
                wave = mpmath.expjpi(
                    2 * mpmath.fdot(row, [mpmath.mpf(t) - 0.5 for t in np.atleast_1d(point)])
                )
                solved.append((wave - mpmath.fdot(factor[i, :i], solved)) / factor[i, i] if i else wave)
            found.append(float(mpmath.fsum(solved, absolute=True, squared=True)))
    return found


def gauss(count, duration=1.0):
    nodes, weights = roots_legendre(count)
    return (nodes + 1) * duration / 2, weights / 2


@pytest.mark.parametrize(
    "freqs",
    [
        pytest.param(RNG.uniform(-1e12, 1e12, 6), id="far apart"),
        pytest.param(0.3 * np.arange(40), id="chain"),
        pytest.param(RNG.uniform(0, 20, 36), id="crowded at random"),
        pytest.param(2.0 ** -np.arange(-6, 16), id="every scale"),
        pytest.param(
            np.r_[1e-9 * np.arange(6), 3 + 0.2 * np.arange(8), 1e11 + 0.01 * np.arange(8)], id="groups"
        ),
        pytest.param(RNG.normal(size=(8, 3)) * 1e6, id="far apart in a box"),
        pytest.param(0.001 * np.outer(np.arange(12), [1, 1]), id="in line"),
        pytest.param(5 + 0.001 * np.outer(np.arange(12), [1, 0.3, 2]), id="in line but for rounding"),
        pytest.param(np.r_[0.001 * SQUARE, 3 + 0.01 * SQUARE[:6], [[1e9, 2.0]]], id="groups in a box"),
        pytest.param(RNG.normal(size=(3, 20)) * 1e-6, id="twenty dimensions"),
    ],
)
def test_leverage_agrees_with_many_digit_arithmetic(freqs):
    points = np.random.default_rng(1).random((4, *freqs.shape[1:]))
    points[0] = 0
    np.testing.assert_allclose(
        exponentials(freqs).leverage(points), leverage_in_many_digits(freqs, points), rtol=1e-6
    )


@pytest.mark.parametrize(("k", "duration"), [(16, 1.0), (24, 3600.0), (200, 1e-3)])
def test_close_tones_have_edge_leverage_k_squared(k, duration):
    family = exponentials((7 + 0.001 * np.arange(k)) / duration, duration=duration)
    np.testing.assert_allclose(family.leverage([0, duration]), k**2, rtol=1e-4)


def test_a_long_chain_keeps_its_tones_and_its_symmetry():
    freqs, (times, weights) = 0.9 * np.arange(300), gauss(1200)
    family = exponentials(freqs)
    assert family.distortion(times, weights) < 1e-5
    np.testing.assert_allclose(family.leverage(times[:50]), family.leverage(1 - times[:50]), rtol=1e-5)
    held = family.basis(times).conj().T @ (np.exp(2j * np.pi * np.outer(times, freqs)) * weights[:, None])
    np.testing.assert_allclose(np.linalg.norm(held, axis=0), 1, rtol=1e-6)


@given(
    st.lists(st.tuples(st.floats(-30, 30), st.integers(1, 8)), min_size=1, max_size=6),
    st.sampled_from([1e-6, 1.0, 50.0]),
)
def test_the_mixed_basis_is_orthonormal_and_spans_the_clusters(clusters, duration):
    cycles, terms = map(np.array, zip(*clusters, strict=True))
    family, (times, weights) = MixedFamily(cycles / duration, terms, duration), gauss(300, duration)
    assert family.dim == terms.sum()
    assert family.distortion(times, weights) < 1e-6
    basis, columns = family.basis(times), mixed_columns(cycles / duration, terms, times, duration)
    np.testing.assert_allclose(basis @ (basis.conj().T @ (columns * weights[:, None])), columns, atol=1e-5)


def test_long_polynomials_on_near_carriers():
    assert MixedFamily([0.0, 0.001, 90.0], [200, 30, 20]).distortion(*gauss(600)) < 1e-6


def test_distortion_is_the_worst_error_in_energy():
    times, weights = np.array([0.1, 0.35, 0.8]), np.array([0.2, 0.5, 0.4])
    overlap = abs(weights @ np.exp(2j * np.pi * 3 * times))
    assert exponentials([1.0, 4.0]).distortion(times, weights) == pytest.approx(0.1 + overlap)


@pytest.mark.parametrize("freqs", [[0.0, 0.01, 0.02, 0.03, 9.0], np.r_[0.01 * SQUARE[:7], [[5.0, 1.0]]]])
def test_coordinates_convert_to_the_tones_they_stand_for(freqs):
    family, rng = exponentials(freqs, duration=2.0), np.random.default_rng(2)
    truth, times = Tones(freqs, rng.normal(size=len(freqs))), family.uniform(60, rng)
    coordinates = np.linalg.lstsq(family.basis(times), truth(times))[0]
    tones, error = family.tones(coordinates)
    np.testing.assert_allclose(tones.amplitudes, truth.amplitudes, atol=1e-7)
    assert error < 1e-12
    np.testing.assert_allclose(family.evaluate(coordinates, 40 * times), truth(40 * times), atol=1e-6)


def test_a_conversion_that_cancels_too_much_says_so():
    assert exponentials(0.001 * np.arange(16)).tones(np.full(16, 0.25))[1] > 0.5


@pytest.mark.parametrize("shape", [(2**61 - 1,), (2**63 - 1,), (3_100_000_007, 7)])
def test_grid_phases_are_exact_past_64_bit_products(shape):
    rng = np.random.default_rng(3)
    bins, points = rng.integers(shape, size=(2, 5, len(shape)))
    sides = np.array(shape, dtype=object)
    turns = (points.astype(object)[:, None] * bins.astype(object) % sides / sides).sum(axis=2).astype(float)
    np.testing.assert_allclose(GridFamily(bins, shape).basis(points), np.exp(2j * np.pi * turns), atol=1e-14)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: exponentials([1.0, 1.0]), "distinct"),
        (lambda: exponentials([1e13]), "duration"),
        (lambda: exponentials(np.arange(513)), "512"),
        (lambda: exponentials([1.0], duration=[1, 2]), "duration"),
        (lambda: exponentials([[1.0, 2.0]]).basis([0.5]), r"shape \(m, 2\)"),
        (lambda: exponentials(RNG.random((400, 2))), "fewer or further apart"),
        (lambda: exponentials([1.0]).distortion([0.5], [-1]), "weights"),
        (lambda: MixedFamily([1.0], [0]), "terms"),
        (lambda: MixedFamily([1.0], 10**9), "4,096"),
        (lambda: MixedFamily([1.0], 2).tones(np.ones(2)), "polynomial"),
    ],
)
def test_bad_families_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
