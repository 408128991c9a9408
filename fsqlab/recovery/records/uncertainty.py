"""Each line's frequency, amplitude and phase at mid-record, with standard errors from the local noise."""

import numpy as np

from fsqlab.recovery.cluster_fit import ClusterFit, inner
from fsqlab.recovery.clusters import Cluster, legendre_columns
from fsqlab.recovery.records.envelopes import mean_frequency
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.survey import Survey
from fsqlab.signals.phases import turns
from fsqlab.support.types import Array

# An envelope is averaged over at most about this many of the record's times.
_MOST_TIMES = 4000


def envelope_times(model: Model) -> Array:
    """Times that stand for the whole record. Between them, in a gap, an envelope means nothing."""
    times = model.series.times
    stride = -(-len(times) // _MOST_TIMES)
    return times[stride // 2 :: stride]


def _spread(fit: ClusterFit, free: Array) -> tuple[Array, Array]:
    """How the complex coefficients and the carriers (in bins) answer to independent noise of unit variance.

    Each has one column for each real direction of the noise, so its covariance is its product with itself.
    """
    whitener, n_terms = fit.whitener, int(fit.terms.sum())
    slopes = fit.slopes()[:, free]
    across = fit.orthogonal_part(slopes)
    sizes, axes = np.linalg.eigh(inner(across, across).real)
    moves = axes / np.sqrt(np.maximum(sizes, 1e-14 * sizes.max(initial=0.0) + 1e-200))
    direct = whitener if fit.samples.is_real else np.hstack([whitener, 1j * whitener])
    solution = np.hstack([direct, -whitener @ fit.coordinates(slopes) @ moves])
    if fit.samples.is_real:
        solution = solution[0 : 2 * n_terms : 2] + 1j * solution[1 : 2 * n_terms : 2]
    carriers = np.zeros((len(free), solution.shape[1]))
    carriers[free, direct.shape[1] :] = moves
    return solution[:n_terms], carriers


def _describe(line: Cluster, coefficients: Array, carrier: Array, times: Array) -> list[float]:
    """Frequency, amplitude and phase, then their errors for noise of unit variance."""
    middle = np.array([line.duration / 2])
    at_middle = legendre_columns(middle, line.duration, line.degree + 1)[0]
    centre = at_middle @ line.coefficients
    phase = np.angle(centre * np.exp(2j * np.pi * turns(np.array([line.carrier]), middle)[0, 0]))
    if line.degree:
        freq, gradient = mean_frequency(line, times, np.ones(len(times)))
        freq_spread = (gradient.conj() @ coefficients).real
        columns = legendre_columns(times, line.duration, line.degree + 1)
        weighed = columns.T @ (columns @ line.coefficients) / len(times)
    else:
        freq, freq_spread, weighed = line.carrier, carrier / line.duration, line.coefficients
    amplitude = np.sqrt(np.vdot(weighed, line.coefficients).real) + 1e-150
    spreads = (
        freq_spread,
        (weighed.conj() @ coefficients).real / amplitude,
        (at_middle @ coefficients * centre.conjugate()).imag / (abs(centre) ** 2 + 1e-150),
    )
    return [freq, amplitude, phase, *(float(np.hypot.reduce(spread)) for spread in spreads)]


def _frequency_levels(survey: Survey, levels: Array) -> Array:
    """The noise as a frequency feels it, which is mostly at the record's ends.

    That differs from the plain level where the noise changes with time, or leaks in from slow, strong noise.
    """
    series, residual = survey.model.series, survey.model.residual
    lever = series.times - series.weights @ series.times / len(series)
    lever /= np.sqrt(series.weights @ lever**2 / len(series))
    if not survey.noise.is_white and levels.min() < survey.variance / 2:
        return survey.levels(survey.background(residual * lever)).power
    ratio = (series.weights * lever**2) @ np.abs(residual) ** 2 / (len(series) * survey.variance + 1e-300)
    return levels * (ratio if abs(ratio - 1) > 4 / np.sqrt(len(series)) else 1.0)


def measure(survey: Survey) -> Array:
    """A row for each line: frequency, amplitude, phase, their three errors, and the signal-to-noise ratio."""
    model, series = survey.model, survey.model.series
    times, rows = envelope_times(model), []
    for fit, lines in model.parts:
        if lines:
            shift = lines[0].carrier - fit.carriers[0]
            coefficients, carriers = _spread(fit, model.free(fit, shift))
            # `slopes` turns each line about mid-record, so these are the changes of its coefficients there.
            for line, start, carrier in zip(lines, fit.starts, carriers, strict=True):
                own = coefficients[start : start + line.degree + 1]
                rows.append(_describe(line, own, carrier, times))
    if not rows:
        return np.empty((0, 7))
    table, level = np.array(rows), survey.levels()
    # A level measured from few bins widens the interval as Student's t does.
    widening = 1 + 0.62 / np.minimum(level.count + 4, (series.freedom - model.spent) / 2).clip(0.5)
    variances = np.column_stack([_frequency_levels(survey, level.power), level.power, level.power])
    table[:, 3:] *= np.sqrt(variances * series.sides / 2) * widening[:, None]
    table[:, 5] = np.minimum(table[:, 5], np.pi)
    pinned = table[:, 3] == 0
    ratios = table[:, 1] / series.sides * np.sqrt(len(series) / np.maximum(level.power, 1e-300))
    # At Nyquist a frequency enters only through its square.
    table[pinned, 3] = 0.5 / np.sqrt(1 + ratios[pinned]) / series.duration
    return np.column_stack([table, ratios])
