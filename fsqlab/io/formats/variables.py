"""Files of named arrays. Those on one time axis make a table, and none takes another record's times."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fsqlab.io import table as limits
from fsqlab.io.formats.arrays import chosen, is_table, typed_column, vectors
from fsqlab.io.formats.library import reading
from fsqlab.io.names import is_time_name
from fsqlab.io.table import Column, Sampling, Table, Unclear, check_size, check_width, quoted, some
from fsqlab.io.text.settings import stated_sampling
from fsqlab.support.types import Array

Path = tuple[str, ...]
#: Beside a far longer record, a vector this short is a setting, such as each channel's gain.
_LONGEST_SETTING = 64


@dataclass(frozen=True)
class Wanted:
    """What the user asked for, so that only the arrays that go with it are read."""

    sheet: str | int | None = None
    values: Sequence[str | int] = ()
    #: The columns named for any other role.
    others: Sequence[str | int] = ()


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that has not been read yet, and what the file states about it."""

    path: Path
    shape: tuple[int, ...]
    read: Callable[[], Array]
    holds_numbers: bool = True
    unit: str = ""
    sampling: Sampling | None = None
    #: Where the format declares them: the dimension that numbers its rows, that dimension's place in `shape`,
    #: the variable that holds its times, and the names of its columns.
    dimension: str = ""
    along: int | None = None
    timed_by: Path | None = None
    headings: tuple[str, ...] = ()

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(side for side in self.shape if side != 1)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def length(self) -> int:
        return max(self.shape, default=1) if self.along is None else self.shape[self.along]

    @cached_property
    def is_like_time(self) -> bool:
        return len(self.sides) == 1 and is_time_name(self.path[-1])


@dataclass(frozen=True, eq=False)
class Contents:
    """A file's variables, and the settings of each group or struct, such as its sample rate."""

    kind: str
    variables: list[Variable]
    settings: Mapping[Path, Mapping[str, object]] = field(default_factory=dict)
    separator: str = "/"
    #: Whether the variables are an instrument's channels, which keep their numbers in the file.
    has_channels: bool = False
    notes: tuple[str, ...] = ()
    #: What the file holds that cannot be read.
    caveat: str = ""

    def name(self, path: Path) -> str:
        return self.separator.join(path)

    def read(self, variable: Variable) -> Array:
        with reading(self.kind):
            return variable.read()

    def listed(self, variables: Iterable[Variable]) -> str:
        return some(quoted(self.name(x.path)) for x in variables)

    def held(self) -> str:
        """What there is, for a message that says it will not do."""
        held = some(f"{quoted(self.name(x.path))} of shape {x.sides}" for x in self.variables)
        return f"it holds {held or 'nothing'}" + f"; {self.caveat}" * bool(self.caveat)

    def within(self, variables: list[Variable], sheet: str | int | None) -> list[Variable]:
        """The variable that `sheet` names, or those in the group that it names; all if it is None."""
        paths = [x.path for x in variables] + [
            x.path[:i] for x in variables for i in range(len(x.path) - 1, 0, -1)
        ]
        parts = {self.name(path): path for path in paths}
        sheet = sheet.removeprefix("/") if isinstance(sheet, str) else sheet
        part = next((parts[name] for name in chosen(list(parts), sheet)), ())
        return [x for x in variables if x.path[: len(part)] == part]


def of_arrays(kind: str, arrays: Mapping[Path, Array]) -> Contents:
    """Arrays in memory. Single numbers among them are settings."""
    settings: dict[Path, dict[str, object]] = defaultdict(dict)
    for path, array in arrays.items():
        if array.size == 1 and array.dtype.kind in "iuf":
            settings[path[:-1]][path[-1]] = array.item()
    variables = [Variable(path, x.shape, x.view, x.dtype.kind in "biufc") for path, x in arrays.items()]
    return Contents(kind, variables, settings, ".")


@dataclass(frozen=True)
class _Axis:
    """What places a variable's rows in time."""

    length: int
    dimension: str = ""
    times: frozenset[Variable] = frozenset()
    sampling: Sampling | None = None

    def holds_for(self, other: "_Axis") -> bool:
        """Whether a variable on the other axis may be given these times."""
        return replace(other, times=self.times) == self and (
            other.times >= self.times > frozenset() or other == self
        )


