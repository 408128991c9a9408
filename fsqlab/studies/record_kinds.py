"""Synthetic records of the kinds that instruments give, and trials of `find_tones` on them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter

from fsqlab.recovery.records import FoundTones, find_tones
from fsqlab.support import checks
from fsqlab.support.types import Array

_TIMES = np.arange(1000.0)


class Case(NamedTuple):
    """A record, what should be found in it, and the true values of the numbers that are quoted for that."""

    times: Array
    values: Array
    #: A kind of tone, or ``"fundamental"``.
    kind: str
    truth: dict[str, float]


def _cosine(freq: float, rng: np.random.Generator, phases: Array | float = 0.0) -> Array:
    return np.cos(2 * np.pi * (freq * _TIMES + rng.random()) + phases)


def _case(rng: np.random.Generator, values: Array, noise: float, kind: str, **truth: float) -> Case:
    return Case(np.arange(float(len(values))), values + rng.normal(0, noise, len(values)), kind, truth)


def _ring_down(rng: np.random.Generator, onset: float = 0.0) -> Case:
    freq, rate = rng.uniform(0.05, 0.4), 1 / rng.uniform(60, 300)
    values = (onset <= _TIMES) * np.exp(-rate * np.abs(_TIMES - onset)) * _cosine(freq, rng)
    return _case(rng, values, 0.05, "damped", frequency=freq, decay_rate=rate, first_amplitude=1.0)


def _slight_decay(rng: np.random.Generator) -> Case:
    freq, rate = rng.uniform(0.05, 0.4), rng.uniform(0.1, 1) / len(_TIMES)
    values = np.exp(-rate * _TIMES) * _cosine(freq, rng)
    return _case(rng, values, 0.05, "damped", frequency=freq, decay_rate=rate, first_amplitude=1.0)


def _sweep(rng: np.random.Generator) -> Case:
    freq, phases = rng.uniform(0.1, 0.4), 2 * np.pi * rng.uniform(3, 8) * (_TIMES / _TIMES[-1] - 0.5) ** 2
    return _case(rng, _cosine(freq, rng, phases), 0.3, "drifting", frequency=freq)


def _resonance(rng: np.random.Generator) -> Case:
    freq, width = rng.uniform(0.1, 0.3), rng.uniform(0.004, 0.008)
    pole = np.exp(-np.pi * width)
    values = lfilter([1], [1, -2 * pole * np.cos(2 * np.pi * freq), pole**2], rng.standard_normal(3000))[
        2000:
    ]
    return _case(rng, values / values.std(), 0.3, "broad", frequency=freq, width=width)


def _wandering_phase(rng: np.random.Generator) -> Case:
    freq, width = rng.uniform(0.1, 0.3), rng.uniform(0.004, 0.008)
    phases = np.cumsum(rng.normal(0, np.sqrt(2 * np.pi * width), len(_TIMES)))
    return _case(rng, _cosine(freq, rng, phases), 0.3, "broad", frequency=freq, width=width)


def _ramp(rng: np.random.Generator) -> Case:
    freq = rng.uniform(2, 3) / len(_TIMES)
    values = np.interp((freq * _TIMES + rng.random()) % 1, [0, 0.4, 0.46, 1], [0, 1, 0, 0])
    return _case(rng, values, 0.02, "fundamental", frequency=freq)


def _pulse(rng: np.random.Generator) -> Case:
    period = rng.uniform(50, 100)
    since = np.arange(2500)[:, None] - period * (np.cumsum(rng.normal(1, 0.05, 60)) - 3)
    waves = np.exp(-((since / 6) ** 2)) + 0.3 * np.exp(-(((since - 28) / 8) ** 2))
    return _case(rng, waves.sum(axis=1), 0.02, "fundamental", frequency=1 / period)


def _on_a_step(rng: np.random.Generator) -> Case:
    freq, step = rng.uniform(0.005, 0.05), 10 ** rng.uniform(0.5, 2) * (rng.uniform(100, 900) < _TIMES)
    return _case(rng, _cosine(freq, rng) + step, 0.5, "tone", frequency=freq)


def _among_outliers(rng: np.random.Generator) -> Case:
    freq = rng.uniform(0.02, 0.4)
    values = _cosine(freq, rng)
    values[rng.choice(len(values), 10, replace=False)] += rng.choice([-1, 1], 10) * rng.uniform(20, 200, 10)
    return _case(rng, values, 1.0, "tone", frequency=freq)


_MAKERS: dict[str, Callable[[np.random.Generator], Case]] = {
    "ring-down": _ring_down,
    "ring-down after a trigger": lambda rng: _ring_down(rng, float(rng.integers(100, 500))),
    "slight decay": _slight_decay,
    "sweep": _sweep,
    "resonance driven by noise": _resonance,
    "wandering phase": _wandering_phase,
    "ramp of 2 to 3 cycles": _ramp,
    "pulse of unsteady rate": _pulse,
    "tone on a step": _on_a_step,
    "tone among 1% outliers": _among_outliers,
}
RECORD_KINDS = tuple(_MAKERS)


def draw_case(record: str, rng: np.random.Generator) -> Case:
    """One of `RECORD_KINDS`, with random frequencies, phases and noise."""
    return _MAKERS[checks.choice("record", record, RECORD_KINDS)](rng)


def _quoted(found: FoundTones, kind: str) -> dict[str, float] | None:
    """The numbers of the strongest thing found, if it is of this kind."""
    if kind == "fundamental":
        return vars(found.fundamentals[0]) if found.fundamentals else None
    if found.kinds[:1] != (kind,):
        return None
    return {str(name): value for name, value in found.to_frame().iloc[0].items()}


def kind_trial(seed: int, record: str) -> dict[str, Any]:
    """Whether the strongest thing found is right, and each of its errors over the stated standard error."""
    case = draw_case(record, np.random.default_rng(seed))
    found = find_tones(case.times, case.values)
    quoted = _quoted(found, case.kind)
    counts = {"tones": len(found), "outliers": len(found.outliers)}
    if quoted is None or abs(quoted["frequency"] / case.truth["frequency"] - 1) > 0.05:
        return counts | {"found": False}
    scores = {name: (quoted[name] - value) / quoted[f"{name}_error"] for name, value in case.truth.items()}
    return counts | {"found": True} | scores


def blend_trial(seed: int, companion: bool, neighbour: bool) -> dict[str, Any]:
    """A tone's frequency error over its standard error, and whether it is remarked on as a blend.

    Its `companion` is weaker and 0.1 to 0.8 bins away, and its `neighbour` is 1 to 2.5 bins away.
    """
    rng, n = np.random.default_rng(seed), len(_TIMES)
    freq, values = rng.uniform(0.1, 0.4), rng.normal(0, 10 ** rng.uniform(-2.2, -0.6), n)
    values += _cosine(freq, rng)
    for is_there, bins, sizes in ((companion, (0.1, 0.8), (0.1, 0.7)), (neighbour, (1, 2.5), (0.3, 2))):
        offset = rng.choice([-1, 1]) * rng.uniform(*bins) / n
        values += is_there * rng.uniform(*sizes) * _cosine(freq + offset, rng)
    found = find_tones(_TIMES, values)
    i = int(np.abs(found.freqs - freq).argmin())
    return {
        "score": (found.freqs[i] - freq) / found.freq_errors[i],
        "remarked": "may be a blend" in found.remarks[i],
        "widened": "errors widened" in found.remarks[i],
    }
