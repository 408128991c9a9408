"""The stretch of time over which a scene's waves can be seen."""

from dataclasses import dataclass

import numpy as np

from fsqlab.models.scene import Scene
from fsqlab.support.types import Array

_MAX_CYCLES_SHOWN = 60
_CLOSE_UP_CYCLES = 12
_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "ps": 1e-12}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Evenly spaced `times` to draw curves at: the whole duration, or a close-up of waves too fast."""

    times: Array
    whole: bool
    unit: str

    @classmethod
    def of(cls, scene: Scene, *, around: float | None = None, n_points: int = 900) -> "Timeline":
        """The timeline of a scene. A close-up is centred on `around`, by default the middle."""
        return cls.up_to(max(abs(row[0]) for row in scene.tones), scene.duration, around, n_points)

    @classmethod
    def up_to(
        cls, fastest: float, duration: float, around: float | None = None, n_points: int = 900
    ) -> "Timeline":
        """The same for any signal with no frequency above `fastest`."""
        if fastest * duration <= _MAX_CYCLES_SHOWN:
            return cls(np.linspace(0, duration, n_points), True, "s")
        width = _CLOSE_UP_CYCLES / fastest
        centre = duration / 2 if around is None else around
        start = min(max(centre - width / 2, 0.0), duration - width)
        unit = next((name for name, size in _UNITS.items() if size <= width), "ps")
        return cls(np.linspace(start, start + width, n_points), False, unit)

    @property
    def label(self) -> str:
        """The label of the time axis."""
        return "time (s)" if self.whole else f"time after {self.times[0]:.4g} s ({self.unit})"

    def place(self, times: Array | None = None) -> Array:
        """Where times lie on that axis; by default, the timeline's own."""
        return ((self.times if times is None else times) - self.times[0]) / _UNITS[self.unit]

    def holds(self, times: Array) -> Array:
        """Which times are in view."""
        return (times >= self.times[0]) & (times <= self.times[-1])
