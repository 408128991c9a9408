import pytest

from fsqlab.models.scene import Scene
from fsqlab.views.controls import control


@pytest.mark.parametrize("entry", ["", "many", "-1", "1.5", "nan", "9" * 30])
def test_a_bad_entry_is_put_back(entry):
    scene = Scene(seed=4)
    field = control(scene.param.seed)
    field.value = entry
    assert (scene.seed, field.value) == (4, "4")
    field.value = " 12 "
    assert scene.seed == 12


def test_a_logarithmic_slider_gives_round_numbers_and_leaves_exact_ones_alone():
    scene = Scene(bandlimit=1234.5)
    slider = control(scene.param.bandlimit)
    assert scene.bandlimit == 1234.5
    slider.value = 3.3
    assert (scene.bandlimit, slider.label) == (2000, "Band F (Hz): 2,000")
    scene.preset = "huge band"
    assert slider.value == 9
