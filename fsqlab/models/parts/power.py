"""How the pages on sampling draw a signal's power, and the even times that they compare with."""

import numpy as np

from fsqlab.sampling.families import ContinuousFamily
from fsqlab.sampling.sketches import Sketch
from fsqlab.support.types import Array

POWER_AXIS = "power ÷ average (square-root scale)"
_DRAWABLE_BEATS = 100
_POINTS_PER_BEAT = 14


def curve_times(family: ContinuousFamily) -> tuple[Array, bool]:
    """Times that crowd the ends, as spikes do, and whether they follow every beat between the tones."""
    beats = float(np.ptp(family.carriers) * family.duration)
    resolved = beats <= _DRAWABLE_BEATS
    count = max(400, int(_POINTS_PER_BEAT * beats) * resolved)
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2 * family.duration, resolved


def evenly(family: ContinuousFamily, n_samples: int) -> Sketch:
    """The middles of equal cells, equally weighted."""
    times = (np.arange(n_samples) + 0.5) / n_samples * family.duration
    return Sketch(family, times, np.full(n_samples, 1 / n_samples), "even")


def percent(share: float) -> str:
    """A share for a caption, with a decimal only where it would otherwise round to nothing."""
    return f"{share:.1%}" if 0.0005 <= share < 0.01 else f"{max(share, 0.0) + 0.0:,.0%}"


def misjudged(share: float) -> str:
    """How far off an estimate is, given as a share of the truth.

    Examples
    --------
    >>> misjudged(0.32), misjudged(1.12), misjudged(1.0)
    ('68% too low', '12% too high', 'right')
    """
    error = percent(abs(share - 1))
    return "right" if error == "0%" else f"{error} too {'low' if share < 1 else 'high'}"
