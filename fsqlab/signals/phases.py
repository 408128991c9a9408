"""Complex exponentials that stay accurate over very many cycles."""

from collections.abc import Callable

import numpy as np

from fsqlab.support.types import Array

# Below this many cycles a rounded product f * t is within 1e-14 of a turn. Cancelling tones magnify that.
_PLAIN_CYCLES = 128.0
# Past this many, the products with a tail run to many turns themselves.
_SPLIT_CYCLES = 2.0**30
_BLOCK_ENTRIES = 2**18
# Temporaries of this size stay in the cache, and are reused by the allocator without new pages.
_TILE_ENTRIES = 2**12
_TABLE_SIZE = 2**12
_TABLE = np.exp(2j * np.pi * np.fft.fftfreq(_TABLE_SIZE))


def _halves(a: Array) -> tuple[Array, Array]:
    """Split each double into a 26-bit head and a tail (Veltkamp), so that products of heads are exact."""
    scaled = a * (2.0**27 + 1)
    head = scaled - (scaled - a)
    return head, a - head


def _multiplier(freqs: Array, times: Array) -> Callable[[slice], Array]:
    """A function from rows of `times` to their products with `freqs`, right to within whole turns."""
    cycles = np.abs(freqs).max(initial=0.0) * np.abs(times).max(initial=0.0)
    if cycles < _PLAIN_CYCLES:
        return lambda rows: times[rows, None] * freqs
    (t_head, t_tail), (f_head, f_tail) = _halves(times), _halves(freqs)
    left, right = np.array([t_head, t_tail]).T, np.array([f_tail, freqs])

    def multiply(rows: slice) -> Array:
        product = t_head[rows, None] * f_head
        product -= np.rint(product)
        if cycles < _SPLIT_CYCLES:
            product += left[rows] @ right
            return product
        for t, f in ((t_head, f_tail), (t_tail, f_head), (t_tail, f_tail)):
            part = t[rows, None] * f
            product += part - np.rint(part)
        return product

    return multiply


def turns(freqs: Array, times: Array) -> Array:
    """The products of times of any shape with (k,) frequencies, less whole turns, along a new last axis."""
    product = _multiplier(freqs, np.ravel(times))(slice(None))
    product -= np.rint(product)
    return product.reshape(*np.shape(times), len(freqs))


def _fill(out: Array, fraction: Array) -> None:
    """Write exp(2πi · fraction) to `out`, for one tile."""
    angle = fraction - np.rint(fraction)
    if angle.size < 512:
        angle *= 2 * np.pi
        out.real, out.imag = np.cos(angle), np.sin(angle)
        return
    # A table and a short series reach the last digit in under half the time of sin and cos.
    angle *= _TABLE_SIZE
    nearest = np.rint(angle)
    angle -= nearest
    angle *= 2 * np.pi / _TABLE_SIZE
    square = angle * angle
    out.real = 1 - square * (0.5 - square * (1 / 24))
    out.imag = angle * (1 - square * (1 / 6))
    out *= _TABLE.take(nearest.astype(np.intp) & (_TABLE_SIZE - 1))


def unit(fraction: Array) -> Array:
    """exp(2πi · fraction)."""
    flat = np.ravel(fraction).astype(float, copy=False)
    out = np.empty(len(flat), dtype=complex)
    for start in range(0, len(flat), _TILE_ENTRIES):
        tile = slice(start, start + _TILE_ENTRIES)
        _fill(out[tile], flat[tile])
    return out.reshape(np.shape(fraction))


def phasors(freqs: Array, times: Array) -> Array:
    """The (m, k) matrix exp(2πi⟨f, t⟩), for freqs (k,) and times (m,), or (k, d) and (m, d)."""
    axes = [(freqs, times)] if freqs.ndim == 1 else zip(freqs.T, times.T, strict=True)
    first, *others = (_multiplier(*axis) for axis in axes)
    out = np.empty((len(times), len(freqs)), dtype=complex)
    step = max(1, _TILE_ENTRIES // max(1, len(freqs)))
    for start in range(0, len(times), step):
        rows = slice(start, start + step)
        _fill(out[rows], sum((multiply(rows) for multiply in others), start=first(rows)))
    return out


def in_blocks(evaluate: Callable[[Array], Array], times: Array, width: int) -> Array:
    """`evaluate(times)` a block of rows at a time, where each row needs `width` entries of scratch space."""
    rows = max(1, _BLOCK_ENTRIES // max(1, width))
    if len(times) <= rows:
        return evaluate(times)
    return np.concatenate([evaluate(times[i : i + rows]) for i in range(0, len(times), rows)])
