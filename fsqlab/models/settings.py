"""Parameters as stored data: plain JSON values out, strictly checked values in."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import param

from fsqlab.support import checks

MAX_TEXT = 2000


class LogNumber(param.Number):
    """A positive number whose slider moves by ratios."""


class Numbers(param.Parameter):
    """A tuple of up to `max_length` numbers within `bounds`, such as times that a visitor places.

    A dragged one is rounded to a multiple of `step`, if there is one.
    """

    __slots__ = ("bounds", "max_length", "min_length", "step")

    def __init__(
        self,
        default: tuple[float, ...] = (),
        *,
        bounds: tuple[float, float],
        step: float | None = None,
        min_length: int = 0,
        max_length: int = 64,
        **options: Any,
    ) -> None:
        self.bounds, self.step, self.min_length, self.max_length = bounds, step, min_length, max_length
        super().__init__(default=default, **options)

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        name = self.name or "default"
        if not isinstance(value, tuple | list) or not self.min_length <= len(value) <= self.max_length:
            raise checks.refuse(name, value, f"a list of {self.min_length} to {self.max_length} numbers")
        for number in value:
            checks.number(name, number, at_least=self.bounds[0], at_most=self.bounds[1])


def nearest_allowed(parameter: Any, value: float) -> float:
    """The value nearest to `value` that is on a numeric parameter's steps and within its bounds."""
    whole = isinstance(parameter, param.Integer)
    if isinstance(parameter, LogNumber):
        value = float(f"{value:.2g}")
    elif step := parameter.step or whole:
        value = float(f"{round(value / step) * step:.15g}")
    low, high = parameter.bounds or (None, None)
    value = min(max(value, -math.inf if low is None else low), math.inf if high is None else high)
    return int(value) if whole else value


def _frozen(name: str, value: Any, depth: int = 0) -> Any:
    """A JSON value with tuples for its lists, refused if it holds what no control could produce."""
    if isinstance(value, list | tuple) and depth < 3:
        return tuple(_frozen(name, item, depth + 1) for item in value)
    if isinstance(value, str) and (len(value) > MAX_TEXT or re.search("[\0\ud800-\udfff]", value)):
        raise checks.refuse(name, value, f"plain text of at most {MAX_TEXT:,} characters")
    if isinstance(value, list | tuple | dict) or (isinstance(value, float) and not math.isfinite(value)):
        raise checks.refuse(name, value, "a finite number, text, or a short list of these")
    return value


def _checked(name: str, parameter: param.Parameter, value: Any) -> Any:
    """What `param` would let through: booleans for numbers, NaN, and unknown options of an open list."""
    value = _frozen(name, value)
    if value is None and parameter.allow_None:
        return None
    if isinstance(parameter, param.Number):
        low, high = parameter.bounds or (None, None)
        checks.number(name, value, at_least=low, at_most=high)
    elif isinstance(parameter, param.NumericTuple):
        checks.finite_array(name, value)
    elif isinstance(parameter, param.List | param.ListSelector) and isinstance(value, tuple):
        return list(value)
    elif isinstance(parameter, param.Selector) and parameter.check_on_set:
        options = list(parameter.objects)
        if isinstance(value, bool) or value not in options:
            raise checks.refuse(name, value, "one of " + ", ".join(map(repr, options)))
        return options[options.index(value)]
    return value


class Settings(param.Parameterized):
    """Parameters that can be stored in a link or a file."""

    #: Parameters that are left out of links, such as an upload.
    unlinked: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def linked(cls) -> list[str]:
        """The names of the parameters that are stored."""
        return [name for name in cls.param if name != "name" and name not in cls.unlinked]

    def settings(self) -> dict[str, Any]:
        """The value of every stored parameter."""
        return {name: getattr(self, name) for name in self.linked()}

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        """Every stored parameter, from data that nobody has vouched for, or a `ValueError`.

        A parameter that the data leaves out takes its default, so that a link outlives new settings.
        """
        if not isinstance(stored, Mapping):
            raise checks.refuse("settings", stored, "an object of names and values")
        trial = cls()
        for name, value in stored.items():
            trial.assign(checks.choice("setting", name, cls.linked()), value)
        return trial.settings()

    def assign(self, name: str, value: object) -> None:
        """Set one parameter from outside, or raise `ValueError` and leave it as it was."""
        try:
            setattr(self, name, _checked(name, self.param[name], value))
        except (TypeError, OverflowError):
            raise checks.refuse(name, value, "of the kind that its control gives") from None


def to_json(data: object, *, indent: int | None = None) -> str:
    """JSON that reads back as the same numbers."""
    separators = None if indent else (",", ":")
    return json.dumps(data, indent=indent, separators=separators, allow_nan=False, default=np.generic.item)


def from_json(text: str | bytes) -> dict[str, Any]:
    """One JSON object, or a `ValueError`."""
    if not text.strip():
        raise ValueError("it is empty")
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError("it is not valid JSON") from None
    if not isinstance(data, dict):
        raise ValueError("it is not a JSON object")
    return data
