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
    assert distance(tones, cluster, 2.0, n_points=2000) <= 1.1 * error + 1e-10


def test_a_tolerance_out_of_reach_is_reported_as_missed():
    cluster = Cluster(10.0, np.eye(60)[-1], 1.0)
    tones, error = to_tones([cluster], tolerance=1e-9)
    assert error > 1e-9
    assert distance(tones, cluster, n_points=4000) <= 1.1 * error


def test_close_tones_are_a_carrier_times_a_polynomial_of_low_degree():
    x = Tones([-0.4, 0.1, 0.5], [1, -2j, 1])
    t = np.linspace(0, 1, 200)
    misfits = [np.linalg.lstsq(legendre_columns(t, 1.0, n), x(t))[1][0] / 200 for n in (4, 8, 12)]
    assert np.sqrt(misfits[-1]) < 1e-8 < 1e-3 < np.sqrt(misfits[0])
