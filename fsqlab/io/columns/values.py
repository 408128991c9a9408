"""Which columns hold the values and the errors. Where that is not plain, ask."""

import numpy as np

from fsqlab.io import names
from fsqlab.io.axis import Axis
from fsqlab.io.columns import calendar
from fsqlab.io.columns.groups import may_hold_labels
from fsqlab.io.columns.lookup import is_like_time, is_row_number, numeric, without
from fsqlab.io.columns.missing import sentinels
from fsqlab.io.table import FEW_ROWS, Column, Table, Unclear, listed

#: A column with numbers in fewer rows than this share holds remarks.
_SPARSE = 0.05
#: Errors may be overstated, but hardly by more than this many times the scatter of the values.
_LARGEST_ERROR = 3


def _is_time(column: Column) -> bool:
    """Whether a column is a time or part of a date. One named T must run in order, or it is a temperature."""
    is_part = len(column.name) > 1 and names.calendar_part(column.name) and not (column.known.real % 1).any()
    is_named = names.is_time_name(column.name) and (column.name != "T" or is_like_time(column))
    return bool(is_named or (is_part and column.name.lower() not in ("min", "mm")))


def _keeps_step(column: Column, axis: Axis) -> bool:
    """Whether a column is the times again, in another unit or from another start."""
    known = np.isfinite(axis.times) & column.present
    if not column.is_real or known.sum() < FEW_ROWS or not is_like_time(column):
        return False
    with np.errstate(invalid="ignore"):
        return bool(abs(np.corrcoef(axis.times[known], column.cells[known])[0, 1]) > 1 - 1e-9)


def _has_readings(column: Column) -> bool:
    """Whether a column varies, and has numbers in more than a few rows."""
    return column.varies and len(column.known) > _SPARSE * len(column.cells)


def _may_be_errors(column: Column, value: Column) -> bool:
    errors, values = column.known, value.known
    if not column.is_real or len(errors) < FEW_ROWS or (errors > 0).mean() < 0.95 or is_like_time(column):
        return False
    return bool(np.median(errors) < _LARGEST_ERROR * np.std(values[~np.isin(values, sentinels(values))]))


def _unnamed_pair(options: list[Column]) -> list[Column]:
    """Two columns with no header, if the second looks like the errors of the first."""
    rest = options if len(options) == 2 else [column for column in options if not may_hold_labels(column)]
    is_pair = len(rest) == 2 and not any(column.name for column in options) and rest[0].varies
    is_flag = is_pair and not (rest[1].known.real % 1).any() and len(np.unique(rest[1].known)) < 3
    return rest if is_pair and not is_flag and _may_be_errors(rest[1], rest[0]) else []


