"""Exponentials on a box in d dimensions."""

from dataclasses import dataclass
from decimal import Context, localcontext
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular

from fsqlab.sampling.families import precise
from fsqlab.sampling.families.base import ContinuousFamily
from fsqlab.sampling.families.grouping import settle
from fsqlab.sampling.families.legendre import (
    POWERS_OF_I,
    check_reach,
    polynomials,
    series_seconds,
    wave_series,
)
from fsqlab.signals.phases import in_blocks, phasors
from fsqlab.support import checks, costs
from fsqlab.support.types import Array

MAX_AXES = 64
MAX_CROWD = 128
_N_PROBES = 2048
# Enough for any product or difference of two doubles to be exact.
_EXACT = Context(prec=3000)


@dataclass(frozen=True, eq=False)
class _Group:
    """Close tones times `whitener` are a carrier times `series` in Legendre products of the given degrees.

    Every phase refers to the centre of the box, which makes all inner products real.
    """

    members: tuple[int, ...]
    carrier: Array
    whitener: Array
    digits: int
    degrees: Array
    series: Array

    @property
    def size(self) -> int:
        return len(self.members)

    def envelopes(self, u: Array) -> Array:
        check_reach(u, self.degrees.max())
        products = np.ones((len(u), len(self.degrees)))
        for along, degree in zip(u.T, self.degrees.T, strict=True):
            products *= polynomials(along, degree.max() + 1)[:, degree]
        return np.asarray(products @ self.series.view(float)).view(complex)


class BoxFamily(ContinuousFamily):
    """The span of exp(2πi⟨f, t⟩) for (k, d) frequencies, on a box. Make it with `exponentials`."""

    def __init__(self, freqs: Array, sides: Array) -> None:
        self.carriers, self.duration = freqs.copy(), sides.copy()
        self.dim = len(freqs)
        self.point_shape = (checks.integer("the dimension of freqs", freqs.shape[1], at_most=MAX_AXES),)
        distances, self._sincs = np.zeros((self.dim, self.dim)), np.ones((self.dim, self.dim))
        for along, side in zip(freqs.T, sides, strict=True):
            cycles = (along[:, None] - along) * side
            distances = np.maximum(distances, np.abs(cycles))
            self._sincs *= np.sinc(cycles)
        allowance, d = self._allowance(), freqs.shape[1]
        make, gram = partial(self._group, allowance), partial(self._gram, allowance)
        self._groups, self._whitener = settle(
            distances, make, gram, largest_crowd=MAX_CROWD, allowance=allowance
        )
        self.build_seconds = allowance.spent
        envelopes = sum(
            series_seconds(*group.series.shape) + costs.ENTRY * d * (len(group.degrees) / 2 + 10)
            for group in self._groups
            if group.size > 1
        )
        self.column_seconds = envelopes + costs.ENTRY * ((1.3 * d + 2) * len(self._groups) + self.dim + 5 * d)
        self._sizes = np.array([group.size for group in self._groups])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._centres = np.array([group.carrier for group in self._groups])
        self._to_middle = phasors(self._centres, -self.duration[None] / 2)

    def _cycles(self, freqs: Array, origin: Array) -> Array:
        with localcontext(_EXACT):
            return np.asarray((precise.exact(freqs) - precise.exact(origin)) * precise.exact(self.duration))

    def _group(self, allowance: costs.Allowance, members: tuple[int, ...]) -> _Group:
        freqs = self.carriers[list(members)]
        if len(members) == 1:
            constant = np.zeros(freqs.shape, dtype=int)
            return _Group(members, freqs[0], np.ones((1, 1), dtype=object), 0, constant, np.ones((1, 1)))
        centre = (freqs.min(axis=0) + freqs.max(axis=0)) / 2
        offsets = self._cycles(freqs, centre)
        whitener, digits = precise.whiten(offsets, allowance)
        with localcontext(Context(prec=digits)):
            degrees, series = precise.legendre_series(offsets, whitener, allowance)
        series = np.ascontiguousarray(series * POWERS_OF_I[degrees.sum(axis=1) % 4, None])
        return _Group(members, centre, whitener, digits, degrees, series)

    def _gram(self, allowance: costs.Allowance, groups: list[_Group]) -> Array:
        if len(groups) == self.dim:
            return self._sincs
        if len(groups) == 1:
            return np.eye(self.dim)
        order = np.concatenate([group.members for group in groups])
        ends = np.cumsum([group.size for group in groups])
        merged = [(slice(end - g.size, end), g) for end, g in zip(ends, groups, strict=True) if g.size > 1]
        cycles = self._cycles(self.carriers[order], groups[0].carrier)
        with localcontext(Context(prec=2 * max(group.digits for group in groups))):
            allowance.spend(precise.seconds(self.dim * sum(group.size**2 for _, group in merged)))
            gram = precise.sinc_gram(cycles, allowance)
            for part, group in merged:
                gram[:, part] = gram[:, part] @ group.whitener
                gram[part] = group.whitener.T @ gram[part]
        return gram.astype(float)

    def _columns(self, points: Array) -> Array:
        columns = np.repeat(phasors(self._centres, points) * self._to_middle, self._sizes, axis=1)
        u = 2 * (points / self.duration) - 1
        for group, start in zip(self._groups, self._starts, strict=True):
            if group.size > 1:
                columns[:, start : start + group.size] *= in_blocks(group.envelopes, u, len(group.degrees))
        return columns

    def _tone_coordinates(self) -> Array:
        in_groups = np.zeros((self.dim, self.dim), dtype=complex)
        for group, start in zip(self._groups, self._starts, strict=True):
            rates = np.pi * (self.carriers[list(group.members)] - group.carrier) * self.duration
            waves = np.ones((len(group.degrees), group.size), dtype=complex)
            for along, degree in zip(rates.T, group.degrees.T, strict=True):
                waves *= wave_series(along, degree.max() + 1)[degree]
            in_groups[start : start + group.size, group.members] = group.series.conj().T @ waves
        in_groups *= phasors(self.carriers, self.duration[None] / 2)
        return np.asarray(solve_triangular(self._whitener, in_groups))

    def probes(self) -> Array:
        # A fixed scatter that crowds the faces, and the corners (beyond 11 dimensions, some of them).
        d = self.point_shape[0]
        scatter = np.sin(np.pi / 2 * np.random.default_rng(0).random((_N_PROBES, d))) ** 2
        corners = np.indices((2,) * d).reshape(d, -1).T if 2**d <= _N_PROBES else scatter.round()
        return np.asarray(np.vstack([corners, scatter]) * self.duration)
