import numpy as np
import pytest

from fsqlab.models.pages import moon
from fsqlab.models.pages.moon import MoonModel

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")

# The four largest terms of the Moon's distance, largest first, in days.
PUBLISHED = np.array([27.5545, 31.8119, 14.7653, 13.7773])


def runs(settings, seeds=12):
    model = MoonModel()
    for seed in range(seeds):
        model.restart({**settings, "seed": seed})
        yield model.run()


def is_found(outcome):
    periods = np.append(outcome.numbers["periods"], np.inf)
    return np.abs(periods[:, None] / PUBLISHED - 1).min(axis=0) < 1 / 5000


def test_500_looks_find_the_four_periods_whatever_the_seed_and_say_what_is_left():
    outcomes = list(runs({}))
    whole = [each for each in outcomes if is_found(each).all()]
    assert len(whole) >= 10
    assert max(each.numbers["n_samples"] for each in outcomes) <= 500
    for each in whole:
        np.testing.assert_allclose(each.figures["months"].table["found (days)"], PUBLISHED, rtol=1 / 5000)
        assert "many smaller cycles" in each.figures["distance"].caption
        assert each.figures["samples"].rows("Nyquist")["samples"].item() == 876_600


def test_200_looks_still_find_the_main_month():
    assert sum(is_found(each)[0] for each in runs(MoonModel.steps[0].settings)) >= 10


def test_the_smallest_cycle_is_lost_first():
    counts = np.sum([is_found(each) for each in runs({"budget": 130.0}, seeds=20)], axis=0)
    assert counts[3] < counts[:3].min()


def test_a_period_that_was_not_found_is_not_shown():
    for each in runs({"budget": 10.0}, seeds=4):
        assert each.figures["months"].table["found (days)"].isna().all()
        assert "main cycles are missing" in each.figures["distance"].caption


def test_the_known_periods_have_no_part_in_the_search(monkeypatch):
    before = MoonModel().run()
    monkeypatch.setattr(moon, "KNOWN", {name: 1.1 * period for name, period in moon.KNOWN.items()})
    after = MoonModel().run()
    np.testing.assert_array_equal(after.numbers["periods"], before.numbers["periods"])
    assert after.figures["months"].caption.startswith("None")
