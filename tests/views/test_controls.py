import param
import pytest

from fsqlab.models.scene import Scene
from fsqlab.models.settings import LogNumber, Settings
from fsqlab.views.parts.controls import control


@pytest.mark.parametrize("entry", ["", "many", "-1", "1.5", "nan", "9" * 30, "1, 2"])
def test_a_bad_entry_is_refused(entry):
    scene = Scene(seed=4)
    field = control(scene.param.seed)
    with pytest.raises(ValueError, match=r"was not taken\. Give a whole number from 0 to 999,999\.$"):
        field.receive(entry)
    assert (scene.seed, field.properties()["value"]) == (4, "4")
    field.receive(" 12 ")
    assert scene.seed == 12


def test_a_logarithmic_slider_gives_round_numbers_and_leaves_exact_ones_alone():
    scene = Scene(bandlimit=1234.5)
    slider = control(scene.param.bandlimit)
    assert (slider.properties()["value"], scene.bandlimit) == (31, 1234.5)
    slider.receive(33)
    assert (scene.bandlimit, slider.properties()["text"]) == (2000, "2,000")
    scene.preset = "huge band"
    assert slider.properties()["value"] == 90


@pytest.mark.parametrize("bounds", [(32, 1000), (8, 2000), (0.02, 0.3), (1e-3, 1e3), (1.7, 4096)])
def test_the_arrow_keys_take_a_logarithmic_slider_from_end_to_end(bounds):
    class Model(Settings):
        n = LogNumber(bounds[0], bounds=bounds)

    model = Model()
    slider = control(model.param.n)
    for step, end in ((1, bounds[1]), (-1, bounds[0])):
        for _ in range(70):
            shown = slider.properties()
            slider.receive(min(max(shown["value"] + step, shown["min"]), shown["max"]))
        assert model.n == end


def test_one_end_of_a_range_pushes_the_other():
    class Model(Settings):
        span = param.Range((2, 4), bounds=(0, 10), step=1)

    model = Model()
    low, high = control(model.param.span).children()
    low.receive(6)
    assert model.span == (6, 6)
    high.receive(9)
    assert model.span == (6, 9)
