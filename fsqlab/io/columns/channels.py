"""A chosen column of values as a channel: its numbers and errors, its name and its unit."""

import re

import numpy as np

from fsqlab.io.columns.missing import sentinels, suspects
from fsqlab.io.table import Column
from fsqlab.support.types import Array


def _numbers(column: Column, rows: Array | slice, codes: list[float] | None, notes: list[str]) -> Array:
    """The chosen rows of a column, with NaN for the missing-value `codes`, which by default are guessed."""
    cells = column.cells[rows].astype(complex if np.iscomplexobj(column.cells) else float)
    for code in sentinels(cells) if codes is None else codes:
        # A code that was stored in single precision is no longer quite the number that the user types.
        with np.errstate(over="ignore"):
            is_code = (cells == code) | (cells == float(np.float32(code)))
        if is_code.any():
            cells[is_code] = np.nan
            notes.append(f"Took {code:g} in {column.label} to mean missing ({is_code.sum():,} rows).")
    return cells


def channel_cells(
    columns: dict[str, Column], rows: Array | slice, codes: list[float] | None, notes: list[str]
) -> tuple[Array, Array | None]:
    """One channel's values and errors, with NaN for a value that lacks a part or a positive error."""
    cells = {role: _numbers(column, rows, codes, notes) for role, column in columns.items()}
    values, errors = cells["value"], cells.get("error")
    notes += [
        f"{code:g} in {columns['value'].label} ({np.count_nonzero(values == code):,} rows) lies far "
        f"from all other values, and was kept. If it means missing, give --missing {code:.15g}."
        for code in (suspects(values) if codes is None else [])
    ]
    if any(np.iscomplexobj(cells[role]) for role in cells if role != "value"):
        raise ValueError("the columns for imag and error must hold real numbers; got complex ones")
    values = values + 1j * cells["imag"] if "imag" in cells else values
    if errors is not None:
        if (lacking := np.isfinite(values) & ~(errors > 0)).any():
            values[lacking] = np.nan
            notes.append(
                f"Rows with a value but no positive error: {lacking.sum():,}. --error none keeps them."
            )
        errors[np.isnan(values)] = np.nan
    return values, errors


def channel_names(values: list[Column]) -> tuple[str, ...]:
    """A name for each channel. Where two share one, each gets its number."""
    names = [column.name for column in values]
    return tuple(
        x.name if x.name and names.count(x.name) == 1 else f"{x.name or 'column'} {x.number}" for x in values
    )


def channel_unit(column: Column) -> str:
    """The unit that the file states for a column, or that its name ends in, as ``level (mm)`` does."""
    found = re.fullmatch(r"[(\[](.*)[)\]]", column.unit) or re.search(
        r"[(\[]([^:(\[]*[^\d:(\[][^:(\[]*)[)\]]$", "" if column.unit else column.name
    )
    return found[1] if found else column.unit
