"""The figures of the page ``clusters``: graded clusters, their tests, and what the lost ones cost."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.recovery.cluster_spectra import DENSITY
from fsqlab.recovery.filters import HFilter, paper_constants
from fsqlab.recovery.heavy_clusters import GRADES, Band, HeavyClusters
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Array

#: The noise in a cluster's band may have all but this share of the cluster's energy.
MARGIN = 0.1
#: The page's word for each of the paper's grades.
VERDICTS = dict(zip(GRADES, ("too faint", "erased", "drowned", "can be found"), strict=True))
_POINTS_DRAWN = 600
_MAX_NAMED_BANDS = 7
_MAX_EXPLAINED_BANDS = 5
# Empty stretches wider than this many bands are cut down, or a band could be thinner than a pixel.
_WIDEST_GAP = 3
# In units of the largest amplitude that a row can show: how far the lower row lies under the upper one.
_DROP = 1.75
_HEADINGS = ("What is there: tones and noise", "What is measured: their sum")
_PARTS = {
    "light": "too faint",
    "cancelled": "erased",
    "drowned": "drowned",
    "regression": "left to disturb the fit",
}
_IN_WORDS = {
    "light": "The faint tones together are no larger than their share of the noise",
    "cancellation": "The erased tones and the noise that is left share the noise's energy",
    "cancelled": "The erased tones are little larger than the noise",
    "window": "Fading the ends hides little of what is left",
    "recoverable": "What is lost and what is left add up to a few times the noise",
    "drowned": "The drowned tones are little larger than the noise",
}


@dataclass(frozen=True, eq=False)
class FrequencyAxis:
    """An axis through all the tones, on which each of `freqs` stands at its entry of `places`."""

    freqs: Array
    places: Array

    @classmethod
    def through(cls, tones: Array, width: float) -> "FrequencyAxis":
        """The axis for tones that are each spread over `width`."""
        tones = np.sort(tones)
        knots, cuts = [tones[0] - 1.5 * width], [0.0]
        for below, above in pairwise(tones):
            if above - below > (_WIDEST_GAP + 1) * width:
                knots += [below + width, above - width]
                cuts += [cuts[-1], cuts[-1] + above - below - 2.1 * width]
        freqs = np.array([*knots, tones[-1] + 1.5 * width])
        return cls(freqs, freqs - np.array([*cuts, cuts[-1]]))

    @property
    def is_cut(self) -> bool:
        """Whether empty stretches were left out."""
        return len(self.freqs) > 2

    def place(self, freqs: Array | float) -> Array:
        """Where frequencies stand."""
        return np.asarray(np.interp(freqs, self.freqs, self.places))

    def frequency_at(self, share: float) -> float:
        """The frequency that stands this share of the way along."""
        return float(np.interp(self.places[0] + share * np.ptp(self.places), self.places, self.freqs))


def _tone_energy(h: HFilter) -> float:
    """The energy of a tone of amplitude 1 under H. Dividing by it puts energies on the scale of the tones."""
    return float(np.sum(h.spectrum(np.arange(-h.bandwidth / 2, h.bandwidth / 2, 1 / DENSITY)) ** 2) / DENSITY)


def _sizes(found: HeavyClusters, h: HFilter) -> tuple[Array, Array]:
    """The (clusters, 3) amplitudes of truth, noise and their sum, and the limit that each is held to."""
    energies = np.array([(b.signal_energy, b.noise_energy, b.observed_energy) for b in found.bands])
    limits = np.broadcast_arrays(
        found.heavy_threshold, (1 - MARGIN) * energies[:, 0], found.recoverable_threshold
    )
    of_a_tone = _tone_energy(h)
    return np.sqrt(energies / of_a_tone), np.sqrt(np.column_stack(limits) / of_a_tone)


def _curves(
    bands: tuple[Band, ...], hum: Tones, opposite: Tones, h: HFilter, duration: float
) -> tuple[Array, Array]:
    """Frequencies, and the (points, 4) spectra of the truth, the other noise, `opposite`, and their sum.

    A tone peaks at its size.
    """
    offsets = np.linspace(-0.5, 0.5, 2 * round(min(2 * h.bandwidth, 200)) + 1) * h.bandwidth
    beside = hum.freqs[0] + offsets / duration
    outside = ~np.any([(beside >= band.freqs[0]) & (beside <= band.freqs[-1]) for band in bands], axis=0)
    bump = np.abs(hum.amplitudes[0] * h.spectrum(offsets[outside]))
    freqs, spectra = [beside[outside]], [np.outer(bump, [0, 1, 0, 1])]
    stride = max(1, sum(len(band.freqs) for band in bands) // _POINTS_DRAWN)
    for band in bands:
        starts = np.arange(0, len(band.freqs), stride)
        # A band's transforms count phase against a tone at the band's centre.
        turned = unit((opposite.freqs[0] - band.freqs[len(band.freqs) // 2]) * duration / 2)
        against = opposite.amplitudes[0] * turned * h.spectrum((band.freqs - opposite.freqs[0]) * duration)
        heights = np.abs([band.signal, band.noise - against, against, band.signal + band.noise]).T
        # The curves return to zero at a band's ends, since nothing is computed between bands.
        freqs.append(np.r_[band.freqs[0], band.freqs[starts], band.freqs[-1]])
        spectra.append(np.pad(np.maximum.reduceat(heights, starts), ((1, 1), (0, 0))))
    order = np.argsort(np.concatenate(freqs), kind="stable")
    return np.concatenate(freqs)[order], np.vstack(spectra)[order] / h.spectrum(0.0)


def _reason(band: Band) -> str:
    """The inequality that decided a cluster's grade, in words."""
    if band.grade == "recoverable":
        share = band.noise_energy / band.signal_energy
        return f"✗ drowned\nnoise is {readable(share**0.5, 2)}× the tone"
    return {
        "light": "✗ too faint to matter\nunder the dashed line",
        "heavy": "✗ erased\nalmost nothing is left",
        "high-SNR": "✓ can be found\nlouder than its noise",
    }[band.grade]


