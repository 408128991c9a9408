"""The columns that a user named, completed by those that the table suggests."""

import numpy as np

from fsqlab.io.axis import Axis
from fsqlab.io.columns.lookup import Choice, find, find_numbers
from fsqlab.io.columns.times import choose_axis, own_times
from fsqlab.io.columns.values import choose_errors, choose_values, unused_errors
from fsqlab.io.table import Column, Table, Unclear, quoted, some

#: The columns of values, imaginary parts and errors, one for each channel; and the column of groups.
Roles = dict[str, list[Column]]


def _all(roles: Roles) -> list[Column]:
    """Each column once for each role that it has. Channels may share their errors."""
    return [x for role, each in roles.items() for x in (dict.fromkeys(each) if role == "error" else each)]


def _own_times(table: Table, values: list[Column], axis: Axis) -> Column | None:
    """The channels' own column of times, in a table that has several, which must be the same for all."""
    owns = [own_times(table, value, axis) for value in values]
    first, *rest = [own or next(iter(axis.columns), None) for own in owns]
    for value, own in zip(values[1:], rest, strict=True):
        if (
            first
            and own
            and not np.array_equal(own.cells, first.cells, equal_nan=own.is_real and first.is_real)
        ):
            raise ValueError(
                f"the channels lie on different time axes ({values[0].label} on column {first.number}, and "
                f"{value.label} on column {own.number}); name with --value those that share one"
            )
    return owns[0]


def _errors(table: Table, values: list[Column], taken: list[Column], notes: list[str]) -> list[Column]:
    """A column of errors for each channel; or none, unless each has its own."""
    # Another channel is a rival for a column of errors, so it stays among those that are looked at.
    found = [choose_errors(table, x, [y for y in taken if y is x or y not in values]) for x in values]
    own = [x for x in found if x is not None and found.count(x) == 1 and x not in values]
    if len(own) == len(values):
        return own
    if unused := dict.fromkeys(x.label for x in found if x is not None and x not in values):
        notes.append(
            f"The errors in {some(unused)} were not used, since not every channel has its own. "
            "--error names one column for all, or one for each."
        )
    else:
        notes += unused_errors(table, values[-1], taken)
    return []


def choose_roles(
    table: Table,
    time: Choice,
    choices: dict[str, list[str | int]],
    grid: Axis | None,
    day_first: bool | None,
    time_unit: str | None,
    notes: list[str],
) -> tuple[Axis, Roles]:
    """The time axis, and the columns for each of value, imag, error and group that the record has."""
    every = choices["value"] == ["all"] and all(column.name != "all" for column in table.columns)
    roles = {
        role: [(find if role == "group" else find_numbers)(table, role, choice) for choice in each]
        for role, each in choices.items()
        if each and not (every if role == "value" else role != "imag" and each == ["none"])
    }
    axis = grid or choose_axis(table, time, _all(roles), day_first, time_unit)
    if "value" not in roles:
        found = choose_values(table, axis, _all(roles), notes, every=every)
        if "error" in found and choices["error"]:
            del found["error"], notes[-1]
        roles = found | roles
    values = roles["value"]
    own = _own_times(table, values, axis) if grid is None and time is None else None
    if own is not None and own.number not in [column.number for column in axis.columns]:
        axis = choose_axis(table, own.number, _all(roles), day_first, time_unit)
    taken = [*axis.columns, *_all(roles)]
    if not choices["error"] and "error" not in roles and (errors := _errors(table, values, taken, notes)):
        roles["error"] = errors
    if len(roles.get("error", [])) == 1:
        roles["error"] *= len(values)
    for role in ("imag", "error"):
        if len(roles.get(role, values)) != len(values):
            raise ValueError(
                f"{role} must name a column for each of the {len(values)} of values; got {len(roles[role])}"
            )
    if len({column.number for column in taken}) < len(taken):
        raise ValueError(
            "time, value, imag, error and group must be different columns; got one of them twice"
        )
    for column in (*axis.columns, *_all(roles)):
        if column.doubtful:
            cause = (
                f"the mark in {quoted(column.doubtful)}, in {column.label}, may set off decimals or thousands"
            )
            raise Unclear(cause, "decimal", "give the decimal mark with --decimal")
        if column.unreadable[0]:
            count, example = column.unreadable
            notes.append(
                f"Cells of {column.label} that are not numbers: {count:,}, such as {quoted(example)}."
            )
    return axis, {role: roles[role] for role in ("value", "imag", "error", "group") if role in roles}
