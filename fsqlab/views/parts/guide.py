"""The guided path: predict, do, and see why. It asks only about figures that are on the screen."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fsqlab.models.base import PageModel
from fsqlab.models.guided import Seen, Step, differences
from fsqlab.models.state import LabState
from fsqlab.support import checks
from fsqlab.views.parts.basic import Part


def verdict(step: Step, guess: str) -> str:
    """What a visitor is told of their guess."""
    return "As you predicted." if guess == step.answer else f"The answer is “{step.answer}”."


class Guide(Part):
    """One step at a time. `look` gives what is on the screen, or None while that is out of date."""

    kind = "guide"

    def __init__(self, state: LabState, model: PageModel, look: Callable[[], Seen | None]) -> None:
        super().__init__()
        self._state, self._model, self._look = state, model, look
        self._go(0)

    def _go(self, place: Any) -> None:
        model = self._model
        self._place = checks.integer("step", place, at_least=0, at_most=len(model.steps) - 1)
        self._step = step = model.steps[self._place]
        self._before, self._after = (
            model.set_up(each).all_settings() for each in (step.before, step.settings)
        )
        #: The settings that the step is about.
        self._moved = differences(self._before, self._after) | {drag.name for drag in step.drags}
        self._predict, self._do = (
            step.filled(text, partial(model.seen, step.before)) for text in (step.predict, step.do)
        )
        self._guess = self._why = ""
        #: The settings under which the reason was given.
        self._explained: dict[str, Any] = {}

    def _is_astray(self) -> bool:
        """Whether the page is no longer the one that the step's words are about."""
        changed = differences(self._explained or self._before, self._model.all_settings())
        allowed = self._moved if self._guess and not self._why else set()
        return bool(changed - allowed - set(self._model.of_the_display))

    def properties(self) -> dict[str, Any]:
        step = self._step
        return {
            "name": type(self._model).__name__,
            "place": self._place,
            "count": len(self._model.steps),
            "astray": self._is_astray(),
            "predict": self._predict,
            "choices": step.choices,
            "guess": self._guess,
            "do": self._do,
            "verdict": verdict(step, self._guess) if self._why else "",
            "why": self._why,
        }

    def receive(self, value: Any) -> None:
        match value:
            case {"go": place}:
                self._go(place)
                self._state.restart(self._step.before)
            case {"resume": [place, guess, is_done]}:
                # After a lost connection. The link has restored the settings, with the visitor's changes.
                self._go(place)
                self._guess = checks.choice("guess", guess, ("", *self._step.choices))
                if is_done:
                    self._explain(self._done_by_hand())
            case {"guess": guess} if not self._why:
                if self._is_astray():
                    self._state.restart(self._step.before)
                self._guess = checks.choice("guess", guess, self._step.choices)
            case "again" if not self._why:
                self._state.restart(self._step.before)
            case "why" if seen := self._done_by_hand():
                self._explain(seen)
            case "show" | "why" | "again":
                self._state.restart(self._step.settings)
                self._explain(None)
        self._state.asked_for[self._state.page] = self._moved if self._guess and not self._why else set()

    def _done_by_hand(self) -> Seen | None:
        """The screen, if the visitor has made the step's claim come true, and changed nothing else."""
        seen, step = self._look(), self._step
        if seen is None or self._is_astray():
            return None
        if step.claim is None:
            return seen if differences(self._before, seen.settings) else None
        try:
            return None if step.untrue(self._model.seen(step.before), seen) else seen
        except (LookupError, ValueError):
            return None  # A row that the claim reads is missing, or its trials have not yet run.

    def _explain(self, own: Seen | None) -> None:
        """Give the reason, with the numbers of the visitor's own screen, or else of the step's."""
        step = self._step
        self._why = step.filled(step.why, lambda: own or self._model.seen(step.settings))
        self._explained = dict(own.settings) if own else self._after
