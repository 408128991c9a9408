"""Columns by name or number, and the plainest tests of what they hold."""

from collections.abc import Sequence

import numpy as np

from fsqlab.io import names
from fsqlab.io.table import Column, Table, Unclear, listed, quoted

Choice = str | int | None
#: A choice for each channel.
Choices = Choice | Sequence[str | int]


def as_list(choices: Choices) -> list[str | int]:
    if choices is None:
        return []
    return list(choices) if np.iterable(choices) and not isinstance(choices, str) else [choices]


def find(table: Table, option: str, choice: str | int) -> Column:
    """The column with this name or this number from 1; failing that, with this word or unit in its header."""
    wanted = " ".join(str(choice).split())
    for matches in (
        lambda column: isinstance(choice, str) and column.name == wanted != "",
        lambda column: str(column.number) == wanted,
        lambda column: column.name.casefold() == wanted.casefold() != "",
        lambda column: column.unit.casefold() == wanted.casefold() != "",
        lambda column: column.path.casefold() == wanted.removeprefix("/").casefold() != "",
        lambda column: (
            wanted.casefold() in column.name.casefold().replace("(", " ").replace("[", " ").split()
            and not wanted.isdecimal()
            and (option == "error" or not names.is_error_name(column.name))
        ),
    ):
        found = [column for column in table.columns if matches(column)]
        if len(found) > 1:
            raise Unclear(
                f"several columns are named {quoted(choice)}: {listed(found)}", option, "give its number"
            )
        if found:
            return found[0]
    raise Unclear(
        f"there is no column {quoted(choice)} with data; the columns are {listed(table.columns)}", option
    )


def numeric(table: Table) -> list[Column]:
    return [column for column in table.columns if column.kind == "number"]


def find_numbers(table: Table, option: str, choice: str | int) -> Column:
    """The same, for a column that must hold numbers."""
    column = find(table, option, choice)
    if column.kind != "number":
        raise Unclear(f"{column.label} does not hold numbers; {listed(numeric(table))} do", option)
    return column


def without(columns: list[Column], taken: list[Column]) -> list[Column]:
    numbers = {column.number for column in taken}
    return [column for column in columns if column.number not in numbers]


def is_row_number(column: Column) -> bool:
    cells = column.known
    return column.is_real and len(cells) > 2 and cells[0] in (0, 1) and bool((np.diff(cells) == 1).all())


def is_like_time(column: Column) -> bool:
    """Whether the numbers mostly run one way, or are an even grid that has been shuffled."""
    if not column.is_real or not column.varies:
        return False
    cells = column.known
    steps = np.sign(np.diff(cells))
    if abs(steps.sum()) > 0.8 * np.abs(steps).sum():
        return True
    gaps = np.diff(np.unique(cells))
    return bool(len(gaps) > 0.9 * len(cells) and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.01) > 0.8)


def is_signal_in_time(column: Column, table: Table) -> bool:
    """Whether a column such as ``DE_time`` is a signal in the time domain, and not times out of order."""
    if not column.is_real or names.is_plain_time_name(column.name) or is_like_time(column):
        return False
    return bool((column.known < 0).any()) or all(names.is_time_name(x.name) for x in numeric(table))
