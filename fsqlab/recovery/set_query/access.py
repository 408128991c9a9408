"""Read single entries of an array, wherever it is stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fsqlab.signals.access import CountedSignal
from fsqlab.support import checks
from fsqlab.support.types import Array


def open_entries(x: Any, shape: int | Sequence[int] | None) -> tuple[CountedSignal, int | Sequence[int]]:
    """Counted access to x by (m,) or (m, d) indices, and its shape. Nothing is read yet."""
    if callable(x) and not hasattr(x, "__getitem__"):
        if shape is None:
            raise ValueError("shape must be given when x is a callable; got shape=None")
        return CountedSignal(x), shape
    # Tables are indexed by label, and a matrix keeps two axes whatever is asked of it.
    if not hasattr(x, "shape") or hasattr(x, "iloc") or isinstance(x, np.matrix):
        try:
            x = np.asarray(x)
        except ValueError:
            raise checks.refuse("x", x, "a rectangular array, or a callable") from None
    own = tuple(x.shape)
    if not own or 0 in own:
        raise checks.refuse("x", x, "a non-empty array of at least one dimension, or a callable")
    if shape is not None and tuple(np.atleast_1d(shape).tolist()) != own:
        raise checks.refuse("shape", shape, f"that of x, {own}")
    entries = getattr(x, "vindex", x)

    def read(indices: Array) -> Any:
        return entries[indices if indices.ndim == 1 else tuple(indices.T)]

    return CountedSignal(read), own
