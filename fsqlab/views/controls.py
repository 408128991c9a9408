"""The widget for a parameter. Bounds, labels and options come from the parameter alone."""

import math
from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui
import param

from fsqlab.models.figures import readable
from fsqlab.models.settings import MAX_TEXT, LogNumber
from fsqlab.views.style import THEME

# A slider cannot be set exactly among more steps than it has pixels.
_MAX_SLIDER_STEPS = 5000
_STEPS_PER_DECADE = 10
STYLE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (5, 0), "theme_config": THEME}


def _bind(
    widget: Any,
    parameter: Any,
    to_model: Callable[[Any], Any] = lambda value: value,
    to_widget: Callable[[Any], dict[str, Any]] = lambda value: {"value": value},
) -> Any:
    """Keep a widget and a parameter in step. An entry that the parameter refuses is put back."""
    owner, name = parameter.owner, parameter.name
    showing = False

    def show(*_: object) -> None:
        nonlocal showing
        showing = True
        try:
            widget.param.update(**to_widget(getattr(owner, name)))
        finally:
            showing = False

    def read(event: param.parameterized.Event) -> None:
        if showing:
            return
        try:
            owner.assign(name, to_model(event.new))
        except (TypeError, ValueError):
            show()

    # Panel waits 50 ms to merge changes. The runner merges them itself, without waiting.
    widget._priority_changes = ["value"]
    show()
    owner.param.watch(show, name)
    widget.param.watch(read, "value")
    return widget


def _log_slider(parameter: Any) -> Any:
    low, high = parameter.bounds
    start, end = math.log10(low), math.log10(high)
    slider = pmui.FloatSlider(start=start, end=end, step=1 / _STEPS_PER_DECADE, show_value=False, **STYLE)

    def to_model(power: float) -> float:
        return min(max(float(f"{10**power:.2g}"), low), high)

    def to_widget(value: float) -> dict[str, Any]:
        # The handle stays on its step while that step still means this value.
        power = slider.value if to_model(slider.value) == value else math.log10(value)
        return {
            "value": power,
            "label": f"{parameter.label}: {readable(value)}",
        }

    return _bind(slider, parameter, to_model, to_widget)


def _number(parameter: Any) -> Any:
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds or (None, None)
    if low is not None and high is not None and not parameter.allow_None:
        step = parameter.step or (1 if whole else 10 ** math.floor(math.log10((high - low) / 50)))
        if (high - low) / step <= _MAX_SLIDER_STEPS:
            slider = pmui.IntSlider if whole else pmui.FloatSlider
            shown = {} if whole else {"format": "0[.][0000]"}
            widget = slider(label=parameter.label, start=low, end=high, step=step, **shown, **STYLE)
            return _bind(widget, parameter)
    entry = pmui.TextInput(label=parameter.label, size="small", **STYLE | {"margin": (9, 0)})

    def to_model(text: str) -> float | None:
        return (int if whole else float)(text) if text.strip() else None

    return _bind(
        entry, parameter, to_model, lambda value: {"value": "" if value is None else f"{value:.15g}"}
    )


def control(parameter: Any) -> Any:
    """A labelled widget that works by keyboard, bound both ways to a parameter of a model or a scene."""
    if isinstance(parameter, LogNumber):
        return _log_slider(parameter)
    if isinstance(parameter, param.Number):
        return _number(parameter)
    options = STYLE | {"label": parameter.label, "size": "small"}
    if isinstance(parameter, param.Boolean):
        return _bind(pmui.Switch(**options), parameter)
    if isinstance(parameter, param.Range):
        low, high = parameter.bounds or (0, 1)
        step = parameter.step or (high - low) / 100
        return _bind(pmui.RangeSlider(start=low, end=high, step=step, **options), parameter, tuple)
    options["margin"] = (9, 0)
    if isinstance(parameter, param.String):
        return _bind(pmui.TextInput(max_length=MAX_TEXT, **options), parameter)
    if isinstance(parameter, param.Selector):
        select = pmui.Select(options=parameter.get_range(), **options)
        parameter.owner.param.watch(
            lambda _: select.param.update(options=parameter.get_range()), parameter.name, what="objects"
        )
        return _bind(select, parameter)
    raise TypeError(f"{parameter.name} needs its own widget: override the view's `control`")