def spectrum(
    found: HeavyClusters,
    truth: Tones,
    hum: Tones,
    opposite: Tones,
    axis: FrequencyAxis,
    h: HFilter,
    duration: float,
) -> Figure:
    """The truth and the noise over their sum, with each cluster's verdict."""
    bands, amplitudes = found.bands, np.abs(truth.amplitudes)
    limit, (freqs, curves) = _sizes(found, h)[1][0, 0], _curves(bands, hum, opposite, h, duration)
    # The scale moves by whole factors, so that it holds still while something is dragged.
    top = 1.4 * 1.5 ** np.ceil(np.log(max(curves.max(), amplitudes.max(), limit) / 1.4) / np.log(1.5))
    floor = -_DROP * top
    low, high = (axis.place(np.array([band.freqs[end] for band in bands])) for end in (0, -1))
    grades, centres, ends = np.array([band.grade for band in bands]), (low + high) / 2, axis.places[[0, -1]]
    places, left = axis.place(freqs), ends[0] + 0.004 * np.ptp(ends)

    def bumps(name: str, curve: Array, base: float = 0.0) -> Marks:
        return marks(name, frequency=freqs, place=places, amplitude=curve, level=base + curve, low=base)

    def knobs(name: str, tones: Tones, sign: int = 1) -> Marks:
        sizes = sign * np.abs(tones.amplitudes)
        return marks(name, frequency=tones.freqs, place=axis.place(tones.freqs), amplitude=sizes, level=sizes)

    is_findable = grades == GRADES[-1]
    parts = [
        marks(np.where(is_findable, "findable", "lost"), place=low, x_end=high),
        bumps("truth", curves[:, 0]),
        bumps("noise", curves[:, 1]),
        bumps("opposite", -curves[:, 2]),
        bumps("measured", curves[:, 3], floor),
        bumps("truth again", curves[:, 0], floor),
        marks("limit", place=ends[0], x_end=ends[1], level=limit, amplitude=limit),
        marks("headings", place=left, level=np.array([0, floor]) + 0.97 * top, text=_HEADINGS),
        knobs("tones", truth),
        knobs("noise tone", hum),
        knobs("cancelling noise", opposite, -1),
    ]
    if len(bands) <= _MAX_NAMED_BANDS:
        reasons = [_reason(band) for band in bands]
        if len(bands) > _MAX_EXPLAINED_BANDS:
            reasons = [reason.splitlines()[0] for reason in reasons]
        names = np.where(is_findable, "verdicts", "failures")
        parts.append(marks(names, place=centres, level=floor - 0.42 * top, text=reasons))
    n_found = int(is_findable.sum())
    caption = (
        f"Each shaded stretch is a cluster. The paper behind this lab proves that {n_found} of these "
        f"{len(bands)} can be found. One under the dashed line may be visible, but it is so small beside the "
        "noise that leaving it out hardly adds to the error."
    )
    mark = float(f"{0.7 * top:.1g}")
    named = list(zip(centres, bands, strict=True))[:: -(-len(bands) // _MAX_NAMED_BANDS)]
    return Figure(
        tidy(*parts),
        caption,
        x_label="frequency (Hz), with empty stretches cut out" if axis.is_cut else None,
        x_range=(ends[0], ends[1]),
        y_range=(floor - 0.45 * top, 1.2 * top),
        x_ticks={centre: readable(band.freqs.mean()) for centre, band in named} if axis.is_cut else {},
        y_ticks={float(base + size): readable(size) for base in (0.0, floor) for size in (0.0, mark)},
    )


def tests(found: HeavyClusters, truth: Tones, h: HFilter) -> Figure:
    """Each cluster's three inequalities, with both sides as amplitudes."""

    def compared(size: float, limit: float, at_least: bool) -> str:
        holds = size >= limit if at_least else size <= limit
        sign = "=" if size == limit else ">" if size > limit else "<"
        return f"{'✓' if holds else '✗'} {readable(size, 2)} {sign} {readable(limit, 2)}"

    rows = [
        {
            "tones (Hz)": "; ".join(readable(freq, 6) for freq in truth.freqs[band.members]),
            "Is it large enough to matter?": compared(size[0], limit[0], True),
            "Is its noise quieter?": compared(size[1], limit[1], False),
            "Is anything left?": compared(size[2], limit[2], True),
            "verdict": VERDICTS[band.grade],
            "the paper's word": band.grade,
        }
        for band, size, limit in zip(found.bands, *_sizes(found, h), strict=True)
    ]
    return Figure(pd.DataFrame(rows), "Each test sets an amplitude in the cluster's band beside its limit.")


def cancellation(found: HeavyClusters) -> Figure:
    """Both sides of the inequality that counts the noise only once."""
    claim = found.cancellation
    if not claim.bound:
        return Figure.absent("There is no noise and no faint tone, so nothing is erased.")
    sides = [claim.measured, claim.bound]
    table = tidy(
        marks(np.array(["measured", "bound"]), row=[1, 0], energy=sides, text=[*map(readable, sides)])
    )
    erased = (found.grades == "heavy").sum()
    caption = (
        "Noise that erases a tone is used up, and cannot also disturb the fit. So the two harms share one "
        f"allowance. Here {plural(erased, 'tone') if erased else 'no tone'} {'are' if erased > 1 else 'is'} "
        f"erased, and {claim.measured / claim.bound:.0%} of the allowance is spent."
    )
    return Figure(
        table,
        caption,
        x_range=(0, 1.3 * max(sides)),
        y_range=(-0.6, 1.6),
        y_ticks={1: "erased + noise left", 0: "allowance"},
    )


def budget(found: HeavyClusters) -> Figure:
    """The size of the tones lost in each way, beside that of the noise."""
    names, norms = [_PARTS[name] for name in found.budget], np.array(list(found.budget.values()))
    norms[norms < 1e-12 * found.signal_norm] = 0.0  # rounding
    rows = -np.arange(len(names))
    table = tidy(
        marks("part of the error", row=rows, part=names, size=norms, text=[readable(x, 2) for x in norms]),
        marks("all the noise", size=found.noise_norm),
    )
    caption = (
        "The first three bars are tones that are lost. A fit to the others errs by at most the sum of all "
        f"four, {readable(norms.sum())}"
    )
    if found.noise_norm:
        caption += f", which is {readable(norms.sum() / found.noise_norm, 2)} times the noise"
    return Figure(
        table,
        caption + ".",
        x_range=(0, 1.4 * max(norms.max(), found.noise_norm) or 1),
        y_range=(0.4 - len(names), 0.6),
        y_ticks=dict(zip(rows.tolist(), names, strict=True)),
    )


def lemmas(found: HeavyClusters, h: HFilter) -> Figure:
    """Each inequality of the proof, in words and measured."""
    claims, k = found.inequalities, len(found.grades)
    demanded = readable(paper_constants(k)["bandwidth"], 2)
    rows = [(_IN_WORDS[c.name], c.statement, c.measured, c.bound, "✓" if c.holds else "✗ no") for c in claims]
    table = pd.DataFrame(rows, columns=["in words", "quantity", "measured", "at most", "holds"])
    caption = (
        f"{sum(c.holds for c in claims)} of the {len(claims)} steps of the proof hold here. A subscript "
        f"keeps the tones of that grade or better. This H is {readable(h.bandwidth)} cycles wide; for "
        f"{plural(k, 'tone')} the paper's constants would demand {demanded}."
    )
    return Figure(table, caption)
