"""The search: take peaks from the residual's spectrum, fit, look at the lines' shapes, and prune."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.aliases import better_alias
from fsqlab.recovery.records.background import Blocks
from fsqlab.recovery.records.band import Band
from fsqlab.recovery.records.candidates import Candidates
from fsqlab.recovery.records.model import Model, Span, extent, fit_lines, neighbourhoods, reach
from fsqlab.recovery.records.reshaping import Reshaper, is_delicate, shaper_for
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.survey import Survey, carriers
from fsqlab.recovery.records.trend import choose_trend, least_degree, slowest_line
from fsqlab.support.limits import MAX_TONES

#: Called with what is being done and the number of lines so far.
Progress = Callable[[str, int], None]

# Up to this many samples, a few tones can hide each other by passing for noise.
_SHORT = 128
_MOST_GAMBLES = 24


class Search:
    """Finds the lines of a series: the `k` strongest, or all that are significant.

    Lines are added hopefully, and judged at the end against the noise that is left once all are fitted.
    """

    def __init__(self, series: Series, band: Band, k: int | None, progress: Progress) -> None:
        self.series, self.band, self._k, self._progress = series, band, k, progress
        self._bin = 1 / series.duration
        self._blocks = Blocks(series, band)
        self.model = Model(series, least_degree(series))
        self.survey = Survey(self.model, self._blocks)
        #: The periodogram of the record less a straight line.
        self.first_power = self.survey.noise.power
        self.converged = True
        self._reshaper = Reshaper(lambda: progress("looking at close tones", len(self.model.lines)))
        #: Where a peak has been tried, and the residual's variance at the time.
        self._tried: list[tuple[float, float]] = []
        #: The numbers of lines and the degrees of trend that have been tried.
        self._trends: set[tuple[int, int]] = set()
        self._swaps = self._gambles = 0

    def run(self) -> None:
        rounds = 0
        while self._swap_alias() or self._grow() or self._retrend(may_add=True) or self._gamble():
            rounds += 1
            is_costly = rounds * len(self.series) * len(self.survey.lines) > constants.MAX_WORK
            if rounds >= (constants.MIN_ROUNDS if is_costly else constants.MAX_ROUNDS):
                self.converged = False
                break
        self._prune()
        # A shape that was chosen while other tones were unfitted may have been chosen in too much noise.
        groups = [group for group in neighbourhoods(self.model.lines) if is_delicate(group)]
        if self._reshape([(x, extent(x)) for x in groups if self._reshaper.is_due(self.survey, x)], []):
            self._prune()
        # A search that spent its room or its rounds on doubtful lines has missed nothing.
        self.converged = self.converged or not Candidates(self.survey).has_significant_peak()
        self._fill()
        self._pin_to_nyquist()

    @property
    def _spare(self) -> int:
        """How many more real parameters the record can bear."""
        return self.series.freedom - max(1, self.series.freedom // 4) - self.model.spent

    def _tone(self, freq: float) -> Cluster:
        if self.model.room(freq) < 0.25:  # at Nyquist itself a tone has no slope to follow
            freq -= 0.25 * self._bin
        return Cluster(float(freq), np.zeros(1, dtype=complex), self.series.duration)

    def _adopt(self, lines: list[Cluster], degree: int | None = None, doing: str = "fitting") -> None:
        """Fit these lines, drop any that the fit has moved somewhere meaningless, and survey the residual."""
        self._progress(doing, len(lines))
        # A step is judged against the whole residual, which red noise makes far louder than a line's own.
        quietest = self.survey.noise.smooth(carriers(lines)).min(initial=np.inf)
        nats = 0.02 * float(np.clip(quietest / (self.survey.variance + 1e-300), 1e-6, 1))
        self.model.settle(lines, degree, nats=nats)
        while len(lines := self._meaningful()) < len(self.model.lines):
            self.model.settle(lines, nats=nats)
        self.survey = Survey(self.model, self._blocks)

    def _meaningful(self) -> list[Cluster]:
        """The lines that are neither part of the trend nor inside another line."""
        kept: list[Cluster] = []
        for line in sorted(self.model.lines, key=lambda line: (-line.degree, -line.amplitude)):
            inside = any(abs(line.carrier - x.carrier) < 0.005 * self._bin + 0.7 * reach(x) for x in kept)
            if abs(line.carrier) >= slowest_line(self.model.degree) * self._bin and not inside:
                kept.append(line)
        return kept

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
        powers = np.sort([self.survey.power_of(line) for line in lines] * good)
        return float(powers[-self._k])

    def _grow(self) -> bool:
        """Add the clear peaks, and reshape the neighbourhoods that have a peak or a hump left in them."""
        found = Candidates(self.survey)
        is_due = partial(self._reshaper.is_due, self.survey)
        tones, humps, groups = found.choose(self._is_new, is_due, self._weakest_wanted())
        room = max(0, min(MAX_TONES - len(self.survey.lines), self._spare // 3))
        if not room and (tones or humps):
            self.converged = False
        tones = tones[: room if self._k is None else min(room, self._k)]
        humps = humps[: room - len(tones)]
        self._tried += [(freq, self.survey.variance) for freq in tones + [freq for freq, _ in humps]]
        jobs = [(group, found.span(group)) for group in groups]
        jobs += [([self._tone(freq)], span) for freq, span in humps]
        return self._reshape(jobs, [self._tone(freq) for freq in tones])

    def _reshape(self, jobs: list[tuple[list[Cluster], Span]], tones: list[Cluster]) -> bool:
        lines = self._reshaper.reshape(self.survey, jobs, tones, self._spare - 3 * len(tones))
        if lines is not None:
            self._adopt(lines)
        return lines is not None or any(not self._reshaper.is_due(self.survey, group) for group, _ in jobs)

    def _retrend(self, *, may_add: bool) -> bool:
        lines, degree = choose_trend(self.survey, may_add=may_add)
        state = (len(lines), degree)
        if state in self._trends and may_add:  # the slow tone has had its turn
            return self._retrend(may_add=False)
        if state == (len(self.model.lines), self.model.degree) or state in self._trends:
            return False
        self._trends.add(state)
        self._adopt(lines, degree, "fitting the trend")
        return True

    def _swap_alias(self) -> bool:
        """Move a tone to an alias that fits better, now that other tones are out of the way."""
        lines = self.survey.lines
        if self._swaps > 4 + 3 * len(lines) or not (len(self.band.window.echoes) or self.band.high > 0.5):
            return False
        for line, nat in zip(lines, self.survey.nats_at_lines(), strict=True):
            if (better := better_alias(self.model, self.band, line, nat)) is not None:
                self._swaps += 1
                self._adopt([x for x in lines if x not in better[0]] + [self._tone(better[1])])
                return True
        return False

    def _gamble(self) -> bool:
        """Try the tallest peak though it is not clear: tones can hide each other by passing for noise."""
        survey = self.survey
        patience = 4 if len(self.series) <= _SHORT else 1
        is_full = self._spare < 3 or len(survey.lines) >= MAX_TONES
        if is_full or self._gambles >= _MOST_GAMBLES or (survey.margins < 1).sum() >= patience:
            return False
        needed = min(0.7 * survey.nats, 0.06 * len(self.series)) * survey.variance
        freq = Candidates(survey).tallest(max(needed, survey.floor, self._weakest_wanted()))
        if freq is None or not self._is_new(freq):
            return False
        self._gambles += 1
        self._tried.append((freq, survey.variance))
        self._adopt([*survey.lines, self._tone(freq)])
        return True

    def _prune(self) -> None:
        """Drop what is not significant, weakest first, since each drop raises the noise for the rest."""
        for _ in range(constants.MAX_ROUNDS):
            margins, lines = self.survey.margins, self.survey.lines
            if (margins < 1).any():
                # In a long record one line hardly changes the noise at another.
                worst = margins < 1 if len(self.series) > 4 * _SHORT else margins == margins.min()
                self._trends.clear()
                self._adopt([x for x, drop in zip(lines, worst, strict=True) if not drop], doing="pruning")
            elif not self._retrend(may_add=False):
                return

    def _fill(self) -> None:
        """Make up the `k` tones that were asked for: split a short envelope, or take the best peak left."""
        may_split, wanted = True, self._k or 0
        for _ in range(2 * wanted):
            lines = self.model.lines
            if self.band.holds(carriers(lines)).sum() >= wanted:
                return
            shaped = [line for line in lines if 0 < line.degree < 4]
            if shaped and may_split:
                line = max(shaped, key=lambda line: line.amplitude)
                pair = shaper_for(self.survey, [line], extent([line]), 6).as_pair(line)
                may_split = pair is not None
                if pair is not None:
                    self._adopt([x for x in lines if x is not line] + pair)
                    continue
            freq = Candidates(self.survey).likeliest(self._is_new)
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
                trial = fit_lines(
                    self.model.joint.samples, [pinned if x is line else x for x in lines], self.model.noise
                )
                if trial.rss - self.model.joint.rss < 5 * self.survey.nat(line.carrier, line.carrier):
                    self._adopt([pinned if x is line else x for x in self.model.lines])
                    return
