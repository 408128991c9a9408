"""The guided path and the tries of the page ``filters``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near
from fsqlab.support.types import Array

_COLLIDING_RATE = 60


def _colliding(seen: Seen) -> list[float]:
    return seen.column("bins", "tone in a collision", "hertz").tolist()


def _outputs(seen: Seen) -> Array:
    return seen.column("bins", "bin output", "amplitude")


def _lucky_rates(seen: Seen) -> dict[str, float]:
    return {"lucky": float(np.mean(seen.column("collisions", "colliding", "tones") == 0))}


def _collide(before: Seen, after: Seen) -> Facts:
    return {
        "no tones collided": not _colliding(before),
        "the rate is exactly their distance": near(after.number("bins", "rate", "frequency"), 60, 1e-9),
        "those two collide": _colliding(after) == [65, 125],
    }


def _still_collide(before: Seen, after: Seen) -> Facts:
    return {
        "there are at least twice as many bins": len(_outputs(after)) >= 2 * len(_outputs(before)),
        "the same two collide": _colliding(before) == _colliding(after) == [65, 125],
        "most rates are lucky": _lucky_rates(after)["lucky"] > 0.5,
    }


def _ten_delays(before: Seen, after: Seen) -> Facts:
    widths = after.column("locator", "range", "reach")
    return {
        "the band holds 25,000 aliases": near(
            2 * before.settings["scene.bandlimit"] / before.settings["rate"], 25_000
        ),
        "about 10 delays are taken": near(len(widths), 10, 0.2),
        "they find the tone": near(after.column("locator", "estimate", "hertz")[-1:], 125),
        "each cuts the range to about a third": len(widths) > 1
        and near(np.mean(widths[:-1] / widths[1:]), 3, 0.2),
    }


def _spills(before: Seen, after: Seen) -> Facts:
    return {
        "the empty bins hold more than under G": np.median(_outputs(after))
        > 1.5 * np.median(_outputs(before))
    }


def _always_collide(before: Seen, after: Seen) -> Facts:
    return {"tones collide at every rate": after.column("collisions", "colliding", "tones") >= 2}


def _sorts_fast_tones(before: Seen, after: Seen) -> Facts:
    changes = [
        np.count_nonzero(np.diff(seen.column("collisions", "colliding", "tones"))) for seen in (before, after)
    ]
    return {
        "each fast tone has its own bin": np.sum(np.abs(after.column("bins", "tone alone", "hertz")) > 1e8)
        == 4,
        "small changes of rate matter more": changes[1] > 2 * changes[0],
    }


STEPS = (
    Step(
        predict="The tones at 65 Hz and 125 Hz are far apart. Can another sampling rate put them in one bin?",
        choices=("Yes", "No"),
        answer="Yes",
        do="Drag the sampling rate left, to 60 Hz.",
        why="The tones are 60 Hz apart, which is now exactly one row, so their samples turn alike. "
        "The bin holds a mixture, and one turn of phase cannot name both.",
        settings={"rate": _COLLIDING_RATE},
        drags=(Drag("rate", 60.0),),
        claim=_collide,
    ),
    Step(
        before={"rate": _COLLIDING_RATE},
        predict="The tones at 65 Hz and 125 Hz share a bin. Will twice as many bins part them?",
        choices=("Yes", "No"),
        answer="No",
        do="Raise “Bins” to 32 or more, and leave the rate at 60 Hz.",
        why="At this rate the two are aliases, which no FFT can tell apart. But {lucky:.0%} of the rates "
        "give every tone a bin of its own, so the algorithm tries several at random.",
        settings={"rate": _COLLIDING_RATE, "n_bins": 32},
        claim=_still_collide,
        quote=_lucky_rates,
    ),
    Step(
        before={"delay": 0},
        predict="One delay chose among three aliases. A band of 2 million hertz holds 25,000. How many "
        "delays choose among those?",
        choices=("About 10", "1,000", "10,000"),
        answer="About 10",
        do="Scroll to “More delays search a wider band” and press Play.",
        why="Each delay is about three times the last, and cuts the range to a third. A band a thousand "
        "times wider needs only six or seven more.",
        settings={},
        claim=_ten_delays,
    ),
)


TRIES = (
    Try(
        "A plain FFT spills",
        "Without the filter G, a tone that is off the centre of its bin shows in the others too. It "
        "needs fewer samples, though, so the other pages' recovery accepts that.",
        {"bin_filter": "short", "rate": 78},
        claim=_spills,
    ),
    Try(
        "Too few bins",
        "Four tones in three bins must collide at every rate. The algorithm takes several bins for each "
        "tone.",
        {"n_bins": 3},
        claim=_always_collide,
    ),
    Try(
        "Tones near a gigahertz",
        "The same few slow samples sort these tones just as well. The slightest change of rate now deals "
        "them out afresh.",
        {"scene.preset": "huge band", "rate": 70},
        claim=_sorts_fast_tones,
    ),
)
