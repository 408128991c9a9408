"""LabVIEW measurement files (LVM): segments of rows, each perhaps under a header of its own."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from fsqlab.io.table import Column, NoTable, Sampling, Table, check_size, check_width, quoted
from fsqlab.io.text.cells import decimal_mark
from fsqlab.io.text.dates import DAY, parse_dates
from fsqlab.io.text.header import Header
from fsqlab.io.text.rows import Dialect, read_rows
from fsqlab.support.types import Array

_TIME = "X_Value"


@dataclass
class _Segment:
    """A header's lines by their first cell, each setting over its channel, and the rows under it."""

    settings: dict[str, list[str]] = field(default_factory=dict)
    n_rows: int = 0

    def text(self, key: str, place: int) -> str:
        """A channel's setting. With a column of times for each channel, it stands one cell to the left."""
        cells = self.settings.get(key, [])
        return next((cell for cell in cells[place:0:-1] if cell), "")

    def number(self, key: str, place: int) -> float:
        try:
            number = float(self.text(key, place).replace(",", "."))
        except ValueError:
            return np.nan
        return number if np.isfinite(number) else np.nan


def recognises(text: str) -> bool:
    return text.startswith("LabVIEW Measurement") and f"\n{_TIME}" in text


def _segments(text: str, delimiter: str) -> tuple[list[_Segment], str]:
    """The segments, and all their rows, each after a line end."""
    segments, stretches, start = [_Segment()], [], 0
    text = re.sub(r"(?s)\*\*\*Start_Special\*\*\*.*?(\*\*\*End_Special\*\*\*|\Z)", "", text)
    for line in chain(
        re.finditer(rf"\n(?![-+.0-9\n{delimiter}]|NaN|Inf| [ {delimiter}]*$)(.+)", text, re.M), [None]
    ):
        rows = re.sub(rf"\n[ {delimiter}]*(?=\n|\Z)", "", text[start : line.start() if line else None])
        if _TIME in segments[-1].settings:
            stretches.append(rows)
            segments[-1].n_rows += rows.count("\n")
        if line:
            if segments[-1].n_rows:
                segments.append(_Segment(dict(segments[-1].settings)))
            cells = [cell.strip() for cell in line[1].split(delimiter)]
            segments[-1].settings[cells[0]], start = cells, line.end()
    return [segment for segment in segments if segment.n_rows], "".join(stretches)


def _counts(segment: _Segment, place: int, cells: Array) -> Array:
    """The number of each row's sample. A channel with fewer Samples than another has rows with none."""
    rows, own = np.arange(segment.n_rows), segment.number("Samples", place)
    most = np.nanmax([1, *(segment.number("Samples", j) for j in range(len(segment.settings[_TIME])))])
    is_padding = rows % most >= own
    if np.isfinite(cells[is_padding]).any():
        return rows.astype(float)
    return np.where(is_padding, np.nan, np.cumsum(~is_padding) - 1)


def _is_timed_by(written: Column, channel: Column, segments: list[_Segment]) -> bool:
    """Whether a column of times, which is that of the channel after it, also holds for this channel."""
    pairs = [
        (x.number(key, written.number), x.number(key, channel.number - 1))
        for x in segments
        for key in ("X0", "Delta_X")
    ]
    differ = any(abs(theirs - ours) > 0 for theirs, ours in pairs)
    return channel.number == written.number + 1 or (
        not differ and bool(written.present[channel.present].all())
    )


def _times(segments: list[_Segment], channel: Column, written: Column | None) -> tuple[Array, int]:
    """One channel's times in seconds, and how many of its segments have no known start."""
    place = channel.number - 1
    stamps = np.array([f"{x.text('Date', place)} {x.text('Time', place)}" for x in segments], object)
    moments = parse_dates(Column(0, "Date", "date", stamps), None) if segments[1:] else None
    began = np.zeros(1) if moments is None else (moments.days - moments.days[0]) * DAY + moments.seconds
    pieces, row, n_unplaced, ends = list[Array](), 0, 0, np.empty(0)
    for segment, delay in zip(segments, began - began[0], strict=True):
        step, rows = segment.number("Delta_X", place), slice(row, row := row + segment.n_rows)
        if written is None:
            own = np.nan_to_num(segment.number("X0", place)) + step * _counts(
                segment, place, channel.cells[rows]
            )
        else:
            own = written.cells[rows]
        if len(ends) and own[0] <= ends[-1]:
            # This segment counts from its own start, which its date and time give if they are late enough.
            # The Delta_X of a lone sample is only LabVIEW's default.
            start = pieces[0][0] + delay
            is_placed = start > ends[-1] + (step / 2 if len(ends) > 1 else 0)
            n_unplaced += not is_placed
            own = own - own[0] + (start if is_placed else ends[-1] + step)
        pieces.append(own)
        ends = own[np.isfinite(own)] if np.isfinite(own).any() else ends
    return np.concatenate(pieces), n_unplaced


