"""Parameters as stored data: plain JSON values out, strictly checked values in."""

import difflib
import json
import math
import re
import sys
import warnings
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import param

from fsqlab.models.faults import is_refusal
from fsqlab.support import checks

MAX_TEXT = 10_000
_MOST_EVEN_RATIO = 300


class _Typed:
    """Gets a field from ``pn.Param``, which gives a number a slider only if it has two soft bounds."""

    __slots__ = ()

    def get_soft_bounds(self) -> tuple[Any, Any]:
        return (getattr(self, "bounds", None) or (None, None))[0], None


class Count(_Typed, param.Integer):
    """A whole number that is typed, since it may be None or has too many values for a slider."""


class Quantity(_Typed, param.Number):
    """The same for any number."""


class LogNumber(param.Number):
    """A positive number whose slider moves by ratios.

    ``pn.Param`` has only even sliders, so there one that spans more than `_MOST_EVEN_RATIO` is typed.
    """

    def __init__(self, default: Any = 1.0, **options: Any) -> None:
        if low := (options.get("bounds") or [None])[0]:
            options.setdefault("step", 10.0 ** math.floor(math.log10(low)))
        super().__init__(default, **options)

    def get_soft_bounds(self) -> tuple[Any, Any]:
        low, high = super().get_soft_bounds()
        return low, high if low and high and high <= _MOST_EVEN_RATIO * low else None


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


class Derived(param.Dynamic):
    """A value that cannot be set, and that its owner's ``_derive`` brings up to date whenever it is read.

    It is a `Dynamic` since param's own bookkeeping then takes the stored value, and computes nothing.
    """

    def __init__(self, default: Any, **options: Any) -> None:
        super().__init__(default, constant=True, precedence=-1, **options)

    def __get__(self, owner: Any, kind: Any = None) -> Any:
        if owner is not None:
            owner._derive()
        return super().__get__(owner, kind)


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


class Guarded(param.Parameterized):
    """Warns when a name that is no setting is set from outside, since that would change nothing."""

    def __setattr__(self, name: str, value: Any) -> None:
        is_new = not name.startswith("_") and name not in vars(self) and not hasattr(type(self), name)
        # An object's own methods may give it any attribute.
        if is_new and sys._getframe(1).f_locals.get("self") is not self:
            likely = difflib.get_close_matches(name, self._settable(), 1)
            hint = f" Did you mean {likely[0]}?" if likely else ""
            warnings.warn(
                f"{type(self).__name__} has no setting {name!r}, so nothing changed.{hint}", stacklevel=2
            )
        super().__setattr__(name, value)

    def _settable(self) -> list[str]:
        """The names that may have been meant."""
        return [name for name in self.param if name != "name"]


class Settings(Guarded):
    """Parameters that can be stored in a link or a file."""

    #: Parameters that are left out of links, such as an upload.
    unlinked: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        """Let every setting follow a reference: a widget, another object's parameter, or an expression."""
        super().__init_subclass__(**options)
        for parameter in vars(cls).values():
            if isinstance(parameter, param.Parameter) and not isinstance(parameter, param.Callable | Derived):
                parameter.allow_refs = True

    @classmethod
    def linked(cls) -> list[str]:
        """The names of the parameters that are stored."""
        skipped = {"name", *cls.unlinked}
        return [
            name
            for name, each in cls.param.objects(False).items()
            if name not in skipped and not isinstance(each, Derived)
        ]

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

    def update_changed(self, values: Mapping[str, Any]) -> None:
        """Set those parameters that differ. To set another again would cut it off from its reference."""
        self.param.update(**{name: value for name, value in values.items() if getattr(self, name) != value})

    def acceptable(self, name: str, value: object) -> Any:
        """A value from outside as one parameter would hold it, or a `ValueError`."""
        parameter: Any = self.param[name]
        wrong_kind = checks.refuse(name, value, "of the kind that its control gives")
        try:
            value = _checked(name, parameter, value)
        except (TypeError, OverflowError):
            raise wrong_kind from None
        try:
            parameter._validate(value)
        except (TypeError, ValueError) as error:
            raise (error if is_refusal(error) else wrong_kind) from None
        return value

    def assign(self, name: str, value: object) -> None:
        """Set one parameter from outside, or raise `ValueError` and leave it as it was."""
        setattr(self, name, self.acceptable(name, value))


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
