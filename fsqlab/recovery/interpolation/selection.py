"""Choosing the clusters: which candidates to keep, and what degree each envelope needs.

Every change is judged on the sketch, which had no part in finding the candidates, by one cost:
m · ln(residual energy) plus a price for each carrier and term. Pure tones are tried first. Where they cannot
be told apart one polynomial envelope replaces them, and one that turns out to be a few tones is split.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, inner, refine
from fsqlab.recovery.interpolation import constants
from fsqlab.recovery.interpolation.envelopes import EnvelopeScan, groups, pencil_frequencies
from fsqlab.recovery.interpolation.greedy import correlations, greedy_choices
from fsqlab.recovery.interpolation.work import Work
from fsqlab.signals.phases import phasors
from fsqlab.support.types import Array

# Where to look for a neighbour of a tone, in cycles over the duration.
_NEIGHBOURS = np.array([-3.0, -2.25, -1.5, -0.8, 0.8, 1.5, 2.25, 3.0])
# A candidate, and the two lobes of a cancelling pair that is centred on it.
_FLANKS = np.array([-0.7, 0.0, 0.7])
# Impartial points give a true tone about its whole size, and a false one about none of it.
_CORROBORATED = 0.55
_MAX_PASSES = 30


def is_spent(fit: ClusterFit, k: int, share: float = constants.SPENT_SHARE) -> bool:
    """Whether the fit holds k lone tones, and a residual under `share` of each, which must then be noise."""
    if not len(fit.carriers) == fit.terms.sum() >= k:
        return False
    gaps = np.diff(np.sort(fit.carriers)) * fit.samples.duration
    return bool(
        (gaps > constants.GROUP_GAP).all() and fit.rss < share * np.sort(np.abs(fit.coefficients))[-k] ** 2
    )


def has_k_tones(fit: ClusterFit, k: int) -> bool:
    """Whether the fit holds k lone tones that no tone of the residual could outweigh."""
    return is_spent(fit, k, share=1.0)


def most_carriers(k: int) -> int:
    """The most carriers in a fit: enough beyond k to show that there are more, or to hold a decoy."""
    return k + k // 2 + 4


class Selector:
    """Improves a fit on one sketch, down to a residual energy of `floor` and with at most `capacity` terms.

    A term must be significant, and must also be heavy: it must explain `heavy_share` of the residual. Without
    that, a larger sketch would resolve ever more of a burst or a chirp, and fit it.

    For a real signal, `mirror` gives every cluster its image. If candidates were found from some of these
    very points, `impartial` marks the others: a false candidate fits the points that suggested it, so a lone
    tone is kept only if the others show it too.
    """

    def __init__(
        self,
        samples: Samples,
        *,
        k: int,
        floor: float,
        capacity: int,
        heavy_share: float,
        mirror: Callable[[Array, Array], tuple[Array, Array]] | None,
        work: Work,
        impartial: Array | None = None,
    ) -> None:
        self.samples, self.k, self.floor, self._impartial = samples, k, floor, impartial
        self._mirror, self._work = mirror, work
        self.size = len(samples.times)
        self.capacity = min(capacity, self.size // 3)
        self._term_cost = max(constants.TERM_COST, heavy_share * self.size)
        self._scan = EnvelopeScan(samples)

    def _price(self, terms: Array) -> float:
        return float(constants.CARRIER_COST * len(terms) + self._term_cost * terms.sum())

    def _misfit(self, rss: float) -> float:
        return self.size * math.log(max(rss, self.floor))

    def cost(self, fit: ClusterFit) -> float:
        """Lower is better."""
        return self._misfit(fit.rss) + self._price(fit.terms)

    def _refined(self, fit: ClusterFit) -> ClusterFit:
        # Noise alone moves each carrier by about 0.5 / size of the residual.
        return refine(
            fit,
            tolerance=(0.2 + 0.03 * len(fit.carriers)) / self.size,
            floor=self.floor / 100,
            steps=12 if self._work.charge(fit) else 1,
            afford=self._work.charge,
        )

    def fit(self, carriers: Array, terms: Array) -> ClusterFit:
        """Fit these clusters, move their carriers, and drop whatever does not pay."""
        fit = self._refined(ClusterFit(self.samples, carriers, terms))
        while not self._work.is_spent and (leaner := self._pruned(fit)) is not None:
            fit = self._refined(leaner)
        return fit

    def _with(
        self, fit: ClusterFit, kept: Array | slice, carriers: ArrayLike, terms: ArrayLike
    ) -> ClusterFit:
        """Fit the kept clusters together with new ones."""
        clusters = np.append(fit.carriers[kept], carriers), np.append(fit.terms[kept], terms)
        return self.fit(*(self._mirror(*clusters) if self._mirror else clusters))

    def improve(
        self, fit: ClusterFit, candidates: Array, *, blur: float = 0.0, thorough: bool = True
    ) -> ClusterFit:
        """The best fit found from `fit` and from candidate frequencies that may each be off by `blur`.

        Unless `thorough`, it looks no further when none of the candidates pays as it stands.
        """
        first = fit
        if blur * self.samples.duration > 0.4 and len(candidates):
            fit = self._better(fit, self._with_wide_cluster(fit, candidates, blur))
            candidates = self._sharpened(fit, candidates, blur)
        fit = self._better(fit, self._with_tones(fit, candidates))
        if thorough and fit.rss > self.floor and not has_k_tones(fit, self.k) and len(candidates):
            # Tones that cancel are found at their centre, where a lone tone explains nothing. And a weak tone
            # may pay only now that the strong ones have been moved into place.
            around = (candidates[:, None] + _FLANKS / self.samples.duration).ravel()
            fit = self._better(fit, self._with_tones(fit, around))
        for _ in range(_MAX_PASSES if thorough or fit is not first else 0):
            if is_spent(fit, self.k) or not len(fit.carriers) or self._work.is_spent:
                break
            before = fit
            neighbours, is_disturbed = self._neighbours(fit)
            if fit.rss > self.floor:
                fit = self._better(fit, self._with_tones(fit, neighbours[is_disturbed & (fit.terms == 1)]))
            if fit is before or self._is_crowded(fit):
                is_disturbed = is_disturbed if fit is before else self._neighbours(fit)[1]
                fit = self._better(fit, self._with_envelopes(fit, is_disturbed))
            if fit is before:
                fit = self.simplified(fit)
            if fit is before:
                break
        return fit

    def simplified(self, fit: ClusterFit) -> ClusterFit:
        """The fit without the envelopes and neighbours that a smaller sketch let in by chance."""
        return self._better(fit, self._with_envelopes_resolved(fit))

    def _better(self, fit: ClusterFit, other: ClusterFit | None) -> ClusterFit:
        return other if other is not None and self.cost(other) < self.cost(fit) - 0.5 else fit

    def _is_crowded(self, fit: ClusterFit) -> bool:
        """Whether some clusters are so alike that their amplitudes mean nothing."""
        return bool(np.abs(fit.whitener).max(initial=0.0) > 30)

    def _sharpened(self, fit: ClusterFit, candidates: Array, blur: float) -> Array:
        """The strongest tone within `blur` of each candidate."""
        trials = candidates[:, None] + np.arange(-1.5 * blur, 1.5 * blur, 0.5 / self.samples.duration)
        best = correlations(fit, trials.ravel()).reshape(trials.shape).argmax(axis=1)
        return trials[np.arange(len(trials)), best]

    @cached_property
    def _offsets(self) -> Array:
        return phasors(_NEIGHBOURS / self.samples.duration, self.samples.times)

    def _neighbours(self, fit: ClusterFit) -> tuple[Array, Array]:
        """Beside each carrier, the frequency where the residual is strongest, and whether it might pay."""
        power = np.abs(inner(fit.carrier_columns(), self._offsets.conj() * fit.residual[:, None])) ** 2
        freqs = fit.carriers + _NEIGHBOURS[power.argmax(axis=1)] / self.samples.duration
        # A neighbour pays more than this shows, since much of it lies in the span; but none is expected
        # beside k.
        worth = self._term_cost * (1.5 if has_k_tones(fit, self.k) else 0.6)
        return freqs, power.max(axis=1) > worth * fit.rss / self.size

    def _with_tones(self, fit: ClusterFit, candidates: Array) -> ClusterFit | None:
        """Add candidates one by one, each time the one that explains most, and keep as many as cost least.

        One of many equal tones explains too little to pay for itself, though all of them together do, so the
        choice does not end at the first that fails to.
        """
        room = min(
            self.capacity - int(fit.terms.sum()), most_carriers(self.k) - len(fit.carriers), len(candidates)
        )
        if room <= 0:
            return None
        if len(candidates) > (most := 2 * room + 16):
            candidates = candidates[np.argpartition(-correlations(fit, candidates), most)[:most]]
        self._work.charge(fit, extra_terms=len(candidates))
        choices = list(greedy_choices(fit, candidates, room, self.floor))
        energies = [fit.rss, *(rss for _, rss in choices)]
        count = int(np.argmin([self._misfit(rss) + n * self._term_cost for n, rss in enumerate(energies)]))
        if not count:
            return None
        return self._with(fit, slice(None), [freq for freq, _ in choices[:count]], [1] * count)

    def _best_envelope(self, target: Array, carriers: Array, most: int) -> tuple[float, float, int]:
        """The cost, carrier and number of terms of the one cluster that best explains `target`."""
        most = max(1, min(most, 2 * self.k + constants.LOOKAHEAD_TERMS, constants.MAX_TERMS))
        costs = self.size * np.log(np.maximum(self._scan.misfits(target, carriers, most), self.floor / 2))
        costs += constants.CARRIER_COST + self._term_cost * np.arange(1, most + 1)[:, None]
        degree, which = np.unravel_index(costs.argmin(), costs.shape)
        return float(costs[degree, which]), float(carriers[which]), int(degree) + 1

    def _with_envelopes(self, fit: ClusterFit, is_disturbed: Array) -> ClusterFit | None:
        """Replace each group by one cluster of the best degree, wherever that lowers the cost."""
        unsettled = [g for g in groups(fit) if len(g) > 1 or fit.terms[g[0]] > 1 or is_disturbed[g[0]]]
        if not unsettled:
            return None
        duration, parts = self.samples.duration, fit.parts()
        misfit = self.size * math.log(max(fit.rss, self.floor / 2))
        room = self.capacity - int(fit.terms.sum())
        kept, carriers, terms = np.ones(len(fit.carriers), dtype=bool), [], []
        for group in unsettled:
            low, high, held = fit.carriers[group].min(), fit.carriers[group].max(), fit.terms[group]
            width = (high - low) * duration
            trials = (low + high) / 2 + np.linspace(-1, 1, 5) * (0.5 + width / 4) / duration
            most = int(held.max() + len(held) + width * math.pi / 2) + constants.LOOKAHEAD_TERMS
            target = fit.residual + parts[:, group].sum(axis=1)
            cost, carrier, n = self._best_envelope(target, trials, min(most, room + int(held.sum())))
            if cost < misfit + self._price(held) - 1:
                kept[group], room = False, room + int(held.sum()) - n
                carriers.append(carrier)
                terms.append(n)
        if not carriers:
            return None
        return self._with(fit, kept, carriers, terms)

    def _with_envelopes_resolved(self, fit: ClusterFit) -> ClusterFit | None:
        """Replace each group by pure tones, or by fewer of them, wherever that lowers the cost."""
        crowds = [group for group in groups(fit) if fit.terms[group].sum() > 1]
        if not crowds:
            return None
        parts, kept = fit.parts(), np.ones(len(fit.carriers), dtype=bool)
        found: list[float] = []
        least = self._term_cost * max(fit.rss, self.floor / 10) / self.size
        for group in crowds:
            # A tone's weight in the pencil understates it when others are near, so try a lower bar too.
            for bar in (least, least / 30):
                freqs = pencil_frequencies(fit, group, bar)
                ones = np.ones(len(freqs), dtype=int)
                saving = self._price(fit.terms[group]) - self._price(ones)
                if saving <= 0 or not 0 < len(freqs) <= self.k:
                    break
                target = (fit.residual + parts[:, group].sum(axis=1)) / self.samples.root_weights
                alone = self._refined(ClusterFit(replace(self.samples, values=target), freqs, ones))
                if self._misfit(alone.rss) < self._misfit(fit.rss) + saving:
                    kept[group] = False
                    found.extend(alone.carriers)
                    break
        if not found:
            return None
        return self._with(fit, kept, found, [1] * len(found))

    def _with_wide_cluster(self, fit: ClusterFit, candidates: Array, blur: float) -> ClusterFit | None:
        """Add the cluster near some candidate that pays best, of any degree."""
        most = min(2 * self.k + 4, self.capacity - int(fit.terms.sum()))
        if most < 1:
            return None
        offsets = np.linspace(-3 * blur, 3 * blur, 13)
        _, carrier, _ = min(self._best_envelope(fit.residual, near + offsets, most) for near in candidates)
        cost, carrier, n = self._best_envelope(fit.residual, carrier + offsets / 6, most)
        if cost > self.size * math.log(fit.rss):
            return None
        return self._with(fit, slice(None), carrier, n)

    def _pruned(self, fit: ClusterFit) -> ClusterFit | None:
        """The fit less each group's least useful top term, if any of those does not pay."""
        if not len(fit.carriers):
            return None
        tops = fit.starts + fit.terms - 1
        losses = np.abs(fit.coefficients[tops]) ** 2 / (np.abs(fit.whitener[tops]) ** 2).sum(axis=1)
        rises = self.size * np.log(np.maximum(fit.rss + losses, self.floor) / max(fit.rss, self.floor))
        worth = rises / (self._term_cost + constants.CARRIER_COST * (fit.terms == 1))
        if self._impartial is not None:
            worth[(fit.terms == 1) & ~self._is_corroborated(fit, self._impartial)] = 0
        if worth.min() >= 1:
            return None
        terms = fit.terms.copy()
        for group in groups(fit):
            weakest = group[worth[group].argmin()]
            terms[weakest] -= worth[weakest] < 1
        return ClusterFit(self.samples, fit.carriers[terms > 0], terms[terms > 0])

    def _is_corroborated(self, fit: ClusterFit, points: Array) -> Array:
        """For each cluster, whether these points alone give it at least a fair share of its fitted size."""
        parts = fit.parts()[points]
        excess = inner(parts, fit.residual[points]).real
        return np.asarray(excess >= (_CORROBORATED - 1) * (np.abs(parts) ** 2).sum(axis=0))
