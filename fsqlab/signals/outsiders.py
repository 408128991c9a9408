"""Signals that are not a sum of k tones in the band, which a recovery must get right or own up to."""

import numpy as np

from fsqlab.signals.noise import Chirp
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.types import Seed, Signal

OUTSIDER_KINDS = (
    "beyond the band",
    "one tone beyond the band",
    "ten times k tones",
    "hundreds of tones",
    "faint tones on a large mean",
    "decaying tones",
    "sweep",
    "square wave",
    "switched on",
    "pulse",
    "wandering phase",
)


def random_outsider(kind: str, *, k: int = 4, bandlimit: float = 1e6, rng: Seed = None) -> Signal:
    """Draw a signal of one of `OUTSIDER_KINDS`, on a duration of 1 and without noise."""
    checks.choice("kind", kind, OUTSIDER_KINDS)
    k, bandlimit = checks.integer("k", k, at_most=50), checks.number("bandlimit", bandlimit, at_least=100)
    rng = checks.generator(rng)

    def tones(count: int, low: float = -1.0, high: float = 1.0) -> Tones:
        return Tones(bandlimit * rng.uniform(low, high, count), unit(rng.random(count)))

    inside, lone, crowd, beyond = tones(k), tones(1, -0.5, 0.5), tones(10 * k), tones(1, 1.2, 30.0)
    when, scale = rng.uniform(0.1, 0.9), 10 ** rng.uniform(1, 2.5)
    slow = Tones(rng.uniform(-scale, scale, 30), unit(rng.random(30)))
    signals: dict[str, Signal] = {
        "beyond the band": tones(k, 3.0, 9.0),
        "one tone beyond the band": lambda t: lone(t) + 0.3 * beyond(t),
        "ten times k tones": crowd,
        "hundreds of tones": tones(200),
        "faint tones on a large mean": lambda t: 1000 + crowd(t),
        "decaying tones": lambda t: inside(t) * np.exp(-scale * t),
        "sweep": Chirp(1.0, lone.freqs[0], min(bandlimit / 2, scale**2)),
        "square wave": lambda t: np.sign(np.sin(2 * np.pi * bandlimit * when / 100 * t)),
        "switched on": lambda t: lone(t) * (t > when),
        "pulse": lambda t: lone(t) * np.exp(-((scale * (t - when)) ** 2)),
        "wandering phase": lambda t: lone(t) * unit(0.1 * slow(t).real),
    }
    return signals[kind]
