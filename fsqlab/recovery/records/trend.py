"""The degree of the trend, and whether the slowest lines are only part of it."""

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, Samples, refine
from fsqlab.recovery.clusters import Cluster, legendre_columns
from fsqlab.recovery.records.constants import MAX_TREND_DEGREE, PRICE_OF_LINE, PRICE_OF_TERM, SLOWEST
from fsqlab.recovery.records.model import Model, fit_lines
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.shapes import nested_misfits, worthwhile
from fsqlab.recovery.records.survey import Survey

# A longer record is averaged down to about this many points, which a trend cannot tell from the rest.
_MOST_POINTS = 600
# A polynomial of degree d mimics tones of up to d/π cycles. A line needs some room above that.
_BINS_PER_DEGREE = 1.3 / np.pi


def least_degree(series: Series) -> int:
    """A straight line is always fitted, unless the record is too short to spare it."""
    return int(len(series) >= 12)


def slowest_line(degree: int) -> float:
    """The fewest cycles that a line can complete beside a trend of this degree."""
    return SLOWEST + (degree > 2) * 0.9 * _BINS_PER_DEGREE * degree


def _coarse(model: Model, slow: list[Cluster]) -> Samples:
    """The residual with the trend and the slow lines put back."""
    series = model.series
    times, weights, residual = series.times, series.weights, model.residual
    if len(series) > 2 * _MOST_POINTS:
        starts = np.arange(0, len(series), len(series) // _MOST_POINTS)
        weights = np.add.reduceat(series.weights, starts)
        times, residual = (np.add.reduceat(series.weights * x, starts) / weights for x in (times, residual))
    values = residual + legendre_columns(times, series.duration, model.degree + 1) @ model.trend
    for line in slow:
        values += line(times).real if series.is_real else line(times)
    baseline = legendre_columns(times, series.duration, least_degree(series) + 1)
    return Samples(times, values, np.sqrt(weights), series.duration, baseline)


def _slow_tone(samples: Samples, slow: list[Cluster], degree: int) -> list[Cluster]:
    """`slow` and the one further tone that best replaces a trend of this degree, over a parabola."""
    curved = Samples(
        samples.times,
        samples.values,
        samples.root_weights,
        samples.duration,
        legendre_columns(samples.times, samples.duration, 3),
    )
    bins = np.arange(0.8, degree / np.pi + 1, 0.5)
    bins = bins if samples.is_real else np.concatenate([bins, -bins])
    carriers = [line.carrier for line in slow]
    terms = np.array([line.degree + 1 for line in slow] + [1])
    fits = [ClusterFit(curved, np.array([*carriers, at / samples.duration]), terms) for at in bins]
    best = refine(min(fits, key=lambda fit: fit.rss), tolerance=1e-3, steps=8, movable=terms == 1)
    return [*slow, Cluster(float(best.carriers[-1]), np.zeros(1, dtype=complex), samples.duration)]


def choose_trend(survey: Survey, *, may_add: bool) -> tuple[list[Cluster], int]:
    """The lines to keep and the degree of the trend. With `may_add`, a slow tone may replace a wavy trend."""
    model, series = survey.model, survey.model.series
    least = least_degree(series)
    most = min(MAX_TREND_DEGREE, len(series) // 12, 12_000_000 // len(series) + 1)
    most = min(most, model.degree + (series.freedom - model.spent) // 6)
    if most <= least:
        return survey.lines, model.degree

    def cycles(line: Cluster) -> float:
        return abs(line.carrier) * series.duration

    slow = sorted((x for x in survey.lines if cycles(x) < SLOWEST + _BINS_PER_DEGREE * most), key=cycles)
    samples = _coarse(model, slow)
    columns = legendre_columns(samples.times, series.duration, most + 1)[:, least + 1 :]
    columns = columns * samples.root_weights[:, None]
    beyond = np.array([max(6, 0.5 * model.degree) / series.duration])
    nat = series.sides * max(float(survey.noise.broad(beyond)[0]), survey.floor / survey.nats)

    def judge(lines: list[Cluster]) -> tuple[float, int, list[Cluster]]:
        allowed = min([most, *(max(2, int((cycles(x) - SLOWEST) / _BINS_PER_DEGREE)) for x in lines)])
        fit = fit_lines(samples, lines, model.noise)
        misfits = nested_misfits(fit, columns[:, : allowed - least]) / nat
        extra = worthwhile(misfits, PRICE_OF_TERM)
        price = PRICE_OF_TERM * extra + sum(PRICE_OF_LINE + PRICE_OF_TERM * line.degree for line in lines)
        return misfits[extra] + price, least + extra, lines

    options = [judge(slow[first:]) for first in range(len(slow) + 1)]
    _, degree, kept = min(options, key=lambda option: option[0])
    if may_add and degree > 3:
        options.append(judge(_slow_tone(samples, kept, degree)))
        _, degree, kept = min(options, key=lambda option: option[0])
    return [line for line in survey.lines if line not in slow] + kept, degree
