import numpy as np
import pytest

from fsqlab.models.pages.plan import PlanModel


def tried(index):
    model = PlanModel()
    model.attempt(model.tries[index])
    return model.run()


@pytest.mark.parametrize("index", [0, 2])
def test_even_spacing_aliases_and_the_plan_does_not(index):
    outcome = tried(index)
    assert outcome.numbers["distortion"] < 0.1
    assert outcome.numbers["even"] > 0.999
    worst = outcome.figures["rehearsal"].table.groupby("series")["error"].max()
    assert worst["plan"] < 0.15 < 0.3 < worst["even spacing"]


def test_close_tones_draw_the_plan_to_the_ends_with_small_weights():
    schedule = tried(1).figures["schedule"].table
    assert schedule["weight"].iloc[[0, -1]].max() < 0.7 * schedule["weight"].median()
    assert schedule["time"].iloc[0] < 1 / 24 < 23 / 24 < schedule["time"].iloc[-1]


def test_measured_values_are_fitted():
    model = PlanModel()
    times = model.run().numbers["times"]
    model.measured = ", ".join(f"{value:.6f}" for value in 4 + 3 * np.cos(2 * np.pi * 11 * times))
    assert model.run().figures["fit"].table["amplitude"].tolist() == pytest.approx([4, 0, 0, 3], abs=1e-5)
    model.measured = "1, 2"
    assert "20 times, but there are 2 values" in model.run().figures["fit"].caption
