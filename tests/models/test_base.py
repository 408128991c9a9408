import json

import numpy as np
import param
import pytest

from fsqlab.models.base import PageModel, Try
from fsqlab.models.faults import FAULT
from fsqlab.models.pages.start import StartModel
from fsqlab.models.settings import Numbers, to_json


def test_a_try_starts_from_the_defaults_and_can_amend_a_preset():
    model = StartModel(k=2, eps=0.05)
    model.scene.noise = "chirp"
    model.attempt(Try("", "", {"scene.bandlimit": 2e9, "scene.preset": "huge band", "k": 5}))
    assert (model.k, model.eps, model.scene.noise) == (5, 0.1, "white")
    assert (model.scene.preset, model.scene.bandlimit) == ("huge band", 2e9)


def test_a_snapshot_stands_still_and_shares_what_is_remembered():
    model = StartModel()
    snapshot = model.snapshot()
    kept = snapshot.remember("trace", object, ignoring=["k"])
    model.k = 3
    assert model.snapshot().remember("trace", object, ignoring=["k"]) is kept
    model.scene.seed = 1
    assert model.snapshot().remember("trace", object, ignoring=["k"]) is not kept
    assert (snapshot.k, snapshot.scene.seed) == (8, 0)


class Dragged(PageModel):
    times = Numbers((0.1, 0.2), bounds=(0, 1), step=0.1, max_length=3)
    count = param.Integer(5, bounds=(1, 9))
    span = param.Range((2, 4), bounds=(0, 10))


def test_a_drag_goes_to_the_nearest_allowed_value():
    model = Dragged()
    model.drag("times", 0.68, 1)
    model.drag("times", -3.0, 0)
    model.drag("count", 6.6)
    model.drag("span", 7.5, 0)
    model.drag("scene.tones.amplitude", -1.0, 2)
    assert model.settings() == {"times": (0, 0.7), "count": 7, "span": (4, 7.5)}
    assert model.scene.tones[2] == (3, 1e-6, 0)
    assert Dragged.checked(json.loads(to_json(model.settings()))) == model.settings()


@pytest.mark.parametrize("times", [[2], [0] * 4, ["0"], [True], [[0]], 0.5, None])
def test_a_bad_list_in_a_link_is_refused(times):
    with pytest.raises(ValueError, match="times must be"):
        Dragged.checked({"times": times})


@pytest.mark.parametrize(
    "bug", [lambda: int("many"), lambda: np.ones(2) + np.ones(3), lambda: np.linalg.inv(np.zeros((2, 2)))]
)
def test_only_a_value_error_that_was_written_for_a_reader_is_advice(bug, caplog):
    class Page(PageModel):
        is_buggy = param.Boolean()

        def compute(self):
            if self.is_buggy:
                bug()
            raise ValueError("Choose another.")

    assert (Page().run().message, caplog.text) == ("Choose another.", "")
    assert Page(is_buggy=True).run().message == FAULT
    assert "Traceback" in caplog.text
