"""Is a neighbourhood one pure tone, several close ones, or one line with an envelope?

Each description is charged its misfit in nats plus a price for its parameters, and small changes are tried
until none is cheaper.
"""

from collections.abc import Iterator

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, energy, inner, refine
from fsqlab.recovery.clusters import Cluster, mixed_columns
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.envelopes import is_steady, mean_frequency, misfit_of_decay_and_drift, pencil
from fsqlab.recovery.records.model import Model, Zoom, reach
from fsqlab.support.types import Array

_MOST_CHANGES = 12
_MOST_TONES_IN_A_SPLIT = 24


def nested_gains(fit: ClusterFit, columns: Array, width: int = 1) -> Array:
    """The energy that each further `width` weighted columns would remove, taken in order."""
    stacked = np.column_stack([fit.orthogonal_part(columns), fit.residual])
    gains = np.zeros(columns.shape[1])
    along = np.linalg.qr(stacked, mode="r")[: columns.shape[1], -1]
    gains[: len(along)] = np.abs(along) ** 2
    return gains.reshape(-1, width).sum(axis=1)


def worthwhile(nats: Array, worth: float = constants.WORTH_OF_TERM) -> int:
    """How many of these successive gains pay for themselves."""
    return int(np.argmax(np.concatenate([[0.0], np.cumsum(nats - worth)])))


