"""The trials of the page ``interpolation``: the error over ‖g‖, and what it depends on."""

import math
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.parts.challenge import Challenge
from fsqlab.recovery.interpolation.api import GUARANTEE
from fsqlab.signals.examples import NOISE_KINDS, random_noise
from fsqlab.signals.norms import norm
from fsqlab.studies.interpolation import noise_norm
from fsqlab.studies.trials import Row

#: The paper's first bound, before it counts the cancellation of signal and noise.
FIRST_BOUND = 9.0
_SWEEPS: dict[str, tuple[Any, ...]] = {
    "level": (0, 10, 20, 40, 60),
    "kind": tuple(kind for kind in NOISE_KINDS if kind != "none"),
    "eps": (0.12, 0.06, 0.03, 0.015),
}
_TRIALS_PER_SWEEP_SEED = 15
_SMALLEST_RATIO = 1e-3


def cases(trials: int, first_seed: int) -> list[Row]:
    """The plain trials, and then the sweeps with fewer seeds."""
    plain = [{"sweep": "none", "setting": 0, "draw": first_seed + n} for n in range(trials)]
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
    if sweep == "kind":
        band, rng = case.bandlimit, np.random.default_rng([draw, 1])
        noise = random_noise(setting, truth, snr_db=snr_db, bandlimit=band, duration=case.duration, rng=rng)
    elif sweep == "level" and (level := noise_norm(drawn, case.duration)):
        gain = norm(truth, case.duration, n_points=1000) * 10 ** (-setting / 20) / level
        noise = lambda t: gain * drawn(t)  # noqa: E731
    return case.face(truth, noise, draw, **({"eps": setting} if sweep == "eps" else {}))[1]


def figures(rows: pd.DataFrame, *, shrink: float, only_trials: bool = False) -> dict[str, Figure]:
    """The figures of the trials so far."""
    rows = rows.assign(shown=rows["ratio"].clip(lower=_SMALLEST_RATIO))
    parts = {sweep: rows[rows["sweep"] == sweep] for sweep in ("none", *_SWEEPS)}
    if only_trials:
        return {"trials": _trials(parts["none"], shrink)}
    return {
        "trials": _trials(parts["none"], shrink),
        "level": _against_level(parts["level"]),
        "kind": _against_kind(parts["kind"]),
        "samples": _against_samples(parts["eps"]),
    }


def _trials(rows: pd.DataFrame, shrink: float) -> Figure:
    ratios, n = rows["ratio"], len(rows)
    top = max(n, 10)
    bounds = {"1": 1.0, "√2 + c": math.sqrt(2) + shrink, "3 + √2": GUARANTEE, "9": FIRST_BOUND}
    heights = top * np.array([1.12, 0.92, 1.12, 0.92])
    x_range = (min(0.07, 0.7 * rows["shown"].min()), max(16.0, 1.5 * ratios.max()))
    table = tidy(
        series("ruled out", ratio=GUARANTEE, x_end=x_range[1]),
        series("one trial", ratio=rows["shown"], trial=np.arange(1, n + 1), seed=rows["draw"]),
        series("95% of trials", ratio=rows["shown"].quantile(0.95)),
        *(series(name, ratio=bound) for name, bound in bounds.items()),
        series("names", ratio=list(bounds.values()), trial=heights, text=list(bounds)),
    )
    promise = "√2 + c" if shrink else "3 + √2"
    over = int((ratios > bounds[promise]).sum())
    caption = (
        f"In {plural(n, 'trial')} the error is {readable(ratios.median(), 2)} ‖g‖ at the median and "
        f"{readable(ratios.max(), 4)} ‖g‖ at worst. {over or 'None'} exceed{'s' * (over < 2)} {promise}."
    )
    if not rows["noise_norm"].any():
        caption += " There is no noise, so δ‖x*‖ stands in for ‖g‖."
    return Figure(table, caption, x_range=x_range, y_range=(-0.04 * top, 1.22 * top))


def _swept(rows: pd.DataFrame, places: Any) -> pd.DataFrame:
    """Each trial at its place on the axis, the median for each setting, and the bounds."""
    rows = rows.assign(place=places)
    middle = rows.groupby("setting")[["place", "shown"]].median().sort_values("place")
    return tidy(
        series("3 + √2", ratio=GUARANTEE),
        series("1", ratio=1.0),
        series(
            "one trial", place=rows["place"].to_numpy(float), ratio=rows["shown"], setting=rows["setting"]
        ),
        series("median", place=middle["place"].to_numpy(float), ratio=middle["shown"], setting=middle.index),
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
        caption = f"The same noise, louder and softer. The median ratio is {' to '.join(ends)}."
    return Figure(_swept(rows, rows["setting"].astype(float)), caption, x_range=(-4, 64))


def _against_kind(rows: pd.DataFrame) -> Figure:
    kinds, caption, medians = _SWEEPS["kind"], _WAITING, _medians(rows)
    if len(rows):
        worst = readable(medians.max(), 2)
        caption = f"At the scene's level, “{medians.idxmax()}” hurts most, with a median of {worst}."
    table = _swept(rows, [-float(kinds.index(kind)) for kind in rows["setting"]])
    names = {-float(place): kind for place, kind in enumerate(kinds)}
    return Figure(table, caption, y_ticks=names, y_range=(0.4 - len(kinds), 0.6))


def _against_samples(rows: pd.DataFrame) -> Figure:
    caption = _WAITING
    if len(rows):
        by_eps = rows.groupby("setting")[["n_samples", "ratio"]].median()
        ends = (
            f"ε = {eps} reads {by_eps.n_samples[eps]:,.0f} samples "
            f"for a ratio of {readable(by_eps.ratio[eps], 2)}"
            for eps in dict.fromkeys(by_eps.index[[-1, 0]])
        )
        caption = f"At the median, {'; '.join(ends)}."
    return Figure(_swept(rows, rows["n_samples"]), caption, x_range=None if len(rows) else (300, 10_000))
