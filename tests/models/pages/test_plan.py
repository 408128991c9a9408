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
    errors = outcome.figures["rehearsal"].table.groupby("series")["error"].max()
    assert errors["plan"] < 0.15 < 0.3 < errors["even spacing"]


def after(index):
    model = PlanModel()
    model.attempt(model.steps[index])
    return model.run().figures


def gaps(figures, name):
    rows = figures["waves"].rows(name)
    return (rows["level"] - rows["other"]).abs().to_numpy()


def worst(figures, name):
    return figures["score"].rows(name)["error"].item()


@pytest.mark.parametrize(
    "settings",
    [{}, {"n_samples": 24}, {"freqs": "5"}, {"freqs": "0, 10"}, {"freqs": "-3, 2, 7", "real": False}],
)
def test_even_times_confuse_the_two_waves_and_the_plan_does_not(settings):
    figures = PlanModel(**settings).run().figures
    assert gaps(figures, "yours").max() < 1e-9 < 0.5 < gaps(figures, "plan").mean()
    assert worst(figures, "plan") < 30 < 99.9 < worst(figures, "yours")


def test_one_moved_time_parts_the_waves_but_another_pair_still_hides():
    figures = after(0)
    assert np.flatnonzero(gaps(figures, "yours") > 0.3).tolist() == [7]
    angles = 2 * np.pi * np.outer(figures["waves"].rows("yours")["time"], [1, 11])
    assert np.linalg.matrix_rank(np.c_[np.cos(angles), np.sin(angles)], tol=1e-9) == 3
    assert worst(figures, "yours") > 99.9


def test_scatter_helps_less_than_the_plan_and_more_even_times_do_not_help():
    assert 2 * worst(after(1), "plan") < worst(after(1), "yours") < 99
    assert worst(after(2), "yours") > 99.9


def test_a_drag_moves_one_time_and_leaves_the_schedule():
    model = PlanModel(scatter=0.5, duration=40.0)
    before = model.run().figures
    model.drag("moves", 31.0, 3)
    figures, times = model.run().figures, before["waves"].rows("yours")["time"].tolist()
    times[3] = 31.0
    assert figures["waves"].rows("yours")["time"].tolist() == pytest.approx(times, abs=0.003)
    assert figures["schedule"].table.equals(before["schedule"].table)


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
