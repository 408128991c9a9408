import numpy as np
import pytest
from scipy.optimize import least_squares

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, refine

RNG = np.random.default_rng(0)
TIMES = np.sort(RNG.uniform(0, 2, 200))
ROOTS = RNG.uniform(0.5, 2, 200)
NOISE = RNG.normal(size=200) + 1j * RNG.normal(size=200)


def waves(freqs):
    return np.exp(2j * np.pi * np.outer(TIMES, freqs))


@pytest.mark.parametrize("second", [9.0, 3.05])
def test_the_fit_is_weighted_least_squares_on_monomials(second):
    design = np.hstack([waves([3.0]) * TIMES[:, None] ** np.arange(3), waves([second])])
    expected = design @ np.linalg.lstsq(design * ROOTS[:, None], NOISE * ROOTS)[0]
    fit = ClusterFit(Samples(TIMES, NOISE, ROOTS, 2.0), np.array([3.0, second]), np.array([3, 1]))
    np.testing.assert_allclose(sum(cluster(TIMES) for cluster in fit.clusters()), expected, atol=1e-8)


def test_refinement_reaches_scipys_optimum():
    values = waves([7.3, 7.7]) @ [2j, 1.0] + 0.1 * NOISE
    samples = Samples(TIMES, values, ROOTS, 2.0)
    fit = refine(ClusterFit(samples, np.array([7.2, 7.8]), np.array([1, 1])), tolerance=1e-14)

    def residual(p):
        return (ROOTS * (waves(p[:2]) @ (p[2:4] + 1j * p[4:]) - values)).view(float)

    best = least_squares(residual, [7.3, 7.7, 0, 1, 2, 0], xtol=1e-14, ftol=1e-14).x
    np.testing.assert_allclose(fit.carriers, best[:2], atol=1e-7)
    np.testing.assert_allclose(fit.coefficients, best[2:4] + 1j * best[4:], atol=1e-5)


def test_a_crowd_is_still_fitted_when_the_fast_svd_fails(monkeypatch):
    def fail(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    crowd = Samples(TIMES, NOISE, ROOTS, 2.0), np.array([3.0, 3.01]), np.array([3, 1])
    expected = ClusterFit(*crowd).residual
    monkeypatch.setattr(np.linalg, "svd", fail)
    np.testing.assert_allclose(ClusterFit(*crowd).residual, expected, atol=1e-7)
