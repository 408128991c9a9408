"""The guided path and the tries of the page ``lattice``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near


def _candidates(seen: Seen) -> int:
    return len(seen.rows("lattice", "candidates"))


def _error(seen: Seen) -> float:
    """The distance between the two pictures, as a share of the true one's size."""
    found, true = (seen.column("recovery", "real part", name) for name in ("recovery", "truth"))
    return float(np.sqrt(np.nanmean((found - true) ** 2) / np.nanmean(true**2)))


def _survives(before: Seen, after: Seen) -> Facts:
    return {
        "there are about three times as many candidates": near(
            _candidates(after) / _candidates(before), 3, 0.25
        ),
        "the error grows, but the pattern stays": _error(before) < _error(after) < 0.5,
    }


def _crowd(before: Seen, after: Seen) -> Facts:
    return {
        "the candidates soar": _candidates(after) > 5 * _candidates(before),
        "they are nearly as many as the samples": _candidates(after) > 0.6 * after.settings["budget"],
        "the pattern is lost": _error(after) > 0.7,
    }


def _returns(before: Seen, after: Seen) -> Facts:
    return {"the pattern was lost, and is back": _error(after) < 0.35 < 0.7 < _error(before)}


def _one_each(before: Seen, after: Seen) -> Facts:
    tried, true = (
        after.rows("lattice", name)[["f1", "f2"]].to_numpy() for name in ("candidates", "true tones")
    )
    return {"the candidates are the tones": sorted(tried.round(9).tolist()) == sorted(true.round(9).tolist())}


def _same_lattice(before: Seen, after: Seen) -> Facts:
    def points(seen: Seen) -> list[list[float]]:
        return sorted(seen.rows("lattice", "lattice")[["f1", "f2"]].to_numpy().round(9).tolist())

    return {
        "no point moved": points(before) == points(after),
        **{
            f"the {bound} grew": after.column("count", bound, "count")
            > before.column("count", bound, "count")
            for bound in ("spectral bound", "volume bound")
        },
    }


def _misses(before: Seen, after: Seen) -> Facts:
    errors = after.column("snapping", "error", "error")
    return {
        "the error jumps": _error(after) > 2 * _error(before),
        "a finer lattice cures it": errors[-1] < errors[0] / 10,
    }


def _on_one_line(before: Seen, after: Seen) -> Facts:
    return {
        "every point is on one line": after.column("lattice", "lattice", "f2") == 0,
        "the pattern is lost": _error(after) > 0.7,
    }


STEPS = (
    Step(
        predict="The guesses get rougher, and the circles hold about three times as many candidates. "
        "Most are false. Is the pattern lost?",
        choices=("Yes", "No"),
        answer="No",
        do="Raise the radius to 4.",
        why="The fit gives false candidates sizes near zero. Each lets in a little noise, so the error "
        "grows, but slowly while samples far outnumber candidates.",
        settings={"radius": 4.0},
        claim=_survives,
    ),
    Step(
        predict="Arrow 2 turns until it is almost parallel to arrow 1. What happens to the number of "
        "candidates?",
        choices=("It falls", "It stays", "It soars"),
        answer="It soars",
        do="Drag the tip of arrow 2 down, to just above arrow 1.",
        why="The lattice's cells flatten, so its points crowd into the circles. With nearly as many "
        "unknowns as samples, the fit follows the noise, and the pattern is lost.",
        settings={"b2_y": 0.2},
        drags=(Drag("b2_y", 0.2),),
        claim=_crowd,
    ),
    Step(
        before={"b2_y": 0.2},
        predict="Can more samples bring the pattern back?",
        choices=("Yes", "No"),
        answer="Yes",
        do="Raise the samples to 1,000.",
        why="The price of a crowded lattice is samples. The pattern returns, though candidates this "
        "close are too alike to say which are the true tones.",
        settings={"b2_y": 0.2, "budget": 1000},
        claim=_returns,
    ),
)


TRIES = (
    Try(
        "One candidate in each circle",
        "A circle narrower than the lattice's shortest step cannot hold two points, so each rough guess "
        "names its tone exactly.",
        {"radius": 0.9},
        claim=_one_each,
    ),
    Try(
        "Other arrows, same lattice",
        "Arrow 2 has arrow 1 added to it, and not one point moved. Only the bounds under The mathematics "
        "grew: they depend on the arrows, and the count does not.",
        {"b2_x": 2.8},
        claim=_same_lattice,
    ),
    Try(
        "Tones that miss the lattice",
        "The candidates no longer hold the truth, and the error jumps. A figure below shows the cure: "
        "a finer lattice.",
        {"drift": 0.4, "level": 0.2},
        claim=_misses,
    ),
    Try(
        "Exactly parallel arrows",
        "Every step now stays on one line. No number of samples recovers a tone far from it.",
        {"b2_y": 0.0, "budget": 1000},
        claim=_on_one_line,
    ),
)
