"""The guided path: predict, do, and see why."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fsqlab.models.base import Step
from fsqlab.support import checks
from fsqlab.views.parts.basic import Part


def verdict(step: Step, guess: str) -> str:
    """What a visitor is told of their guess."""
    return "As you predicted." if guess == step.answer else f"The answer is “{step.answer}”."


class Guide(Part):
    """One step at a time. `set_up` puts the page in the state that a step declares."""

    kind = "guide"

    def __init__(self, name: str, steps: Sequence[Step], set_up: Callable[[Mapping[str, Any]], None]) -> None:
        super().__init__()
        self._name, self._steps, self._set_up = name, steps, set_up
        self._place, self._guess, self._done = 0, "", False

    def properties(self) -> dict[str, Any]:
        step = self._steps[self._place]
        return {
            "name": self._name,
            "place": self._place,
            "count": len(self._steps),
            "predict": step.predict,
            "choices": step.choices,
            "guess": self._guess,
            "do": step.do,
            "verdict": verdict(step, self._guess) if self._done else "",
            "why": step.why if self._done else "",
        }

    def receive(self, value: Any) -> None:
        step = self._steps[self._place]
        match value:
            case {"go": place}:
                self._place = checks.integer("step", place, at_least=0, at_most=len(self._steps) - 1)
                self._guess, self._done = "", False
                self._set_up(self._steps[self._place].before)
            case {"resume": [place, guess, done]}:
                # After a lost connection. The link has restored the settings, with the visitor's changes.
                place = checks.integer("step", place, at_least=0, at_most=len(self._steps) - 1)
                self._guess = checks.choice("guess", guess, ("", *self._steps[place].choices))
                self._place, self._done = place, bool(done)
            case {"guess": guess} if not self._done:
                self._guess = checks.choice("guess", guess, step.choices)
            case "show":
                self._done = True
                self._set_up(step.settings)
            case "why":
                self._done = True
