"""The game of the page ``wbsp``: two sets of samples, and the signal that best hides from each."""

import numpy as np

from fsqlab.models.figures import Figure, Marks, marks, plural, readable, series, tidy
from fsqlab.models.parts.power import curve_times, evenly, percent
from fsqlab.sampling.calibration import DEFAULT_DISTORTION
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.regression import Member
from fsqlab.sampling.sketches import Sketch, sketch
from fsqlab.support.types import Array

#: Heights within a lane, whose signal rises from 0 to at most 1: its score, its weights' floor and greatest
#: height, and the visitor's knobs.
_SCORE, _FLOOR, _TALLEST, _KNOBS = 1.16, -0.72, 0.52, -0.88
#: The algorithm's lane lies this far under the visitor's.
_LANE = 2.75
#: Where a score's bar starts, and its length at 100%, as shares of the duration.
METER, _METER_LENGTH = 0.7, 0.3
#: The least share seen that `fq.sketch` accepts by default.
PASS_MARK = 1 - DEFAULT_DISTORTION
#: Scores that differ by less read the same in a caption.
_TIE = 0.005


def nearest_shares(places: Array) -> Array:
    """The share of [0, 1] that is nearest to each place.

    Examples
    --------
    >>> nearest_shares(np.array([1.0, 0.0, 0.5])).tolist()
    [0.25, 0.25, 0.5]
    """
    order = np.argsort(places, kind="stable")
    edges = np.r_[0, (places[order][1:] + places[order][:-1]) / 2, 1]
    return np.asarray(np.diff(edges)[np.argsort(order)])


def best_hidden(drawn: Sketch) -> Member:
    """The signal of norm 1 of which a sketch measures least."""
    return Member(drawn.family, np.linalg.eigh(drawn.gram)[1][:, 0])


def share_seen(drawn: Sketch) -> float:
    """The score: what a sketch measures of the signal that hides best, once its weights add up to 1.

    A lone tone is then measured exactly, so no choice of weights scores above 1.
    """
    return max(0.0, float(drawn.eigenvalues[0] / drawn.weights.sum()))


