import numpy as np
import pytest

from fsqlab.models.pages.plan import PlanModel
from fsqlab.models.state import LabState
from tests.models.test_state import link_of, stored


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


def test_a_drag_moves_one_time_and_leaves_the_schedule():
    model = PlanModel(scatter=0.5, duration=40.0)
    before = model.run().figures
    model.drag("moves", 31.0, 3)
    figures, times = model.run().figures, before["waves"].rows("yours")["time"].tolist()
    times[3] = 31.0
    assert figures["waves"].rows("yours")["time"].tolist() == pytest.approx(times, abs=0.003)
    assert figures["schedule"].table.equals(before["schedule"].table)


def test_measured_values_are_fitted():
    model = PlanModel()
    times = model.run().numbers["times"]
    model.measured = ", ".join(f"{value:.6f}" for value in 4 + 3 * np.cos(2 * np.pi * 11 * times))
    assert model.run().figures["fit"].table["amplitude"].tolist() == pytest.approx([4, 0, 0, 3], abs=1e-5)
    model.measured = "1, 2"
    assert "20 times, but 2 values" in model.run().figures["fit"].caption


def typed(times, size=3):
    return ", ".join(map(str, size * np.cos(2 * np.pi * 11 * times)))


def fitted(model):
    return model.run().figures["fit"].table.set_index("frequency")["amplitude"]


@pytest.mark.parametrize(
    "change", [{"freqs": "0, 1, 2.5, 11, 4"}, {"n_samples": 30}, {"seed": 5}, {"duration": 1.0}]
)
def test_values_stay_with_the_times_at_which_they_were_measured(change):
    times = PlanModel().run().numbers["times"]
    # As a link from before the times were stored has them.
    model = LabState.from_link(link_of(stored() | {"pages": {"plan": {"measured": typed(times)}}})).model(
        "plan"
    )
    model.update(change)
    assert not np.array_equal(model.run().numbers["times"], times)
    assert fitted(model)[11] == pytest.approx(3)
    assert "not at this schedule's" in model.run().figures["fit"].caption
    model.measured += "1"  # a correction
    assert fitted(model)[11] == pytest.approx(3)
    model.measured = typed(model.run().numbers["times"], 5)
    assert fitted(model)[11] == pytest.approx(5)


def test_the_longest_list_of_values_is_taken_whole():
    model = PlanModel(n_samples=200)
    model.assign("measured", typed(model.run().numbers["times"]))
    assert len(model.measured) > 3000
    assert fitted(model)[11] == pytest.approx(3)


def test_the_page_says_how_it_read_the_lists_and_names_its_own_controls():
    assert (
        "(1; 500) and 1 window (9 to 30)"
        in PlanModel(freqs="1,500", allowed="9:30", duration=40).run().understood
    )
    assert "one number or several" in PlanModel(freqs="1,000, 2,500").run().message
    assert "time of day" in PlanModel(allowed="9:30, 10:30", duration=40).run().message
    assert PlanModel(allowed="0.5, 1").run().message.startswith("“Measurements” must be at most the 2")