def _rounding_notes(written: str, step: float) -> list[str]:
    """LabVIEW writes six decimals, which turns 25,600 samples a second into 25,641."""
    rate = 1 / step
    if re.fullmatch(r"0[.,]000\d{3}", written) and abs(rate - round(rate)) > 1e-6:
        return [
            f"Delta_X has few digits, so frequencies may be off by {0.5e-6 / step:.1%}; --rate mends that."
        ]
    return []


def load(text: str, decimal: str | None) -> Table:
    """The channels, and a column of times for each that has its own."""
    check_size(text.count("\n"))
    delimiter = "," if re.search(r"(?m)^Separator.Comma|^X_Value,", text[:10_000]) else "\t"
    segments, rows = _segments(text, delimiter)
    if not rows:
        raise NoTable
    first = segments[0]
    names = first.settings[_TIME]
    if any(list(filter(None, x.settings[_TIME])) != list(filter(None, names)) for x in segments):
        raise ValueError("the segments of the LabVIEW file hold different channels; save each on its own")
    n_rows, widest = sum(segment.n_rows for segment in segments), len(names)
    check_width(widest)
    while wider := re.search(rf"\n(?:[^{delimiter}\n]*+{delimiter}){{{widest}}}.*", rows):
        check_width(widest := wider[0].count(delimiter) + 1)
    check_size(n_rows * widest)
    mark = decimal or first.text("Decimal_Separator", 1)
    mark = mark or decimal_mark(re.split(f"[\n{delimiter}]", rows[:10_000]), delimiter) or "."
    header = Header(names + [""] * (widest - len(names)))
    table = read_rows(rows, header, Dialect(delimiter, mark, widest), start=1)
    del rows
    if len(table) != n_rows:
        raise ValueError("the LabVIEW file has a comment with a quotation mark that is not closed")

    channels = [x for x in table.columns if x.kind == "number" and x.name not in (_TIME, "Comment", "")]
    axes: list[Column] = []
    columns, n_unplaced, notes = [], 0, []
    for channel in channels:
        place = channel.number - 1
        written = [x for x in table.columns if x.name == _TIME and x.is_real and x.number < channel.number]
        if written and not _is_timed_by(written[-1], channel, segments):
            written = []
            notes.append(
                f"The times of {channel.label} follow from its own X0 and Delta_X, not from {_TIME}."
            )
        times, unplaced = _times(segments, channel, written[-1] if written else None)
        n_unplaced = max(n_unplaced, unplaced)
        if np.isfinite(times).any():
            axis = next((x for x in axes if np.array_equal(x.cells, times, equal_nan=True)), None)
            if axis is None:
                is_own = written and all(x.number != written[-1].number for x in axes)
                number = written[-1].number if is_own else widest + len(axes) if axes else 1
                is_seconds = first.text("X_Dimension", place) in ("Time", "")
                axes.append(axis := Column(number, _TIME, "number", times, unit="s" * is_seconds))
            channel = replace(channel, timed_by=axis.number)
        columns.append(replace(channel, unit=first.text("Y_Unit_Label", place)))
    if not columns:
        raise NoTable

    place = columns[0].number - 1
    step, stated = first.number("Delta_X", place), first.text("Delta_X", place)
    are_lone = segments[1:] and n_rows == len(segments) and not n_unplaced
    if step > 0 and not are_lone and not any(column.name == _TIME for column in table.columns):
        notes += [f"The times follow from the header's Delta_X, {step:g} s.", *_rounding_notes(stated, step)]
    if segments[1:]:
        guess = f" Nothing says when {n_unplaced:,} of them began, so each follows the last."
        notes.append(f"Joined {len(segments):,} segments by their times.{guess if n_unplaced else ''}")
    sampling = Sampling(step, 0.0, quoted(f"Delta_X {stated}")) if step > 0 and not segments[1:] else None
    columns = sorted(axes + columns, key=lambda column: column.number)
    return Table(
        columns, notes=tuple(notes), has_channels=True, sampling=sampling if _is_coarse(axes) else None
    )


def _is_coarse(axes: list[Column]) -> bool:
    """Whether times were written with too few decimals to tell the rows apart."""
    return len(axes) == 1 and bool((np.diff(axes[0].cells) == 0).any())
