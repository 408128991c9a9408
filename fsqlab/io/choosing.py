"""Which columns hold the times, the values and the errors. Where that is not plain, ask."""

import numpy as np

from fsqlab.io import names
from fsqlab.io.groups import may_hold_labels
from fsqlab.io.table import Column, Table, Unclear, listed, quoted
from fsqlab.support.types import Array

Choice = str | int | None


def find(table: Table, option: str, choice: str | int) -> Column:
    """The column with this name, or else with this number from 1."""
    wanted = " ".join(str(choice).split())
    for matches in (
        lambda column: isinstance(choice, str) and column.name == wanted != "",
        lambda column: str(column.number) == wanted,
        lambda column: column.name.casefold() == wanted.casefold() != "",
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


def find_numbers(table: Table, option: str, choice: str | int) -> Column:
    """The same, for a column that must hold numbers."""
    column = find(table, option, choice)
    if column.kind != "number":
        raise Unclear(f"{column.label} does not hold numbers; {listed(_numeric(table))} do", option)
    return column


def _numeric(table: Table) -> list[Column]:
    return [column for column in table.columns if column.kind == "number"]


def _known(column: Column) -> Array:
    return column.cells[np.isfinite(column.cells)]


def _varies(column: Column) -> bool:
    cells = _known(column) if column.kind == "number" else column.cells[column.cells.astype(bool)]
    return bool((cells != cells[:1]).any())


def _is_row_number(column: Column) -> bool:
    cells = _known(column)
    return len(cells) > 2 and cells[0] in (0, 1) and bool((np.diff(cells) == 1).all())


def _is_like_time(column: Column) -> bool:
    """Whether the numbers mostly run one way, or are an even grid that has been shuffled."""
    cells = _known(column)
    if np.iscomplexobj(cells) or not _varies(column):
        return False
    steps, gaps = np.sign(np.diff(cells)), np.diff(np.unique(cells))
    is_grid = len(gaps) > 0.9 * len(cells) and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.01) > 0.8
    return bool(abs(steps.sum()) > 0.8 * np.abs(steps).sum() or is_grid)


def _with_clock(table: Table, date: Column) -> list[Column]:
    clocks = [
        column for column in table.columns if column.kind == "clock" and column.number == date.number + 1
    ]
    return [date, *clocks]


def choose_time(table: Table, choice: Choice, taken: list[Column]) -> list[Column]:
    """One column of times; or a date and the time of day; or the year, the month and so on."""
    if choice is not None:
        column = find(table, "time", choice)
        if column.kind == "text" or np.iscomplexobj(column.cells):
            example = next((cell for cell in column.cells if str(cell)), "")
            raise Unclear(
                f"{column.label} holds neither real numbers nor dates, but {quoted(example)}", "time"
            )
        return _with_clock(table, column)
    free = [column for column in table.columns if column not in taken and not np.iscomplexobj(column.cells)]
    stamps = [column for column in free if column.kind in ("date", "clock")]
    stamps = [x for x in stamps if any(map(_varies, _with_clock(table, x)))]
    numeric = [column for column in free if column.kind == "number"]
    if stamps:
        packed = [x for x in numeric if x.number == stamps[0].number - 1 and _known(x).min(initial=2e7) > 1e7]
        return _with_clock(table, packed[0] if packed and stamps[0].kind == "clock" else stamps[0])
    parts = {names.calendar_part(column.name): column for column in reversed(numeric)}
    if "year" in parts and "month" in parts:
        return sorted((column for part, column in parts.items() if part), key=lambda column: column.number)
    named = [column for column in numeric if names.is_time_name(column.name) and _varies(column)]
    if named:
        return [next(filter(_is_like_time, named), named[0])]
    unread = [column for column in free if column.kind == "text" and names.is_time_name(column.name)]
    if unread:
        example = next((cell for cell in unread[0].cells if str(cell)), "")
        cause = f"the times in {unread[0].label}, such as {quoted(example)}, are in no known spelling"
        raise Unclear(cause, "time", "write them as 2024-01-31 13:45, or choose another column with --time")
    if len(_numeric(table)) == 1 or not numeric:
        raise Unclear("the file has values but no times", "rate", "give the samples per second with --rate")
    ordered = [column for column in numeric if _is_like_time(column)]
    if len(ordered) > 1 and _is_row_number(ordered[0]) and len(_numeric(table)) > 2:
        ordered = ordered[1:]
    if not ordered:
        cause = f"none of the columns {listed(numeric)} is named or ordered like a time"
        raise Unclear(cause, "time", "choose one with --time, or give the samples per second with --rate")
    return ordered[:1]


def choose_values(table: Table, taken: list[Column]) -> list[Column]:
    """One column of values, or a real and an imaginary part."""
    options = [column for column in _numeric(table) if column not in taken]
    if not options:
        raise Unclear(
            "the file has no column of values beside its times", "rate", "for values alone, give --rate"
        )
    if table.rate:
        return [next(filter(_varies, options), options[0])]
    for is_wanted in (
        lambda column: not names.is_error_name(column.name) and not names.is_time_name(column.name),
        lambda column: not names.is_bookkeeping_name(column.name) and not _is_row_number(column),
        lambda column: not (column.name and may_hold_labels(column)),
        _varies,
        lambda column: len(_known(column)) > 0.05 * len(table),
        lambda column: names.is_value_name(column.name),
    ):
        pairs = [[a, b] for a in options for b in options[:20] if names.are_complex_parts(a.name, b.name)]
        if len(pairs) == 1:
            return pairs[0]
        options = list(filter(is_wanted, options)) or options
    if len(options) > 1:
        remedy = "choose with --value, and add --error or --imag for a column of errors or imaginary parts"
        raise Unclear(f"the values could be in any of the columns {listed(options)}", "value", remedy)
    return options


def choose_errors(table: Table, value: Column, taken: list[Column]) -> Column | None:
    """The column whose name says that it holds the errors of `value`, if there is one."""
    others = [
        column for column in _numeric(table) if column not in taken and not np.iscomplexobj(column.cells)
    ]
    options = [x for x in others if names.is_error_name(x.name) and (_known(x) > 0).sum() > len(table) / 2]
    stem = "".join(names.words(value.name)[:1])
    own = [column for column in options if stem and stem in column.name.lower()]
    rivals = {"".join(names.words(x.name)[:1]) for x in others if not names.is_error_name(x.name)} - {
        "",
        stem,
    }
    options = own or [
        x for x in options if not any(len(word) > 1 and word in x.name.lower() for word in rivals)
    ]
    if len(options) > 1:
        options = [column for column in options if column.number == value.number + 1]
    return options[0] if options else None
