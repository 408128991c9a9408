"""The guided path and the tries of the page ``interpolation``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near
from fsqlab.models.parts.challenge import GOLDEN, WORST
from fsqlab.models.parts.levels import LEVELS
from fsqlab.support.types import Array

_OURS, _PAPERS = "one trial", "the paper's method"


def _typical(seen: Seen, methods: tuple[str, ...] = (_OURS, _PAPERS)) -> Array:
    """The middle error of each method, over the noise."""
    return np.array([seen.rows("trials", method)["ratio"].median() for method in methods])


def _signal(seen: Seen) -> float:
    return seen.number("trials", "signal", "ratio")


def _error_stays_under_the_noise(before: Seen, after: Seen) -> Facts:
    return {
        "the signal has grown from 10 to about 30": near(_signal(before), 10, 0.1)
        and near(_signal(after), 30, 0.2),
        "no error reaches the noise": [
            after.column("trials", method, "ratio").max() < 1 for method in (_OURS, _PAPERS)
        ],
    }


def _all_noise_is_error(before: Seen, after: Seen) -> Facts:
    return {"both methods err by the whole noise": near(_typical(after), 1, 0.05)}


def _silence_keeps_the_promise(before: Seen, after: Seen) -> Facts:
    return {
        "the signal is about 3 times the noise": near(_signal(after), 3, 0.15),
        "that is within the promise": _signal(after) < after.number("trials", "promise", "ratio"),
        "both methods do far better": _typical(after) < 1,
    }


def _challenge_begins(before: Seen, after: Seen) -> Facts:
    return {
        "the burst has a knob": len(after.rows("residual", "middle")) == 1,
        "the first level is still to be won": _typical(after, (_OURS,)) < LEVELS[0].goal,
    }


def _golden_ratio(before: Seen, after: Seen) -> Facts:
    return {"the error is 1.618 times the noise": near(_typical(after, (_OURS,)), 1.618, 0.03)}


def _decoy_gets_in(before: Seen, after: Seen) -> Facts:
    return {"the error is about as large as the noise, or larger": _typical(after, (_OURS,)) > 0.9}


STEPS = (
    Step(
        predict="The signal grows from 10 to 30 times the noise. Does the error grow past the noise?",
        choices=("Yes", "No"),
        answer="No",
        do="Drag the signal's bar right, to about 30.",
        why="The error is the part of the noise that gets into the fit. It shifts a little, since each "
        "method decides how many samples to read, but it is the noise that limits it.",
        settings={"scene.snr_db": 30.0},
        drags=(Drag("scene.snr_db", 30.0),),
        claim=_error_stays_under_the_noise,
    ),
    Step(
        predict="The noise, no louder, now partly cancels a true tone. Which method sees through it?",
        choices=("The default", "The paper's", "Neither"),
        answer="Neither",
        do="Set the noise to “cancels a tone”.",
        why="The samples now show a clean signal with one weaker tone. No method could know better, so "
        "all of the noise becomes error. No promise can be below 1.",
        settings={"scene.noise": "cancels a tone"},
        claim=_all_noise_is_error,
    ),
    Step(
        predict="The signal is only 3 times the noise. A lazy method reads nothing and answers "
        "“silence”. Does it keep the promise?",
        choices=("Yes", "No"),
        answer="Yes",
        do="Drag the signal's bar left, to about 3.",
        why="Its error is the whole signal: 3 times the noise, which is under 4.41. So below 12.9 dB the "
        "promise says nothing, though both methods still do far better.",
        settings={"scene.snr_db": 10.0},
        drags=(Drag("scene.snr_db", 3.0),),
        claim=_silence_keeps_the_promise,
    ),
)


TRIES = (
    Try(
        "Start the challenge",
        "The noise is now your burst. Shape it, or choose another opponent, to push the error up. You "
        "know the tones, but not the times that will be read.",
        {"source": "your burst", "width": 0.005, "k": 4},
        claim=_challenge_begins,
        live_only=True,
    ),
    Try(
        "Noise that erases a tone",
        "The noise is minus the weakest tone. No method can see that tone, so the error is all of the noise.",
        {"scene.noise": "cancels a tone", "scene.snr_db": 9},
        claim=_all_noise_is_error,
    ),
    Try(
        "An error above the noise",
        "The noise shrinks the one true tone to 0.618 and adds a decoy of 0.619. A search for exactly "
        "one tone takes the decoy, which fits better, and errs by 1.618 times the noise.",
        {"source": GOLDEN},
        claim=_golden_ratio,
    ),
    Try(
        "A decoy tone",
        "The noise is a false tone that outshines a weak true one, so the search takes it for signal. "
        "This case brings its own tones and noise level, so the scene's do not count.",
        {"source": WORST},
        claim=_decoy_gets_in,
    ),
)
