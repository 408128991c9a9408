"""The search for clusters: survey the residual, hash it, locate candidates, refit, and peel."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples
from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.hashing import draw_hashing, peaks
from fsqlab.recovery.interpolation.location import draw_shifts, locate
from fsqlab.recovery.interpolation.reader import Reader, peel, pool
from fsqlab.recovery.interpolation.result import Round
from fsqlab.recovery.interpolation.selection import Selector, is_spent
from fsqlab.recovery.interpolation.survey import Sighting, Survey, crowded_ends
from fsqlab.sampling.families import MixedFamily
from fsqlab.support.types import Array

_NO_CANDIDATES = np.empty(0)


@dataclass(eq=False)
class Search:
    """The state of one recovery; `fit` is the best so far, in the reader's scale."""

    reader: Reader
    k: int
    bandlimit: float
    duration: float
    eps: float
    delta: float
    bin_filter: str
    rng: np.random.Generator

    def __post_init__(self) -> None:
        self.rounds: list[Round] = []
        self.distortion = 0.0
        self.eps = min(self.eps, constants.MAX_EPS)
        self._goal = (constants.GOAL_SHARE * self.delta) ** 2
        self._capacity = min(6 * self.k + 32, 2 * self.k + 256)
        self._candidates = _NO_CANDIDATES
        self._first_survey = constants.SURVEY_BASE + constants.SURVEY_PER_TONE * self.k / self.eps
        self._survey_size = self._first_survey
        no_terms = np.empty(0, dtype=int)
        self._use(self.reader.sketch(self._sketch_size(no_terms), self.duration, self.rng))
        self.fit = ClusterFit(self._selector.samples, np.empty(0), no_terms)

    def run(self) -> str | None:
        """Find the clusters and fit them. Returns what is wrong with the result, if anything is."""
        trouble = self._peel()
        self._balance()
        lone = int((self.fit.terms == 1).sum())
        if not trouble and lone > self.k and is_spent(self.fit, lone):
            return f"found {lone} tones where k={self.k} promised no more. Raise k"
        return trouble

    def refit_on(self, duration: float) -> None:
        """Fit the clusters that were found to a fresh sketch of [0, duration] alone."""
        self._use(self.reader.sketch(self._selector.size, duration, self.rng))
        self.fit = ClusterFit(self._selector.samples, self.fit.carriers, self.fit.terms)
        self._balance()

    def _peel(self) -> str | None:
        """Run rounds until the residual shows no structure."""
        survey = self._survey()
        failures = 0
        tries: Counter[tuple[float, float]] = Counter()
        while self.fit.rss > self._goal:
            seen = survey.look(self.fit)
            if reason := self._reason_to_stop(failures):
                return reason if seen and seen.share > constants.REPORTED_SHARE else None
            ends = [end for end in crowded_ends(self.fit, self.k) if tries[end] < 2]
            if ends and (self.rounds or not seen):
                size = constants.END_TAPS * 2 ** tries[ends[0]]
                tries[ends[0]] += not self._round(*ends[0], size, constants.END_RATIO, expected=2)
            elif seen:
                if not self._whole_round(seen, failures):
                    failures += 1
                    survey = self._survey()
                    # If fresh points still show a tone, the sketch may have been too unlucky to confirm it.
                    if survey.look(self.fit):
                        self._grow_sketch(self._selector.size)
                        self._improve(self._candidates)
            elif self._should_look_harder():
                self._survey_size *= 2
                self._use(self.fit.samples)
                survey = self._survey()
            else:
                break
        return None

    def _reason_to_stop(self, failures: int) -> str | None:
        """Why no further round may run, worded for the case that the residual still has structure."""
        if is_spent(self.fit, self.k):
            return f"found k={self.k} tones, and more are left in the residual. Raise k"
        if self.fit.terms.sum() >= self._capacity:
            return f"ran out of terms for k={self.k} with structure left in the residual. Raise k"
        if len(self.rounds) >= constants.MAX_ROUNDS or failures >= constants.MAX_FAILED_ROUNDS:
            return (
                "ran out of rounds with structure left in the residual. "
                f"Check that bandlimit={self.bandlimit:g} covers every tone"
            )
        return None

    def _should_look_harder(self) -> bool:
        """Whether so little is explained that the noise may be stronger than the signal."""
        may_grow = self._survey_size < constants.MAX_SURVEY_GROWTH * self._first_survey
        return may_grow and self.fit.rss > 1 - constants.LITTLE_EXPLAINED

    def _survey(self) -> Survey:
        return Survey(self.reader, self._survey_size, self.duration, self.rng)

    def _whole_round(self, seen: Sighting, failures: int) -> bool:
        """Hash the whole duration, with as few taps and shifts as the survey says will do."""
        if (lacking := round(constants.CONFIRMING_POINTS / seen.snr) - self._selector.size) > 0:
            self._grow_sketch(lacking)
        size = max(constants.MIN_TAPS, constants.TAPS_PER_TONE * seen.count, constants.BIN_SNR / seen.snr)
        ratio = constants.RATIO_GAIN * math.sqrt(size * seen.snr)
        ratio = max(constants.MIN_RATIO, min(ratio, constants.MAX_RATIO) / (1 + failures / 2))
        size *= 1.5**failures
        attempts = constants.PAPER_ATTEMPTS if self.bin_filter == "paper" else 1
        return any(self._round(0.0, self.duration, size, ratio, expected=seen.count) for _ in range(attempts))

    def _round(self, start: float, stop: float, size: float, ratio: float, *, expected: int) -> bool:
        """Hash [start, stop], locate its tallest bins and refit. Returns whether the fit gained."""
        hashing = draw_hashing(size, start, stop, self.rng, bin_filter=self.bin_filter)
        shifts = draw_shifts(hashing, self.bandlimit, ratio, self.rng)
        times = hashing.times(shifts)
        outputs = hashing.fold(times, peel(self.fit, times, self.reader.read("hash", times)))
        power = (np.abs(outputs) ** 2).mean(axis=0)
        located = locate(hashing, shifts, outputs, peaks(power)[: 3 * expected // 2 + 2], self.bandlimit)
        mirrored = -located.freqs if self.reader.signal.is_real else _NO_CANDIDATES
        self._candidates = np.concatenate([located.freqs, mirrored])
        before, scale = self.fit, self.reader.scale
        self._improve(self._candidates, hashing.resolution)
        left = scale * math.sqrt(self.fit.rss)
        self.rounds.append(Round(hashing, shifts, scale * np.sqrt(power), located, self.fit.carriers, left))
        return self.fit is not before

    def _improve(self, candidates: Array, blur: float = 0.0) -> None:
        """Refit with the candidates, and let the sketch keep up with the number of terms."""
        self.fit = self._selector.improve(self.fit, candidates, blur=blur)
        while (lacking := self._sketch_size(self.fit.terms) - self._selector.size) > self._selector.size / 8:
            self._grow_sketch(lacking)
            self.fit = self._selector.improve(self.fit, _NO_CANDIDATES)

    def _sketch_size(self, terms: Array) -> int:
        carriers = max(self.k, len(terms))
        extra = max(0, terms.sum() - carriers)
        points = constants.SKETCH_PER_TERM * carriers + constants.SKETCH_PER_EXTRA_TERM * extra
        return constants.SKETCH_BASE + math.ceil(points / self.eps)

    def _use(self, samples: Samples) -> None:
        heavy_share = constants.KEPT_TAPS / self._survey_size
        self._selector = Selector(
            samples, k=self.k, floor=self._goal / 4, capacity=self._capacity, heavy_share=heavy_share
        )

    def _grow_sketch(self, lacking: int) -> None:
        """Read at least `lacking` more points and refit. Growing by half at least keeps the refits few."""
        old = self.fit.samples
        self._use(pool(old, self.reader.sketch(max(lacking, len(old.times) // 2), old.duration, self.rng)))
        self.fit = self._selector.fit(self.fit.carriers, self.fit.terms)

    def _balance(self) -> None:
        """Double the sketch, a few times at most, until it is well balanced for the clusters found."""
        for doublings in range(constants.MAX_DOUBLINGS + 1):
            if doublings:
                self._grow_sketch(self._selector.size)
            if not len(self.fit.carriers):
                return
            samples = self.fit.samples
            family = MixedFamily(self.fit.carriers, self.fit.terms, samples.duration)
            self.distortion = family.distortion(samples.times, samples.root_weights**2)
            if self.distortion <= constants.MAX_DISTORTION:
                return
