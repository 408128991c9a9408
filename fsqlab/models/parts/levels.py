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


def levels_passed(score: float) -> int:
    """How many of `LEVELS` a score passes."""
    return sum(score >= level.goal for level in LEVELS)
