"""The search: take peaks from the residual's spectrum, fit, look at the lines' shapes, and prune."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.aliases import rivals
from fsqlab.recovery.records.background import Blocks
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.candidates import Candidates
from fsqlab.recovery.records.model import Model, extent, fit_lines, neighbourhoods
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.shapes import Shaper
from fsqlab.recovery.records.survey import Survey, carriers
from fsqlab.recovery.records.trend import choose_trend, least_degree
from fsqlab.support.limits import MAX_TONES

#: Called with what is being done and the number of lines so far.
Progress = Callable[[str, int], None]
Span = tuple[float, float]


def _longest(lines: list[Cluster]) -> int:
    return max(line.degree for line in lines)


class Search:
    """Finds the lines of a series: the `k` strongest, or all that are significant."""

    def __init__(self, series: Series, band: Band, k: int | None, progress: Progress) -> None:
        self.series, self.band, self._k, self._progress = series, band, k, progress
        self._bin = 1 / series.duration
        self._blocks = Blocks(series, band)
        self.model = Model(series, least_degree(series))
        self.survey = Survey(self.model, self._blocks)
        self.converged = True
        #: Where a peak has been tried, and the residual's variance at the time.
        self._tried: list[tuple[float, float]] = []
        #: Which neighbourhoods have been shaped: their ends, their lines' degrees, and the energy of a nat.
        self._shaped: list[tuple[float, float, list[int], float]] = []
        self._trends: set[tuple[int, int]] = set()
        self._swaps = 0
        self._gambles = 0

    def run(self) -> None:
        for _ in range(constants.MAX_ROUNDS):
            if not (self._grow() or self._retrend() or self._swap_alias() or self._gamble()):
                break
        else:
            self.converged = False
        self._prune()
        if self._reshape([(group, extent(group)) for group in self._groups() if self._is_complex(group)], []):
            self._prune()
        self._fill()
        self._pin_to_nyquist()

    @property
    def _spare(self) -> int:
        """How many more real parameters the record can bear."""
        return self.series.freedom - max(1, self.series.freedom // 4) - self.model.spent

    def _groups(self) -> list[list[Cluster]]:
        return neighbourhoods(self.model.lines)

    def _tone(self, freq: float) -> Cluster:
        if self.model.room(freq) < 0.25:  # at Nyquist itself a tone has no slope to follow
            freq -= 0.25 * self._bin
        return Cluster(float(freq), np.zeros(1, dtype=complex), self.series.duration)

    def _adopt(self, lines: list[Cluster], degree: int | None = None, doing: str = "fitting") -> None:
        """Fit these lines, mend any that the fit has moved somewhere meaningless, and survey the residual."""
        self._progress(doing, len(lines))
        # A step is judged against the whole residual, which red noise makes far louder than a line's own.
        quiet = self.survey.noise.smooth(carriers(lines)).min(initial=np.inf) / (
            self.survey.variance + 1e-300
        )
        nats = 0.02 * float(np.clip(quiet, 1e-6, 1))
        self.model.settle(lines, degree, nats=nats)
        while (mended := self._mended()) is not None:
            self.model.settle(mended, nats=nats)
        self.survey = Survey(self.model, self._blocks)

    def _mended(self) -> list[Cluster] | None:
        lines: list[Cluster] = []
        for line in sorted(self.model.lines, key=lambda line: (-line.degree, -line.amplitude)):
            twin = any(abs(line.carrier - other.carrier) < 0.005 * self._bin for other in lines)
            if abs(line.carrier) >= constants.SLOWEST * self._bin and not twin:
                lines.append(line)
        return None if len(lines) == len(self.model.lines) else lines

    def _is_new(self, freq: float) -> bool:
        """Whether a peak here is untried, or was last tried against a far louder residual."""
        variance = self.survey.variance
        return not any(abs(freq - at) < 0.5 * self._bin and variance > then / 4 for at, then in self._tried)

    def _weakest_wanted(self) -> float:
        """With k lines in hand, the power that a new one must exceed to be among the strongest."""
        lines = self.survey.lines
        if self._k is None or len(lines) < self._k:
            return 0.0
        good = self.band.holds(carriers(lines)) & (self.survey.margins >= 1)
        sizes = sorted((line.amplitude for line, ok in zip(lines, good, strict=True) if ok), reverse=True)
        return (
            0.0 if len(sizes) < self._k else len(self.series) * (sizes[self._k - 1] / self.series.sides) ** 2
        )

    def _grow(self) -> bool:
        """Add the clear peaks, and reshape the neighbourhoods that have a peak or a hump left in them."""
        found = Candidates(self.survey, self.band, self._groups())
        tones, humps, groups = found.choose(self._is_new, self._is_unshaped, self._weakest_wanted())
        room = min(MAX_TONES - len(self.survey.lines), self._spare // 3)
        if len(tones) + len(humps) > 0 >= room:
            self.converged = False
        wanted = room if self._k is None else min(room, max(1, self._k - len(self.survey.lines)))
        tones, humps = tones[: max(wanted, 0)], humps[: max(room - len(tones), 0)]
        self._tried += [(freq, self.survey.variance) for freq in tones + [freq for freq, _ in humps]]
        jobs = [(group, found.span(group)) for group in groups]
        jobs += [([self._tone(freq)], span) for freq, span in humps]
        return self._reshape(jobs, [self._tone(freq) for freq in tones]) or bool(jobs)

    @staticmethod
    def _is_complex(group: list[Cluster]) -> bool:
        return len(group) > 1 or group[0].degree > 0

    def _is_unshaped(self, group: list[Cluster]) -> bool:
        low, high = extent(group)
        degrees, nat = sorted(line.degree for line in group), self.survey.nat(low, high)
        return not any(
            abs(low - a) + abs(high - b) < self._bin and degrees == had and then / 2.5 < nat
            for a, b, had, then in self._shaped
        )

    def _reshape(self, jobs: list[tuple[list[Cluster], Span]], tones: list[Cluster]) -> bool:
        """Describe each group afresh over its span, and add `tones`. Says whether anything changed."""
        current = self.model.lines
        lines, changed, spare, done = current + tones, bool(tones), self._spare - 3 * len(tones), set()
        for group, (low, high) in jobs:
            if done.intersection(group) or (group[0] in current and not self._is_unshaped(group)):
                continue
            self._progress("looking at close tones and envelopes", len(lines))
            inside = [x for x in current if low < x.carrier < high and x not in group and x not in done]
            group = group + inside
            low, high = min(low, extent(group)[0]), max(high, extent(group)[1])
            own = sum(2 * line.degree + 3 for line in group if line in current)
            shaper = self._shaper(group, low, high, spare + own)
            better = shaper.best(group)
            done.update(group)
            if better is not None:
                low, high = extent(better)
                covered = [tone for tone in tones if low - self._bin < tone.carrier < high + self._bin]
                lines = [line for line in lines if line not in group + covered] + better
                spare -= sum(2 * line.degree + 3 for line in better) - own
                changed = True
            for part in neighbourhoods(better or group):
                became_long = _longest(part) > constants.LONG >= _longest(group)
                if better and (became_long or shaper.is_filled_by(part)):
                    continue
                degrees = sorted(line.degree for line in part)
                self._shaped.append((*extent(part), degrees, self.survey.nat(*extent(part))))
        if changed:
            self._adopt(lines)
        return changed

    def _shaper(self, group: list[Cluster], low: float, high: float, spare: int) -> Shaper:
        nat, wide = self.survey.nat(low, high), high - low > np.ptp(extent(group)) + 10 * self._bin
        for line in group:
            if line.degree > constants.LONG:  # what flanks it is its own skirts, not noise
                broad = self.series.sides * float(self.survey.noise.smooth(np.array([line.carrier]))[0])
                own = len(self.series) * line.amplitude**2 / self.series.sides
                nat = min(nat, max(1.5 * broad, constants.FAITHFUL * own))
        margin = constants.NEIGHBOURHOOD * self._bin + (
            0.5 if _longest(group) > constants.LONG or wide else 0.25
        ) * (high - low)
        low, high = low - margin, high + margin
        if self.series.is_real:
            low = max(low, constants.SLOWEST * self._bin)
            high = min(high, self.band.periodogram.high)
        return Shaper(
            self.model, self.model.zoom(group, low, high, exact=True), low, high, nat, spare, wide=wide
        )

    def _retrend(self) -> bool:
        lines, degree = choose_trend(self.survey)
        state = (len(lines), degree)
        if state == (len(self.model.lines), self.model.degree) or state in self._trends:
            return False
        self._trends.add(state)
        self._adopt(lines, degree, "fitting the trend")
        return True

    def _swap_alias(self) -> bool:
        """Move a tone to an alias that fits better, now that the other tones are out of the way."""
        lines = self.model.lines
        if self._swaps > 2 * len(lines) or not (len(self.band.window.echoes) or self.band.high > 0.5):
            return False
        nats = self.series.sides * np.maximum(
            self.survey.levels().power, self.survey.floor / self.survey.nats
        )
        for line, nat in zip(lines, nats, strict=True):
            found = rivals(self.model, self.band, line, nat)
            # Between near equals the slower is the likelier: each octave is given the same prior chance.
            scores = found.deficits + np.log(np.abs(found.freqs / line.carrier))
            if not line.degree and scores.min(initial=0) < -0.05:
                self._swaps += 1
                self._adopt([x for x in lines if x is not line] + [self._tone(found.freqs[scores.argmin()])])
                return True
        return False

    def _gamble(self) -> bool:
        """Try the tallest peak though it is not clear, since tones can hide each other by passing for noise."""
        doubtful = int((self.survey.margins < 1).sum())
        patience = 4 if len(self.series) <= 128 else 1
        if doubtful >= patience or self._spare < 3 or self._gambles > 8 + len(self.survey.lines):
            return False
        freq, power = Candidates(self.survey, self.band, self._groups()).tallest(self._is_new)
        needed = min(0.7 * self.survey.nats, 0.06 * len(self.series)) * self.survey.variance
        if power <= max(needed, self.survey.floor, self._weakest_wanted()):
            return False
        self._gambles += 1
        self._tried.append((freq, self.survey.variance))
        self._adopt([*self.model.lines, self._tone(freq)])
        return True

    def _prune(self) -> None:
        """Drop what is not significant, weakest first, since each drop raises the noise for the rest."""
        for _ in range(constants.MAX_ROUNDS):
            margins, lines = self.survey.margins, self.survey.lines
            if (margins < 1).any():
                # In a long record one line hardly changes the noise at another.
                worst = margins < 1 if len(self.series) > 400 else margins == margins.min()
                self._trends.clear()
                self._adopt([x for x, drop in zip(lines, worst, strict=True) if not drop], doing="pruning")
            elif not self._retrend():
                return

    def _fill(self) -> None:
        """Make up the `k` tones that were asked for: split a short envelope, or take the best peak left."""
        for _ in range(2 * (self._k or 0)):
            lines = self.model.lines
            if self.band.holds(carriers(lines)).sum() >= (self._k or 0):
                return
            shaped = [line for line in lines if 0 < line.degree < 6 and self._is_new(line.carrier + 1e3)]
            if shaped:
                line = max(shaped, key=lambda line: line.amplitude)
                self._tried.append((line.carrier + 1e3, self.survey.variance))
                pair = self._shaper([line], *extent([line]), 6).as_tones(line, 2)
                if abs(pair[0].carrier - pair[1].carrier) > 0.1 * self._bin:
                    self._adopt([x for x in lines if x is not line] + pair)
                    continue
            freq = Candidates(self.survey, self.band, self._groups()).likeliest(self._is_new)
            if freq is None:
                return
            self._tried.append((freq, 0.0))
            self._adopt([*lines, self._tone(freq)])

    def _pin_to_nyquist(self) -> None:
        """Just under Nyquist, amplitude trades against frequency without bound; prefer Nyquist if it fits."""
        lines = self.model.parts[0][1]
        for line in lines:
            if self.model.room(line.carrier) < 0.5 and abs(line.carrier) > self._bin and not line.degree:
                pinned = replace(line, carrier=round(2 * line.carrier) / 2)
                trial = fit_lines(self.model.joint.samples, [pinned if x is line else x for x in lines])
                if trial.rss - self.model.joint.rss < 5 * self.survey.nat(line.carrier, line.carrier):
                    self._adopt([pinned if x is line else x for x in self.model.lines])
                    return
