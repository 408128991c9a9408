"""The columns that a user named, completed by those that the table suggests."""

from fsqlab.io.axis import Axis
from fsqlab.io.columns.lookup import Choice, find, find_numbers
from fsqlab.io.columns.times import choose_axis, own_times
from fsqlab.io.columns.values import choose_errors, choose_values
from fsqlab.io.table import Column, Table, Unclear, quoted


def choose_roles(
    table: Table,
    choices: dict[str, Choice],
    grid: Axis | None,
    day_first: bool | None,
    time_unit: str | None,
    notes: list[str],
) -> tuple[Axis, dict[str, Column]]:
    """The time axis, and the column for each of value, imag, error and group that the record has."""
    roles = {
        role: (find if role == "group" else find_numbers)(table, role, choice)
        for role, choice in choices.items()
        if role != "time" and choice is not None and not (role in ("error", "group") and choice == "none")
    }
    axis = grid or choose_axis(table, choices["time"], list(roles.values()), day_first, time_unit)
    if "value" not in roles:
        found = choose_values(table, axis, list(roles.values()), notes)
        if "error" in found and choices["error"] is not None:
            del found["error"], notes[-1]
        roles = found | roles
    own = own_times(table, roles["value"], axis) if grid is None and choices["time"] is None else None
    if own is not None and own.number not in [column.number for column in axis.columns]:
        axis = choose_axis(table, own.number, list(roles.values()), day_first, time_unit)
    taken = [*axis.columns, *roles.values()]
    if choices["error"] is None and (errors := choose_errors(table, roles["value"], taken)):
        roles.setdefault("error", errors)
    if len({column.number for column in taken}) < len(taken):
        raise ValueError(
            "time, value, imag, error and group must be different columns; got one of them twice"
        )
    for column in (*axis.columns, *roles.values()):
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
