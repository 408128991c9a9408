"""The guided path and the tries of the page ``data``, and what their words claim."""

import numpy as np

from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near


def _tones(seen: Seen) -> list[float]:
    return np.sort(seen.column("tones", None, "frequency")).tolist()


def _error_bar_grows(before: Seen, after: Seen) -> Facts:
    start, stop = after.settings["selection"]
    errors = [seen.number("tones", None, "frequency_error") for seen in (before, after)]
    return {
        "the first half is fitted": start == 0 and near(stop, 0.5, 0.1),
        "the error more than doubles": errors[1] > 2 * errors[0],
    }


def _highest_is_gone(before: Seen, after: Seen) -> Facts:
    table = before.rows("tones").sort_values("frequency")
    return {
        "the bar rings at 112 and 309 Hz, over a hum": np.round(_tones(before)).tolist() == [50, 112, 309],
        "309 Hz has the highest decay rate": table["decay_rate"].fillna(0).argmax() == 2,
        "only it is gone": len(_tones(after)) == 2 and near(_tones(after), [50, 112]).all(),
    }


def _close_pair(before: Seen, after: Seen) -> Facts:
    tones = _tones(after)
    return {
        "two of three tones are half a bin apart": len(tones) == 3
        and near(512 * (tones[1] - tones[0]), 0.5, 0.2)
    }


def _star(before: Seen, after: Seen) -> Facts:
    days = after.column("record", "record", "time")
    return {
        "it is seen less than once a day": len(days) < np.ptp(days),
        "it pulses 7.4 times a day": near(after.number("tones", None, "frequency"), 7.4, 0.01),
        "its aliases are flagged": "alias" in after.column("tones", None, "remark")[0],
    }


def _no_cycles(before: Seen, after: Seen) -> Facts:
    heights = after.column("spectrum", "record", "amplitude")
    return {
        "the spectrum has tall peaks": heights.max() > 10 * np.median(heights),
        "no tone is reported": after.rows("tones").empty,
    }


def _modes(before: Seen, after: Seen) -> Facts:
    table = after.rows("tones").sort_values("frequency")
    return {
        "the two modes decay, and the hum is steady": table["kind"].tolist() == ["tone", "damped", "damped"]
    }


STEPS = (
    Step(
        predict="Only the first half of this record is fitted. What happens to the error bar of the "
        "strongest tone's frequency?",
        choices=("It stays", "It grows by 40%", "It more than doubles"),
        answer="It more than doubles",
        do="Drag the right knob to day 10, and read the table.",
        why="Half the rows cost 40%. But a frequency is the slope of a phase, so half the time span "
        "doubles the error again, and close tones get harder to part.",
        settings={"selection": (0.0, 0.5)},
        drags=(Drag("selection", 10.0, 0),),
        claim=_error_bar_grows,
    ),
    Step(
        before={"source": "struck bar"},
        predict="This bar rings at 112 Hz and 309 Hz, over a faint hum at 50 Hz. Which is gone from the "
        "last fifth of the record?",
        choices=("50 Hz", "112 Hz", "309 Hz"),
        answer="309 Hz",
        do="Drag the left knob to 0.4 s.",
        why="The table gave it the highest decay rate, so it sinks into the noise first. The hum is "
        "fainter at the start, but steady.",
        settings={"source": "struck bar", "selection": (0.8, 1.0)},
        drags=(Drag("selection", 0.4, 1),),
        claim=_highest_is_gone,
    ),
)


TRIES = (
    Try(
        "Closer than one bin",
        "The spectrum shows two peaks, but the table has three tones: two lie half an FFT bin apart, "
        "and the fit tells them apart.",
        {"source": "two close tones"},
        claim=_close_pair,
    ),
    Try(
        "Faster than the sampling",
        "This star is seen less than once a day and pulses 7.4 times a day. Uneven times reveal it, "
        "and the one-day aliases beside it are flagged.",
        {"source": "variable star"},
        claim=_star,
    ),
    Try(
        "Cycles that are not there",
        "A random walk seems full of slow waves, and its spectrum has tall peaks. None stands above "
        "the noise near it, so none is reported.",
        {"source": "random walk"},
        claim=_no_cycles,
    ),
    Try(
        "Tones that die away",
        "Each mode of a struck bar is one line, with its rate of decay. The faint 50 Hz hum is steady.",
        {"source": "struck bar"},
        claim=_modes,
    ),
)
