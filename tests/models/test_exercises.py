"""Wrong answers. tests/test_notebooks.py has the right and the missing ones."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab import classic
from fsqlab.models.exercises import EXERCISES, check


@pytest.mark.parametrize("exercise", EXERCISES)
@pytest.mark.parametrize(
    "answer", ["text", np.nan, [], lambda *given: 1 / 0, lambda *given: (np.nan, np.nan)]
)
def test_nonsense_is_wrong_and_does_not_stop_the_notebook(exercise, answer, capsys):
    check(exercise, answer)
    assert capsys.readouterr().out.startswith("✗ Not yet.")


@pytest.mark.parametrize(
    ("exercise", "answer", "hint"),
    [
        (
            "1.1",
            lambda x, band: fq.interpolate(x, k=3, bandlimit=1e6, max_samples=200, rng=0),
            "It misses tones",
        ),
        ("1.1", lambda x, band: fq.interpolate(x, k=1, bandlimit=band, rng=0), "k = 3?"),
        ("1.3", 40, "the error is above the noise"),
        ("1.3", 300, "A smaller budget works too"),
        ("2.1", lambda k: (2 * k, k), "the end is not 6"),
        ("2.2", dict.fromkeys(["uniform", "independent", "leverage"], 0.01), "is not the median"),
        ("3.1", lambda w: w, "That is the energy"),
        ("3.2", np.sqrt([0.1, 0.05, 0.025, 0.012, 0.006]), "Square each error"),
        ("4.1", lambda x: 271_828.18, "For a tone at 987654.32 Hz"),
        ("4.2", lambda freqs: (39 / 40) ** (len(freqs) - 1), "Does it hash"),
        ("5.1", (fq.Tones([100.0], [1.0]), fq.Tones([900.0], [0.01])), "no simpler"),
        ("5.2", lambda times, values: (1.9323, 1e-3), "it gave 1.9323"),
        ("6.1", lambda y, step, k: -classic.prony(step * np.arange(len(y)), y, k).freqs, "a root's angle"),
        ("6.2", lambda y, step, k: classic.prony(step * np.arange(len(y)), y, k).freqs, "only k directions"),
        ("6.3", (8, 8), "miss a tone"),
        ("6.3", (96, 96), "a smaller budget works too"),
    ],
)
def test_a_likely_mistake_gets_its_hint(exercise, answer, hint, capsys):
    check(exercise, answer)
    assert hint in capsys.readouterr().out


def test_an_unknown_exercise_is_refused():
    with pytest.raises(ValueError, match="exercise must be"):
        check("9.9", 1)