def choose_values(
    table: Table, axis: Axis, taken: list[Column], notes: list[str], *, every: bool = False
) -> dict[str, list[Column]]:
    """The column of values, or `every` one; and any imaginary parts, or errors that no header names."""
    taken, is_timed = [*axis.columns, *taken], bool(axis.columns)
    options = without(numeric(table), taken)
    if not options:
        raise Unclear(
            "the file has no column of values beside its times", "rate", "for values alone, give --rate"
        )
    if table.rate:
        if len(table.columns) > 1 and not every:
            notes.append(f"The audio has {len(table.columns)} channels; --value chooses another.")
        return {"value": ([column for column in options if column.varies] or options)[: None if every else 1]}
    if len(options) > 1 and (parts := calendar.find_parts(table.columns)) and is_timed:
        decimal = calendar.decimal_year(parts, options)
        options = without(options, [*parts.values(), *([decimal] if decimal else [])]) or options
    if len(options) > 1:
        options = [x for x in options if x.name or not _keeps_step(x, axis)] or options
    if is_timed and not every and (pair := _unnamed_pair(options)):
        notes.append(
            f"With no header, took {pair[0].label} for the values and {pair[1].label} for their errors. "
            "--value and --error choose otherwise."
        )
        return {"value": pair[:1], "error": pair[1:]}

    # Errors come after their values, so a leading "sig" may be a signal, and "SD" a snow depth.
    doubted = options[0] if {"sig", "sd", "se"} & set(names.words(options[0].name)) else None
    for is_wanted in (
        lambda column: (column is doubted or not names.is_error_name(column.name)) and not _is_time(column),
        lambda column: not names.is_bookkeeping_name(column.name) and not is_row_number(column),
        lambda column: not (column.name and may_hold_labels(column)),
        _has_readings,
        lambda column: column.varies,
    ):
        pairs = [[a, b] for a in options for b in options[:20] if names.are_complex_parts(a.name, b.name)]
        if pairs and (2 * len(pairs) == len(options) if every else len(pairs) == 1):
            return {"value": [pair[0] for pair in pairs], "imag": [pair[1] for pair in pairs]}
        options = list(filter(is_wanted, options)) or options
    if every:
        return {"value": options}
    value = _likeliest(table, options)
    if len(options) > 1:
        notes.append(f"Took {value.label} for the values; --value chooses among {listed(options)}.")
    if names.is_bookkeeping_name(value.name) and len(table.columns) > len(taken) + 1:
        notes.append(f"Took {value.label} for the values, since no likelier column holds numbers.")
    return {"value": [value]}


def _likeliest(table: Table, options: list[Column]) -> Column:
    """Of several columns of measurements, the one that a name or a convention singles out."""
    by_name = {column.name.lower(): column for column in options}
    if by_name.keys() & (set(names.LIGHT_CURVES) - {"flux"}):
        # A table that has been through lightkurve holds the curve that its user chose as flux.
        return next(by_name[name] for name in ("flux", *names.LIGHT_CURVES) if name in by_name)
    if table.has_channels or all(names.is_channel_name(column.name) for column in options):
        return options[0]
    measured = [column for column in options if not names.is_derived_name(column.name)] or options
    named = [x for x in measured if names.is_value_name(x.name) or x.name == "RATE"]
    if len(named or measured) > 1:
        remedy = "choose with --value, and add --error or --imag for a column of errors or imaginary parts"
        raise Unclear(
            f"the values could be in any of the columns {listed(named or measured)}", "value", remedy
        )
    return (named or measured)[0]


def choose_errors(table: Table, value: Column, taken: list[Column]) -> Column | None:
    """The column whose name says that it holds the errors of `value`, if there is one."""
    others = [column for column in without(table.columns, taken) if column.is_real]
    options = [
        x for x in others if names.is_error_name(x.name) and (x.known > 0).sum() > len(value.known) / 2
    ]
    ours = names.words(value.name)
    exact = [
        x for x in options if [w for w in names.words(x.name) if not names.is_error_name(w)] == ours != []
    ]
    stem = "".join(ours[:1])
    own = [column for column in options if stem and stem in column.name.lower()]
    rivals = {"".join(names.words(x.name)[:1]) for x in others if not names.is_error_name(x.name)} - {
        "",
        stem,
    }
    free = [x for x in options if not any(len(word) > 1 and word in x.name.lower() for word in rivals)]
    options = exact or own or free
    if len(options) > 1 or (options and not exact and not own and len(rivals) > 1):
        # Among several measurements, errors that name none of them belong to the one before them.
        options = [column for column in options if column.number == value.number + 1]
    return options[0] if options else None


def unused_errors(table: Table, value: Column, taken: list[Column]) -> list[str]:
    """A note if the column after the values is named after them, and could hold their errors."""
    stem = "".join(names.words(value.name)[:1])
    for column in without(table.columns, taken):
        is_akin = stem and stem in column.name.lower() and names.words(column.name) != names.words(value.name)
        if (
            column.number == value.number + 1
            and is_akin
            and not table.has_channels
            and _may_be_errors(column, value)
        ):
            return [
                f"{column.label} was not used. If it holds the errors of {value.label}, name it with --error."
            ]
    return []
