"""The trials of the page ``interpolation``: the error over ‖g‖, and what it depends on."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.models.faults import reason
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.challenge import Challenge
from fsqlab.models.parts.search_settings import noise_let_in, tones_to_expect
from fsqlab.models.wording import in_page_words
from fsqlab.recovery.interpolation.api import GUARANTEE
from fsqlab.signals.examples import NOISE_KINDS, random_noise
from fsqlab.signals.norms import norm
from fsqlab.studies.interpolation import noise_norm
from fsqlab.studies.trials import Row

_SWEEPS: dict[str, tuple[Any, ...]] = {
    "level": (0, 10, 20, 40, 60),
    "kind": tuple(kind for kind in NOISE_KINDS if kind != "none"),
    "eps": (0.12, 0.06, 0.03, 0.015),
}
_TRIALS_PER_SWEEP_SEED = 15
#: The paper's method takes ten times as long as the default, so it gets one trial in this many.
_TRIALS_PER_PAPER_TRIAL = 3
_SMALLEST_RATIO = 1e-3
#: The bottom of the main figure's errors, whose rows of dots lie at 0 and 1.
FOOT = -0.3
#: The signal's size is no error, so it has a row of its own under them.
_SIGNAL_ROW = -0.78
_CONTROLS = {"k": tones_to_expect(""), "eps": noise_let_in()}
_OURS = "Default search\nthrifty, but has no proof:"
_PAPERS = "The paper's method\nbuilt for the proof:"


@dataclass(frozen=True)
class Layout:
    """What the main figure must know beyond the trials."""

    shrink: float
    has_paper: bool
    #: Whether the scene's signal-to-noise ratio sets the size of the noise.
    sets_level: bool
    #: Whether k is below the number of true tones.
    too_few: bool


def cases(trials: int, first_seed: int, *, with_paper: bool) -> list[Row]:
    """The plain trials with the paper's method among them, and then the sweeps with fewer seeds."""
    plain = [
        {"sweep": sweep, "setting": 0, "draw": first_seed + n}
        for n in range(trials)
        for sweep in ("none", "paper")
        if sweep == "none" or (with_paper and n % _TRIALS_PER_PAPER_TRIAL == 0)
    ]
    return plain + [
        {"sweep": sweep, "setting": setting, "draw": first_seed + n}
        for n in range(math.ceil(trials / _TRIALS_PER_SWEEP_SEED))
        for sweep, settings in _SWEEPS.items()
        for setting in settings
    ]


def trial(case: Challenge, snr_db: float, *, seed: int, sweep: str, setting: Any, draw: int) -> Row:
    """One recovery, with one thing changed. The number `draw` stands in for the study's single seed."""
    truth, drawn = case.draw(draw)
    noise = drawn
    if sweep == "paper":
        try:
            return case.face(truth, noise, draw, method="paper")[1]
        except ValueError as error:  # it has tighter limits on k and eps than the default
            return {"refusal": in_page_words(reason(error), _CONTROLS)}
    if sweep == "kind":
        band, rng = case.bandlimit, np.random.default_rng([draw, 1])
        noise = random_noise(setting, truth, snr_db=snr_db, bandlimit=band, duration=case.duration, rng=rng)
    elif sweep == "level" and (level := noise_norm(drawn, case.duration)):
        gain = norm(truth, case.duration, n_points=1000) * 10 ** (-setting / 20) / level
        noise = lambda t: gain * drawn(t)  # noqa: E731
    return case.face(truth, noise, draw, **({"eps": setting} if sweep == "eps" else {}))[1]


def figures(rows: pd.DataFrame, layout: Layout) -> dict[str, Figure]:
    """The figures of the trials so far."""
    return {
        "trials": beside_the_bound(rows, layout),
        "level": _against_level(rows[rows["sweep"] == "level"]),
        "kind": _against_kind(rows[rows["sweep"] == "kind"]),
        "samples": _against_samples(rows[rows["sweep"] == "eps"]),
    }


def _row_of_dots(name: str, title: str, rows: pd.DataFrame, row: float, left: float) -> list[Marks]:
    """One method's trials, spread evenly in height however many there are so far, under its name."""
    heights = row + 0.4 * ((0.5 + np.arange(len(rows)) * (math.sqrt(5) - 1) / 2) % 1 - 0.5)
    if len(rows):
        title += f" {rows['n_samples'].median():,.0f} samples"
    return [
        marks(name, ratio=_shown(rows), row=heights, seed=rows["draw"], samples=rows["n_samples"]),
        marks("heading", ratio=1.05 * left, row=row + 0.23, text=title),
    ]


