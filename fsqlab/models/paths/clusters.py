"""The guided path and the tries of the page ``clusters``, and what their words claim."""

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near
from fsqlab.models.scene import PRESETS

PRESET = "loud and faint tones"
NO_ADDED_NOISE = {"hum_size": 0.0, "erased_share": 0.0}
_TONES = PRESETS[PRESET]["tones"]
_FOUND = "can be found"


def _verdicts(seen: Seen) -> dict[str, str]:
    """Each cluster's verdict, by its tones."""
    return dict(seen.rows("tones")[["tones (Hz)", "verdict"]].to_numpy().tolist())


def _line(seen: Seen) -> float:
    return seen.number("spectrum", "limit", "amplitude")


def _noise_elsewhere_is_harmless(before: Seen, after: Seen) -> Facts:
    sizes = [seen.number("spectrum", "noise tone", "amplitude") for seen in (before, after)]
    return {
        "the tone was drowned": _verdicts(before)["50"] == "drowned",
        "the noise is as loud, in the gap": sizes[0] == sizes[1]
        and near(after.number("spectrum", "noise tone", "frequency"), 65, 0.2),
        "the tone can be found": _verdicts(after)["50"] == _FOUND,
    }


def _turns_faint(before: Seen, after: Seen) -> Facts:
    return {
        "the tone could be found": _verdicts(before)["50"] == _FOUND,
        "it is under the line": after.column("spectrum", "tones", "amplitude")[2] < _line(after),
        "it is too faint": _verdicts(after)["50"] == "too faint",
    }


def _faint_tone_counts(before: Seen, after: Seen) -> Facts:
    return {
        "the tone was too faint": _verdicts(before)["110"] == "too faint",
        "the line has fallen": _line(after) < _line(before),
        "it can be found": _verdicts(after)["110"] == _FOUND,
    }


def _half_is_left(before: Seen, after: Seen) -> Facts:
    return {
        "the erased tone can be found": (_verdicts(before)["80"], _verdicts(after)["80"])
        == ("erased", _FOUND)
    }


def _drowns_nothing(before: Seen, after: Seen) -> Facts:
    return {
        "nothing is drowned": "drowned" not in _verdicts(after).values(),
        "the line is over the faintest tone": _verdicts(after)["110"] == "too faint",
    }


def _merge(before: Seen, after: Seen) -> Facts:
    return {
        "all five tones are one cluster": [tones.count(";") for tones in _verdicts(after)] == [4],
        "the noise is drawn at its true size": near(
            after.column("spectrum", "noise", "amplitude").max(), after.settings["hum_size"], 0.05
        ),
    }


STEPS = (
    Step(
        predict="The tone at 50 Hz is drowned. The noise tone moves to 65 Hz, and is as loud as ever. "
        "Can the tone be found now?",
        choices=("Yes", "No"),
        answer="Yes",
        do="Drag the noise tone into the gap on its right.",
        why="Only the noise inside a cluster's own band can drown it. A filter removes the rest.",
        settings={"hum_place": 50.0},
        drags=(Drag("hum_place", 65.0),),
        claim=_noise_elsewhere_is_harmless,
    ),
    Step(
        before={"hum_place": 50.0},
        predict="No noise is on the tone at 50 Hz. If it shrinks to 0.2, does it still count as found?",
        choices=("Yes", "No"),
        answer="No",
        do="Drag that tone down, under the dashed line.",
        why="It is now so small beside the total noise that leaving it out hardly adds to the error. So "
        "nothing is promised about it.",
        settings={"hum_place": 50.0, "scene.tones": (*_TONES[:2], (50.0, 0.2, 200.0), *_TONES[3:])},
        drags=(Drag("scene.tones.amplitude", 0.2, 2),),
        claim=_turns_faint,
    ),
    Step(
        predict="The tone at 110 Hz is too faint. What happens to it if the noise on the other tones stops?",
        choices=("Nothing", "It can be found"),
        answer="It can be found",
        do="Set the noise tone's amplitude and the share cancelled to 0.",
        why="The dashed line follows the total noise. With less noise a smaller error is "
        "promised, so fainter tones matter.",
        settings=NO_ADDED_NOISE,
        claim=_faint_tone_counts,
    ),
)


TRIES = (
    Try(
        "Half cancelled",
        "Noise that cancels half of the tone at 80 Hz leaves it easy to find. To hide a tone, noise must "
        "be about as large as the tone, which is why the loss is never much more than the noise.",
        {"erased_share": 0.5},
        claim=_half_is_left,
    ),
    Try(
        "Loud, but spread thin",
        "This white noise is as strong as all the tones together. Little of it falls in any one band, so "
        "it drowns nothing. It only raises the dashed line.",
        {**NO_ADDED_NOISE, "scene.snr_db": 0.0},
        claim=_drowns_nothing,
    ),
    Try(
        "Wide bumps merge",
        "A sharper fade at the signal's ends spreads each tone further. All five tones now form one "
        "cluster, and pass or fail together.",
        {"sharpness": 20},
        claim=_merge,
    ),
)
