"""Each guided step and each try says what its figures show. The claims are in fsqlab/models/paths.

The lab is driven through the messages that a browser sends, so each state is one that a visitor really has.
"""

import re
from math import inf

import pytest

from fsqlab.models.guided import Seen, differences
from fsqlab.models.registry import PAGES, model_class
from fsqlab.models.state import LabState
from fsqlab.views.layers import Handle
from fsqlab.views.parts.controls import Choice, Field, LogSlider
from fsqlab.views.shell import Lab
from tests.views.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")


def each(kind):
    cases = [(page, place) for page in PAGES for place in range(len(getattr(model_class(page), kind)))]
    return pytest.mark.parametrize(("page", "place"), cases)


class Figures(dict):
    """An outcome's figures. Its trials are run only if a claim asks for a figure that comes of them."""

    def __init__(self, outcome, most):
        self.study, self.most, later = outcome.study, most, ()
        if outcome.study:
            outcome.study.step()
            later = set(outcome.study.figures())
        super().__init__({name: figure for name, figure in outcome.figures.items() if name not in later})

    def __missing__(self, name):
        while self.study.done < min(self.study.total, self.most):
            self.study.step()
        self.update(self.study.figures())
        return dict(self)[name]


SEEN = {}
# Where a whole study takes many seconds, claims are checked on its first trials.
MOST_TRIALS = {"interpolation": 12, "methods": 96}


def screen(visitor):
    """What the visitor sees, with the trials that follow."""
    model = visitor.lab.model
    key = type(model), repr(model.all_settings())
    if key not in SEEN:
        outcome = model.snapshot().run()
        assert outcome.message == ""
        SEEN[key] = Seen(model.all_settings(), Figures(outcome, MOST_TRIALS.get(visitor.lab.state.page, inf)))
    return SEEN[key]


def do_by_hand(visitor, step):
    """Drag the knobs that the step names, or else bring each of its settings about by that one's control."""
    model, view = visitor.lab.model, visitor.lab.view
    for drag in step.drags:
        card, layer, axis = next(
            (card, place, (layer.sets_x, layer.sets_y).index(drag.name))
            for card in view.cards.values()
            for place, layer in enumerate(getattr(card.exhibit, "layers", ()))
            if isinstance(layer, Handle) and drag.name in (layer.sets_x, layer.sets_y)
        )
        columns = card.exhibit.columns(card.figure)
        low, high = card.exhibit.ranges(card.figure, columns)[axis]
        assert low <= columns[layer]["xy"[axis]][drag.index] <= high, "the knob is not in the figure"
        assert low <= drag.place <= high, "a knob cannot go there"
        place = [None, drag.place] if axis else [drag.place, None]
        visitor.send(card, {"layer": layer, "index": drag.index, "places": [place]})
    if step.drags:
        return
    done = model.set_up(step.settings)
    for name in {**step.before, **step.settings}:
        parameter = done.parameter(name)
        wanted = getattr(parameter.owner, parameter.name)
        if getattr(model.parameter(name).owner, parameter.name) == wanted:
            continue
        control = visitor.control(name)
        if isinstance(control, LogSlider):
            visitor.send(control, LogSlider(parameter).properties()["value"])
        elif isinstance(control, Choice | Field):
            visitor.send(control, str(wanted))
        else:
            visitor.send(control, control.properties().get("last") if wanted is None else wanted)
    assert not differences(model.all_settings(), done.all_settings()), "the controls cannot reach it"


@each("steps")
def test_a_step_is_true_when_it_is_asked_done_by_hand_and_done_for_the_visitor(page, place):
    visitor, step = Visitor(Lab(LabState(page))), model_class(page).steps[place]
    if place:
        visitor.guide({"go": place})
    before = screen(visitor)
    asked = visitor.guide()
    assert not asked["astray"]
    assert asked["predict"] == step.filled(step.predict, lambda: before)
    visitor.guide({"guess": step.answer})
    assert screen(visitor) is before
    assert step.untrue(before, before), "the claim holds even if nothing is done"

    do_by_hand(visitor, step)
    assert step.untrue(before, screen(visitor)) == []
    assert not visitor.guide()["astray"]
    assert not visitor.lab.state.travels

    for way in ("why", "show"):
        told = visitor.guide(way)
        assert step.untrue(before, screen(visitor)) == []
        assert told["why"] == step.filled(step.why, lambda: screen(visitor))
        assert not told["astray"]
        assert not re.search(r"[{}]", told["predict"] + told["do"] + told["why"])


@each("tries")
def test_a_try_shows_what_it_says_whatever_was_done_before(page, place):
    visitor, example = Visitor(Lab(LabState(page))), model_class(page).tries[place]
    opening = screen(visitor)
    visitor.lab.model.restart(model_class(page).tries[place - 1].settings)
    visitor.press(example.label)
    assert example.untrue(opening, screen(visitor)) == []
    assert example.untrue(opening, opening), "the claim holds without the try"
    assert visitor.says(example.filled(example.lesson, lambda: screen(visitor)))
