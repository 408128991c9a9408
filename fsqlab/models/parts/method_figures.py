"""The figures of the page ``methods`` that are of one scene."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.verdicts import GOOD_ERROR, Contest, Verdict
from fsqlab.studies.methods import METHODS, REACH, hits, tolerances
from fsqlab.support.types import Array

_IDEAS = {
    "FFT": "takes the tallest peaks of the spectrum",
    "Prony": "predicts each sample from the few before it",
    "ESPRIT": "sees how runs of samples turn in one step",
    "MUSIC": "seeks the tones least like the noise",
    "matching pursuit": "subtracts the likeliest tone, and repeats",
    "basis pursuit": "seeks the smallest spectrum that fits",
    "paper's algorithm": "filters the tones into bins, and locates each",
    "default search": "reads more until only noise is left",
}
#: A lane is one unit tall. Its words stand this far above its markers, and its floor this far below.
_WORDS, _FLOOR = 0.12, 0.24
#: The height of the true tones, which leaves room under them for a knob that has to stand aside.
_TRUTH = 0.28


def lanes(contest: Contest, verdicts: Mapping[str, Verdict]) -> Figure:
    """The true tones, and under them a lane for each method. One that has no verdict is still at work."""
    truth, places = contest.truth, {name: -1.0 - row for row, name in enumerate(METHODS)}
    room = max(np.ptp(truth.freqs) / 7, 2 / contest.duration)
    view = truth.freqs.min() - room, truth.freqs.max() + room
    reach = tolerances(truth, contest.duration)
    parts = [
        marks("near enough", frequency=truth.freqs - reach, x_end=truth.freqs + reach),
        marks("truth", frequency=truth.freqs, lane=_TRUTH, method="truth"),
        marks("floor", lane=np.array([0, *places.values()][:-1]) - _FLOOR),
    ]
    for name, lane in places.items():
        verdict = verdicts.get(name)
        series, words = _in_words(contest, name, verdict)
        parts.append(marks(series, frequency=view[0], lane=lane + _WORDS, text=words))
        if verdict and verdict.result:
            parts += _answers(contest, verdict.result.freqs, view, lane=lane, method=name)
    ticks = {_TRUTH: "true\ntones"} | {
        lane + _WORDS: name.replace(" ", "\n") for name, lane in places.items()
    }
    caption = (
        f"This band demands {readable(2 * contest.bandlimit)} even samples a second, so the budget covers "
        f"only {readable(contest.window)} s of the {readable(contest.duration)} s. "
        if contest.window < contest.duration
        else "The budget is enough for even samples to cover the whole duration. "
    ) + (
        f"A right answer is within {readable(REACH / contest.duration)} Hz of a tone, or nearer if tones are "
        "close. Arrows count wrong answers outside the picture."
    )
    return Figure(
        tidy(*parts), caption, x_range=view, y_range=(-len(places) - _FLOOR, 2 * _TRUTH), y_ticks=ticks
    )


def _answers(
    contest: Contest, freqs: Array, view: tuple[float, float], *, lane: float, method: str
) -> Iterator[Marks]:
    is_hit = hits(freqs, contest.truth, contest.duration).any(axis=1)
    yield marks(np.where(is_hit, "found", "wrong"), frequency=freqs, lane=lane, method=method)
    for edge, outside, arrow in ((view[0], freqs < view[0], "← {}"), (view[1], freqs > view[1], "{} →")):
        if outside.any():
            yield marks("outside", frequency=edge, lane=lane - _FLOOR, text=arrow.format(outside.sum()))


def _in_words(contest: Contest, method: str, verdict: Verdict | None) -> tuple[str, str]:
    """The series of a lane's words, and the words."""
    if verdict is None:
        return "idle", "Working…"
    if not verdict.score:
        return "idle", f"Not run: {verdict.cause}"
    k, found, n = len(contest.truth), verdict.score["found"], verdict.score["n_samples"]
    read = {
        "even": f"{n} even samples in {readable(contest.window)} s",
        "random": f"{n} random samples",
        "own": plural(n, "sample"),
    }[METHODS[method].sampling]
    if n > contest.budget:
        read += f" ({readable(n / contest.budget, 2)} times the budget)"
    words = f"{found} of {plural(k, 'tone')}, from {read}"
    if found == k:
        return "success", f"✓ {words}"
    if verdict.score["error"] <= GOOD_ERROR:
        return "success", f"≈ {words}, {verdict.cause}"
    return "failure", f"✗ {words}: {verdict.cause}{'; it gave a warning' * verdict.score['warned']}"


def reads(contest: Contest, verdicts: Mapping[str, Verdict]) -> Figure:
    """When each kind of method reads."""
    parts: list[Marks] = []
    ticks: dict[float, str] = {}
    for sampling, title in (("even", "even"), ("random", "random"), ("own", "default\nsearch")):
        results = [each.result for name, each in verdicts.items() if METHODS[name].sampling == sampling]
        # The default comes after the paper's algorithm, whose samples would be one solid bar.
        if result := next(filter(None, reversed(results)), None):
            lane = -float(len(ticks))
            ticks[lane] = title
            parts.append(marks("samples", time=result.times, lane=lane, sampling=sampling))
    caption = (
        "The FFT, Prony, ESPRIT and MUSIC share the even samples, and the two pursuits the random ones. The "
        "longer the stretch that is read, the closer the tones that can be told apart."
    )
    ends = -0.01 * contest.duration, 1.01 * contest.duration
    return Figure(tidy(*parts), caption, x_range=ends, y_range=(0.5 - len(ticks), 0.5), y_ticks=ticks)


def summary(verdicts: Mapping[str, Verdict]) -> Figure:
    """A row for each method, with its idea and its score."""
    scores = [verdicts[name].score if name in verdicts else {} for name in METHODS]

    def column(name: str, scale: float = 1) -> list[float]:
        return [scale * each.get(name, np.nan) for each in scores]

    table = {
        "method": list(METHODS),
        "idea": [_IDEAS[name] for name in METHODS],
        "samples": column("n_samples"),
        "tones found": column("found"),
        "signal's error (%)": column("error", 100),
        "milliseconds": column("seconds", 1000),
    }
    caption = (
        "Each is told how many tones there are. The error is over the whole duration, as a share of the "
        "signal's size, and is all that the paper's algorithm makes a promise about. Times are of one run."
    )
    return Figure(pd.DataFrame(table), caption)
