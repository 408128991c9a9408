"""The guided path and the tries of the page ``noise``, and what their words claim."""

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near


def _alike(seen: Seen) -> float:
    """The look-alike part of the noise's energy, in per cent."""
    return seen.number("budget", "look-alike part, fitted", "percent")


def _leak(seen: Seen) -> float:
    return seen.number("budget", "leak of the rest", "percent")


def _error(seen: Seen) -> float:
    return _alike(seen) + _leak(seen)


def _burst_is_at_the_end(seen: Seen) -> bool:
    return seen.number("split", "burst", "time") > 0.96


def _end_hurts(before: Seen, after: Seen) -> Facts:
    return {
        "the burst has moved to the end": _burst_is_at_the_end(after) and not _burst_is_at_the_end(before),
        "the error grows": _error(after) > 2 * _error(before),
    }


def _tone_gets_in(before: Seen, after: Seen) -> Facts:
    return {"it did almost no harm": _error(before) < 10, "all of it gets in": near(_error(after), 100)}


def _samples_do_not_help(before: Seen, after: Seen) -> Facts:
    counts = [len(seen.rows("split", "samples")) for seen in (before, after)]
    return {
        "the burst is at the end": _burst_is_at_the_end(before),
        "there are ten times as many samples": counts[1] == 10 * counts[0],
        "little of the rest had leaked in": _leak(before) < 5,
        "the error hardly changes": near(_error(after), _error(before), 0.1),
    }


def _harmless(before: Seen, after: Seen) -> Facts:
    return {"almost none is look-alike": _alike(after) < 0.5, "about 1% gets in": 0.3 < _error(after) < 3}


def _erases(before: Seen, after: Seen) -> Facts:
    return {"all is look-alike, and gets in": near([_alike(after), _error(after)], 100, 1e-6)}


def _end_is_no_worse(before: Seen, after: Seen) -> Facts:
    return {
        "the burst is at the end": _burst_is_at_the_end(after),
        "it does no more harm than the opening one did inside": _error(after) < _error(before),
    }


STEPS = (
    Step(
        predict="The burst moves to the very end, and is no louder. What happens to the error?",
        choices=("It shrinks", "It stays", "It grows"),
        answer="It grows",
        do="Drag the burst all the way to the right.",
        why="Close tones can cancel everywhere except at an end, where they make a spike. A burst there "
        "looks like such a signal, so the fit follows it.",
        settings={"burst_at": 1.0},
        drags=(Drag("burst_at", 1.0),),
        claim=_end_hurts,
    ),
    Step(
        before={"scene.noise": "decoy tone"},
        predict="Now the noise is a steady tone, and does almost no harm. How much of it gets into the "
        "recovery if it moves onto a true tone?",
        choices=("None", "About half", "All of it"),
        answer="All of it",
        do="Scroll to “What if the noise is a steady tone?”, and drag it left, onto the true tones.",
        why="The sum is now just another signal made of the true tones. Nothing could tell which part "
        "was noise.",
        settings={"scene.noise": "decoy tone", "tone_offset": 0.0},
        drags=(Drag("tone_offset", 5.3),),
        claim=_tone_gets_in,
    ),
    Step(
        before={"burst_at": 1.0},
        predict="The burst is back at the end. What will ten times as many samples do to the error?",
        choices=("Cut it tenfold", "Hardly anything"),
        answer="Hardly anything",
        do="Move the slider “Samples” to 1,000.",
        why="More samples only average away the rest of the noise, and little of that leaked in. The "
        "look-alike part stays however many you take.",
        settings={"burst_at": 1.0, "n_samples": 1000.0},
        claim=_samples_do_not_help,
    ),
)


TRIES = (
    Try(
        "Deafening, yet harmless",
        "White noise as loud as the signal has almost no look-alike part. With 4 tones and 400 samples, "
        "about 4/400 of its energy reaches the recovery.",
        {"scene.preset": "well separated", "scene.noise": "white", "scene.snr_db": 0, "n_samples": 400.0},
        claim=_harmless,
    ),
    Try(
        "Noise that erases a tone",
        "This noise is the negative of one true tone, so all of it is look-alike. The error "
        "equals the noise, and no number of samples can help.",
        {
            "scene.preset": "well separated",
            "scene.noise": "cancels a tone",
            "scene.snr_db": 5,
            "n_samples": 1000.0,
        },
        claim=_erases,
    ),
    Try(
        "A burst among tones far apart",
        "Tones far apart cannot make a tall spike, so an end is no worse than the middle. Drag the burst "
        "and see.",
        {"scene.preset": "well separated", "burst_at": 1.0},
        claim=_end_is_no_worse,
    ),
)
