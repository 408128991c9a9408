"""Move a known signal's tones onto a lattice: a fine one, or with a few more tones a coarse one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.sampling.families.legendre import gauss_rule
from fsqlab.signals.lattice import Lattice, as_lattice
from fsqlab.signals.norms import distance
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES, MAX_TONES
from fsqlab.support.results import Result
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array

_MAX_NEIGHBOURS = 120
_N_NODES = 256
_N_MEASURED = 4000


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Result):
    """Tones on a lattice that stand in for others.

    Attributes
    ----------
    tones : Tones
    error : float
        The norm of the difference, measured.
    bound : float
        The sum of each tone's own error, which the norm of the difference cannot exceed.
    """

    tones: Tones
    error: float
    bound: float

    def _summary(self) -> dict[str, object]:
        return {"k": len(self.tones), "error": self.error, "bound": self.bound}


def _approximation(
    given: Tones, freqs: Array, amplitudes: Array, errors: Array, sides: Array
) -> Approximation:
    distinct, places = np.unique(freqs + 0.0, axis=0, return_inverse=True)
    totals = np.zeros(len(distinct), dtype=complex)
    np.add.at(totals, places.ravel(), amplitudes)
    moved = Tones(distinct, totals)
    error = distance(given, moved, sides, n_points=_N_MEASURED)
    return Approximation(moved, error, float(errors @ np.abs(given.amplitudes)))


def fine_spacing(eps: float, *, duration: float = 1.0) -> float:
    """The spacing at which `snap` errs by at most ε Σ|a| on an interval, whatever the bandlimit."""
    eps, duration = checks.number("eps", eps, above=0), checks.number("duration", duration, above=0)
    return 2 * math.sqrt(3) * eps / (math.pi * duration)


def snap(tones: Tones, lattice: ArrayLike | Lattice, *, duration: float = 1.0) -> Approximation:
    """Move each tone to the nearest lattice point, keeping its phase in mid-range.

    A tone of amplitude a that moves by Δ errs by at most |a| · π · ‖Δ‖ · duration / √3.

    Examples
    --------
    >>> moved = snap(Tones([0.123, 5e6 + 0.456], [1.0, 1.0]), fine_spacing(0.01))
    >>> len(moved.tones), moved.error <= moved.bound <= 0.01 * 2
    (2, True)
    """
    duration = checks.number("duration", duration, above=0)
    freqs = as_lattice(lattice).nearest(tones.freqs)
    moves = (tones.freqs - freqs).reshape(len(tones), -1) * duration
    errors = np.pi * np.linalg.norm(moves, axis=1) / math.sqrt(3)
    amplitudes = tones.amplitudes * unit(moves.sum(axis=1) / 2)
    return _approximation(tones, freqs, amplitudes, errors, np.full(tones.freqs.shape[1:], duration))


def _neighbours(freq: float, spacing: float, duration: float, delta: float) -> tuple[Array, Array, float]:
    """The fewest lattice points around a tone that imitate it to `delta`, their amplitudes, and the error."""
    nodes, weights = gauss_rule(_N_NODES)
    for reach in range(_MAX_NEIGHBOURS // 2):
        points = (round(freq / spacing) + np.arange(-reach, reach + 1)) * spacing
        waves = unit(np.outer((nodes + 1) / 2, (points - freq) * duration)) * np.sqrt(weights)[:, None]
        shares = np.linalg.lstsq(waves, np.sqrt(weights), rcond=1e-14)[0]
        if (error := float(np.linalg.norm(waves @ shares - np.sqrt(weights)))) <= delta:
            return points, shares, error
    raise checks.refuse("delta", delta, f"within reach of {_MAX_NEIGHBOURS} lattice points for each tone")


@one_blas_thread()
def spread(tones: Tones, *, duration: float = 1.0, delta: float = 1e-6, gap: float = 0.5) -> Approximation:
    """Imitate each tone on an interval by O(log 1/δ) neighbours that are `gap` / duration apart.

    The error is at most δ Σ|a|. `gap` is the paper's constant c, from 0.01 to 0.8; at 1 the neighbours would
    be a Fourier series, which converges slowly.

    Examples
    --------
    >>> wide = spread(Tones([10.123], [1.0]), delta=1e-6)
    >>> len(wide.tones), wide.error < 1e-6
    (15, True)
    """
    duration = checks.number("duration", duration, above=0)
    delta = checks.number("delta", delta, at_least=1e-12, below=1)
    spacing = checks.number("gap", gap, at_least=0.01, at_most=0.8) / duration
    if tones.freqs.ndim != 1:
        raise ValueError(f"tones must be one-dimensional; got frequencies of shape {tones.freqs.shape}")
    checks.integer("the number of tones", len(tones), at_most=MAX_TONES)
    checks.number("|freqs| × duration", np.abs(tones.freqs).max() * duration, at_most=MAX_CYCLES)
    points, shares, errors = zip(
        *(_neighbours(f, spacing, duration, delta) for f in tones.freqs), strict=True
    )
    amplitudes = np.concatenate([a * share for a, share in zip(tones.amplitudes, shares, strict=True)])
    return _approximation(tones, np.concatenate(points), amplitudes, np.array(errors), np.array(duration))
