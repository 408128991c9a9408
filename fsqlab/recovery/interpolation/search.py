"""The search for clusters: read a comb, locate the tones in it, confirm them on the sketch, and peel."""

import math
from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.comb import Comb, Sighting
from fsqlab.recovery.interpolation.evidence import Evidence
from fsqlab.recovery.interpolation.pencil import Pencil
from fsqlab.recovery.interpolation.problem import Problem
from fsqlab.recovery.interpolation.reader import Reader
from fsqlab.recovery.interpolation.residual import Check, Stretch, crowded_stretch
from fsqlab.recovery.interpolation.result import Recovery, Round
from fsqlab.recovery.interpolation.selection import has_k_tones, is_spent, most_carriers
from fsqlab.recovery.interpolation.sizing import plan_comb
from fsqlab.recovery.interpolation.survey import Survey
from fsqlab.recovery.interpolation.verdict import trouble
from fsqlab.support.types import Array


@dataclass(eq=False)
class Search:
    """The state of one recovery. `evidence.fit` is the best fit so far, in the reader's scale."""

    reader: Reader
    problem: Problem
    rng: np.random.Generator

    def __post_init__(self) -> None:
        self.evidence = Evidence(self.reader, self.problem, self.rng)
        self._rounds: list[Round] = []
        self._widest: Comb | None = None
        self._survey: Survey | None = None
        self._checked: tuple[tuple[int, int], float, Check] | None = None
        self._failures = self._failed_stretches = 0
        self._is_short_of_reads = self._is_survey_clear = False

    def run(self) -> Recovery:
        """Find the clusters, fit them, and say what is wrong with the result if anything is."""
        problem, evidence = self.problem, self.evidence
        self._whole_round(Sighting(problem.k, constants.ASSUMED_SNR / problem.k))
        is_tone_left = self._peel()
        check = self._check()
        if not self._is_precise_enough:
            evidence.finish(is_white=check.is_white is not False and not is_tone_left)
        if not check.is_white and not is_tone_left:
            check = self._check()
        wrong = trouble(
            self.reader,
            problem,
            evidence.fit,
            check,
            is_tone_left=is_tone_left,
            is_cut_short=self._is_short_of_reads or evidence.work.is_spent,
            is_surveyed=self._survey is not None,
        )
        if problem.shrink:
            evidence.refit_on((1 - problem.shrink) * problem.duration)
        is_clear = self._survey is not None and self._is_survey_clear
        return Recovery(
            evidence.fit, tuple(self._rounds), evidence.distortion, wrong, evidence.history, is_clear
        )

    def _peel(self) -> bool:
        """Run rounds while the residual shows where to look. Returns whether a tone is left in it."""
        evidence = self.evidence
        while not evidence.is_exact():
            fit = evidence.fit
            if self.problem.only_locate and has_k_tones(fit, self.problem.k):
                return False
            may_go_on = not is_spent(fit, self.problem.k) and self._may_go_on()
            seen = self._look_again(retry=may_go_on and not self.problem.is_hasty)
            if evidence.fit is not fit:
                continue
            if stretch := crowded_stretch(fit, is_real=self.reader.signal.is_real):
                is_dominant = stretch.share > constants.DOMINANT_SHARE
                if may_go_on and self._failed_stretches < constants.MAX_FAILED_STRETCHES:
                    if is_dominant or self._failures or not seen:
                        self._stretch_round(stretch)
                        continue
                elif is_dominant and self._check().is_white is False:
                    return False
            is_faint = not seen or seen.snr < constants.FIT_ERROR_SNR
            if is_faint and self._has_all_k() and self._check().is_white:
                return False
            if not (seen and may_go_on) or self._failures > 1 or seen.snr * seen.count < constants.WEAK_SNR:
                seen = self._look_widely(seen)
            if seen and may_go_on:
                self._whole_round(seen)
            elif seen or not self._look_harder():
                return seen is not None
        return False

    @property
    def _is_precise_enough(self) -> bool:
        """Whether only the frequencies are wanted, and the tones stood so clear that no survey was needed."""
        return self.problem.only_locate and self._survey is None

    def _may_go_on(self) -> bool:
        return (
            self.evidence.fit.terms.sum() < self.problem.capacity
            and len(self.evidence.fit.carriers) < most_carriers(self.problem.k)
            and not self.evidence.work.is_spent
            and len(self._rounds) < constants.MAX_ROUNDS
            and self._failures < constants.MAX_FAILED_ROUNDS
        )

    def _has_all_k(self) -> bool:
        """Whether the promised tones are all found, so that only a broken promise could leave another."""
        fit, k = self.evidence.fit, self.problem.k
        # On a clock the check of the residual cannot see many weak tones, so they must be too weak to matter.
        return is_spent(fit, k) if self.reader.clock else int((fit.terms == 1).sum()) >= k

    def _check(self) -> Check:
        """The check of the residual, which is read afresh whenever the fit has changed in earnest."""
        state, rss = (int(self.evidence.fit.terms.sum()), len(self._rounds)), self.evidence.fit.rss
        if self._checked is None or self._checked[0] != state or rss < self._checked[1] / 2:
            # The check would take the error of a fit to few points for structure.
            fit = self.evidence.fit if self._is_precise_enough else self.evidence.pooled()
            self._checked = state, rss, Check(self.reader, fit, floor=self.problem.delta**2)
        return self._checked[2]

    def _look_again(self, *, retry: bool) -> Sighting | None:
        """What the fit leaves in the widest comb so far. With `retry`, try to locate that there."""
        if self._widest is None:
            return None
        comb = self._widest.less(self.evidence.fit)
        pencil = Pencil(comb.values, is_real=self.reader.signal.is_real)
        if not pencil.count:
            return None
        if retry:
            self._confirm(comb.locate(pencil.count, self.problem.bandlimit, pencil).freqs, comb)
        powers = pencil.powers
        strong = int((powers[: pencil.count] > constants.PEAK_RANGE * powers[0]).sum())
        rest = powers[strong:].mean()
        # What was not located is mostly pairs of tones that share a node.
        count = int(np.clip(self.problem.k - self.evidence.fit.terms.sum(), strong, 2 * strong))
        return Sighting(count, float((powers[strong // 2] / rest - 1) * strong / count / pencil.width))

    def _look_widely(self, seen: Sighting | None) -> Sighting | None:
        """What the survey shows. The last of a budget is better spent on a comb than on a survey."""
        evidence = self.evidence
        if self._survey is None:
            if evidence.spare < 2 * evidence.survey_size:
                self._is_short_of_reads = True
                return seen or self._guess()
            self._survey = Survey(self.reader, evidence.survey_size, self.problem.duration, self.rng)
            evidence.add(self._survey.comb)
        seen = self._survey.look(evidence.pooled())
        self._is_survey_clear = seen is None
        return seen

    def _guess(self) -> Sighting | None:
        """One tone, as weak as the rest of the budget could locate, if the fit lacks some."""
        if self._failures >= constants.MAX_FAILED_ROUNDS or self.evidence.fit.terms.sum() >= self.problem.k:
            return None
        return Sighting(1, constants.BIN_SNR / max(1.0, self.evidence.spare / 8))

    def _look_harder(self) -> bool:
        """Double the survey if so little is explained that the noise may be stronger than the signal."""
        evidence = self.evidence
        if self._survey is None or evidence.fit.rss < 1 - constants.LITTLE_EXPLAINED:
            return False
        if evidence.survey_size >= constants.MAX_SURVEY_GROWTH * self.problem.survey_size:
            return False
        evidence.widen_survey()
        self._survey = None
        return True

    def _whole_round(self, seen: Sighting) -> None:
        """Read a comb of the whole duration, with as few taps and shifts as will locate what was seen."""
        evidence, failures, before = self.evidence, self._failures, self.evidence.fit
        # What was seen may be a term or a candidate that only lacked the points to confirm it.
        while evidence.grow(min(round(constants.CONFIRMING_POINTS / seen.snr), 3 * evidence.size)):
            if evidence.gained_on(before):
                return
        if self.problem.bin_filter == "paper":
            taps, attempts = constants.BANDS_PER_TONE * seen.count, constants.PAPER_ATTEMPTS
        else:
            per_tone = constants.HASTY_TAPS_PER_TONE if self.problem.is_hasty else constants.TAPS_PER_TONE
            taps, attempts = per_tone * seen.count, 1
        taps = max(
            (taps + constants.SPARE_TAPS) * constants.RETRY_GROWTH**failures, constants.BIN_SNR / seen.snr
        )
        ratio = min(constants.RATIO_GAIN * math.sqrt(taps * seen.snr), constants.MAX_RATIO)
        ratio = max(constants.MIN_RATIO, ratio / (1 + failures / 2))
        if any(self._round(0.0, self.problem.duration, taps, ratio, seen.count) for _ in range(attempts)):
            return
        # The first round was sized by a guess at the noise. After a later one fails, what the survey showed
        # may have been chance, or the sketch may have been too unlucky to confirm it.
        if len(self._rounds) > attempts:
            self._failures += 1
            if self._survey is not None:
                self._survey = None
                evidence.grow(2 * evidence.size)

    def _stretch_round(self, stretch: Stretch) -> None:
        """Read a comb of one stretch of time. What sounds so briefly is wide, and needs a large sketch."""
        if self.evidence.grow_for_uneven_residual():
            return
        k, duration = self.problem.k, self.problem.duration
        # The paper's energy bounds: k tones peak at no more than k², or 2k over the distance from an end.
        distance = min(stretch.start, duration - stretch.stop) / (duration / 2)
        tallest = min(k**2, 2 * k / distance) if distance > 0 else k**2
        if stretch.share * duration > tallest * (stretch.stop - stretch.start):
            self._failed_stretches = constants.MAX_FAILED_STRETCHES
            return
        taps = constants.STRETCH_TAPS * 2**self._failed_stretches
        self._failed_stretches += not self._round(
            stretch.start, stretch.stop, taps, constants.STRETCH_RATIO, 2
        )

    def _round(self, start: float, stop: float, taps: float, ratio: float, expected: int) -> bool:
        """Hash [start, stop], locate what the fit leaves there and refit. Returns whether the fit gained."""
        reader, evidence, before = self.reader, self.evidence, self.evidence.fit
        plan = plan_comb(
            self.problem, reader.clock, (start, stop), taps, ratio, expected, evidence.spare, self.rng
        )
        if plan is None:
            self._is_short_of_reads = True
            self._failures = constants.MAX_FAILED_ROUNDS
            return False
        comb = Comb.read(reader, "hash", *plan)
        suits_pencil = comb.suits_pencil(expected)
        if (start, stop) == (0.0, self.problem.duration) and comb.is_flat:
            evidence.add(comb)
            if suits_pencil and (self._widest is None or comb.n_taps >= self._widest.n_taps):
                self._widest = comb
        left = comb.less(evidence.fit)
        pencil = Pencil(left.values, is_real=reader.signal.is_real) if suits_pencil else None
        located = left.locate(expected, self.problem.bandlimit, pencil)
        self._confirm(located.freqs, comb, fresh=True)
        fit, amplitudes = evidence.fit, np.sqrt((np.abs(left.bins()) ** 2).mean(axis=0))
        norm = reader.scale * math.sqrt(fit.rss)
        self._rounds.append(Round(*plan, reader.scale * amplitudes, located, fit.carriers, norm))
        return evidence.gained_on(before)

    def _confirm(self, freqs: Array, comb: Comb, fresh: bool = False) -> None:
        if self.reader.signal.is_real:
            freqs = np.concatenate([freqs, -freqs])
        if self.reader.clock:
            freqs = self.reader.clock.wrap(freqs)
        self.evidence.improve(freqs, comb.hashing.resolution, thorough=fresh)
