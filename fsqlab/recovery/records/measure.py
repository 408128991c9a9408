"""Each line's kind, and the numbers that its users quote, with standard errors from the noise near it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fsqlab.recovery.records.blends import Shifts, could_be_a_beat, find_blends
from fsqlab.recovery.records.lines import Line, Lorentzian, chebyshev, series_at
from fsqlab.recovery.records.model import Model
from fsqlab.recovery.records.noise import Noise
from fsqlab.support.types import Array

Kind = Literal["tone", "damped", "drifting", "broad"]

# An envelope is averaged over about this many of the record's times, and more for each of its terms.
_FEWEST_TIMES = 500
# An envelope is a decay if an exponential from its peak leaves under this share of its power, and falls by
# at least one e-folding. No real ring-down is exactly exponential.
_NEARLY_EXPONENTIAL = 0.06
# A frequency drifts, and does not jitter, if it correlates this well over a line's coherence time.
_SMOOTH = 0.6
# A line whose phase strays by under a quarter of a radian is steady, whatever its amplitude does.
_COHERENT = 0.97
# A periodogram of a few dozen bins places a Lorentzian's centre this many times worse than Fisher's bound.
_SHORT_OF_FISHER = 1.22
# The variance of a Gaussian process's amplitude, over its squared mean.
_RAYLEIGH = 4 / np.pi - 1


@dataclass(frozen=True)
class Measured:
    """A line in the units of a series. Each pair is a value and its standard error."""

    line: Line
    kind: Kind
    freq: tuple[float, float]
    #: The root mean square over the record.
    amplitude: tuple[float, float]
    #: At the middle of the record.
    phase: tuple[float, float]
    snr: float = 0.0
    decay: tuple[float, float] = (0.0, 0.0)
    first_amplitude: tuple[float, float] = (0.0, 0.0)
    onset: float = 0.0
    width: tuple[float, float] = (0.0, 0.0)
    #: The lowest and highest amplitude, and frequency, of a drifting line.
    amplitude_range: tuple[float, float] = (0.0, 0.0)
    freq_range: tuple[float, float] = (0.0, 0.0)
    #: Whether the errors were widened, because the residual shows that lines here hide others.
    is_blended: bool = False
    #: Whether the line's change could as well be the beat of steady tones.
    could_be_a_beat: bool = False


def some_times(model: Model, degree: int) -> Array:
    """Times that stand for the whole record. Between them, in a gap, an envelope means nothing."""
    times = model.series.times
    stride = -(-len(times) // (_FEWEST_TIMES + 8 * degree))
    return times[stride // 2 :: stride]


def _error(gradient: Array | list[float], covariance: Array) -> float:
    gradient = np.asarray(gradient)
    return float(np.sqrt(max(gradient @ covariance @ gradient, 0.0)))


def _phase(value: complex, freq: float) -> float:
    return float(np.angle(value * np.exp(1j * np.pi * (freq % 2))))


def _exponential(line: Line, noise: float, freq_noise: float, *, is_a_beat: bool) -> Measured:
    c, covariance = complex(line.coefficients[0]), line.covariance * noise
    size, length = abs(c) + 1e-100, 1 - line.onset
    along = np.array([c.real, c.imag, 0, 0]) / size
    across = np.array([-c.imag / size**2, c.real / size**2, np.pi, 0])

    def mean_square(rate: float) -> float:
        return length if abs(rate) < 1e-9 else float(-np.expm1(-2 * rate * length) / (2 * rate))

    root, nudge = np.sqrt(mean_square(line.decay)), 1e-4 * (1 + abs(line.decay))
    slope = (np.sqrt(mean_square(line.decay + nudge)) - np.sqrt(mean_square(line.decay - nudge))) / (
        2 * nudge
    )
    freq_error = float(np.sqrt(max(line.covariance[2, 2], 0.0) * freq_noise))
    if line.pinned:  # there a frequency enters only through its square
        freq_error = 0.5 / np.sqrt(1 + np.sqrt(line.gain / noise))
    steady = Measured(
        line,
        "tone",
        freq=(line.freq, freq_error),
        amplitude=(size * root, _error(root * along + [0, 0, 0, size * slope], covariance)),
        phase=(_phase(c, line.freq), min(_error(across, covariance), np.pi)),
        first_amplitude=(size, _error(along, covariance)),
        onset=line.onset,
    )
    if line.is_steady:
        return steady
    if line.decay <= 0 or is_a_beat:
        last = size * np.exp(-line.decay * length)
        return replace(steady, kind="drifting", amplitude_range=(min(size, last), max(size, last)))
    rate_error = float(np.sqrt(max(line.covariance[3, 3], 0.0) * freq_noise))
    return replace(
        steady, kind="damped", decay=(line.decay, rate_error), width=(line.decay / np.pi, rate_error / np.pi)
    )


def _as_decay(found: Measured, times: Array, size: Array, noise_share: float) -> Measured | None:
    """The line as a damped one, if the size of its envelope falls nearly exponentially from its peak."""
    start = int(np.argmax(size > 0.8 * size.max()))
    elapsed, tail, power = times[start:] - times[start], size[start:], float(size @ size)
    if len(tail) < 8 or not elapsed[-1]:
        return None
    fitted, (rate, log_first) = tail, (0.0, 0.0)
    working = np.log(tail + 1e-100)
    for _ in range(4):  # Gauss-Newton for the logarithm's slope and intercept
        design = np.column_stack([-elapsed, np.ones(len(tail))]) * fitted[:, None]
        rate, log_first = np.linalg.lstsq(design, working * fitted)[0]
        logs = np.clip(log_first - rate * elapsed, -200, 50)
        fitted = np.exp(logs)
        working = logs + tail / fitted - 1
    misfit = (float(np.sum((tail - fitted) ** 2)) + float(size[:start] @ size[:start])) / power
    if misfit > _NEARLY_EXPONENTIAL + min(noise_share, _NEARLY_EXPONENTIAL / 2) or rate * elapsed[-1] < 1:
        return None
    # The misfit is no smaller than the noise, and is counted as the error of a few independent stretches.
    doubt = max(misfit / 4, noise_share / (2 * found.line.degree + 2)) * power
    rate_error, log_error = np.sqrt(doubt * np.diag(np.linalg.pinv(design.T @ design)))
    return replace(
        found,
        kind="damped",
        decay=(rate, rate_error),
        width=(rate / np.pi, rate_error / np.pi),
        first_amplitude=(fitted[0], fitted[0] * log_error),
        onset=float(times[start]) if start > 2 else 0.0,
    )


def _drifts_smoothly(times: Array, values: Array, offsets: Array) -> bool:
    """Whether the frequency keeps its value for longer than the phase stays coherent, as a drift's does."""
    weights = np.abs(values) ** 2
    spread = np.sqrt(weights @ offsets**2 / weights.sum())
    lag = min(0.25 / (spread + 1e-9), 0.15)
    later = np.minimum(np.searchsorted(times, times + lag), len(times) - 1)
    pairs = np.sqrt(weights * weights[later]) * (times + lag <= 1)
    return bool(pairs @ (offsets * offsets[later]) > _SMOOTH * spread**2 * pairs.sum())