class Shaper:
    """Searches the descriptions of one `Zoom`, from `low` to `high`, where one nat is the energy `nat`.

    `wide` says that the lines so far are only a piece of a broad hump.
    """

    def __init__(
        self, model: Model, zoom: Zoom, low: float, high: float, nat: float, spare: int, *, wide: bool
    ) -> None:
        self._model, self._zoom, self._samples, self._nat = model, zoom, zoom.samples, nat
        self._low, self._high = low - zoom.shift, high - zoom.shift
        self._wide = wide
        self._bin = 1 / zoom.samples.duration
        self._weights = zoom.samples.root_weights**2
        #: The most real parameters that a description may have.
        self._spare = min(spare, len(zoom.samples.times) * (1 if zoom.samples.is_real else 2) * 2 // 3)

    def best(self, lines: list[Cluster]) -> list[Cluster] | None:
        """A cheaper description than `lines`, if there is one."""
        start = fit = self._zoom.fit(lines)
        cost = self._cost(fit)
        for step in range(_MOST_CHANGES):
            if fit.terms.max() > constants.LONG and step:
                break
            # A long envelope is costly to fit, so it is only weighed as a whole.
            whole = fit.terms.max() > constants.LONG or (self._wide and not step)
            changes = self._merged([], fit.clusters()) if whole else self._changes(fit)
            trials = [(self._cost(trial), trial) for trial in changes if self._allowed(trial)]
            lowest, trial = min(trials, key=lambda pair: pair[0], default=(np.inf, fit))
            if lowest > cost - 1:
                break
            cost, fit = lowest, trial
        return None if fit is start else self._zoom.lines(fit)

    def is_filled_by(self, lines: list[Cluster]) -> bool:
        """Whether an envelope reaches the edge of this zoom, and so might go on in a wider one."""
        return any(reach(line) > 0.4 * (self._high - self._low) for line in lines)

    def as_tones(self, line: Cluster, count: int) -> list[Cluster]:
        """The best `count` pure tones in place of one line."""
        return self._zoom.lines(self._split([], self._zoom.fit([line]).clusters()[0], count))

    def _allowed(self, fit: ClusterFit) -> bool:
        carriers = np.sort(fit.carriers)
        return bool(
            (2 * fit.terms + 1).sum() <= self._spare
            and self._low - self._bin <= carriers[0] <= carriers[-1] <= self._high + self._bin
            and (np.diff(carriers) > 0.01 * self._bin).all()
        )

    def _cost(self, fit: ClusterFit) -> float:
        prices = [constants.PRICE_OF_LINE + self._price(line) for line in fit.clusters()]
        return fit.rss / self._nat + sum(prices)

    def _price(self, line: Cluster) -> float:
        """What an envelope costs. One that only ramps, decays, drifts or wanders in phase is cheap."""
        if line.degree < 2:
            return line.degree * constants.PRICE_OF_SIMPLE_ENVELOPE
        times = self._samples.times
        envelope = line.envelope(times)
        weights = self._weights / (2 if self._samples.is_real else 1)
        misfit = misfit_of_decay_and_drift(times * self._bin, envelope, weights) / self._nat
        price = constants.PRICE_OF_FREE_ENVELOPE + constants.PRICE_OF_TERM * (line.degree - 2)
        if line.degree > 3 and is_steady(times * self._bin, envelope, weights):
            price = constants.PRICE_OF_LINE + 1.5 * line.degree
        return min(price, constants.PRICE_OF_SIMPLE_ENVELOPE + misfit)

    def _fit(self, lines: list[Cluster], *, move: bool = True) -> ClusterFit:
        carriers = np.array([line.carrier for line in lines])
        fit = ClusterFit(self._samples, carriers, np.array([line.degree + 1 for line in lines], dtype=int))
        if not move:
            return fit
        for _ in range(3):  # the tolerance is a share of the misfit, which may fall by orders of magnitude
            before = fit.rss
            fit = refine(
                fit,
                tolerance=max(0.1 * self._nat / (fit.rss + 1e-300), 1e-3 * (fit.rss > 1e4 * self._nat)),
                floor=0.1 * self._nat,
                steps=12,
                movable=self._model.free(fit, self._zoom.shift),
            )
            if fit.rss > before / 2:
                break
        return fit

    def _line(self, carrier: float, terms: int = 1) -> Cluster:
        return Cluster(float(carrier), np.zeros(terms, dtype=complex), self._samples.duration)

    def _changes(self, fit: ClusterFit) -> Iterator[ClusterFit]:
        lines = sorted(fit.clusters(), key=lambda line: line.carrier)
        for i, line in enumerate(lines):
            others = lines[:i] + lines[i + 1 :]
            yield from self._reshaped(others, line, None if line.degree else fit)
            if others and (line.degree or self._gap(line, others) < 1.5 * self._bin):
                yield self._fit(others)
        runs = {(i, i + 2) for i in range(len(lines) - 1) if self._touch(lines[i], lines[i + 1])}
        for first, last in sorted(runs | ({(0, len(lines))} if len(lines) > 2 else set())):
            yield from self._merged(lines[:first] + lines[last:], lines[first:last])
        yield from self._with_another_tone(fit, lines)

    def _merged(self, others: list[Cluster], run: list[Cluster]) -> Iterator[ClusterFit]:
        centre = np.average([x.carrier for x in run], weights=[x.amplitude**2 + 1e-300 for x in run])
        return self._reshaped(others, self._line(centre, sum(x.degree + 1 for x in run)), None)

    @staticmethod
    def _gap(line: Cluster, others: list[Cluster]) -> float:
        return min(abs(line.carrier - other.carrier) - reach(other) for other in others)

    def _touch(self, left: Cluster, right: Cluster) -> bool:
        return self._gap(left, [right]) - reach(left) < 1.5 * self._bin

    def _columns(self, carriers: Array, terms: Array) -> Array:
        columns = mixed_columns(carriers, terms, self._samples.times, self._samples.duration)
        columns *= self._samples.root_weights[:, None]
        return columns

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
        columns = self._columns(np.array([carrier]), np.array([int(most)]))[:, 1:]
        if self._samples.is_real:
            nats = nested_gains(pure, np.ascontiguousarray(columns).view(float), 2) / self._nat
        else:
            nats = nested_gains(pure, columns) / self._nat
        extra = worthwhile(nats)
        return 1 + extra, float(nats[:extra].sum())

    def _reshaped(
        self, others: list[Cluster], line: Cluster, pure: ClusterFit | None
    ) -> Iterator[ClusterFit]:
        """`line` as a pure tone, with its best envelope, and as the tones that the envelope suggests."""
        carrier = line.carrier
        spare = self._spare - sum(2 * other.degree + 3 for other in others) - 1
        if others:
            spare = min(spare, 4 * line.degree + 16)
        if pure is None:
            pure = self._fit([*others, self._line(carrier)], move=False)
            if line.degree < 6:
                yield self._fit([*others, self._line(carrier)])
        terms, nats = self._terms(pure, carrier, spare)
        if nats < constants.PRICE_OF_SIMPLE_ENVELOPE:
            return
        fit = self._fit([*others, self._line(carrier, terms)], move=False)
        shaped = fit.clusters()[-1]
        centre = mean_frequency(shaped, self._samples.times, self._weights)[0]
        if abs(centre - carrier) > 0.1 * self._bin and self._low < centre < self._high:
            pure = self._fit([*others, self._line(centre)], move=False)
            carrier, terms = centre, max(2, self._terms(pure, centre, spare)[0])
        yield self._fit([*others, self._line(carrier, terms)])
        if 2 < terms < 6:
            yield self._fit([*others, self._line(carrier, 2)])
        if nats > constants.PRICE_OF_LINE and (
            terms < constants.LONG or self._price(shaped) > 2 * shaped.degree + 13
        ):
            for count in self._counts(shaped):
                yield self._split(others, shaped, count)

    def _counts(self, line: Cluster) -> list[int]:
        """How many tones a line might be: two, three, or as many as stand above the noise."""
        sizes = pencil(line, 1)[1] ** 2 * self._weights.sum() / (2 if self._samples.is_real else 1)
        rank = int((sizes > 4 * self._nat).sum())
        counts = {2, min(3, line.degree), rank} if line.degree < 16 else {rank}
        return sorted(count for count in counts if 2 <= count <= _MOST_TONES_IN_A_SPLIT)

    def _split(self, others: list[Cluster], line: Cluster, count: int) -> ClusterFit:
        offsets = np.sort(pencil(line, count)[0])
        # A pencil can return one frequency twice, for an envelope that grows or decays.
        offsets += 0.15 * (np.arange(count) - (count - 1) / 2) * (np.diff(offsets).min() < 0.1)
        return self._fit([*others, *(self._line(line.carrier + self._bin * x) for x in offsets)])

    def _with_another_tone(self, fit: ClusterFit, lines: list[Cluster]) -> Iterator[ClusterFit]:
        trials = np.arange(self._low, self._high, self._bin / 3)
        trials = trials[[self._gap(self._line(f), lines) > 0.7 * self._bin for f in trials]]
        if len(trials):
            columns = self._columns(trials, np.ones(len(trials), dtype=int))
            gains = np.abs(inner(columns, fit.residual)) ** 2 / energy(self._samples.root_weights)
            if gains.max() * (2 if self._samples.is_real else 1) > constants.SUSPICIOUS * self._nat:
                yield self._fit([*lines, self._line(trials[gains.argmax()])])
