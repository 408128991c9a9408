"""Is a neighbourhood one pure tone, several close ones, or lines with envelopes?

Each description is charged its misfit in nats plus a price for its parameters, and small changes are tried
until none is cheaper.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, energy, inner, refine
from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.envelopes import Pencil, decay_and_drift, is_beating, is_steady, mean_frequency
from fsqlab.recovery.records.model import Model, Span, Zoom, reach
from fsqlab.recovery.records.spectrum import peaks
from fsqlab.support.types import Array

_MOST_CHANGES = 8
_MOST_TONES_IN_A_SPLIT = 16
_MOST_TONES_IN_A_CROWD = 64


def nested_misfits(fit: ClusterFit, columns: Array, width: int = 1) -> Array:
    """The residual's energy with none of these weighted columns added, the first `width`, the next, ..."""
    stacked = np.column_stack([fit.orthogonal_part(columns), fit.residual])
    parts = np.zeros(stacked.shape[1])
    along = np.asarray(np.linalg.qr(stacked, mode="r"))[:, -1]
    parts[: len(along)] = np.abs(along) ** 2
    # Summed from the small end, since the first may be 1e20 times the last.
    return np.cumsum(parts[::-1])[::-1][::width]


def worthwhile(misfits: Array, worth: float = constants.WORTH_OF_TERM) -> int:
    """How many further terms pay for themselves, given the misfit in nats with each number of them."""
    return int(np.argmin(misfits + worth * np.arange(len(misfits))))


def _gap(left: Cluster, right: Cluster) -> float:
    """How many bins lie between the reaches of two lines."""
    return (abs(right.carrier - left.carrier) - reach(left) - reach(right)) * left.duration


def _in_order(fit: ClusterFit) -> list[Cluster]:
    return sorted(fit.clusters(), key=lambda line: line.carrier)