def _as_broad(found: Measured, spectrum: Lorentzian, size: Array, noise: float) -> Measured:
    """The line as a draw from its spectrum. The errors are those of the process, by Fisher's information."""
    half = spectrum.width / 2
    offsets, step = np.linspace(-1, 1, 201, retstep=True)
    offsets, step = offsets * (found.line.reach + 2), step * (found.line.reach + 2)
    shape = spectrum(spectrum.centre + offsets)
    bend = 2 * offsets / (half**2 + offsets**2)
    scores = (
        np.array([bend, bend * offsets / spectrum.width, np.ones(len(offsets))]) * shape / (shape + noise)
    )
    centre_error, width_error, *_ = np.sqrt(np.diag(np.linalg.pinv(step * scores @ scores.T)))
    # The amplitude of a random process is itself uncertain; that of a wandering phase is not.
    randomness = min(float(size.var() / size.mean() ** 2) / _RAYLEIGH, 1.0)
    amplitude, error = found.amplitude
    return replace(
        found,
        kind="broad",
        freq=(spectrum.centre, centre_error * _SHORT_OF_FISHER),
        width=(spectrum.width, width_error),
        amplitude=(
            amplitude,
            float(np.hypot(error, amplitude * np.sqrt(randomness / (4 * (1 + np.pi * spectrum.width))))),
        ),
    )


