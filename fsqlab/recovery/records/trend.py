"""The degree of the trend, and whether the slowest lines are only part of it."""

import numpy as np

from fsqlab.recovery.cluster_fit import Samples
from fsqlab.recovery.clusters import Cluster, legendre_columns
from fsqlab.recovery.records.constants import MAX_TREND_DEGREE, PRICE_OF_LINE, SLOW
from fsqlab.recovery.records.model import Model, fit_lines
from fsqlab.recovery.records.series import Series
from fsqlab.recovery.records.shapes import nested_gains, worthwhile
from fsqlab.recovery.records.survey import Survey

_WORTH_OF_DEGREE = 4.0
# A longer record is averaged down to about this many points, which a trend cannot tell from the rest.
_MOST_POINTS = 1000


def least_degree(series: Series) -> int:
    """A straight line is always fitted, unless the record is too short to spare it."""
    return int(len(series) >= 12)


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


def choose_trend(survey: Survey) -> tuple[list[Cluster], int]:
    """The lines to keep and the degree of the trend."""
    model, series = survey.model, survey.model.series
    least = least_degree(series)
    most = min(MAX_TREND_DEGREE, len(series) // 12, 12_000_000 // len(series) + 1)
    most = min(most, model.degree + (series.freedom - model.spent) // 6)
    if most <= least:
        return survey.lines, model.degree
    slow = [line for line in survey.lines if abs(line.carrier) * series.duration < SLOW]
    samples = _coarse(model, slow)
    columns = legendre_columns(samples.times, series.duration, most + 1)[:, least + 1 :]
    columns = columns * samples.root_weights[:, None]
    beyond = np.array([2 * SLOW / series.duration])
    nat = series.sides * max(float(survey.noise.broad(beyond)[0]), survey.floor / survey.nats)

    def judge(lines: list[Cluster]) -> tuple[float, int]:
        fit = fit_lines(samples, lines)
        nats = nested_gains(fit, columns) / nat
        extra = worthwhile(nats, _WORTH_OF_DEGREE)
        price = _WORTH_OF_DEGREE * extra + sum(PRICE_OF_LINE + 4 * line.degree for line in lines)
        return fit.rss / nat - nats[:extra].sum() + price, least + extra

    cost, degree = judge(slow)
    if slow and (without := judge([]))[0] < cost:
        return [line for line in survey.lines if line not in slow], without[1]
    return survey.lines, degree
