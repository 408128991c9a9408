"""Close tones in a box, orthonormalised with as many decimal digits as their cancellation eats.

In several dimensions the span of close tones can hinge on the last bit of a frequency (are three of them in
line?), so no method in double precision is safe. The extra digits are spent once: the result is a Legendre
series with coefficients of ordinary size. Arrays here hold `Decimal` objects.
"""

from decimal import Context, Decimal, getcontext, localcontext
from functools import cache

import numpy as np

from fsqlab.support.costs import Allowance
from fsqlab.support.types import Array

MAX_DIGITS = 2560
#: Multiplications of long numbers for one group.
MAX_WORK = 4e7
_SPARE_DIGITS = 30
_LOG_NEGLIGIBLE = -13

exact = np.frompyfunc(Decimal, 1, 1)
_log10 = np.frompyfunc(lambda x: x.adjusted() + 1 if x else -(10**6), 1, 1)


def _too_crowded(count: int, what: str) -> ValueError:
    return ValueError(
        f"freqs must be fewer or further apart: a basis for {count:,} close tones in a box needs {what}"
    )


def seconds(steps: float) -> float:
    """The estimated time of so many multiplications, each with an addition, at the current precision."""
    return steps * (3e-7 + 1.2e-11 * getcontext().prec ** 2)


def _series_steps() -> float:
    """About the multiplications in one value of `_bessel`."""
    return 40 + getcontext().prec / 2


@cache
def _pi(digits: int) -> Decimal:
    """By the arithmetic-geometric mean, which doubles the correct digits at each step."""
    with localcontext(Context(prec=digits + 5)):
        a, b, t = Decimal(1), Decimal("0.5").sqrt(), Decimal("0.25")
        for step in range(digits.bit_length() + 1):
            a, b, t = (a + b) / 2, (a * b).sqrt(), t - 2**step * ((a - b) / 2) ** 2
        return (a + b) ** 2 / (4 * t)


def _bessel(n: int, x: Array) -> Array:
    """The spherical Bessel function jₙ(x), by its power series."""
    term = np.full(x.shape, Decimal(1))
    for i in range(1, n + 1):
        term = term * x / (2 * i + 1)
    total, square, small, i = term, -x * x / 2, np.abs(term).max().scaleb(-getcontext().prec), 0
    while np.abs(term).max() > small:
        i += 1
        term = term * square / (i * (2 * n + 2 * i + 1))
        total = total + term
    return np.asarray(total)


def sinc_gram(cycles: Array, allowance: Allowance) -> Array:
    """Inner products of tones centred on the box, whose frequencies are rows of cycles along each side."""
    allowance.spend(seconds(cycles.size * (5 * len(cycles) + 2 * _series_steps())))
    pi = _pi(getcontext().prec)
    gram = np.full((len(cycles), len(cycles)), Decimal(1))
    for along in cycles.T:
        angles = pi * (np.concatenate([along, along + Decimal("0.5")]) % 2)
        products = np.outer(*np.split(angles * _bessel(0, angles), 2))
        gaps = along[:, None] - along
        gram = gram * np.where(gaps == 0, 1, (products - products.T) / np.where(gaps == 0, 1, pi * gaps))
    return gram


def _inverse_factor(gram: Array) -> Array | None:
    """Upper triangular W with Wᵀ · gram · W = I, or None if the digits ran out."""
    inverse = np.full(gram.shape, Decimal(0))
    for j in range(len(gram)):
        along = gram[:j, j] @ inverse[:j, :j]
        left = gram[j, j] - along @ along
        if left <= 0:
            return None
        inverse[j, j] = 1 / left.sqrt()
        inverse[:j, j] = -(inverse[:j, :j] @ along) * inverse[j, j]
    return inverse


def whiten(cycles: Array, allowance: Allowance) -> tuple[Array, int]:
    """The matrix that makes these tones orthonormal, and the digits with which it must be used."""
    count, digits = len(cycles), 80
    allowance.spend(seconds(3 * count * cycles.size))
    gaps = np.abs(cycles[:, None] - cycles)
    # Sines of differences lose the first of these, and the power series of wide groups the second.
    lost = max(0, -min(_log10(gaps[gaps != 0]))) + int(gaps.max())
    while digits <= MAX_DIGITS and count**3 <= MAX_WORK:
        with localcontext(Context(prec=digits + lost)):
            allowance.spend(seconds(count**3 / 2))
            whitener = _inverse_factor(sinc_gram(cycles, allowance))
            if whitener is not None and 2 * _log10(whitener).max() + _SPARE_DIGITS < digits:
                return whitener, digits + lost
        digits *= 2
    raise _too_crowded(count, f"more than the limit of {MAX_DIGITS:,} digits or {MAX_WORK:g} steps")


def legendre_series(offsets: Array, whitener: Array, allowance: Allowance) -> tuple[Array, Array]:
    """The whitened tones in products of Legendre polynomials: the (n, d) degrees that matter, and the
    (n, k) real coefficients, which still lack a factor of i to the total degree.
    """
    count, floor = len(offsets), _LOG_NEGLIGIBLE - _log10(whitener).max()
    degrees = np.zeros((1, 0), dtype=int)
    sizes = np.zeros(1)
    tables = []
    for rates in offsets.T * _pi(getcontext().prec):
        rows: list[Array] = []
        while len(rows) <= np.abs(rates).max() or _log10(rows[-1]).max() > floor:
            allowance.spend(seconds(count * (len(rows) + _series_steps())))
            rows.append(_bessel(len(rows), rates) * Decimal(2 * len(rows) + 1).sqrt())
        tables.append(np.array(rows))
        peaks = [float(np.abs(row).max().log10(Context(prec=6))) for row in rows]
        kept, degree = np.nonzero(sizes[:, None] + peaks > floor)
        degrees, sizes = np.column_stack([degrees[kept], degree]), sizes[kept] + np.array(peaks)[degree]
        if len(degrees) * count * (count + 4 * offsets.shape[1]) > MAX_WORK:
            raise _too_crowded(count, f"more than the limit of {MAX_WORK:g} steps")
    allowance.spend(seconds(len(degrees) * count * (count / 2 + offsets.shape[1] + 2)))
    waves = np.prod([table[degree] for table, degree in zip(tables, degrees.T, strict=True)], axis=0)
    series = np.column_stack([waves[:, : j + 1] @ whitener[: j + 1, j] for j in range(count)]).astype(float)
    matters = np.abs(series).max(axis=1) > 10.0**_LOG_NEGLIGIBLE
    return degrees[matters], series[matters]