def _enveloped(line: Line, times: Array, noise: float) -> Measured:
    covariance, nudge = line.covariance * noise, 1e-6
    inner = np.clip(times, nudge, 1 - nudge)
    terms = chebyshev(inner, line.degree)
    slopes = (chebyshev(inner + nudge, line.degree) - chebyshev(inner - nudge, line.degree)) / (
        4 * np.pi * nudge
    )
    values, rates = series_at(line.coefficients, terms), series_at(line.coefficients, slopes)
    size = np.abs(values)
    power = float(size @ size) + 1e-200

    # The frequency is the instantaneous one, averaged by power. A change d of the coefficients moves each
    # number by Re(gᴴd) for its gradient g.
    offset = float(np.vdot(values, rates).imag) / power
    freq_gradient = (
        series_at(-1j * rates - 2 * offset * values, terms.T) + series_at(1j * values, slopes.T)
    ) / power
    amplitude = np.sqrt(power / len(times))
    at_middle = chebyshev(np.array([0.5]), line.degree)[:, 0]
    centre = complex(line.coefficients @ at_middle)
    phase_gradient = 1j * centre * at_middle / (abs(centre) ** 2 + 1e-200)

    offsets = (rates * values.conj()).imag / (size**2 + 1e-200) - offset
    # A long envelope rings at the record's ends, and a faint stretch has no frequency to speak of.
    edges = [0.02, 0.98] if line.degree > 5 else [0.0, 1.0]
    low, high = line.freq + offset + np.quantile(offsets[size >= np.quantile(size, edges[1]) / 2], edges)
    freq_error = _error(freq_gradient.view(float), covariance)
    amplitude_error = _error((series_at(values, terms.T) / (amplitude * len(times))).view(float), covariance)
    found = Measured(
        line,
        "drifting",
        freq=(line.freq + offset, freq_error),
        amplitude=(amplitude, amplitude_error),
        phase=(_phase(centre, line.freq), min(_error(phase_gradient.view(float), covariance), np.pi)),
        first_amplitude=(float(size[0]), amplitude_error * np.sqrt(2 * line.degree + 1)),
        width=(high - low, 2 * (line.degree + 1) * freq_error),
        amplitude_range=tuple(np.quantile(size, edges)),
        freq_range=(low, high),
    )
    if damped := _as_decay(found, times, size, (line.degree + 1) * noise / line.gain):
        return damped
    coherence = abs(np.sum(size * values * np.exp(-2j * np.pi * offset * inner))) / power
    if line.spectrum is None or coherence > _COHERENT or _drifts_smoothly(inner, values, offsets):
        return found
    return _as_broad(found, line.spectrum, size, noise)


def _widened(found: Measured, shifts: Shifts) -> Measured:
    """The line with errors that allow for hidden companions."""

    def wider(pair: tuple[float, float], shift: float, most: float = np.inf) -> tuple[float, float]:
        return pair[0], min(float(np.hypot(pair[1], shift)), most)

    decay = shifts.decay * (found.kind == "damped")
    return replace(
        found,
        freq=wider(found.freq, shifts.freq),
        amplitude=wider(found.amplitude, shifts.amplitude * found.amplitude[0]),
        first_amplitude=wider(found.first_amplitude, shifts.amplitude * found.first_amplitude[0]),
        phase=wider(found.phase, shifts.phase, np.pi),
        decay=wider(found.decay, decay),
        width=wider(found.width, decay / np.pi),
        is_blended=True,
    )


def _noise_at_the_ends(model: Model, noise: Noise, levels: Array) -> Array:
    """The noise as a frequency feels it, which is mostly at the record's ends.

    That differs from the plain level where the noise changes with time, or leaks in from slow, strong noise.
    """
    series = model.series
    lever = series.times - series.weights @ series.times / len(series)
    lever /= np.sqrt(series.weights @ lever**2 / len(series))
    if not noise.is_white and levels.min() < noise.variance / 2:
        return Noise(model, noise.band, lever).level_at(model.lines, cautious=False).power
    ratio = (
        (series.weights * lever**2) @ np.abs(model.residual) ** 2 / (len(series) * noise.variance + 1e-290)
    )
    return levels * (ratio if abs(ratio - 1) > 4 / np.sqrt(len(series)) else 1.0)


def measure(model: Model, noise: Noise) -> list[Measured]:
    """Every line of the model."""
    if not model.lines:
        return []
    level = noise.level_at(model.lines, cautious=False)
    # A level measured from few bins widens the interval as Student's t does.
    widening = (
        1 + 0.62 / np.minimum(level.count + 4, (model.series.freedom - model.n_parameters) / 2).clip(0.5)
    ) ** 2
    at_ends = _noise_at_the_ends(model, noise, level.power)
    # A narrow hump under a line may be the very trace of a blend, so blends are judged without it.
    around = noise.level(np.array([x.freq for x in model.lines]), cautious=False).power * widening
    blends = find_blends(model, noise, dict(zip(model.lines, around.tolist(), strict=True)))
    found = []
    for line, power, ends, wider in zip(model.lines, level.power, at_ends, widening, strict=True):
        is_slight = could_be_a_beat(line, power * wider)
        if line.degree:
            measured = _enveloped(line, some_times(model, line.degree), power * wider)
        else:
            freq_noise = (ends if line.is_steady else power) * wider
            measured = _exponential(line, power * wider, freq_noise, is_a_beat=is_slight and line in blends)
        snr = measured.amplitude[0] / model.series.sides * np.sqrt(len(model.series) / power)
        measured = replace(measured, snr=snr, could_be_a_beat=is_slight)
        found.append(_widened(measured, blends[line]) if line in blends else measured)
    return found
