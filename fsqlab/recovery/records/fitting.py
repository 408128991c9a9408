"""Least squares for exponentials, whose frequencies and decay rates move, and for envelopes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack, solve_triangular

from fsqlab.recovery.records.baseline import Baseline
from fsqlab.recovery.records.lines import Line, chebyshev, decays
from fsqlab.recovery.records.work import Work
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

# This share is added to the diagonal of normal equations, so that a column of zeros gets the coefficient 0.
_RIDGE = 1e-14
# An exponential may grow, by at most this many e-foldings over the record.
_FASTEST_GROWTH = 12.0


@dataclass(frozen=True, eq=False)
class Samples:
    """A least-squares problem, weighted so that the squared norm of a residual is a power.

    `target` is already multiplied by `root_weights`, and free of the baseline. The frequency `shift` of the
    record is 0 here.
    """

    times: Array
    target: Array
    root_weights: Array
    baseline: Baseline | None
    shift: float
    work: Work

    @property
    def is_real(self) -> bool:
        return self.target.dtype.kind != "c"

    def flat(self, waves: Array) -> Array:
        """Weighted complex rows as real ones that are free of the baseline: real parts, or both in turn."""
        rows = waves.real if self.is_real else waves
        rows = np.ascontiguousarray(rows if self.baseline is None else self.baseline.remove(rows))
        return rows if self.is_real else rows.view(float)

    def less(self, lines: Sequence[Line]) -> "Samples":
        """The same problem with these lines taken out, as they are."""
        if not lines:
            return self
        waves = sum(line.shifted(-self.shift)(self.times) for line in lines) * self.root_weights
        return replace(self, target=self.target - self.flat(waves).view(self.target.dtype))


@dataclass(frozen=True, eq=False)
class Fit:
    """Fitted lines, and the weighted residual that they leave."""

    lines: list[Line]
    residual: Array

    @property
    def power(self) -> float:
        return float(np.vdot(self.residual, self.residual).real)


def _inverse(gram: Array) -> Array:
    diagonal = gram.diagonal()
    if not len(diagonal):
        return gram
    ridged = gram.copy()
    ridged.flat[:: len(gram) + 1] += (
        _RIDGE * len(gram) * np.maximum(diagonal, 1e-12 * diagonal.max()) + 1e-290
    )
    # On these small matrices numpy's inv spends longer on its checks than LAPACK does on the work.
    return lapack.dgetri(*lapack.dgetrf(ridged.T, overwrite_a=True)[:2], overwrite_lu=True)[0].T


def with_quadrature(waves: Array) -> Array:
    """Each row followed by i times itself, to go with the real and imaginary parts of its coefficient."""
    rows = np.repeat(waves, 2, axis=0)
    rows[1::2] *= 1j
    return rows


class _Projection:
    """The best coefficients for fixed frequencies and rates."""

    def __init__(self, samples: Samples, freqs: Array, rates: Array, onsets: Array) -> None:
        self.freqs, self.rates = freqs, rates
        self.waves = unit(np.outer(freqs, samples.times)) * samples.root_weights
        if rates.any() or onsets.any():
            self.waves *= decays(rates, onsets, samples.times)
        self.rows = samples.flat(with_quadrature(self.waves))
        gram = self.rows @ self.rows.T
        # At the Nyquist frequency a sine is 0 but for rounding, which must not be fitted.
        is_there = gram.diagonal() > 1e-15 * gram.diagonal().max()
        self.inverse = _inverse(gram)
        if not is_there.all():
            self.inverse = self.inverse * np.outer(is_there, is_there) + 1e-200 * np.eye(len(gram))
        target = samples.target.view(float)
        self.solution = self.inverse @ (self.rows @ target)
        # One step of iterative refinement wins back the digits that normal equations lose.
        self.solution += self.inverse @ (self.rows @ (target - self.solution @ self.rows))
        self.residual = target - self.solution @ self.rows
        self.power = float(self.residual @ self.residual)
        samples.work.add_fit(*self.rows.shape)


def _freedoms(lines: Sequence[Line]) -> Array:
    """The matrix from the free parameters to the changes of all frequencies and then all rates."""
    free = [not (x.multiple or x.pinned) for x in lines] + [bool(x.decay) for x in lines]
    matrix = np.eye(2 * len(lines))[:, free]
    multiples = np.array([x.multiple for x in lines] + [0] * len(lines))
    return np.column_stack([matrix, multiples]) if multiples.any() else matrix


def fit_exponentials(
    samples: Samples, lines: Sequence[Line], tolerance: float, steps: int = 12, share: float = 0.0
) -> Fit:
    """Move the lines until a step would gain less power than `tolerance`, or this `share` of the misfit.

    This is variable projection: Gauss-Newton steps in the frequencies and rates, damped as Levenberg and
    Marquardt do, with the coefficients solved for at each.
    """
    if not lines:
        return Fit([], samples.target)
    k, freedoms = len(lines), _freedoms(lines)
    freqs, rates, onsets = np.array([(x.freq - samples.shift, x.decay, x.onset) for x in lines]).T
    now, damping = _Projection(samples, freqs, rates, onsets), 0.0
    for step in range(steps + 1):
        fitted = now.waves * now.solution.view(complex)[:, None]
        slopes = freedoms[:k].T @ (fitted * (2j * np.pi * samples.times))
        if now.rates.any():
            slopes += freedoms[k:].T @ (fitted * (onsets[:, None] - samples.times))
        slopes = samples.flat(slopes)
        coupling = now.inverse @ (now.rows @ slopes.T)
        slopes -= coupling.T @ now.rows
        curvature, gradient = slopes @ slopes.T, slopes @ now.residual
        spread = _inverse(curvature)
        if step == steps or gradient @ spread @ gradient <= max(tolerance, share * now.power):
            break
        # The model is nearly linear while a line moves by less than about half of its width.
        limits = np.concatenate([0.5 + np.abs(now.rates) / 6, 2 + np.abs(now.rates) / 1.5])
        for _ in range(6):
            damped = _inverse(curvature + damping * np.diag(curvature.diagonal())) if damping else spread
            move = freedoms @ (damped @ gradient)
            move /= max(1.0, np.abs(move / limits).max())
            rates = np.clip(now.rates + move[k:], -_FASTEST_GROWTH, 4.0 * len(samples.times))
            trial = _Projection(samples, now.freqs + move[:k], rates, onsets)
            if trial.power < now.power:
                now, damping = trial, damping / 10
                break
            damping = max(10 * damping, 1e-3)
        else:
            break

    # Each line's coefficients, frequency and rate answer to the free parameters through these rows.
    answers = np.concatenate([-coupling.reshape(k, 2, -1), freedoms[:k, None], freedoms[k:, None]], axis=1)
    covariances = answers @ spread @ answers.transpose(0, 2, 1)
    blocks = now.inverse.reshape(k, 2, k, 2)[np.arange(k), :, np.arange(k)]
    covariances[:, :2, :2] += blocks
    pairs = now.solution.reshape(k, 2)
    gains = (pairs * np.linalg.solve(blocks, pairs[..., None])[..., 0]).sum(axis=1)
    powers = np.square(pairs[:, :1] * now.rows[::2] + pairs[:, 1:] * now.rows[1::2]).sum(axis=1)
    return Fit(
        [
            replace(
                line,
                freq=float(now.freqs[i] + samples.shift),
                coefficients=pairs[i].view(complex),
                decay=float(now.rates[i]),
                power=float(powers[i]),
                gain=float(gains[i]),
                covariance=covariances[i] / 2,
            )
            for i, line in enumerate(lines)
        ],
        now.residual.view(samples.target.dtype),
    )


class Envelopes:
    """The envelopes on one carrier, of every degree up to `degree`, from one Cholesky factor.

    Attributes
    ----------
    gains : ndarray
        The power that each further term takes from the residual.
    """

    def __init__(self, samples: Samples, carrier: float, degree: int, noise: float) -> None:
        self._samples, self._carrier = samples, carrier
        self._wave = unit((carrier - samples.shift) * samples.times)
        self._rows = chebyshev(samples.times, degree) * samples.root_weights
        # Without a mirror image or a baseline, the real and imaginary parts are two copies of one problem.
        self._is_split = not samples.is_real and samples.baseline is None
        if self._is_split:
            self._target = (samples.target * self._wave.conj()).view(float).reshape(-1, 2)
        else:
            self._rows = samples.flat(with_quadrature(self._rows * self._wave))
            self._target = samples.target.view(float)[:, None]
        gram = self._rows @ self._rows.T
        # No coefficient is expected to be larger than the whole, which settles those that gaps leave open.
        ridge = np.clip(noise / (np.vdot(samples.target, samples.target).real + 1e-290), 1e-11, 1e-3)
        self._factor = np.linalg.cholesky(gram + (ridge * gram.diagonal().max() + 1e-290) * np.eye(len(gram)))
        self._parts = solve_triangular(
            self._factor, self._rows @ self._target, lower=True, check_finite=False
        )
        self.gains = np.square(self._parts).reshape(degree + 1, 2).sum(axis=1)
        samples.work.add_envelope(*self._rows.shape)

    def fit(self, degree: int) -> Fit:
        size = (degree + 1) * (1 if self._is_split else 2)
        root = lapack.dtrtri(self._factor[:size, :size], lower=True)[0]
        solution, covariance = root.T @ self._parts[:size], root.T @ root / 2
        residual = (self._target - self._rows[:size].T @ solution).ravel().view(self._samples.target.dtype)
        if self._is_split:
            residual, each = residual * self._wave, covariance
            covariance = np.zeros((2 * size, 2 * size))
            covariance[::2, ::2] = covariance[1::2, 1::2] = each
        gain = float(self.gains[: degree + 1].sum())
        return Fit(
            [
                Line(
                    self._carrier,
                    solution.ravel().view(complex),
                    power=gain,
                    gain=gain,
                    covariance=covariance,
                )
            ],
            residual,
        )