def _closest(names: Sequence[str], name: str) -> list[str]:
    """Those of the names that share most words with this one: ``time_b`` and not ``time_a`` for ``b``."""

    def parts(text: str) -> set[str]:
        return set(re.findall(r"[^\W\d_]+|\d+", text.lower()))

    shared = [len(parts(each) & parts(name)) for each in names]
    return [each for each, count in zip(names, shared, strict=True) if count == max(shared)]


def _axes(contents: Contents, series: list[Variable]) -> dict[Variable, _Axis]:
    """Each variable's axis: what it states, or else what its group states, or the nearest group around that.

    Failing those, a group that holds no data, such as ``header``, may lend it. Another record's never does.
    """
    by_path = {x.path: x for x in series}
    timed: dict[Path, list[Variable]] = defaultdict(list)
    for each in series:
        if each.is_like_time and not each.dimension:
            timed[each.path[:-1]].append(each)
    rated = {
        group: keys
        for group, settings in contents.settings.items()
        if (keys := [key for key in settings if stated_sampling({key: settings[key]})])
    }
    longest = max(x.length for x in series)
    signals = [x for x in series if x.holds_numbers and x.length > min(_LONGEST_SETTING, longest / 10)]
    records = {x.path[:i] for x in signals if not x.is_like_time for i in range(len(x.path))}
    # The header of a record is that record's alone.
    lenders = {
        x: next((x[:i] for i in range(len(x), 0, -1) if x[:i] in records), ()) for x in (*timed, *rated)
    }

    def stated(variable: Variable, group: Path) -> _Axis | None:
        leaf = variable.path[-1]
        times = {x.path[-1]: x for x in timed.get(group, []) if x.length == variable.length}
        times = times if variable.is_like_time else {x: times[x] for x in _closest(list(times), leaf)}
        others = set(rated.get(group, [])) - set(_closest(rated.get(group, []), leaf))
        settings = {key: x for key, x in contents.settings.get(group, {}).items() if key not in others}
        sampling = stated_sampling(settings, contents.name((*group, ""))) if group in rated else None
        own = frozenset(() if variable.dimension else times.values())
        return _Axis(variable.length, variable.dimension, own, sampling) if own or sampling else None

    def axis(variable: Variable) -> _Axis:
        bare = _Axis(variable.length, variable.dimension, sampling=variable.sampling)
        if variable.timed_by in by_path:
            return _Axis(variable.length, variable.dimension, frozenset([by_path[variable.timed_by]]))
        if variable.sampling:
            # LabVIEW gives every channel of a group one nominal step, even the channel that holds the times.
            beside = [x for x in timed.get(variable.path[:-1], []) if x.sampling == variable.sampling]
            return replace(bare, times=frozenset(x for x in beside if x.length == variable.length))
        for group in (variable.path[:i] for i in range(len(variable.path) - 1, -1, -1)):
            if found := stated(variable, group):
                return found
            lent = {
                stated(variable, x) for x, owner in lenders.items() if owner == group and x not in records
            }
            if len(lent := lent - {None}) == 1:
                return lent.pop() or bare
        return bare

    return {variable: axis(variable) for variable in series}


def _named(contents: Contents, variables: list[Variable], choice: str | int) -> list[Variable]:
    """The variables that a column's name, or a channel's number, may stand for."""
    text = re.sub(r"\(:,\d+\)$", "", str(choice)).removeprefix("/")
    for matches in (
        lambda x: contents.name(x.path) == text,
        lambda x: text.casefold() in (contents.name(x.path).casefold(), x.path[-1].casefold()),
        lambda x: text in (f"{x.path[-1]} {heading}" for heading in x.headings),
        lambda x: (
            contents.has_channels
            and text.isdecimal()
            and [x] == contents.variables[int(text) - 1 : int(text)]
        ),
    ):
        if found := list(filter(matches, variables)):
            return found
    return []


def _apart(contents: Contents, axes: Mapping[Variable, _Axis]) -> ValueError:
    """The error for channels that were asked for together, and have different times."""
    names = defaultdict(list)
    for variable, axis in axes.items():
        names[axis].append(quoted(contents.name(variable.path)))

    def words(axis: _Axis) -> str:
        if axis.times:
            return f", timed by {quoted(min(contents.name(x.path) for x in axis.times))}"
        start = f" from {axis.sampling.start:g} s" if axis.sampling and axis.sampling.start else ""
        return f" at {1 / axis.sampling.interval:g} Hz{start}" if axis.sampling else ""

    each = "; ".join(f"{some(names[axis])}: {axis.length:,} samples{words(axis)}" for axis in list(names)[:6])
    return ValueError(
        f"the channels lie on different time axes ({each}); name with --value those that share one"
    )


