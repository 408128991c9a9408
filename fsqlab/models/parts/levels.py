"""The game of the page ``interpolation``: make noise that hurts the recovery, level by level."""

from dataclasses import dataclass

from fsqlab.recovery.interpolation.api import GUARANTEE


@dataclass(frozen=True)
class Level:
    """The error over the noise that passes a level, and how to get there."""

    goal: float
    hint: str


LEVELS = (
    Level(0.4, "Make your burst last longer."),
    Level(0.8, "Make noise that passes for a tone."),
    Level(0.995, "Get all of the noise in: attack a true tone."),
    Level(GUARANTEE, "Break the promise. We know no way."),
)


class Scoreboard:
    """A visitor's best score, which outlasts any change of settings."""

    def __init__(self) -> None:
        self.best = 0.0

    def enter(self, score: float | None) -> None:
        """Count one attempt. None is one that was against the rules."""
        self.best = max(self.best, score or 0.0)

    @property
    def passed(self) -> int:
        """How many of `LEVELS` the best score passes."""
        return sum(self.best >= level.goal for level in LEVELS)