class Contest:
    """The library's sketch of one family, for a visitor's own to be set against."""

    def __init__(self, freqs: Array, duration: float, n_samples: int, seed: int) -> None:
        self.family = family = exponentials(freqs, duration=duration)
        self._tones = plural(len(freqs), "tone")
        if len(freqs) > 1:
            self._tones += f" within {readable(np.ptp(freqs), 2)} Hz"
        drawn = sketch(family, n_samples=max(n_samples, family.dim), rng=seed)
        #: The library draws at least one sample for each tone. A fair contest may keep only these of them.
        self.kept = kept = np.linspace(0, drawn.n_samples - 1, n_samples).round().astype(int)
        self.rival = Sketch(family, drawn.times[kept], drawn.weights[kept] / drawn.weights[kept].sum())
        self._times, self._resolved = curve_times(family)
        self._basis = family.basis(self._times)
        leverage = family.leverage(self._times)
        # A scale that even times set does not change under a drag, unless a signal outgrows it.
        self._tallest = max(self._hidden(each)[0].max() for each in (self.rival, evenly(family, n_samples)))
        self._ceiling = Figure(
            series("ceiling", time=self._times, power=leverage),
            f"These tones can peak at up to {readable(leverage.max(), 2)} times their average power. The "
            "algorithm draws its times at random, with this curve as their density, and weights each by the "
            "inverse.",
            y_range=(0, 1.1 * leverage.max()),
        )

    def figures(self, own: Sketch) -> dict[str, Figure]:
        """The game's figures, for the visitor's sketch, whose weights add up to 1."""
        return {"hiding": self._hiding(own), "score": self._both_sides(own), "ceiling": self._ceiling}

    def _hidden(self, drawn: Sketch) -> tuple[Array, Array]:
        """The size of the signal that hides best, along the duration and at the samples."""
        hidden = best_hidden(drawn)
        return np.abs(self._basis @ hidden.coordinates), np.abs(hidden(drawn.times))

    def _lane(
        self,
        drawn: Sketch,
        who: str,
        row: float,
        hidden: tuple[Array, Array],
        tallest: float,
        heaviest: float,
    ) -> list[Marks]:
        times, weights, (size, read) = drawn.times, drawn.weights, hidden
        duration, seen = float(self.family.duration), share_seen(drawn)
        half = duration * min(0.005, 0.15 / drawn.n_samples)
        meter = duration * METER, duration * _METER_LENGTH
        name = "hidden signal" if self._resolved else "hidden signal, at scattered times"
        verdict = "enough" if seen >= PASS_MARK else "too little"
        parts = [
            marks(name, who=who, time=self._times, size=size, level=row + size / tallest, row=row),
            marks(
                f"{who} samples", time=times, size=read, level=row + read / tallest, weight=weights, seen=seen
            ),
            # The weights, and after them the score.
            marks(
                f"{who} bars",
                time=np.r_[times - half, meter[0]],
                x_end=np.r_[times + half, meter[0] + meter[1] * seen],
                level=row + np.r_[np.full(len(times), _FLOOR), _SCORE],
                y_end=row + np.r_[_FLOOR + _TALLEST * weights / heaviest, _SCORE + 0.22],
            ),
            # The stretch below the pass mark is drawn twice, and so is darker.
            marks(
                "full score",
                time=meter[0],
                x_end=meter[0] + meter[1] * np.array([1, PASS_MARK]),
                level=row + _SCORE,
                y_end=row + _SCORE + 0.22,
            ),
            marks(
                "headings",
                time=0.0,
                level=row + _SCORE - 0.04,
                text=f"{who} samples see {percent(seen)} of their worst signal's energy: {verdict}",
            ),
            marks(
                "pass mark",
                time=meter[0] + PASS_MARK * meter[1],
                level=row + _SCORE - 0.27,
                text=f"{PASS_MARK:.0%} passes",
            ),
        ]
        if seen < PASS_MARK and self._resolved:
            # Of two equal peaks, the first.
            peak = int(np.argmax(size > 0.99 * size.max()))
            side = 1 if self._times[peak] < duration / 2 else -1
            text = "← energy that they miss" if side > 0 else "energy that they miss →"
            place = self._times[peak] + side * 0.02 * duration
            parts.append(
                marks(
                    "note" if side > 0 else "note to the left",
                    time=place,
                    level=row + 0.6 * size[peak] / tallest,
                    text=text,
                )
            )
        return parts

    def _hiding(self, own: Sketch) -> Figure:
        heaviest = max(own.weights.max(), self.rival.weights.max())
        duration, hidden = float(self.family.duration), self._hidden(own)
        tallest = max(self._tallest, hidden[0].max())
        table = tidy(
            *self._lane(own, "Your", 0.0, hidden, tallest, heaviest),
            *self._lane(self.rival, "The algorithm's", -_LANE, self._hidden(self.rival), tallest, heaviest),
            marks("divider", level=(_KNOBS + _SCORE - _LANE) / 2 + 0.06),
            marks("knobs", time=own.times, level=_KNOBS),
        )
        named = {0.5: "magnitude", _FLOOR + _TALLEST / 2: "weights"}
        lead = share_seen(own) - share_seen(self.rival)
        verdict = "It is a tie." if abs(lead) < _TIE else "You win!" if lead > 0 else "The algorithm leads."
        if own.n_samples < self.family.dim:
            verdict = "With fewer samples than tones, neither side can score."
        caption = (
            f"{verdict} Each blue signal is its own mix of the same {self._tones}, with the same energy. The "
            "samples see the weighted average of magnitude² at the dots. A weight is the share of the time "
            "that a sample stands for, so that a crowd is not overcounted."
        )
        return Figure(
            table,
            caption,
            x_range=(-0.02 * duration, 1.02 * duration),
            y_range=(_FLOOR - _LANE - 0.05, _SCORE + 0.3),
            y_ticks={row + level: text for row in (0.0, -_LANE) for level, text in named.items()},
        )

    def _both_sides(self, own: Sketch) -> Figure:
        spans = [100 * drawn.eigenvalues[[0, -1]].clip(min=0) for drawn in (own, self.rival)]
        table = tidy(
            *(
                marks(name, row=-row, least=least, most=most)
                for row, (name, (least, most)) in enumerate(zip(("you", "algorithm"), spans, strict=True))
            ),
            marks("perfect", most=100.0),
        )
        yours, theirs = (f"{least:.0f}% to {most:.0f}%" for least, most in spans)
        return Figure(
            table,
            f"A signal can also be overcounted. Over all mixes of these tones, your samples see {yours} of "
            f"the energy, and the algorithm's {theirs}. The score is the left end.",
            x_range=(0, 1.1 * max(150, table["most"].max())),
            y_range=(-1.6, 0.6),
            y_ticks={0: "you", -1: "algorithm"},
        )
