"""The guided path and the tries of the page ``set-query``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near


def _worst_miss(seen: Seen) -> float:
    """Among the wanted bins that hold a tone."""
    both = seen.rows("values", "estimate").merge(seen.rows("values", "exact"), on="bin")
    return float((both["amplitude_x"] - both["amplitude_y"]).abs().max())


def _reads(seen: Seen) -> float:
    return seen.number("samples", "this page", "samples")


def _length(seen: Seen) -> float:
    return seen.number("samples", "this page", "n")


def _as_many(before: Seen, after: Seen) -> Facts:
    return {
        "the array is a billion times longer": near(_length(after) / _length(before), 1e9, 0.1),
        "as many entries are read": _reads(after) == _reads(before),
    }


def _leaks(before: Seen, after: Seen) -> Facts:
    on_tones = np.isin(after.column("values", "wanted", "bin"), after.column("values", "exact", "bin"))
    return {
        "the answers were exact": _worst_miss(before) < 1e-12,
        "five bins are still on their tones": on_tones.sum() == 5,
        "they are a little off": 1e-3 < _worst_miss(after) < 0.1,
    }


def _go_wrong(before: Seen, after: Seen) -> Facts:
    return {
        "each bin of the background is still tiny": after.column("values", "background", "amplitude") < 0.01,
        "the estimates were right, and go wrong": _worst_miss(before) < 0.03 < 0.3 < _worst_miss(after),
    }


def _twenty_dimensions(before: Seen, after: Seen) -> Facts:
    return {
        "there are a billion billion points": near(_length(after), 1e18, 0.2),
        "as many are read": len(after.rows("values", "entries read")) == _reads(before),
        "the values are exact": _worst_miss(after) < 1e-12,
    }


def _a_few_fail(before: Seen, after: Seen) -> Facts:
    trials = after.rows("accuracy", "trials")
    return {
        "most trials are perfect": (trials["ratio"] <= 1e-5).mean() > 0.5,
        "a few fail": 0 < (trials["ratio"] > trials["eps"]).mean() <= 0.1,
    }


STEPS = (
    Step(
        predict="The array becomes a billion times longer. How many entries must be read now?",
        choices=("As many", "Twice as many", "Far more"),
        answer="As many",
        do="Move the array's length from 30 to 60.",
        why="It is like an opinion poll. The error depends on how many are asked, and not on how many "
        "there are.",
        settings={"bits": 60},
        claim=_as_many,
    ),
    Step(
        before={"tail": "none"},
        predict="With no background, the answers are exact. One wanted bin now moves off its tone. Are "
        "the other five still exact?",
        choices=("Yes", "No"),
        answer="No",
        do="Drag a gold knob to an empty place, and read the error under the figure.",
        why="The tone left behind is now part of the rest. On so few entries, it leaks a little into "
        "every answer.",
        settings={"tail": "none", "moved": (0.15,)},
        drags=(Drag("moved", 0.15 * 2**30),),
        claim=_leaks,
    ),
    Step(
        predict="The background grows 40 dB louder, yet each of its billion bins is still tiny. What "
        "happens to the estimates?",
        choices=("Nothing", "They go wrong"),
        answer="They go wrong",
        do="Move the background's level to 25 dB.",
        why="The error is a share of the energy in all the other bins together. An FFT, which reads "
        "everything, would still be exact.",
        settings={"tail_db": 25.0},
        claim=_go_wrong,
    ),
)


TRIES = (
    Try(
        "Twenty dimensions",
        "No computer could hold this array of a billion billion points. With no background, the same "
        "number of reads gives every value to rounding error.",
        {"bits": 60, "d": 20, "tail": "none"},
        claim=_twenty_dimensions,
    ),
    Try(
        "Rare spikes",
        "Most trials read no spike and are perfect, and a few read one and fail: see “The error in many "
        "trials”. This is why the promise is only for 9 trials in 10.",
        {"tail": "rare spikes"},
        claim=_a_few_fail,
    ),
)
