"""The states of a page that an export can show, each computed by the page's own model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import param

from fsqlab.models.base import PageModel
from fsqlab.models.faults import explain
from fsqlab.models.figures import Figure
from fsqlab.models.registry import Page
from fsqlab.models.settings import nearest_allowed
from fsqlab.models.study import Study
from fsqlab.views.export.words import for_reading
from fsqlab.views.parts.controls import LogSlider, Slider, control

#: The most places on the slider, beside the page's default, and the most frames of a player.
_STOPS, _FRAMES = 9, 30
#: Processor time for the trials of the opening picture, of a guided step, and of any other state. To finish
#: them all would take many minutes, and the live page too shows the trials so far.
_OPENING_SECONDS, _STEP_SECONDS, _OTHER_SECONDS = 6.0, 1.5, 0.5
#: Trials may take this many times as long, so that every case has had as many.
_ROUND_ALLOWANCE = 3


@dataclass(frozen=True)
class State:
    """What a page shows for some settings."""

    settings: dict[str, Any]
    figures: dict[str, Figure]
    message: str
    code: str
    lengths: dict[str, int]


class Book:
    """A page's states. The first is the one that it opens on, and the rest are known by their numbers."""

    def __init__(self, page: Page) -> None:
        self.page, self.view = page, page.view_class
        self.model = model = page.model_class()
        self.states: list[State] = []
        self._add({}, _OPENING_SECONDS)
        self.steps = [
            (self._add(step.before, _STEP_SECONDS), self._add(step.settings, _STEP_SECONDS))
            for step in model.steps
        ]
        #: For each setting that is played, the state of each frame that is kept.
        self.films = {
            name: {frame: self._add({name: frame}) for frame in _spread(0, length - 1, _FRAMES)}
            for name in {exhibit.player.setting for exhibit in self.view.exhibits if exhibit.player}
            if (length := self.states[0].lengths.get(name, 0)) > 1
        }
        self.slider, values = slider_of(type(model)(), self.view.controls)
        stops = [self._add({self.slider: value}) for value in values]
        # A value that only asks for more, such as a file, is of no use here.
        self.stops = [n for n in stops if for_reading(self.states[n].message) == self.states[n].message]
        self.tries = [(each, self._add(each.settings)) for each in model.tries if not each.live_only]

    def _add(self, changes: Mapping[str, Any], seconds: float = _OTHER_SECONDS) -> int:
        model = self.model
        model.restart(changes)
        settings = ({"scene.preset": model.scene.preset} if model.uses_scene else {}) | model.all_settings()
        for number, state in enumerate(self.states):
            if state.settings == settings:
                return number
        # A study reads its model's settings as it runs, and may be remembered from state to state.
        outcome = model.snapshot().run()
        figures, message = outcome.figures, outcome.message
        try:
            figures = figures | (_trials(outcome.study, seconds) if outcome.study else {})
        except ValueError as error:
            message = explain(error, model)
        self.states.append(State(settings, figures, message, outcome.code, outcome.lengths))
        return len(self.states) - 1


def _trials(study: Study, seconds: float) -> dict[str, Figure]:
    study.advance(seconds, at_most=max(_ROUND_ALLOWANCE * seconds, _OTHER_SECONDS))
    if study.done == study.total:
        return study.figures()
    note = f"This copy ran {study.done} of the {study.total} trials for these settings"
    return {
        name: replace(
            each, caption=f"{each.caption} {note}." if len(each.table) else f"{note}, too few for this."
        )
        for name, each in study.figures().items()
    }


def _spread(low: int, high: int, count: int) -> list[int]:
    return sorted({round(each) for each in np.linspace(low, high, count).tolist()})


def slider_of(model: PageModel, controls: tuple[str, ...]) -> tuple[str, list[Any]]:
    """The setting that the exported slider moves, and its values in order, the default among them.

    It is the first slider in sight; failing that the first list in sight, or else any slider or list.
    """
    for names in (controls, model.linked()):
        parameters: dict[str, Any] = {
            name: model.parameter(name) for name in names if name.startswith("scene.") or name in model.param
        }
        for name, parameter in parameters.items():
            if isinstance(parameter, param.Number) and isinstance(control(parameter), Slider | LogSlider):
                return name, _values(parameter)
        for name, parameter in parameters.items():
            if isinstance(parameter, param.Selector) and len(options := list(parameter.objects)) > 1:
                default = getattr(parameter.owner, name.removeprefix("scene."))
                kept = [default, *(each for each in options if each != default)][: _STOPS + 1]
                return name, [each for each in options if each in kept]
    return "", []


def _values(parameter: Any) -> list[float]:
    slider, (low, high) = control(parameter), parameter.bounds
    if isinstance(slider, LogSlider):
        places = np.geomspace(low, high, _STOPS)
    else:
        step = slider.properties()["step"]
        places = np.round(np.linspace(low, high, _STOPS) / step) * step
    values = {nearest_allowed(parameter, float(f"{place:.12g}")) for place in places}
    return sorted(values | {getattr(parameter.owner, parameter.name)})
