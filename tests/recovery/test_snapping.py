import numpy as np
import pytest

from fsqlab import Tones
from fsqlab.recovery.snapping import fine_spacing, snap, spread
from fsqlab.signals.norms import distance


@pytest.mark.parametrize("bandlimit", [1.0, 1e9])
@pytest.mark.parametrize("eps", [0.1, 0.001])
def test_a_fine_lattice_costs_eps_whatever_the_band(bandlimit, eps):
    tones = Tones(np.random.default_rng(1).uniform(-bandlimit, bandlimit, 6), [1, 2j, -1, 1, 3, 1])
    spacing = fine_spacing(eps, duration=3.0)
    moved = snap(tones, spacing, duration=3.0)
    assert distance(moved.tones, tones, 3.0) <= moved.bound <= eps * 9
    assert np.abs(moved.tones.freqs[:, None] - tones.freqs).min(axis=0).max() <= spacing * 0.501
    assert len(moved.tones) <= 6
    # The lattice is no finer than it must be: a tone midway between two points costs all of eps.
    assert snap(Tones([spacing / 2], [1]), spacing, duration=3.0).error == pytest.approx(eps, rel=0.01)


def test_one_tone_errs_by_its_closed_form_and_neighbours_merge():
    moved = snap(Tones([[0.1, 2.2]], [1.0]), np.eye(2))
    assert moved.error == pytest.approx(np.sqrt(2 - 2 * np.sinc(0.1) * np.sinc(0.2)), rel=0.02)
    assert moved.bound == pytest.approx(moved.error, rel=0.05)
    assert snap(Tones([0.99, 1.01], [1, 1]), 1.0).tones.amplitudes == pytest.approx([2], abs=0.01)


def test_a_constant_gap_costs_a_logarithm_in_tones():
    tones, counts = Tones([-77.7, 0.2, 4000.123], [1, 1j, 2]), []
    for delta in (1e-3, 1e-6, 1e-9):
        wide = spread(tones, duration=2.0, delta=delta)
        assert distance(wide.tones, tones, 2.0, n_points=2000) <= 4 * delta
        np.testing.assert_array_equal(wide.tones.freqs % 0.25, 0)
        counts.append(len(wide.tones) / 3 / np.log(1 / delta))
    assert max(counts) < 1.5


@pytest.mark.parametrize("options", [{"gap": 1.0}, {"delta": 0}, {"tones": Tones([[1.0, 2.0]], [1])}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        spread(**{"tones": Tones([1.0], [1])} | options)
