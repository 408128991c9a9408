"""The guided path and the tries of the page ``plan``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try
from fsqlab.support.types import Array


def _gaps(seen: Seen) -> Array:
    """How far apart the two waves read, at each of the visitor's times."""
    return np.abs(seen.column("waves", "yours", "one") - seen.column("waves", "yours", "another"))


def _worst(seen: Seen, schedule: str) -> float:
    return seen.number("score", schedule, "error")


def _one_time_parts_them(before: Seen, after: Seen) -> Facts:
    return {
        "at 20 even times they read the same": len(_gaps(before)) == 20 and _gaps(before).max() < 1e-9,
        "one bar has opened": np.sum(_gaps(after) > 1e-9) == 1,
        "the worst error stays at 100% or more": _worst(after, "yours") > 99.9,
    }


def _scatter_falls_short(before: Seen, after: Seen) -> Facts:
    return {"it helps, but less than the plan": _worst(after, "plan") < _worst(after, "yours") < 99}


def _alias_again(before: Seen, after: Seen) -> Facts:
    return {"at 24 even times they read the same": len(_gaps(after)) == 24 and _gaps(after).max() < 1e-9}


def _even_spacing_aliases(before: Seen, after: Seen) -> Facts:
    return {
        "at 12 even times they read the same": len(_gaps(after)) == 12 and _gaps(after).max() < 1e-9,
        "the plan gets both": after.column("rehearsal", "plan", "error") < 0.15,
    }


def _goes_to_the_ends(before: Seen, after: Seen) -> Facts:
    times, weights = (after.column("schedule", None, name) for name in ("time", "weight"))
    return {
        "the plan goes further out than even times": times[0] < 1 / 24 < 23 / 24 < times[-1],
        "the weights there are small": weights[[0, -1]] < 0.7 * np.median(weights),
    }


def _varies_the_hour(before: Seen, after: Seen) -> Facts:
    hours = after.column("schedule", None, "time") % 24
    return {
        "the plan keeps to the daylight": (hours >= 6) & (hours <= 20),
        "it varies the hour": np.ptp(hours) > 8,
        "once a day misses a tide, and the plan does not": _worst(after, "plan")
        < 10
        < 99.9
        < _worst(after, "even spacing"),
    }


STEPS = (
    Step(
        predict="At 20 even times the two waves read the same. How many times must move to tell these "
        "two apart?",
        choices=("One", "About half", "All"),
        answer="One",
        do="Drag one of your times a little to the side.",
        why="A bar opens: there the waves differ. But your worst error stays at 100% or more, since the "
        "same frequencies at another phase still agree at all 20 times.",
        settings={"moves": (0.0,) * 7 + (0.02,)},
        drags=(Drag("moves", 0.79, 7),),
        claim=_one_time_parts_them,
    ),
    Step(
        predict="Now all your times are scattered at random. Will your worst error beat the plan's?",
        choices=("Yes", "No"),
        answer="No",
        do="Move “Scatter your times” to 1.",
        why="Scatter breaks the rhythm that hid the waves, but luck still favours some mixes of your "
        "frequencies over others. The plan's times only look random: each is picked to balance the rest.",
        settings={"scatter": 1.0},
        claim=_scatter_falls_short,
    ),
    Step(
        predict="Back to even times, but 24 of them in place of 20. Are more measurements safe?",
        choices=("Yes", "No"),
        answer="No",
        do="Set Measurements to 24.",
        why="That is 12 in each unit of time, and 1 + 11 = 12, so the waves alias again. Even times fail "
        "when their rate divides a sum or difference of your frequencies.",
        settings={"n_samples": 24},
        claim=_alias_again,
    ),
)


TRIES = (
    Try(
        "Even spacing aliases",
        "At 12 even times, 1 cycle and 13 cycles give the very same values, so no fit can tell them "
        "apart. The plan spends the same 12 measurements and gets both.",
        {"freqs": "1, 13", "duration": 1.0, "n_samples": 12},
        claim=_even_spacing_aliases,
    ),
    Try(
        "Nearly equal tones",
        "Close tones differ most at the ends of the range, so the plan goes there, with small weights.",
        {"freqs": "5, 5.25, 5.5, 5.75", "duration": 1.0, "n_samples": 12, "noise": 0.01},
        claim=_goes_to_the_ends,
    ),
    Try(
        "Tides by daylight",
        "Two weeks in hours, measuring from 6:00 to 20:00 only. Once a day at the same hour would never "
        "see the 12-hour solar tide move; the plan varies the hour.",
        {"freqs": "0, 1/12.42, 1/12", "duration": 336.0, "n_samples": 14, "allowed": "6:20@24"},
        claim=_varies_the_hour,
    ),
)
