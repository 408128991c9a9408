"""Synthetic records with known tones, as the CSV files that someone might bring."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from fsqlab.studies.records import CLOSE_PAIR
from fsqlab.support import checks
from fsqlab.support.types import Array


def _cosines(t: Array, tones: dict[float, float], rng: np.random.Generator) -> Array:
    """The sum of cosines {frequency: amplitude} with random phases."""
    return np.cos(2 * np.pi * (np.outer(t, list(tones)) + rng.random(len(tones)))) @ list(tones.values())


def _tide(rng: np.random.Generator) -> dict[str, object]:
    days = np.arange(480) / 24
    level = _cosines(days, {1.93227: 42, 1.00274: 25, 0.92954: 15, 2.0: 12}, rng)
    level += 140 + 0.4 * days + rng.normal(0, 3, len(days))
    return {
        "date": pd.date_range("2024-03-01", periods=len(days), freq="h"),
        "sea level (cm)": level.round(1),
    }


def _star(rng: np.random.Generator) -> dict[str, object]:
    days = np.sort(60000 + rng.choice(rng.choice(300, 60), 180) + rng.uniform(0.1, 0.4, 180))
    errors = rng.uniform(0.01, 0.05, len(days))
    brightness = 14 + _cosines(days, {7.4321: 0.2, 14.8642: 0.06}, rng) + rng.normal(0, errors)
    return {"MJD": days.round(6), "mag": brightness.round(3), "mag_err": errors.round(3)}


def _pair(rng: np.random.Generator) -> dict[str, object]:
    t = np.arange(512)
    values = _cosines(t, dict.fromkeys(CLOSE_PAIR, 1.0), rng) + rng.normal(0, 0.05, len(t))
    return {"time (s)": t, "signal": values.round(4)}


def _struck_bar(rng: np.random.Generator) -> dict[str, object]:
    t = np.arange(1000) / 2000
    modes = np.exp(-t / 0.2) * _cosines(t, {112: 1.0}, rng) + np.exp(-t / 0.08) * _cosines(t, {309: 0.7}, rng)
    values = modes + _cosines(t, {50: 0.05}, rng) + rng.normal(0, 0.02, len(t))
    return {"time (s)": t, "acceleration (g)": values.round(4)}


def _random_walk(rng: np.random.Generator) -> dict[str, object]:
    return {"day": np.arange(1000), "price": (100 + np.cumsum(rng.normal(0, 1, 1000))).round(2)}


_MAKERS: dict[str, Callable[[np.random.Generator], dict[str, object]]] = {
    "tide gauge": _tide,
    "variable star": _star,
    "two close tones": _pair,
    "struck bar": _struck_bar,
    "random walk": _random_walk,
}
EXAMPLES = tuple(_MAKERS)


@cache
def example_csv(name: str) -> bytes:
    """One of `EXAMPLES`, ready for `fsqlab.read`.

    Examples
    --------
    >>> example_csv("random walk").splitlines()[0]
    b'day,price'
    """
    columns = _MAKERS[checks.choice("name", name, EXAMPLES)](np.random.default_rng(0))
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n").encode()
