"""An argument that conflicts with another is honoured or refused, and never ignored."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.sampling.families import GridFamily, MixedFamily, exponentials
from fsqlab.sampling.noise_split import split_noise
from fsqlab.sampling.sketches import Sketch
from fsqlab.studies.trials import grid, run_trials


def flat(t):
    return np.ones(len(t))


ENTRIES = {
    "sketch": lambda freqs, **options: fq.sketch(freqs, rng=0, **options).family,
    "estimate": lambda freqs, **options: fq.estimate(flat, freqs, rng=0, **options).family,
    "split_noise": lambda freqs, **options: split_noise(flat, freqs, n_points=99, **options).parallel.family,
}
LINE, BOX = MixedFamily([5.0], 4, 0.3), exponentials([[1.0, 2.0]], duration=[2.0, 3.0])
GRID = GridFamily([1, 2], 50)


@pytest.mark.parametrize("entry", ENTRIES)
@pytest.mark.parametrize(
    ("family", "duration"),
    [(MixedFamily([5.0], 4), 10.0), (LINE, 1.0), (LINE, [0.3, 0.3]), (BOX, 2.0), (BOX, [3, 2]), (GRID, 50)],
)
def test_a_duration_that_is_not_the_familys_is_refused(entry, family, duration):
    with pytest.raises(ValueError, match="duration must be"):
        ENTRIES[entry](family, duration=duration)


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_duration_that_agrees_or_is_left_out_is_accepted(entry):
    for family, duration in [(LINE, 0.1 + 0.2), (BOX, (2, 3)), (GRID, 1.0)]:
        assert ENTRIES[entry](family) is ENTRIES[entry](family, duration=duration) is family
    assert (ENTRIES[entry]([5.0]).duration, ENTRIES[entry]([5.0], duration=7).duration) == (1, 7)


def test_a_shape_must_be_the_familys_and_excludes_a_duration():
    assert fq.sketch(GRID, shape=[50], rng=0).family is GRID
    for freqs, options in [(GRID, {"shape": 60}), (LINE, {"shape": 50}), ([1], {"shape": 50, "duration": 9})]:
        with pytest.raises(ValueError, match=f"{list(options)[-1]} must be"):
            fq.sketch(freqs, **options)


def test_an_accuracy_that_the_method_cannot_promise_is_pointed_out():
    with pytest.warns(UserWarning, match=r"cannot promise eps=0\.01") as caught:
        fq.estimate(flat, [0.0], method="sample-optimal", eps=0.01, rng=0)
    assert caught[0].filename == __file__
    assert fq.estimate(flat, [0.0], rng=0).n_samples == 150


@pytest.mark.parametrize("axes", [1, [1, 2]])
def test_times_too_far_outside_the_duration_of_close_tones_are_refused(axes):
    family = exponentials(np.multiply.outer(0.05 * np.arange(12), axes))
    with pytest.raises(ValueError, match="between 0 and duration"):
        family.leverage(np.multiply.outer([0.5, 30.0], np.sign(axes)))
    near = family.leverage(np.multiply.outer([-0.001, 1.001], np.sign(axes)))
    assert near[0] == pytest.approx(near[1], rel=1e-6)
    assert Sketch(exponentials([0.0, 1.0]), [30.0, 30.5], [0.5, 0.5]).distortion < 1e-12


@pytest.mark.parametrize("method", ["leak", "error"])
def test_noise_split_on_one_duration_is_not_judged_on_another(method):
    judge = getattr(split_noise(flat, [1.0], n_points=99), method)
    judge(fq.sketch([1.0], rng=0))
    with pytest.raises(ValueError, match="cover the duration 1 "):
        judge(fq.sketch([1.0], duration=2, rng=0))


def test_a_study_refuses_settings_that_it_would_misread():
    with pytest.raises(ValueError, match="noise must be a list"):
        grid(noise="white")
    with pytest.raises(ValueError, match="must not set seed"):
        run_trials(dict, grid(seed=[3]), 1)
