"""`series` and `tidy` for a figure of many small series that follows a drag.

A DataFrame for each series would cost more than the mathematics, so these make only one.
"""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.support.types import Array

Marks = dict[str, Array]


def marks(name: str | Array, /, **columns: Any) -> Marks:
    """The columns of one series, or of several if each row has a `name`. Single values are repeated."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, (name, *columns.values())))
    return dict(zip(("series", *columns), arrays, strict=True))


def table_of(*parts: Marks) -> pd.DataFrame:
    """Several `marks` as one table, with gaps where one lacks a column.

    Examples
    --------
    >>> table_of(marks("dots", x=[1, 2]), marks("name", x=3, text="end")).fillna("").to_dict("list")
    {'series': ['dots', 'dots', 'name'], 'x': [1.0, 2.0, 3.0], 'text': ['', '', 'end']}
    """
    ends = np.cumsum([0, *(len(part["series"]) for part in parts)])
    columns: Marks = {}
    for name in dict.fromkeys(chain(*parts)):
        given = [(i, part[name]) for i, part in enumerate(parts) if name in part]
        is_text = any(piece.dtype.kind == "U" for _, piece in given)
        columns[name] = np.full(ends[-1], np.nan, dtype=object if is_text else float)
        for i, piece in given:
            columns[name][ends[i] : ends[i + 1]] = piece
    return pd.DataFrame(columns, copy=False)
