"""From the arguments of `interpolate` to a signal that can be read, with its band, duration and clock."""

import math
from typing import Any

from fsqlab.recovery.interpolation.clock import Clock
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.entries import gather, is_function, open_array
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES

# Products such as 48_000 × (1 / 48_000) may be this far from what was meant.
_ROUNDING = 1e-12
# Beyond this many ticks, a time in double precision no longer says which tick it is.
MAX_TICKS = 2**42


def open_signal(
    x: Any, bandlimit: float | None, duration: float | None, step: float | None
) -> tuple[CountedSignal, float, float, Clock | None]:
    """Counted access to x by time, the bandlimit, the duration and the clock. Nothing is read yet."""
    if duration is not None:
        duration = checks.number("duration", duration, at_least=1e-100, at_most=1e100)
    clock = None
    if step is None:
        if not callable(x):
            raise checks.refuse(
                "x", x, "a callable from an array of times to values, or an array with step= given"
            )
        signal, duration = CountedSignal(x), duration or 1.0
    else:
        step = checks.number("step", step, at_least=1e-100, at_most=1e100)
        signal, clock = _on_a_clock(x, duration, step)
        duration = max(1, clock.n_ticks - 1) * step
        bandlimit = 0.5 / step if bandlimit is None else bandlimit
    bandlimit = checks.number("bandlimit", bandlimit, above=0)
    if clock and bandlimit * clock.tick > 0.5 * (1 + _ROUNDING):
        nyquist = f"at most the Nyquist frequency of step={step:g}, which is {0.5 / clock.tick:g}"
        raise checks.refuse("bandlimit", bandlimit, f"{nyquist}, since faster tones alias on that clock")
    if bandlimit * duration > MAX_CYCLES * (1 + _ROUNDING):
        raise ValueError(
            f"bandlimit × duration must be at most {MAX_CYCLES:g}; "
            f"got bandlimit={bandlimit:g} and duration={duration:g}"
        )
    return signal, bandlimit, duration, clock


def _on_a_clock(x: Any, duration: float | None, step: float) -> tuple[CountedSignal, Clock]:
    steps = (duration or 1.0) / step
    if is_function(x):
        if not 1 <= steps * (1 + _ROUNDING) <= MAX_TICKS:
            raise ValueError(
                f"duration must be from 1 to {MAX_TICKS:.2g} steps; got duration / step = {steps:g}"
            )
        return CountedSignal(x), Clock(step, _whole(steps) + 1)
    array, shape = open_array(x)
    if len(shape) != 1 or shape[0] > MAX_TICKS:
        raise ValueError(f"x must have one dimension, of at most {MAX_TICKS:.2g} entries; got shape {shape}")
    if duration is not None and steps > shape[0] * (1 + _ROUNDING):
        raise checks.refuse("duration", duration, f"at most that of the array, {shape[0] * step:g}")
    clock = Clock(step, shape[0] if duration is None else min(shape[0], _whole(steps) + 1))
    return CountedSignal(lambda times: gather(array, clock.ticks(times))), clock


def _whole(steps: float) -> int:
    return math.floor(steps + min(0.01, _ROUNDING * steps))