class Shaper:
    """Searches the descriptions of one `Zoom` within `span`, where one nat is the energy `nat`.

    A description may have `spare` real parameters. `wide` says that the lines so far are a piece of a hump.
    """

    def __init__(self, model: Model, zoom: Zoom, span: Span, nat: float, spare: int, *, wide: bool) -> None:
        self._model, self._zoom, self._samples = model, zoom, zoom.samples
        self._low, self._high = span[0] - zoom.shift, span[1] - zoom.shift
        self._nat, self._wide, self._bin = nat, wide, 1 / zoom.samples.duration
        self._sides = 2 if zoom.samples.is_real else 1
        #: With these weights, an envelope's squared size sums to the energy of its line.
        self._weights = zoom.samples.root_weights**2 / self._sides
        self._ridge = min(1e-3, nat / (energy(zoom.samples.target) + 1e-300) / 4)
        self._spare = min(spare, 4 * len(zoom.samples.times) // (3 * self._sides))

    def best(self, lines: list[Cluster], *, simple: bool = False) -> list[Cluster] | None:
        """A cheaper description than `lines`, if any. A `simple` one is a tone that decays or drifts."""
        start = fit = self._held([self._line(x.carrier - self._zoom.shift, x.degree + 1) for x in lines])
        cost = self._cost(fit)
        # A long envelope is costly to fit, so it is only weighed as a whole.
        whole = self._wide or fit.terms.max() > constants.LONG
        for step in range(1 if whole else _MOST_CHANGES):
            changes = self._as_a_whole(fit) if whole else self._changes(fit, first=not step)
            trials = [(self._cost(trial), trial) for trial in changes if self._is_allowed(trial)]
            if simple:
                trials = [pair for pair in trials if self._is_simple(pair[1])]
            lowest, trial = min(trials, key=lambda pair: pair[0], default=(np.inf, fit))
            if not lowest < cost - 1:
                break
            cost, fit = lowest, trial
        return None if fit is start else self._zoom.lines(fit)

    def is_filled_by(self, lines: list[Cluster]) -> bool:
        """Whether an envelope reaches the edge of this zoom, and so might go on in a wider one."""
        growing = [line for line in lines if line.degree < constants.MAX_TERMS - 8]
        return any(reach(line) > 0.4 * (self._high - self._low) for line in growing)

    def as_pair(self, line: Cluster) -> list[Cluster] | None:
        """Two pure tones in place of one line, if they are distinct and fit about as well."""
        single = self._zoom.fit([line])
        pair = next(self._splits([], single.clusters()[0], [2]))
        distinct = np.ptp(pair.carriers) > 0.1 * self._bin
        return self._zoom.lines(pair) if distinct and pair.rss < single.rss + 5 * self._nat else None

    def _is_allowed(self, fit: ClusterFit) -> bool:
        """An envelope can mimic any line within its reach, and the two would then cancel without bound."""
        lines = _in_order(fit)
        return bool(
            (2 * fit.terms + 1).sum() <= self._spare
            and self._low - self._bin <= lines[0].carrier <= lines[-1].carrier <= self._high + self._bin
            and all(_gap(a, b) > (0.4 if a.degree + b.degree else 0.01) for a, b in pairwise(lines))
        )

    def _is_simple(self, fit: ClusterFit) -> bool:
        return len(fit.terms) == 1 and self._price(fit.clusters()[0]) < constants.PRICE_OF_SIMPLE_ENVELOPE + 3

    def _cost(self, fit: ClusterFit) -> float:
        return fit.rss / self._nat + sum(constants.PRICE_OF_LINE + self._price(x) for x in fit.clusters())

    def _price(self, line: Cluster) -> float:
        """What an envelope costs. One that only ramps, decays, drifts or wanders in phase is cheap."""
        if line.degree < 2:
            return line.degree * constants.PRICE_OF_SIMPLE_ENVELOPE
        places, envelope = self._samples.times * self._bin, line.envelope(self._samples.times)
        price = constants.PRICE_OF_FREE_ENVELOPE + constants.PRICE_OF_TERM * (line.degree - 2)
        if line.degree > 3 and is_steady(places, envelope, self._weights):
            price = constants.PRICE_OF_LINE + 1.5 * line.degree
        elif 3 < line.degree <= constants.LONG and is_beating(line, places, envelope, self._weights):
            price = np.inf  # two clear tones must not become one line for the sake of faint ones beside them
        misfit = decay_and_drift(places, envelope, self._weights)[0] / self._nat
        return min(price, constants.PRICE_OF_SIMPLE_ENVELOPE + misfit)

    def _line(self, carrier: float, terms: int = 1) -> Cluster:
        return Cluster(float(carrier), np.zeros(terms, dtype=complex), self._samples.duration)

    def _held(self, lines: list[Cluster]) -> ClusterFit:
        carriers = np.array([line.carrier for line in lines])
        terms = np.array([line.degree + 1 for line in lines], dtype=int)
        return ClusterFit(
            self._samples, carriers, terms, (terms > 1) * self._ridge if (terms > 1).any() else None
        )

    def _moved(self, lines: list[Cluster]) -> ClusterFit:
        fit = self._held(lines)
        free = self._model.free(fit, self._zoom.shift)
        for _ in range(3):  # the tolerance is a share of the misfit, which may fall by orders of magnitude
            before = fit.rss
            tolerance = max(0.1 * self._nat / (fit.rss + 1e-300), 1e-3 * (fit.rss > 1e4 * self._nat))
            fit = refine(fit, tolerance=tolerance, floor=0.1 * self._nat, steps=10, movable=free)
            if fit.rss > before / 2:
                break
        return fit

    def _changes(self, fit: ClusterFit, *, first: bool) -> Iterator[ClusterFit]:
        lines = _in_order(fit)
        for i, line in enumerate(lines):
            others = lines[:i] + lines[i + 1 :]
            if first or others:
                yield from self._reshaped(others, line, None if line.degree else fit)
            if others and (line.degree or min(_gap(line, other) for other in others) < 1):
                yield self._moved(others)
        if first or len(lines) > 2 or fit.terms.max() > 1:
            runs = {(i, i + 2) for i in range(len(lines) - 1) if _gap(lines[i], lines[i + 1]) < 1.5}
            for start, stop in sorted(runs | ({(0, len(lines))} if len(lines) > 2 else set())):
                yield from self._merged(lines[:start] + lines[stop:], lines[start:stop])
        yield from self._with_another_tone(fit, lines)

    def _as_a_whole(self, fit: ClusterFit) -> Iterator[ClusterFit]:
        """One line for everything, or a pure tone at every tall peak."""
        yield from self._merged([], fit.clusters())
        if fit.terms.max() == 1:
            trials = np.arange(self._low, self._high, self._bin / 3)
            power = self._scan(trials, self._held([]).residual)
            at, _ = peaks(power, max(power.max() / 8, constants.PRICE_OF_LINE * self._nat))
            if 2 <= len(at) <= _MOST_TONES_IN_A_CROWD:
                yield self._moved([self._line(self._low + place * self._bin / 3) for place in at])

    def _scan(self, trials: Array, residual: Array) -> Array:
        """Roughly the energy that a tone would remove from a weighted residual, at each frequency."""
        columns = self._samples.columns(trials, np.ones(len(trials), dtype=int))
        return np.abs(inner(columns, residual)) ** 2 / self._weights.sum()

    def _merged(self, others: list[Cluster], run: list[Cluster]) -> Iterator[ClusterFit]:
        centre = np.average([x.carrier for x in run], weights=[x.amplitude**2 + 1e-300 for x in run])
        return self._reshaped(others, self._line(centre, sum(x.degree + 1 for x in run)), None)

    def _terms(self, pure: ClusterFit, carrier: float, spare: int) -> tuple[int, float]:
        """The best number of terms for the pure tone at `carrier`, and the nats that they gain."""
        most = min(
            np.pi * max(carrier - self._low, self._high - carrier) / self._bin + 4,
            np.pi * self._model.room(carrier + self._zoom.shift) - 2,
            constants.MAX_TERMS,
            spare / 2,
        )
        if most < 2:
            return 1, 0.0
        columns = np.ascontiguousarray(
            self._samples.columns(np.array([carrier]), np.array([int(most)]))[:, 1:]
        )
        misfits = (
            nested_misfits(pure, columns.view(float) if self._sides == 2 else columns, self._sides)
            / self._nat
        )
        extra = worthwhile(misfits)
        return 1 + extra, float(misfits[0] - misfits[extra])

    def _reshaped(
        self, others: list[Cluster], line: Cluster, pure: ClusterFit | None
    ) -> Iterator[ClusterFit]:
        """`line` as a pure tone, with its best envelope, and as the lines that the envelope suggests."""
        carrier = line.carrier
        spare = self._spare - sum(2 * other.degree + 3 for other in others) - 1
        if others:
            spare = min(spare, 4 * line.degree + 16)
        if pure is None:
            pure = self._held([*others, self._line(carrier)])
            if line.degree < 6:
                yield self._moved([*others, self._line(carrier)])
        terms, nats = self._terms(pure, carrier, spare)
        if nats < constants.PRICE_OF_SIMPLE_ENVELOPE:
            return
        shaped = self._held([*others, self._line(carrier, terms)]).clusters()[-1]
        centre = mean_frequency(shaped, self._samples.times, self._weights)[0]
        if abs(centre - carrier) > 0.1 * self._bin and self._low < centre < self._high:
            pure = self._held([*others, self._line(centre)])
            carrier, terms = centre, max(2, self._terms(pure, centre, spare)[0])
        yield self._moved([*others, self._line(carrier, terms)])
        if 2 < terms < 6:
            yield self._moved([*others, self._line(carrier, 2)])
        if nats > constants.PRICE_OF_LINE:
            yield from self._splits(others, shaped)

    def _splits(
        self, others: list[Cluster], line: Cluster, counts: list[int] | None = None
    ) -> Iterator[ClusterFit]:
        """`line` as two or three tones, or as many as stand above the noise; pure, or decaying if they do."""
        pencil = Pencil(line)
        if counts is None:
            rank = int((pencil.sizes**2 * self._weights.sum() > 4 * self._nat).sum())
            # Each line has its price, and more of them than the envelope costs cannot win.
            most = min(_MOST_TONES_IN_A_SPLIT, 2 + self._price(line) / constants.PRICE_OF_LINE)
            counts = sorted({x for x in (2, min(3, line.degree), rank) if max(2, rank - 2) <= x <= most})
        for count in counts:
            offsets, decays = pencil.components(count)
            apart = np.diff(offsets).min()
            # A pencil can return one frequency twice, for an envelope that is no sum of tones.
            offsets += 0.15 * (np.arange(count) - (count - 1) / 2) * (apart < 0.1)
            carriers = line.carrier + self._bin * offsets
            yield self._moved([*others, *map(self._line, carriers)])
            if count < 6 and apart > 2 and np.abs(decays).max() > 0.3:
                terms = np.minimum(3 + 2.2 * np.sqrt(np.abs(decays)), np.pi * (apart - 0.5) / 2 + 1).astype(
                    int
                )
                yield self._held([*others, *map(self._line, carriers, terms)])

    def _with_another_tone(self, fit: ClusterFit, lines: list[Cluster]) -> Iterator[ClusterFit]:
        trials = np.arange(self._low, self._high, self._bin / 3)
        for line in lines:
            trials = trials[np.abs(trials - line.carrier) > reach(line) + 0.7 * self._bin]
        if len(trials):
            gains = self._scan(trials, fit.residual)
            if gains.max() > constants.SUSPICIOUS * self._nat:
                yield self._moved([*lines, self._line(trials[gains.argmax()])])
