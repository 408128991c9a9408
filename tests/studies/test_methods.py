"""The rules under which methods are compared."""

import numpy as np
import pytest

from fsqlab import Tones
from fsqlab.studies.methods import METHODS, Attempt, attempt, method_trial, score

TRUTH = Tones([-23.0, 16.7], [0.5j, 1.0])


@pytest.mark.parametrize("method", METHODS)
def test_every_read_is_counted_and_within_the_budget_and_the_duration(method):
    read = []
    budget = 2000 if method == "paper's algorithm" else 90
    result = attempt(
        method, lambda t: read.extend(t) or TRUTH(t), k=2, budget=budget, bandlimit=30, duration=2, rng=0
    )
    scored = score(result, TRUTH, 2)
    assert sorted(read) == sorted(result.times)
    assert scored["n_samples"] == len(read) <= budget
    assert 0 <= min(read) < max(read) <= 2
    assert scored["error"] < 0.2


@pytest.mark.parametrize(("budget", "step"), [(20, 1 / 60), (120, 1 / 60), (400, 2 / 400)])
def test_even_samples_never_alias_and_cover_as_much_as_they_can(budget, step):
    result = attempt("ESPRIT", TRUTH, k=2, budget=budget, bandlimit=30, duration=2)
    np.testing.assert_allclose(result.times, step * np.arange(budget))
    np.testing.assert_allclose(result.freqs, TRUTH.freqs)


@pytest.mark.parametrize(
    ("answers", "found"),
    [([5.0, 5.6, 20.0], 3), ([5.3, 20.0], 1), ([5.0, 5.1, 20.4], 2), ([20.6], 0), ([], 0)],
)
def test_an_answer_finds_at_most_one_tone(answers, found):
    truth = Tones([5.0, 5.6, 20.0], [1, 1, 1])
    assert score(Attempt(np.array(answers), truth, np.empty(0), 0.0), truth)["found"] == found


def test_a_wider_band_costs_a_pursuit_few_samples_and_an_even_method_many():
    def share(method, budget, bandlimit):
        options = {"method": method, "tones": 4, "budget": budget, "bandlimit": bandlimit}
        return np.mean([method_trial(seed=seed, **options)["found"] == 4 for seed in range(10)])

    assert share("matching pursuit", 10, 50) <= 0.2
    assert min(share("matching pursuit", 48, 50), share("matching pursuit", 48, 2000)) >= 0.9
    assert share("ESPRIT", 48, 50) >= 0.9
    assert share("ESPRIT", 48, 2000) <= 0.2


@pytest.mark.parametrize(
    ("options", "message"), [({"method": "fft"}, "method must be"), ({"budget": None}, "budget must be")]
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        attempt(**{"method": "FFT", "x": TRUTH, "k": 2, "budget": 50, "bandlimit": 30} | options)
