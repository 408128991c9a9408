"""Values that were measured to a plan."""

import numpy as np

from fsqlab.io.formats import Source, load
from fsqlab.io.record import select
from fsqlab.support.types import Array


def read_measured(source: Source, value: str | None = None) -> tuple[Array, Array, Array, str]:
    """Times, weights and values from a plan's CSV with a column added, and an account of what was read.

    A row without a value is a measurement that was missed. Without a column ``weight``, all weigh alike.
    """
    table = load(source)
    weighted = any(column.name.lower() == "weight" for column in table.columns)
    if weighted and len(table.columns) < 3:
        raise ValueError("the file has no measured values; add them as a column beside time and weight")
    # A weight must be positive and present, as an error must, so it is read as one.
    record = select(table, value=value, error="weight" if weighted else "none", group="none")
    weights = np.full(len(record), 1 / len(record)) if record.errors is None else record.errors
    return record.times, weights, record.values, record.describe().replace("error =", "weight =")
