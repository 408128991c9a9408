"""Other frequencies that the times confuse with a tone."""

from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit
from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.constants import ALIAS_HEIGHT, AMBIGUOUS, PRICE_OF_LINE
from fsqlab.recovery.records.model import Model, fit_lines
from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

_MOST_RIVALS = 12
# Up to this many samples every alias is fitted. Past it, only those that the window leaves in doubt.
_FEW_SAMPLES = 3000


@dataclass(frozen=True, eq=False)
class Rivals:
    """A line's aliases, best first, and by how many nats each fits worse than the line."""

    freqs: Array
    deficits: Array

    @property
    def is_ambiguous(self) -> bool:
        return bool((self.deficits < AMBIGUOUS).any())


def _gains(base: ClusterFit, freqs: Array) -> Array:
    """The energy that one more tone would remove from a fit, at each frequency."""
    samples = base.samples
    waves = base.orthogonal_part(phasors(freqs, samples.times) * samples.root_weights[:, None])
    along, size = base.residual.conj() @ waves, (np.abs(waves) ** 2).sum(axis=0) + 1e-9
    if not samples.is_real:
        return np.abs(along) ** 2 / size
    skew = (waves**2).sum(axis=0)
    spread = np.maximum(size**2 - np.abs(skew) ** 2, 1e-9 * size**2)
    return 2 * (size * np.abs(along) ** 2 - (skew.conj() * along**2).real) / spread


def _polished(base: ClusterFit, freqs: Array) -> tuple[Array, Array]:
    """The frequencies moved to the tops of their peaks, and the gains there."""
    nudge = 0.05 / base.samples.duration
    left, middle, right = _gains(base, np.add.outer([-nudge, 0, nudge], freqs).ravel()).reshape(3, -1)
    bend = np.minimum(left - 2 * middle + right, -1e-200)
    moved = freqs + nudge * np.clip((left - right) / (2 * bend), -6, 6)
    gains = _gains(base, moved)
    return np.where(gains > middle, moved, freqs), np.maximum(gains, middle)


def _without(model: Model, lines: list[Cluster]) -> ClusterFit:
    """The fit with these lines left out. In a long record the others are held as they are."""
    if len(model.parts) == 1:
        return fit_lines(
            model.joint.samples, [line for line in model.lines if line not in lines], model.noise
        )
    return fit_lines(model.samples(model.residual + model.evaluate(lines), 0), [], 0.0)


def _echoes(model: Model, band: Band, line: Cluster) -> tuple[Array, Array]:
    """Where in the band the window repeats a line, and how strongly."""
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
    return freqs[keep[:_MOST_RIVALS]], heights[keep[:_MOST_RIVALS]]


def rivals(model: Model, band: Band, line: Cluster, nat: float) -> Rivals:
    """The aliases of `line` within the band, where one nat is the energy `nat`."""
    series = model.series
    freqs, heights = _echoes(model, band, line)
    deficits = (1 - heights**2) * line.amplitude**2 * len(series) / series.sides / nat
    close = (deficits < 200) | (len(series) <= _FEW_SAMPLES)
    if close.any() and not line.degree:
        base = _without(model, [line])
        freqs[close], gains = _polished(base, freqs[close])
        deficits[close] = (_gains(base, np.array([line.carrier])) - gains) / nat
    order = np.argsort(deficits, kind="stable")
    return Rivals(freqs[order], deficits[order])


def better_alias(model: Model, band: Band, line: Cluster, nat: float) -> tuple[list[Cluster], float] | None:
    """Lines to remove and a frequency to put in their place, if `line` is an alias of something better.

    Two wrong aliases of one tone can together mimic it, so a line is also weighed along with its kin.
    """
    found = rivals(model, band, line, nat)
    if line.degree or not len(found.freqs):
        return None
    # Between near equals the slower is the likelier: each octave is given the same prior chance.
    scores = found.deficits + np.log(np.abs(found.freqs / line.carrier))
    if scores.min() < -0.05:
        return [line], float(found.freqs[scores.argmin()])
    bins = model.series.duration
    kin = [x for x in model.lines if x is not line and np.abs(found.freqs - x.carrier).min() * bins < 0.5]
    if kin and len(model.parts) == 1:
        base = _without(model, [line, *kin])
        freqs, gains = _polished(base, np.append(found.freqs, line.carrier))
        if base.rss - gains.max() < model.joint.rss + PRICE_OF_LINE * len(kin) * nat:
            return [line, *kin], float(freqs[gains.argmax()])
    return None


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
