import numpy as np
import pytest

from fsqlab.recovery.clusters import Cluster, legendre_columns
from fsqlab.recovery.interpolation.conversion import to_tones
from fsqlab.signals.norms import distance
from fsqlab.signals.tones import Tones


@pytest.mark.parametrize("carrier", [0.0, 1e6, 1e11])
@pytest.mark.parametrize("degree", [0, 1, 2, 5, 9])
def test_a_polynomial_becomes_tones_within_the_reported_error(degree, carrier):
    cluster = Cluster(carrier, np.random.default_rng(degree).normal(size=degree + 1) + 0.5j, 2.0)
    tones, error = to_tones([cluster], tolerance=1e-6)
    assert error <= 1e-6
    assert degree + 1 <= len(tones) <= (degree + 1 if degree < 2 else 2 * degree + 14)
    assert distance(tones, cluster, 2.0, n_points=2000) <= 1.1 * error + 1e-10


def test_a_tolerance_out_of_reach_is_reported_as_missed():
    cluster = Cluster(10.0, np.eye(60)[-1], 1.0)
    tones, error = to_tones([cluster], tolerance=1e-9)
    assert error > 1e-9
    assert distance(tones, cluster, n_points=4000) <= 1.1 * error


def test_close_tones_are_a_carrier_times_a_polynomial_of_low_degree():
    offsets, amplitudes, duration = np.array([-0.2, 0.05, 0.25]), np.array([1, -2j, 1]), 2.0
    x, t = Tones(1000 + offsets, amplitudes), np.linspace(0, duration, 200)
    misfits = []
    for n in (4, 12):
        coefficients = np.linalg.lstsq(legendre_columns(t, duration, n), Tones(offsets, amplitudes)(t))[0]
        cluster = Cluster(1000.0, coefficients, duration)
        np.testing.assert_allclose(cluster.envelope(t) * np.exp(2j * np.pi * 1000 * t), cluster(t), atol=1e-9)
        misfits.append(distance(cluster, x, duration, n_points=500))
    assert misfits[1] < 1e-8 < 1e-3 < misfits[0]
