"""Counted access to a grid's entries, whether an array holds them or a function gives them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from fsqlab.signals.access import CountedSignal
from fsqlab.signals.entries import gather, is_function, open_array
from fsqlab.support import checks


def open_entries(x: Any, shape: int | Sequence[int] | None) -> tuple[CountedSignal, int | Sequence[int]]:
    """Counted access to x by (m,) or (m, d) indices, and its shape. Nothing is read yet."""
    if is_function(x):
        if shape is None:
            raise ValueError("shape must be given when x is a callable; got shape=None")
        return CountedSignal(x), shape
    array, own = open_array(x)
    if shape is not None and tuple(np.atleast_1d(shape).tolist()) != own:
        raise checks.refuse("shape", shape, f"that of x, {own}")
    return CountedSignal(partial(gather, array)), own
