"""Other frequencies that the times confuse with a tone."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.constants import ALIAS_HEIGHT, AMBIGUOUS
from fsqlab.recovery.records.model import Model
from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

_MOST_RIVALS = 12


@dataclass(frozen=True, eq=False)
class Rivals:
    """A line's aliases, best first, and by how many nats each fits worse than the line."""

    freqs: Array
    deficits: Array

    @property
    def is_ambiguous(self) -> bool:
        return bool((self.deficits < AMBIGUOUS).any())


def _gains(model: Model, values: Array, freqs: Array) -> Array:
    """The energy that one tone and a mean remove from `values`, at each frequency."""
    weights = model.series.weights
    waves = phasors(freqs, model.series.times)
    waves -= weights @ waves / len(weights)
    along, size = (weights * values.conj()) @ waves, weights @ np.abs(waves) ** 2 + 1e-9
    if not model.series.is_real:
        return np.abs(along) ** 2 / size
    skew = weights @ waves**2
    spread = np.maximum(size**2 - np.abs(skew) ** 2, 1e-9 * size**2)
    return 2 * (size * np.abs(along) ** 2 - (skew.conj() * along**2).real) / spread


def rivals(model: Model, band: Band, line: Cluster, nat: float) -> Rivals:
    """The aliases of `line` within the band, where one nat is the energy `nat`."""
    series, window = model.series, band.window
    tall = window.heights >= ALIAS_HEIGHT
    echoes, heights = window.echoes[tall], window.heights[tall]
    if series.on_grid:
        # A grid repeats everything at whole frequencies, which matters for a band past its Nyquist frequency.
        wholes = np.unique(np.rint([1, 2, 2 * abs(line.carrier), 2 * abs(line.carrier) + 1]).clip(1))
        echoes, heights = np.concatenate([wholes, echoes]), np.concatenate([np.ones(len(wholes)), heights])
    freqs, heights = (line.carrier + np.outer(echoes, [-1, 1])).ravel(), np.repeat(heights, 2)
    freqs = np.abs(freqs) if series.is_real else freqs
    bins = np.abs(np.stack([freqs, freqs - line.carrier])) * series.duration
    keep = np.flatnonzero(band.holds(freqs) & (bins > 0.7).all(axis=0))
    keep = keep[np.sort(np.unique(np.rint(2 * freqs[keep] * series.duration), return_index=True)[1])]
    freqs, heights = freqs[keep[:_MOST_RIVALS]], heights[keep[:_MOST_RIVALS]]
    deficits = (1 - heights**2) * line.amplitude**2 * len(series) / series.sides / nat
    # The window alone settles it for an envelope, or for a long record with a clear winner.
    close = (deficits < 200) | (len(series) < 5000)
    if close.any() and not line.degree:
        values = model.residual + model.evaluate([line])
        near = np.array([-0.05, 0.0, 0.05]) / series.duration
        own = _gains(model, values, np.array([line.carrier]))
        found = np.array([_gains(model, values, freqs[close] + step) for step in near])
        bend = np.minimum(found[0] - 2 * found[1] + found[2], -1e-300)
        move = np.clip((found[0] - found[2]) / (2 * bend), -6, 6)
        freqs[close] += near[2] * move
        best = np.maximum(_gains(model, values, freqs[close]), found[1])
        deficits[close] = (own - best) / nat
    order = np.argsort(deficits, kind="stable")
    return Rivals(freqs[order], deficits[order])


def folded_harmonics(freqs: Array, errors: Array) -> dict[int, tuple[int, int]]:
    """{tone: (stronger tone, multiple)} for cosines on a grid that are harmonics folded back at Nyquist."""
    found: dict[int, tuple[int, int]] = {}
    for parent in range(min(len(freqs), 3)):
        for multiple in range(2, 8):
            harmonic = multiple * freqs[parent]
            miss = np.abs(freqs - abs(harmonic - round(harmonic)))
            doubt = 3 * np.hypot(errors, multiple * errors[parent]) + 1e-12
            plain = np.abs(freqs - np.rint(freqs / freqs[parent]) * freqs[parent]) < doubt
            for tone in np.flatnonzero((miss < doubt) & (doubt < 1e-3) & ~plain):
                if harmonic > 0.5 and tone > parent:
                    found.setdefault(int(tone), (parent, multiple))
    return found