def beside_the_bound(rows: pd.DataFrame, layout: Layout) -> Figure:
    """Each method's errors, on an axis that also shows the sizes of the noise and of the signal."""
    ours, papers = rows[rows["sweep"] == "none"], rows[rows["sweep"] == "paper"]
    refused = papers["refusal"].dropna().tolist() if "refusal" in papers else []
    papers = papers.dropna(subset="ratio")
    ratios = pd.concat([ours, papers])["ratio"]
    is_noisy, signal = bool(ours["noise_norm"].any()), ours["signal_ratio"].iloc[0]
    name, promise = ("√2 + c", math.sqrt(2) + layout.shrink) if layout.shrink else ("3 + √2", GUARANTEE)
    left = min(0.04, 0.7 * max(ratios.min(), _SMALLEST_RATIO))
    right = max(40.0, 1.5 * ratios.max(), 3 * signal * is_noisy)
    parts = [
        marks("ruled out", ratio=promise, x_end=right, row=FOOT, y_end=1.75),
        marks("promise", ratio=promise, row=1.75, text=f"the promise: at most {name} ≈ {promise:.2f}"),
        marks("warning", ratio=promise, row=0.7, text="an error here\nwould break\nthe promise"),
        marks("noise", ratio=1.0, row=1.56, text="as large as the noise"),
        *_row_of_dots("one trial", _OURS if layout.has_paper else "Best single tone:", ours, 1, left),
    ]
    if layout.has_paper:
        parts += _row_of_dots("the paper's method", _PAPERS, papers, 0, left)
    if is_noisy:
        text = f"For scale, the signal itself: {readable(signal, 2)} times the noise"
        parts += [
            marks("signal", ratio=signal, row=_SIGNAL_ROW, left=left),
            marks("signal's name", ratio=1.05 * left, row=_SIGNAL_ROW + 0.06, text=text),
            marks("signal's knob", ratio=[signal] * layout.sets_level, row=_SIGNAL_ROW),
        ]

    middles = f"{readable(ours['ratio'].median(), 2)} times the noise"
    if len(papers):
        middles += (
            f" for the default search and {readable(papers['ratio'].median(), 2)} for the paper's method"
        )
    over = int((ratios > promise).sum())
    caption = (
        f"The typical error is {middles}. {plural(over, 'run') if over else 'No run'} broke the promise."
    )
    if not is_noisy:
        caption += " There is no noise, so a millionth of the signal stands in for it."
    elif signal <= promise:
        caption += " In noise this loud the promise is empty: answering “silence” would keep it."
    if layout.too_few:
        caption += " The promise does not apply, as the signal has more tones than were expected."
    if refused:
        caption += f" The paper's method cannot run: {refused[0]}."
    return Figure(
        tidy(*parts), caption, x_range=(left, right), y_range=(-0.95, 1.97), y_ticks={_SIGNAL_ROW: ""}
    )


def _shown(rows: pd.DataFrame) -> "pd.Series[float]":
    return rows["ratio"].clip(lower=_SMALLEST_RATIO)


def _swept(rows: pd.DataFrame, places: Any) -> pd.DataFrame:
    """Each trial at its place on the axis, the median for each setting, and the bounds."""
    rows = rows.assign(place=places, shown=_shown(rows))
    middle = rows.groupby("setting")[["place", "shown"]].median().sort_values("place")
    return tidy(
        marks("3 + √2", ratio=GUARANTEE),
        marks("1", ratio=1.0),
        marks("one trial", place=rows["place"].to_numpy(float), ratio=rows["shown"], setting=rows["setting"]),
        marks("median", place=middle["place"].to_numpy(float), ratio=middle["shown"], setting=middle.index),
    ).reindex(columns=["series", "setting", "place", "ratio"])


def _medians(rows: pd.DataFrame) -> "pd.Series[float]":
    return rows.groupby("setting")["ratio"].median()


_WAITING = "These trials follow the plain ones."


def _against_level(rows: pd.DataFrame) -> Figure:
    caption, medians = _WAITING, _medians(rows)
    if len(rows) and not rows["noise_norm"].any():
        caption = "There is no noise to scale, so the level changes nothing."
    elif len(rows):
        ends = dict.fromkeys(readable(end, 2) for end in (medians.min(), medians.max()))
        caption = (
            f"The same noise, louder and softer. The typical error is {' to '.join(ends)} times its size."
        )
    return Figure(_swept(rows, rows["setting"].astype(float)), caption, x_range=(-4, 64))


def _against_kind(rows: pd.DataFrame) -> Figure:
    kinds, caption, medians = _SWEEPS["kind"], _WAITING, _medians(rows)
    if len(rows):
        worst = f"{medians.max():.2f}"
        caption = (
            f"At the scene's level, “{medians.idxmax()}” hurts most: its error is {worst} times the noise."
        )
    table = _swept(rows, [-float(kinds.index(kind)) for kind in rows["setting"]])
    names = {-float(place): kind for place, kind in enumerate(kinds)}
    return Figure(table, caption, y_ticks=names, y_range=(0.4 - len(kinds), 0.6))


def _against_samples(rows: pd.DataFrame) -> Figure:
    caption = _WAITING
    if len(rows):
        by_eps = rows.groupby("setting")[["n_samples", "ratio"]].median()
        ends = (
            f"{by_eps.n_samples[eps]:,.0f} samples give an error of "
            f"{readable(by_eps.ratio[eps], 2)} times the noise"
            for eps in dict.fromkeys(by_eps.index[[-1, 0]])
        )
        caption = f"Typically {', and '.join(ends)}."
    return Figure(_swept(rows, rows["n_samples"]), caption, x_range=None if len(rows) else (100, 10_000))
