"""The guided path and the tries of the page ``moon``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, near
from fsqlab.signals.moon import CENTURY
from fsqlab.support.types import Array


def _periods(seen: Seen) -> Array:
    """The four main periods as they were found, largest cycle first, with NaN for one that was not."""
    return seen.column("months", None, "found (days)")


def _looks(seen: Seen) -> float:
    return seen.number("samples", "read", "samples")


def _result(seen: Seen) -> dict[str, str]:
    found = ("none", "one", "two", "three", "all")[np.isfinite(_periods(seen)).sum()]
    return {"looks": f"{_looks(seen):,.0f}", "found": found}


def _month_survives(before: Seen, after: Seen) -> Facts:
    return {
        "over six orbits pass between looks": CENTURY / 27.55 / _looks(after) > 6,
        "the 27.55-day cycle is found": near(_periods(after)[0], 27.5545, 2e-4),
    }


def _smallest_needs_most(before: Seen, after: Seen) -> Facts:
    shares = after.rows("budget").groupby("series")["found"].mean()
    return {
        "the budget is lower, and the smallest cycle is lost": _looks(after) < _looks(before)
        and np.isnan(_periods(after)[3]),
        "over many runs it is found least often": shares.idxmin() == "orbit's overtone",
    }


def _same_periods(before: Seen, after: Seen) -> Facts:
    times = [seen.column("distance", "every read", "at") for seen in (before, after)]
    return {
        "the looks are at other times": np.isin(times[1], times[0]).mean() < 0.1,
        "the same periods are found, three at least": near(_periods(after), _periods(before), 4e-4).sum()
        >= 3,
    }


STEPS = (
    Step(
        predict="With 200 looks, the Moon circles us over six times between looks, on average. "
        "Is its 27.55-day cycle still found?",
        choices=("Yes", "No"),
        answer="Yes",
        do="Drag the budget down to 200.",
        why="A period that is slightly wrong drifts out of step over 1,300 orbits. So looks that are "
        "years apart pin it down, however many orbits pass unseen.",
        settings={"budget": 200.0},
        drags=(Drag("budget", 200.0),),
        claim=_month_survives,
    ),
    Step(
        before={"budget": 200.0},
        predict="The budget falls further. Which cycle needs the most looks, as a rule?",
        choices=("The largest", "The slowest", "The smallest"),
        answer="The smallest",
        do="Drag the budget slowly down to 50, and watch the table.",
        why="With {looks} looks the search finds {found} of the four. In one run several may go at once, "
        "but see “How many looks it takes”: the overtone, at 570 km, barely stands above the Moon's lesser "
        "cycles.",
        settings={"budget": 50.0},
        drags=(Drag("budget", 50.0),),
        claim=_smallest_needs_most,
        quote=_result,
    ),
    Step(
        predict="The search starts afresh, and looks at other times. What periods will it find?",
        choices=("The same ones", "Different ones"),
        answer="The same ones",
        do="Change the seed.",
        why="The periods belong to the Moon, and not to the times of the looks. A false period would "
        "change with the times, so this is a good check on any search.",
        settings={"seed": 1},
        claim=_same_periods,
    ),
)
