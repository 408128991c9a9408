"""The guided path and the tries of the page ``energy``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near
from fsqlab.support.types import Array

_SIXTEEN = tuple((5 + i / 16, 1.0, 0.0) for i in range(16))


def _ceiling(seen: Seen) -> Array:
    return seen.column("leverage", "ceiling", "power")


def _height(seen: Seen) -> float:
    return seen.number("leverage", "its peak", "power")


def _gaps(seen: Seen) -> Array:
    return np.diff(seen.column("tones", "tones", "frequency"))


def _needed(seen: Seen) -> dict[str, float]:
    counts = seen.rows("counts").set_index("sampler")["measured"].fillna(np.inf)
    return {"even": counts["even"], "random": counts["uniform"], "tailored": counts["leverage, stratified"]}


def _even_error(seen: Seen) -> float:
    """The worst error of 20 even samples."""
    return float(seen.rows("distortion", "even").query("samples == 20")["distortion"].item())


def _middle_is_seen(before: Seen, after: Seen) -> Facts:
    return {
        "there are 20 even samples": len(before.rows("leverage", "even")) == 20,
        "they miss most of the spike at the end": before.number("leverage", "even", "measured") < 0.5,
        "it reaches 100 there": near(_height(before), 100),
        "it is now in the middle, and low": near(after.settings["place"], 0.5, 0.3) and _height(after) < 10,
        "they catch nearly all of it": near(after.number("leverage", "even", "measured"), 1, 0.1),
    }


def _even_wins(before: Seen, after: Seen) -> Facts:
    needed = _needed(after)
    return {
        "the tones are 1 Hz apart": near(_gaps(after), 1),
        "the ceiling is flat at 10": near(_ceiling(after), 10),
        "one even sample for each tone does best": needed["even"]
        == 10
        < min(needed["random"], needed["tailored"]),
    }


def _even_aliases(before: Seen, after: Seen) -> Facts:
    return {
        "the tones are 2.5 Hz apart": near(_gaps(after), 2.5),
        "their error is now 100%": near(_even_error(after), 1),
    }


def _sixteen_spike(before: Seen, after: Seen) -> Facts:
    needed = _needed(after)
    return {
        "the spike reaches 256": near(_height(after), 256),
        "random needs over ten times as many": needed["random"] > 10 * needed["tailored"],
        "even lies between": needed["random"] > needed["even"] > needed["tailored"],
    }


def _sixteen_in_the_middle(before: Seen, after: Seen) -> Facts:
    return {"the spike is under 16, and 256 at an end": _height(after) < 16 and near(_ceiling(after)[0], 256)}


def _huge_band(before: Seen, after: Seen) -> Facts:
    return {
        "the ceiling is flat at 4": near(_ceiling(after), 4),
        "a few dozen tailored samples do": _needed(after)["tailored"] < 100,
    }


STEPS = (
    Step(
        predict="The 20 even samples miss most of the spike at the end. How much of its energy will "
        "their estimate catch if it moves to the middle?",
        choices=("Nearly all", "Under half"),
        answer="Nearly all",
        do="Drag the spike to the middle.",
        why="There the tones must cancel on both sides, so it is low and wide, and several samples land "
        "on it. Only at an end can 10 close tones reach 10² = 100 times their average power.",
        settings={"place": 0.5},
        drags=(Drag("place", 0.5),),
        claim=_middle_is_seen,
    ),
    Step(
        predict="Now the tones move 1 Hz apart, like the bins of an FFT. Which samples will do best?",
        choices=("Even", "Random", "Tailored"),
        answer="Even",
        do="Spread the tones 10 times as far apart.",
        why="The ceiling falls flat, to 10, so the ends are no longer special. Even samples are then "
        "exact with one for each tone, as in the FFT.",
        settings={"stretch": 10.0},
        claim=_even_wins,
    ),
    Step(
        before={"stretch": 10.0},
        predict="The tones move further apart still. Are 20 even samples always safe now?",
        choices=("Yes", "No"),
        answer="No",
        do="Spread them 25 times, to 2.5 Hz apart. Watch the even curve at 20 samples.",
        why="Tones 20 Hz apart look the same at 20 even samples a second. They alias, and the error "
        "jumps to 100%. Uneven samples have no such unlucky counts.",
        settings={"stretch": 25.0},
        claim=_even_aliases,
    ),
)


TRIES = (
    Try(
        "Sixteen close tones",
        "They spike to 16² = 256 times their average power at an end. Random samples now need over ten "
        "times as many as tailored ones, and even samples lie between.",
        {"scene.tones": _SIXTEEN, "place": 0.0},
        claim=_sixteen_spike,
    ),
    Try(
        "The same, in the middle",
        "Away from the ends the same tones cannot even reach 16. All the danger lies at the ends.",
        {"scene.tones": _SIXTEEN, "place": 0.5},
        claim=_sixteen_in_the_middle,
    ),
    Try(
        "A billion hertz apart",
        "The ceiling is flat at 4, the number of tones, and a few dozen tailored samples do. How high the "
        "frequencies are does not matter, so the Nyquist rate never appears.",
        {"scene.preset": "huge band"},
        claim=_huge_band,
    ),
)
