"""Runs of one value are left out where they stand for missing data, and only there."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.recovery.records.dropouts import find_dropouts
from fsqlab.recovery.records.series import prepare

T = np.arange(2000.0)


@pytest.mark.parametrize("mean", [0, 50])
@pytest.mark.parametrize("is_held", [False, True])
@pytest.mark.parametrize("runs", [[(700, 900)], [(1700, 2000)], [(100, 112), (300, 450), (1500, 1530)]])
def test_dropouts_leave_the_tones_as_they_were(rng, cosines, runs, is_held, mean):
    values = mean + cosines(T, [0.0731, 0.21], 0.05, [1, 0.5])
    for first, end in runs:
        values[first:end] = values[first] * is_held
    order = rng.permutation(len(T))
    found = fq.find_tones(T[order], values[order], errors=0.05)
    assert found.kinds == ("tone", "tone")
    assert (*found.amplitudes, found.reduced_chi2) == pytest.approx((1, 0.5, 1), rel=0.1)
    assert sorted(order[found.outliers]) == [row for run in runs for row in range(*run)]
    assert ("dropout" in found.notes[0], found.n_samples) == (True, len(T))


def test_dropouts_can_be_kept(cosines):
    values = cosines(T, [0.0731], 0.05) * (np.abs(T - 800) > 100)
    found = fq.find_tones(T, values, outliers="keep")
    assert (len(found.outliers), found.kinds[0]) == (0, "drifting")


FLAT_BY_NATURE = {
    "clipped": lambda wave, noise: np.clip(wave + 0.02 * noise, -0.9, 0.8),
    "rectified": lambda wave, noise: np.maximum(wave, -0.3),
    "square": lambda wave, noise: np.sign(wave),
    "rounded wave": lambda wave, noise: np.round(3000 * wave * (1 + T / 9000)),
    "rounded noise": lambda wave, noise: np.round(0.9 * noise),
    "rounded ring-down": lambda wave, noise: np.round(100 * np.exp(-T / 250) * np.cos(T)),
    "silence first": lambda wave, noise: (T > 300) * noise,
    "gated": lambda wave, noise: (T % 300 < 200) * noise,
    "rain": lambda wave, noise: np.maximum(noise + wave, 0),
}


@pytest.mark.parametrize("kind", FLAT_BY_NATURE)
def test_flat_stretches_of_a_signal_are_no_dropouts(rng, kind):
    for cycles in np.geomspace(1.5, 60, 20):
        wave = np.cos(2 * np.pi * (cycles * T / len(T) + rng.random()))
        assert find_dropouts(prepare(T, FLAT_BY_NATURE[kind](wave, rng.normal(size=len(T))))) == []
