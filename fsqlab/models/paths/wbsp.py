"""The guided path and the tries of the page ``wbsp``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near

_FFT_BINS = tuple((5.0 + i, 1.0, 0.0) for i in range(10))
_WITH_A_GAP = tuple(round(start + 0.05 * i, 3) for start in (0.025, 0.625) for i in range(8))
#: The three outermost samples at each end, moved outward.
_OUTWARD = tuple(
    Drag("places", place, index)
    for i, time in enumerate((0.01, 0.06, 0.13))
    for place, index in ((time, i), (1 - time, 15 - i))
)


def _score(seen: Seen, who: str = "you") -> float:
    return seen.number("score", who, "least")


def _hides_at(seen: Seen) -> float:
    curve = seen.rows("hiding", "hidden signal").query("who == 'Your'")
    return float(curve["time"].to_numpy()[curve["size"].argmax()])


def _is_even(seen: Seen) -> bool:
    return bool(near(np.diff(seen.column("hiding", "Your samples", "time")), 1 / 16).all())


def _ends_are_better(before: Seen, after: Seen) -> Facts:
    spreads = [seen.column("hiding", "Your samples", "time").std() for seen in (before, after)]
    return {
        "16 even samples see a tenth": _is_even(before) and near(_score(before), 10, 0.1),
        "the signal hid at an end": abs(_hides_at(before) - 0.5) > 0.45,
        "the samples moved outward": spreads[1] > spreads[0],
        "they see far more": _score(after) > 2 * _score(before),
    }


def _equal_weights_are_worse(before: Seen, after: Seen) -> Facts:
    weights = before.column("hiding", "Your samples", "weight")
    return {
        "the crowded samples weighed less": weights[0] < weights[8] / 2,
        "the score falls": _score(after) < 0.8 * _score(before),
        "the signal hides in the middle": near(_hides_at(after), 0.5, 0.4),
    }


def _even_is_exact(before: Seen, after: Seen) -> Facts:
    return {
        "the tones are no taller at the ends": near(before.column("ceiling", "ceiling", "power"), 10),
        "even samples score 100%": _is_even(after) and near(_score(after), 100, 1e-6),
    }


def _hides_in_the_gap(before: Seen, after: Seen) -> Facts:
    return {
        "no sample is in the middle": np.abs(after.column("hiding", "Your samples", "time") - 0.5) > 0.1,
        "the signal hides there": near(_hides_at(after), 0.5, 0.2),
    }


def _hides_from_both(before: Seen, after: Seen) -> Facts:
    counts = [len(after.rows("hiding", f"{who} samples")) for who in ("Your", "The algorithm's")]
    return {
        "each has nine samples": counts == [9, 9],
        "neither sees anything": _score(after) + _score(after, "algorithm") < 1e-6,
    }


def _starts_the_rounds(before: Seen, after: Seen) -> Facts:
    low, now, high = (
        after.column("barriers", name, "value") for name in ("lower barrier", "this round", "upper barrier")
    )
    return {
        "no sample is chosen yet": after.rows("rounds", "chosen before").empty,
        "all signals are between the barriers": (low[-1] < now) & (now < high[-1]),
    }


STEPS = (
    Step(
        predict="Your 16 samples are evenly spaced, and see only a tenth of the energy. Which way should "
        "they move?",
        choices=("To the middle", "To the ends"),
        answer="To the ends",
        do="Drag the outer samples outward, or push them all with the first slider.",
        why="Close tones can hide their energy in thin spikes at the ends, so samples must stand guard "
        "there. With care you can beat the algorithm, which draws its times at random.",
        settings={"crowding": 0.8},
        drags=_OUTWARD,
        claim=_ends_are_better,
    ),
    Step(
        before={"crowding": 0.8},
        predict="Your crowded samples weigh less than the others. What happens to your score if all "
        "weigh the same?",
        choices=("It falls", "It stays", "It rises"),
        answer="It falls",
        do="Switch on “Give yours equal weights”.",
        why="The crowded ends then take weight from the middle, and the signal hides there. Samples go "
        "where signals can be tall, and small weights undo that favour.",
        settings={"crowding": 0.8, "equal_weights": True},
        claim=_equal_weights_are_worse,
    ),
    Step(
        before={"crowding": 0.8, "scene.tones": _FFT_BINS},
        predict="These tones are 1 Hz apart, like the bins of an FFT. What will even spacing score now?",
        choices=("About 10%", "100%"),
        answer="100%",
        do="Move the first slider back to 0.",
        why="These tones can be no taller at the ends than anywhere else, and even samples measure them "
        "exactly. The best times depend on the tones.",
        settings={"scene.tones": _FFT_BINS},
        claim=_even_is_exact,
    ),
)


TRIES = (
    Try(
        "Leave a gap",
        "With no sample in the middle, the signal moves there to hide.",
        {"places": _WITH_A_GAP, "crowding": 0.8},
        claim=_hides_in_the_gap,
    ),
    Try(
        "Fewer samples than tones",
        "Ten tones can be mixed to vanish at any nine times. So a signal hides from you and from the "
        "algorithm, wherever the samples are.",
        {"n_own": 9, "crowding": 0.8},
        claim=_hides_from_both,
    ),
    Try(
        "One sample at a time",
        "Scroll down and press Play. Each round favours the times that the worst measured signals care "
        "about, and no signal ever touches a barrier.",
        {"n_samples": 60, "last_round": 0},
        claim=_starts_the_rounds,
        live_only=True,
    ),
)
