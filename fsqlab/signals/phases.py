"""Complex exponentials that stay accurate over very many cycles."""

from collections.abc import Callable

import numpy as np

from fsqlab.support.types import Array

# Below this many cycles a rounded product f * t is within 1e-14 of a turn. Cancelling tones magnify that.
_PLAIN_CYCLES = 128.0
_BLOCK_ENTRIES = 2**18


def _halves(a: Array) -> tuple[Array, Array]:
    """Split each double into a 26-bit head and a tail, so that products of heads are exact."""
    mantissa, exponent = np.frexp(a)
    head = np.ldexp(np.rint(mantissa * 2.0**26), exponent - 26)
    return head, a - head


def turns(freqs: Array, times: Array) -> Array:
    """The (m, k) products of times and frequencies, less whole turns."""
    if np.abs(freqs).max(initial=0.0) * np.abs(times).max(initial=0.0) < _PLAIN_CYCLES:
        product = np.multiply.outer(times, freqs)
        product -= np.rint(product)
        return product
    (t_head, t_tail), (f_head, f_tail) = _halves(times), _halves(freqs)
    product = np.multiply.outer(t_head, f_head)
    product -= np.rint(product)
    product += np.multiply.outer(t_head, f_tail) + np.multiply.outer(t_tail, freqs)
    product -= np.rint(product)
    return product


def unit(fraction: Array) -> Array:
    """exp(2πi · fraction)."""
    angle = 2 * np.pi * fraction
    out = np.empty(angle.shape, dtype=complex)
    np.cos(angle, out=out.real)
    np.sin(angle, out=out.imag)
    return out


def phasors(freqs: Array, times: Array) -> Array:
    """The (m, k) matrix exp(2πi⟨f, t⟩), for freqs (k,) and times (m,), or (k, d) and (m, d)."""
    if freqs.ndim == 1:
        return unit(turns(freqs, times))
    fraction = np.zeros((len(times), len(freqs)))
    for axis in range(freqs.shape[1]):
        fraction += turns(freqs[:, axis], times[:, axis])
    return unit(fraction)


def in_blocks(evaluate: Callable[[Array], Array], times: Array, width: int) -> Array:
    """`evaluate(times)` a block of rows at a time, where each row needs `width` entries of scratch space."""
    rows = max(1, _BLOCK_ENTRIES // max(1, width))
    if len(times) <= rows:
        return evaluate(times)
    return np.concatenate([evaluate(times[i : i + rows]) for i in range(0, len(times), rows)])
