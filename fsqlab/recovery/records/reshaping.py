"""Which neighbourhoods need their shape looked at, over what span, and against what noise."""

from collections.abc import Callable

import numpy as np

from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.records import constants
from fsqlab.recovery.records.model import Span, extent, neighbourhoods
from fsqlab.recovery.records.shapes import Shaper
from fsqlab.recovery.records.survey import Survey


def _degrees(lines: list[Cluster]) -> list[int]:
    return sorted(line.degree for line in lines)


def _is_long(lines: list[Cluster]) -> bool:
    return _degrees(lines)[-1] > constants.LONG


def is_delicate(group: list[Cluster]) -> bool:
    """Whether a group has a short envelope or very close tones, which another noise level might change."""
    gaps = np.diff([line.carrier for line in group]) * group[0].duration
    return not _is_long(group) and bool(_degrees(group)[-1] or (gaps < 1.5).any())


def _is_drowned_by_itself(survey: Survey, group: list[Cluster]) -> bool:
    """Whether a lone tone is much of the record, yet doubtful. If it dies quickly, it is its own noise."""
    line, series = group[0], survey.model.series
    return bool(
        len(group) == 1
        and line in survey.lines
        and not line.degree
        and survey.margins[survey.lines.index(line)] < 1
        and survey.model.room(line.carrier) > 2.5
        and series.sides * survey.power_of(line) > 0.1 * len(series) * survey.variance
    )


def shaper_for(survey: Survey, group: list[Cluster], span: Span, spare: int) -> Shaper:
    """The search for a description of `span`, with at most `spare` real parameters."""
    series, (low, high) = survey.model.series, span
    one, centre = 1 / series.duration, np.array([(low + high) / 2])
    nat, wide = survey.nat(low, high), high - low > np.ptp(extent(group)) + 4 * one
    if wide:  # the broad curve may have followed the hump itself
        flank = float(survey.noise.flanks(centre, (high - low) / 2).max())
        nat = min(nat, series.sides * max(1.5 * flank, survey.floor / survey.nats))
    if _is_drowned_by_itself(survey, group):
        nat = min(nat, series.sides * survey.power_of(group[0]) / 150)
        low, high = low - 2 * one, high + 2 * one
    if _is_long(group):  # what flanks it is its own skirts, not noise
        own = max(survey.power_of(line) for line in group)
        nat = min(
            nat, series.sides * max(1.5 * float(survey.noise.smooth(centre)[0]), constants.FAITHFUL * own)
        )
    margin = constants.NEIGHBOURHOOD * one + (0.5 if wide or _is_long(group) else 0.25) * (high - low)
    low, high = low - margin, high + margin
    if series.is_real:
        low, high = max(low, constants.SLOWEST * one), min(high, survey.band.periodogram.high)
    zoom = survey.model.zoom(group, low, high, exact=True)
    return Shaper(survey.model, zoom, (low, high), nat, spare, wide=wide)


class Reshaper:
    """Describes groups of lines afresh, and remembers what it has seen so that it looks only once."""

    def __init__(self, before_each: Callable[[], None]) -> None:
        self._before_each = before_each
        #: Each group's extent, its lines' degrees, and the energy of a nat when it was shaped.
        self._seen: list[tuple[Span, list[int], float]] = []

    def is_due(self, survey: Survey, group: list[Cluster]) -> bool:
        """Whether a group is new, or was last shaped in far more noise."""
        low, high = extent(group)
        then = [
            nat
            for (a, b), degrees, nat in self._seen
            if (abs(low - a) + abs(high - b)) * group[0].duration < 1 and degrees == _degrees(group)
        ]
        return not then or survey.nat(low, high) < min(then) / 2.5

    def reshape(
        self, survey: Survey, jobs: list[tuple[list[Cluster], Span]], tones: list[Cluster], spare: int
    ) -> list[Cluster] | None:
        """All the lines, each job's group described afresh and `tones` added; None if nothing changes."""
        current, one = survey.lines, 1 / survey.model.series.duration
        lines, changed = current + tones, bool(tones)
        done: set[Cluster] = set()
        for group, (low, high) in jobs:
            if done.intersection(group):
                continue
            self._before_each()
            group = group + [
                x for x in current if low < x.carrier < high and x not in group and x not in done
            ]
            done.update(group)
            span = min(low, extent(group)[0]), max(high, extent(group)[1])
            own = sum(2 * line.degree + 3 for line in group if line in current)
            shaper = shaper_for(survey, group, span, spare + own)
            better = shaper.best(group, simple=_is_drowned_by_itself(survey, group) and span == extent(group))
            if better is None and group[0] not in current:
                better = group
            if better is not None:
                low, high = extent(better)
                covered = [tone for tone in tones if low - one < tone.carrier < high + one]
                lines = [line for line in lines if line not in group + covered] + better
                spare -= sum(2 * line.degree + 3 for line in better) - own
                changed = True
            for part in neighbourhoods(better or group):
                growing = better and (shaper.is_filled_by(part) or (_is_long(part) and not _is_long(group)))
                if not growing:
                    self._seen.append((extent(part), _degrees(part), survey.nat(*extent(part))))
        return lines if changed else None
