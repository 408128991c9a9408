"""The control for a parameter. Bounds, labels and options come from the parameter alone."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import param

from fsqlab.io.lists import parse_numbers
from fsqlab.io.table import quoted
from fsqlab.models.figures import readable
from fsqlab.models.settings import MAX_TEXT, LogNumber, Numbers, nearest_allowed
from fsqlab.support import checks
from fsqlab.views.parts.basic import Box, Part

# A slider cannot be set exactly among more steps than it has pixels.
_MAX_SLIDER_STEPS = 5000
_STEPS_PER_DECADE = 10


class Control(Part):
    """Shows and sets one parameter of a model or a scene."""

    edits = True

    def __init__(self, parameter: Any) -> None:
        super().__init__()
        self.parameter = parameter

    @property
    def value(self) -> Any:
        """The parameter's value."""
        return getattr(self.parameter.owner, self.parameter.name)

    def properties(self) -> dict[str, Any]:
        return {"label": self.parameter.label, "help": self.parameter.doc or "", "value": self.value}

    def receive(self, value: Any) -> None:
        self.parameter.owner.assign(self.parameter.name, value)


class Switch(Control):
    """On or off."""

    kind = "switch"


class Slider(Control):
    """A number between bounds, in even steps."""

    kind = "slider"

    def __init__(self, parameter: Any, step: float) -> None:
        super().__init__(parameter)
        self._step = step

    def properties(self) -> dict[str, Any]:
        low, high = self.parameter.bounds or (0, 1)
        scale = {"min": low, "max": high, "step": self._step, "text": readable(self.value, 5)}
        return super().properties() | scale


class LogSlider(Control):
    """Moves by ratios, through round numbers, and shows the value itself."""

    kind = "slider"

    @staticmethod
    def _place(value: float) -> int:
        return round(_STEPS_PER_DECADE * math.log10(value))

    def properties(self) -> dict[str, Any]:
        low, high, place = map(self._place, (*self.parameter.bounds, self.value))
        scale = {"min": low, "max": high, "step": 1, "value": place, "text": readable(self.value)}
        return super().properties() | scale

    def receive(self, value: Any) -> None:
        ends = {self._place(bound): bound for bound in self.parameter.bounds}
        super().receive(ends.get(value) or nearest_allowed(self.parameter, 10 ** (value / _STEPS_PER_DECADE)))


class _End(Slider):
    """One end of a `Range`. It pushes the other end along."""

    def __init__(self, parameter: Any, step: float, end: int) -> None:
        super().__init__(parameter, step)
        self._end = end

    @property
    def value(self) -> Any:
        return super().value[self._end]

    def properties(self) -> dict[str, Any]:
        return super().properties() | {"label": f"{self.parameter.label}, {('from', 'to')[self._end]}"}

    def receive(self, value: Any) -> None:
        low, high = super().value
        super().receive((min(low, value), value) if self._end else (value, max(high, value)))


def _allowed(parameter: Any) -> str:
    """What a field takes, in a visitor's words."""
    if isinstance(parameter, param.String):
        return f"plain text of at most {MAX_TEXT:,} characters"
    low, high = (
        bound if bound is None else readable(bound, 12) for bound in parameter.bounds or (None, None)
    )
    span = (
        f" from {low} to {high}"
        if low and high
        else f" from {low} up"
        if low
        else f" up to {high}" * bool(high)
    )
    if isinstance(parameter, Numbers):
        count = f"{parameter.min_length} to " if parameter.min_length else "up to "
        return f"{count}{parameter.max_length} numbers{span}, with commas between them"
    if isinstance(parameter, param.Range):
        return f"two numbers{span}, the lower first"
    kind = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    return kind + span + ", or nothing" * parameter.allow_None


class Field(Control):
    """Text, a number, or numbers with commas between them. Where None is allowed, empty means None."""

    kind = "field"

    def properties(self) -> dict[str, Any]:
        text = self.value
        if not isinstance(text, str):
            numbers = () if text is None else text if isinstance(text, tuple | list) else [text]
            text = ", ".join(f"{number:.15g}" for number in numbers)
        return super().properties() | {"value": text}

    def receive(self, value: Any) -> None:
        parameter, text = self.parameter, str(value)
        try:
            value = parameter.owner.acceptable(parameter.name, self._parsed(text))
        except ValueError:
            given = quoted(text) if len(text) <= MAX_TEXT else f"A text of {len(text):,} characters"
            raise ValueError(f"{given} was not taken. Give {_allowed(parameter)}.") from None
        super().receive(value)

    def _parsed(self, text: str) -> Any:
        parameter, name = self.parameter, self.parameter.name
        if isinstance(parameter, param.String):
            return text
        if parameter.allow_None and not text.strip():
            return None
        if not isinstance(parameter, param.Number):
            return parse_numbers(name, text).tolist()
        (number,) = parse_numbers(name, text).tolist()
        return int(number) if isinstance(parameter, param.Integer) and number.is_integer() else number


class Choice(Control):
    """A list. `options` replaces the parameter's own labels and values, and `choose` replaces setting it."""

    kind = "choice"

    def __init__(
        self,
        parameter: Any,
        *,
        options: Callable[[], Mapping[str, Any]] | None = None,
        choose: Callable[[Any], object] | None = None,
    ) -> None:
        super().__init__(parameter)
        self._offered, self._choose = options or parameter.get_range, choose or super().receive

    def _options(self) -> dict[str, Any]:
        options = {str(label): value for label, value in self._offered().items()}
        return options if self.value in options.values() else options | {str(self.value): self.value}

    def properties(self) -> dict[str, Any]:
        options = self._options()
        chosen = next(label for label, value in options.items() if value == self.value)
        return super().properties() | {"options": list(options), "value": chosen}

    def receive(self, value: Any) -> None:
        options = self._options()
        self._choose(options[checks.choice(self.parameter.name, value, options)])


def control(parameter: Any) -> Part:
    """A labelled control that works by keyboard, bound both ways to a parameter of a model or a scene."""
    if isinstance(parameter, param.Boolean):
        return Switch(parameter)
    if isinstance(parameter, param.Selector):
        return Choice(parameter)
    if not isinstance(parameter, param.Number | param.Range | param.String | Numbers):
        raise TypeError(f"{parameter.name} needs its own widget: override the view's `control`")
    low, high = getattr(parameter, "bounds", None) or (None, None)
    if low is None or high is None or parameter.allow_None or isinstance(parameter, Numbers | param.String):
        return Field(parameter)
    if isinstance(parameter, LogNumber):
        return LogSlider(parameter)
    whole = isinstance(parameter, param.Integer)
    step = parameter.step or (1 if whole else 10 ** math.floor(math.log10((high - low) / 50)))
    if (high - low) / step > _MAX_SLIDER_STEPS:
        return Field(parameter)
    if isinstance(parameter, param.Range):
        return Box([_End(parameter, step, end) for end in (0, 1)])
    return Slider(parameter, step)