def _fit_one_table(variables: list[Variable]) -> bool:
    size = sum(x.size for x in variables)
    return size <= limits.MAX_CELLS and size / variables[0].length < limits.MAX_COLUMNS


def _columns(contents: Contents, used: list[Variable]) -> list[Column]:
    check_width(sum(x.size // x.length for x in used))
    check_size(sum(x.size for x in used))
    columns: list[Column] = []
    leaves = Counter(x.path[-1] for x in used)
    for variable in used:
        path, array = contents.name(variable.path), contents.read(variable)
        name = variable.path[-1] if leaves[variable.path[-1]] == 1 else path
        array = array if variable.along is None else np.moveaxis(array, variable.along, 0)
        each = vectors(array.squeeze(), variable.length)
        for j, cells in enumerate(each, 1):
            place = (
                "" if len(each) == 1 else f" {variable.headings[j - 1]}" if variable.headings else f"(:,{j})"
            )
            number = contents.variables.index(variable) if contents.has_channels else len(columns)
            column = typed_column(number + 1, name + place if used[1:] or not place else "", cells)
            columns.append(replace(column, unit=variable.unit, path=path + place))
    return columns


def to_table(contents: Contents, wanted: Wanted) -> Table:
    """The variables that are wanted, or else the longest that has times, with all others on the same axis."""
    series = [
        x for x in contents.variables if is_table(x.sides) and 1 < x.length >= x.size / limits.MAX_COLUMNS
    ]
    if not series:
        raise ValueError(f"the {contents.kind} file has no vector or table of numbers; {contents.held()}")
    axes, options = _axes(contents, series), contents.within(series, wanted.sheet)
    n_alike = Counter(x.length for x in series)

    def rank(x: Variable) -> tuple[bool, bool, int, bool]:
        has_times = bool(axes[x].sampling or (axes[x].times and n_alike[x.length] > 1))
        is_data = x.holds_numbers and not (x.is_like_time or x.path == x.timed_by)
        return x.holds_numbers, has_times, 0 if contents.has_channels else x.length, is_data

    values = [found for choice in wanted.values if (found := _named(contents, options, choice))]
    others = [found for choice in wanted.others if (found := _named(contents, series, choice))]
    # Of several variables that go by one name, the times that were asked for may say which is meant.
    timed = [x for x in (values or [options])[0] if others and axes[x].times & set(others[0])]
    lead = max(timed or (values or [options])[0], key=rank)
    axis = axes[lead]
    members = [
        x for x in options if axis.holds_for(axes[x]) and (x is lead or not (x.is_like_time and axis.times))
    ]
    if not all(set(found) & {*members, *axis.times} for found in values):
        raise _apart(contents, {x: axes[x] for x in (lead, *(found[0] for found in values))})
    channels = {x: axes[x] for x in options if x.path[:-1] == lead.path[:-1] and x.holds_numbers}
    wants_all = not values and list(wanted.values) == ["all"] and (contents.has_channels or lead.sampling)
    if wants_all and channels.keys() - {*members, *axis.times}:
        raise _apart(contents, channels)
    if members[1:] and not _fit_one_table(members):
        if not values:
            raise Unclear(
                f"a table may have at most {limits.MAX_CELLS:,} numbers in {limits.MAX_COLUMNS:,} columns, "
                f"and there are more in {contents.listed(members)}",
                "value",
            )
        members = [x for x in members if any(x in found for found in values + others)]
    taken = {*members, *axis.times}
    taken |= {found[0] for found in others if taken.isdisjoint(found) and found[0].length == lead.length}
    used = [x for x in series if x in taken]
    columns = _columns(contents, used)

    notes = [
        f"The times of {quoted(contents.name(lead.path))} are taken from {quoted(contents.name(x.path))}."
        for x in used
        if x in axis.times and (x.path[:-1] != lead.path[:-1] or not x.is_like_time)
    ]
    passed = contents.listed(x for x in contents.variables if x not in taken and x.size > 1)
    read = f"read {contents.listed(used)} and " if len(used) < 5 else ""
    caveat = f"{read}passed over {passed}, of which --sheet chooses one" if passed else ""
    return Table(
        columns,
        notes=(*contents.notes, *notes),
        sampling=axis.sampling,
        has_channels=contents.has_channels,
        caveat="; ".join(filter(None, [contents.caveat, caveat])),
        time=next(
            (x.number for x in columns if lead.timed_by and x.path == contents.name(lead.timed_by)), None
        ),
    )
