"""Argument checks. Each returns the clean value, or raises with the name, the value and what is allowed."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fsqlab.support.types import Array, Seed

Choice = TypeVar("Choice")


def refuse(name: str, value: object, allowed: str) -> ValueError:
    """The error for an argument that is not what `allowed` describes."""
    shown = value.item() if isinstance(value, np.generic) else value
    return ValueError(f"{name} must be {allowed}; got {name}={reprlib.repr(shown)}")


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.ndarray | np.generic) and value.ndim == 0 else value


def number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """A finite real number within the given bounds."""
    value = _plain(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            x = float(value)
        except OverflowError:
            x = math.inf
        if (
            math.isfinite(x)
            and (above is None or x > above)
            and (at_least is None or x >= at_least)
            and (below is None or x < below)
            and (at_most is None or x <= at_most)
        ):
            return x
    bounds = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    words = " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)
    raise refuse(name, value, f"a finite number {words}".strip())


def integer(name: str, value: object, *, at_least: int = 1, at_most: int | None = None) -> int:
    """A whole number within the given bounds."""
    value = _plain(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        n = int(value)
        if n >= at_least and (at_most is None or n <= at_most):
            return n
    span = f"of at least {at_least:,}" if at_most is None else f"from {at_least:,} to {at_most:,}"
    raise refuse(name, value, f"an integer {span}")


def choice(name: str, value: Choice, options: Collection[Any]) -> Choice:
    """One of a few named options."""
    if not any(isinstance(value, type(option)) and value == option for option in options):
        raise refuse(name, value, "one of " + ", ".join(map(repr, options)))
    return value


def finite_array(name: str, value: ArrayLike, *, allow_complex: bool = False) -> Array:
    """An array of finite doubles (complex only if allowed and given), of any shape."""
    kind = "numbers" if allow_complex else "real numbers"
    try:
        array = np.asarray(value)
    except ValueError:
        raise refuse(name, value, f"a rectangular array of {kind}") from None
    if array.dtype.kind not in ("biufc" if allow_complex else "biuf"):
        raise refuse(name, value, f"an array of {kind}")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    bad = ~np.isfinite(array)
    if bad.any():
        where = ", ".join(map(str, np.argwhere(np.atleast_1d(bad))[0]))
        raise ValueError(f"{name} must be finite; got {name}[{where}]={array[bad][0]}")
    return array


def frequencies(name: str, value: ArrayLike, *, at_most: int | None = None) -> Array:
    """A non-empty list of distinct frequencies, of shape (k,) or (k, d)."""
    freqs = np.atleast_1d(finite_array(name, value))
    if freqs.ndim > 2 or freqs.size == 0:
        raise ValueError(f"{name} must be non-empty, of shape (k,) or (k, d); got shape {freqs.shape}")
    if at_most is not None and len(freqs) > at_most:
        raise ValueError(f"{name} must hold at most {at_most:,} frequencies; got {len(freqs):,}")
    distinct, counts = np.unique(freqs + 0.0, axis=0, return_counts=True)  # adding 0.0 makes -0.0 equal 0.0
    if counts.max() > 1:
        raise ValueError(f"{name} must be distinct; got {distinct[counts.argmax()].tolist()} repeated")
    return freqs


def generator(rng: Seed) -> np.random.Generator:
    """The generator for a seed; a generator is passed through."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise refuse("rng", rng, "a non-negative integer, a numpy.random.Generator or None") from None
