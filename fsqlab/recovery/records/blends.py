"""Blends: tones closer together than the record resolves, which were fitted as one line.

A hidden companion shifts its line, and the lines beside it, by far more than the noise does. To first order
it only changes the line's frequency and makes it seem to decay or grow. To second order it bends the line's
envelope, and that is left in the residual. So a blend shows in one of two ways, or not at all:

- A change of amplitude is so slight that the beat of two steady tones would fit as well.
- The residual near a line holds more than noise. Companions are then fitted as random effects, and the
  shifts that they could have caused are added to the errors.
"""

from dataclasses import dataclass, replace

import numpy as np

from fsqlab.recovery.records import likelihood
from fsqlab.recovery.records.fitting import Samples, with_quadrature
from fsqlab.recovery.records.lines import Line
from fsqlab.recovery.records.model import NEAR, Model, extent, neighbours
from fsqlab.recovery.records.noise import Noise
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

# How far to either side companions may lie, in widths of their line. Further out they would be resolved.
_DISTANCES = np.array([0.1, 0.2, 0.4, 0.75])
# Their amplitude as a share of their line's. Each of these is equally likely beforehand.
_SIZES = np.geomspace(1e-3, 0.7, 12)
# A residual with no peak of this many times the noise near a line cannot be evidence of companions.
_QUIET = 3.0
# A bend that would change the log-likelihood by less than this may be missed, or be mimicked by noise.
_UNSEEN = 10.0
# Errors that grow by less than this factor are not worth a remark.
_WIDER = 1.5


@dataclass(frozen=True)
class Shifts:
    """The root mean square of what hidden companions have done to a line. `amplitude` is a share of it."""

    amplitude: float
    phase: float
    freq: float
    decay: float


def could_be_a_beat(line: Line, noise: float) -> bool:
    """Whether a line changes so little that a few close steady tones would fit about as well."""
    if line.degree:
        return line.fits_as_tones or (line.reach < 1 and line.spectrum is None)
    if not line.decay or line.onset or line.half_width > 1:
        return False
    # Two very close tones make a straight envelope. The power of an exponential's bend away from that is
    # decay² / 60 times the power of its slope.
    return likelihood.decay_gain(line, noise) * line.decay**2 / 60 < _UNSEEN


def _as_steady(line: Line) -> Line:
    return replace(line, decay=0.0, coefficients=line.coefficients * np.exp(-line.decay / 2))


def _random_effects(gram: Array, seen: Array, absorbed: Array, cases: Array) -> tuple[Array, Array]:
    """A Gaussian linear model for each case and each of `_SIZES`: its log evidence, and mean square shifts.

    A case is a row of indices of the companions that are present.
    """
    powers, axes = np.linalg.eigh(gram[cases[:, :, None], cases[:, None, :]])
    along, effects = seen[cases][:, None] @ axes, axes.swapaxes(1, 2) @ absorbed.T[cases]
    # A line's companions have two sides and two phases to share their power among.
    prior = _SIZES[:, None] ** 2 / 4
    ratios = 2 * prior * np.maximum(powers[:, None], 0)
    variances = prior / (1 + ratios)
    means = 2 * variances * along
    squares = np.square(means @ effects) + variances @ np.square(effects)
    return (means * along - np.log1p(ratios) / 2).sum(axis=2).ravel(), squares.reshape(-1, len(absorbed))


def _companions(samples: Samples, lines: list[Line], noise: float) -> tuple[float, Array]:
    """The log of the Bayes factor for companions of some neighbouring lines, and each line's `Shifts`."""
    from_middle = samples.times - 0.5
    slopes, companions = [], []
    for line in lines:
        wave = line.shifted(-samples.shift)(samples.times) * samples.root_weights / np.sqrt(noise)
        by_decay = (line.onset - samples.times) * bool(line.decay)
        slopes += [wave, 1j * wave, 2j * np.pi * from_middle * wave, by_decay * wave]
        offsets = np.outer(_DISTANCES, [-1, 1]) * max(1.0, line.half_width)
        companions.append(with_quadrature(unit(np.outer(offsets, from_middle)) * wave))
    jacobian = samples.flat(np.array(slopes))
    hidden = samples.flat(np.vstack(companions))
    # The fit absorbs most of a companion by moving its parameters. The rest shows in the residual.
    absorbed = np.linalg.lstsq(jacobian.T, hidden.T)[0]
    hidden -= absorbed.T @ jacobian
    gram, seen = hidden @ hidden.T, hidden @ samples.less(lines).target.view(float) / np.sqrt(noise)

    # One line has companions, at one of the distances; or all lines have.
    rows = np.arange(len(hidden)).reshape(len(lines), len(_DISTANCES), -1)
    cases = [rows.reshape(-1, rows.shape[2]), rows.swapaxes(0, 1).reshape(len(_DISTANCES), -1)]
    evidences, squares = zip(*(_random_effects(gram, seen, absorbed, x) for x in cases), strict=True)
    logs = np.concatenate(evidences)
    odds = np.exp(logs - logs.max())
    shifts = np.sqrt(odds @ np.vstack(squares) / odds.sum())
    return float(logs.max() + np.log(odds.mean())), shifts.reshape(-1, 4)


def find_blends(model: Model, noise: Noise, levels: dict[Line, float]) -> dict[Line, Shifts]:
    """The exponentials whose errors are too small, going by the residual near them and the noise `levels`."""
    found = {}
    for lines in neighbours([x for x in model.lines if not (x.degree or x.multiple or x.pinned)]):
        low, high = extent(lines)
        level = min(levels[x] for x in lines)
        if noise.tallest_between(low - NEAR / 2, high + NEAR / 2) < _QUIET * level:
            continue
        samples = model.zoom(lines, low - NEAR, high + NEAR)
        evidence, shifts = _companions(samples, lines, level)
        if evidence < likelihood.BLEND:
            continue
        # Where there are companions, a slight decay is their doing too, and shows how large they are.
        steady = [_as_steady(x) if could_be_a_beat(x, levels[x]) else x for x in lines]
        if steady != lines:
            _, shifts = _companions(samples, steady, level)
        for line, row in zip(lines, shifts.tolist(), strict=True):
            if Shifts(*row).freq ** 2 > (_WIDER**2 - 1) * line.covariance[2, 2] * levels[line]:
                found[line] = Shifts(*row)
    return found
