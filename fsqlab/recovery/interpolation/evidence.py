"""The points on which a search is judged, and the best fit to them.

Candidates come from combs and are confirmed on the sketch, which had no part in finding them. The reads of a
comb come in clumps, which one burst of noise can hit together, so they join the regression only at the end,
and only if the residual is white. A budget too small for a full sketch lets them in from the start.
"""

import math
from functools import partial

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, energy, gram_eigenvalues
from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.comb import Comb
from fsqlab.recovery.interpolation.envelopes import mirrored
from fsqlab.recovery.interpolation.problem import Problem
from fsqlab.recovery.interpolation.reader import Reader, evenly_weighted, peel, pool
from fsqlab.recovery.interpolation.residual import reads_kept_for_check
from fsqlab.recovery.interpolation.result import Draft
from fsqlab.recovery.interpolation.selection import Selector
from fsqlab.recovery.interpolation.work import Work, most_reads
from fsqlab.sampling.families.base import distortion_of
from fsqlab.support.types import Array


class Evidence:
    """The sketch, the combs of the whole duration, and `fit`.

    Attributes
    ----------
    history : dict
        The latest fit after each number of batches read.
    """

    def __init__(self, reader: Reader, problem: Problem, rng: np.random.Generator) -> None:
        self._reader, self._problem, self._rng = reader, problem, rng
        self.survey_size, self.distortion = problem.survey_size, 0.0
        self.history: dict[int, Draft] = {}
        self._combs: list[Samples] = []
        self._pooled: tuple[ClusterFit, int, ClusterFit] | None = None
        self._doublings = 0
        self.work = Work()
        # The latest comb's candidates, which a larger sketch may yet confirm.
        self._candidates = np.empty(0)
        self._reserve = reads_kept_for_check(reader)
        self._largest_sketch = max(1.0, constants.BUDGET_SKETCH_SHARE * reader.left)
        self._sketch = reader.sketch(
            int(min(problem.sketch_size(0), self._largest_sketch)), problem.duration, rng
        )
        self._uses_combs = problem.sketch_size(0) > self._largest_sketch
        self._selector = self._selector_on(self._sketch)
        self._keep(ClusterFit(self._sketch, np.empty(0), np.empty(0, dtype=int)))

    @property
    def size(self) -> int:
        """The points of the sketch."""
        return len(self._sketch.times)

    @property
    def spare(self) -> float:
        """The reads that the budget and the memory allow, less those kept for checking the result."""
        room = most_reads(max(self._problem.k, int(self.fit.terms.sum()))) - self._reader.signal.n_samples
        return max(0.0, min(self._reader.left - self._reserve, room))

    def add(self, comb: Comb) -> None:
        """Keep the reads of a comb that spans the duration."""
        self._combs.append(evenly_weighted(comb.times, comb.values, self._problem.duration))
        if self._uses_combs:
            self._judge_on(self._all())

    def improve(self, candidates: Array, blur: float = 0.0, *, thorough: bool = True) -> None:
        """Refit with the candidates, and let the sketch keep up with the number of terms."""
        if thorough and len(candidates):
            self._candidates = candidates
        self._keep(self._selector.improve(self.fit, candidates, blur=blur, thorough=thorough))
        while (wanted := self._problem.sketch_size(int(self.fit.terms.sum()))) > 1.25 * self.size:
            if not self.grow(wanted):
                break

    def gained_on(self, before: ClusterFit) -> bool:
        """Whether the fit is better than an earlier one, which may have been made on fewer points."""
        if before.samples is self.fit.samples:
            return self.fit is not before
        same = self._selector.fit(before.carriers, before.terms)
        return self._selector.cost(self.fit) < self._selector.cost(same) - constants.TERM_COST

    def grow(self, size: int) -> bool:
        """Read more of the sketch, towards `size` points, and refit. Returns whether it grew."""
        if size <= self.size or self.work.is_spent:
            return False
        # Growing by half at least keeps the refits few.
        if not self._extend(min(max(size, 1.5 * self.size), self._largest_sketch) - self.size):
            if not self._uses_combs and self._largest_sketch < size:
                self._uses_combs = True
                self._judge_on(self._all())
            return False
        self._judge_on(self._all() if self._uses_combs else self._sketch)
        self._keep(self._selector.improve(self.fit, self._candidates))
        return True

    def grow_for_uneven_residual(self) -> bool:
        """Grow the sketch until no short stretch of time can weigh much more in it than it should."""
        wanted = self._regression_size(self._problem.k) + constants.UNEVEN_NOISE_POINTS
        return wanted > 1.25 * self.size and self.grow(wanted)

    def widen_survey(self) -> None:
        """Double the survey, and keep the weaker tones that it can then show."""
        self.survey_size *= 2
        self._selector = self._selector_on(self.fit.samples)

    def is_exact(self) -> bool:
        """Whether the fit meets the goal. A sketch on which it does so, against the other reads, grows."""
        goal = self._problem.goal
        if self._reader.is_silent:
            self.grow(constants.SILENCE_POINTS)
        while self.fit.rss <= goal:
            reads = self._reader.everything(self._problem.duration)
            if energy(peel(self.fit, reads.times, reads.values) * reads.root_weights) <= 9 * goal:
                return True
            self._doublings += 1
            if self._doublings > constants.MAX_DOUBLINGS or not self.grow(2 * self.size):
                return True
        return False

    def pooled(self) -> ClusterFit:
        """The clusters, fitted to the combs as well if the sketch alone is too small for ε."""
        if self._uses_combs or not self._combs or self.size >= self._regression_size(len(self.fit.carriers)):
            return self.fit
        if self._pooled is None or self._pooled[0] is not self.fit or self._pooled[1] != len(self._combs):
            fit = self._selector_on(self._all()).fit(self.fit.carriers, self.fit.terms)
            self._pooled = self.fit, len(self._combs), fit
        return self._pooled[2]

    def finish(self, *, is_white: bool) -> None:
        """Make the last regression, on enough points for ε and well balanced for the clusters found."""
        self._reserve, self._largest_sketch = 0, math.inf
        is_exact = self.fit.rss <= self._problem.goal
        needed = self._regression_size(len(self.fit.carriers))
        if is_white or is_exact or self.size + self.spare < needed:
            fit = self.pooled()
            self._keep(fit if fit is self.fit else self._selector_on(fit.samples).simplified(fit))
            self._uses_combs = self.fit.samples is not self._sketch
            if not is_exact and self._extend(needed - len(self.fit.samples.times)):
                self._judge_on(self._all())
        else:
            self._uses_combs = False
            if (
                self._extend(needed + constants.UNEVEN_NOISE_POINTS - self.size)
                or self.fit.samples is not self._sketch
            ):
                self._judge_on(self._sketch)
        self._balance()

    def refit_on(self, duration: float) -> None:
        """Fit the clusters that were found to [0, duration] alone: a fresh sketch, if the budget allows."""
        size = self._regression_size(len(self.fit.carriers)) + constants.UNEVEN_NOISE_POINTS
        self._combs, self._uses_combs = [], False
        if self.spare >= size:
            self._sketch = self._reader.sketch(size, duration, self._rng)
        else:
            self._sketch = self._reader.everything(duration)
        if not self.size:
            self._keep(ClusterFit(self._sketch, np.empty(0), np.empty(0, dtype=int)))
            return
        self._judge_on(self._sketch)
        self._balance()

    def _balance(self) -> None:
        """Double the sketch, a few times at most, until the points are well balanced for the clusters."""
        for doublings in range(constants.MAX_DOUBLINGS + 1):
            if doublings:
                if self.work.is_spent or not self._extend(self.size):
                    return
                self._judge_on(self._all() if self._uses_combs else self._sketch)
            eigenvalues = gram_eigenvalues(self.fit)
            self.distortion = distortion_of(eigenvalues)
            # With no noise to average, it is enough that no signal of the family can hide from the points.
            if (
                not self.distortion > constants.MAX_DISTORTION
                or self.fit.rss <= self._problem.delta**2 / 2 * eigenvalues[0]
            ):
                return

    def _regression_size(self, n_carriers: int) -> int:
        return self._problem.regression_size(n_carriers, max(n_carriers, int(self.fit.terms.sum())))

    def _extend(self, lacking: float) -> bool:
        """Add up to `lacking` points to the sketch. Returns whether any is new."""
        count, size, clock = int(min(lacking, self.spare)), self.size, self._reader.clock
        if count < 1 or (clock and size >= clock.n_ticks):
            return False
        self._sketch = pool([self._sketch, self._reader.sketch(count, self._sketch.duration, self._rng)])
        return self.size > size

    def _all(self) -> Samples:
        return pool([self._sketch, *self._combs])

    def _selector_on(self, samples: Samples) -> Selector:
        problem = self._problem
        heavy_share = constants.KEPT_TAPS / self.survey_size
        nyquist = 0.5 / self._reader.clock.tick if self._reader.clock else math.inf
        mirror = partial(mirrored, duration=samples.duration, nyquist=nyquist)
        impartial = None if samples is self._sketch else np.isin(samples.times, self._sketch.times)
        return Selector(
            samples,
            k=problem.k,
            floor=problem.goal / 4,
            capacity=problem.capacity,
            heavy_share=heavy_share,
            mirror=mirror if self._reader.signal.is_real else None,
            work=self.work,
            impartial=impartial,
        )

    def _judge_on(self, samples: Samples) -> None:
        self._selector = self._selector_on(samples)
        self._keep(self._selector.fit(self.fit.carriers, self.fit.terms))

    def _keep(self, fit: ClusterFit) -> None:
        self.fit = fit
        self.history[len(self._reader.log)] = Draft.of(fit)
