"""A page's guided steps and tries, and the claims that hold their words to its figures."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure
from fsqlab.support import checks
from fsqlab.support.types import Array


@dataclass(frozen=True, eq=False)
class Seen:
    """What is on the screen: every setting, with the scene's as ``"scene.seed"``, and the figures."""

    settings: Mapping[str, Any]
    figures: Mapping[str, Figure]

    def rows(self, figure: str, series: str | None = None) -> pd.DataFrame:
        """The rows of one series of a figure, or its whole table."""
        return self.figures[figure].table if series is None else self.figures[figure].rows(series)

    def column(self, figure: str, series: str | None, name: str) -> Array:
        """One column of those rows."""
        rows = self.rows(figure, series)
        return np.asarray(rows[name]) if len(rows) else np.empty(0)

    def number(self, figure: str, series: str | None, name: str) -> float:
        """The first entry of that column."""
        return float(self.column(figure, series, name)[0])

    def caption(self, figure: str) -> str:
        """The words under a figure."""
        return self.figures[figure].caption


#: Each thing that some words assert, and whether it is so.
Facts = Mapping[str, Any]


@dataclass(frozen=True)
class Drag:
    """Knob number `index` of the handle that sets `name` goes to `place`, in the units of its axis."""

    name: str
    place: float
    index: int = 0


@dataclass(frozen=True, kw_only=True)
class _Claimed:
    """Words about a page's figures.

    Attributes
    ----------
    claim : callable, optional
        From what is `Seen` before and after, to `Facts`.
    quote : callable, optional
        From what is `Seen`, to the values of the ``{fields}`` in the words.
    """

    claim: Callable[[Seen, Seen], Facts] | None = None
    quote: Callable[[Seen], Mapping[str, Any]] | None = None

    def filled(self, text: str, look: Callable[[], Seen]) -> str:
        """One of the texts, with the numbers of what `look` gives. That is called only if there are any."""
        return text.format_map(self.quote(look())) if self.quote and "{" in text else text

    def untrue(self, before: Seen, after: Seen) -> list[str]:
        """The facts that do not hold. One that is an array must have entries, and hold for each."""
        if self.claim is None:
            return ["it makes no claim"]
        facts = self.claim(before, after).items()
        return [fact for fact, holds in facts if not (np.size(holds) and np.all(holds))]


@dataclass(frozen=True)
class Try(_Claimed):
    """A button that sets up a surprise: its label, what to look for, and what differs from the defaults.

    Its claim is of the page as it opens, and as it is once the button is pressed. One that only sets the
    stage for the visitor's own moves is `live_only`, and an exported page leaves it out.
    """

    label: str
    lesson: str
    settings: Mapping[str, Any]
    _: KW_ONLY
    live_only: bool = False


@dataclass(frozen=True, kw_only=True)
class Step(_Claimed):
    """One step of a page's guided path: predict, do, and see why.

    Attributes
    ----------
    predict : str
        A question, asked while the page shows `before`.
    choices : tuple of str
        Two to four short answers.
    answer : str
        The right one of `choices`.
    do : str
        What to drag or set to find out.
    why : str
        What happened, and the reason.
    settings, before : mapping
        What differs from the page's defaults once it is done, and while the question is asked.
    drags : tuple of Drag
        What a visitor does who follows `do`, if it is not to set the controls to `settings`.
    """

    predict: str
    choices: tuple[str, ...]
    answer: str
    do: str
    why: str
    settings: Mapping[str, Any]
    before: Mapping[str, Any] = field(default_factory=dict)
    drags: tuple[Drag, ...] = ()

    def __post_init__(self) -> None:
        checks.choice("answer", self.answer, self.choices)


def differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> set[str]:
    """The names of the settings that differ."""
    return {name for name, value in one.items() if other[name] != value}


def near(value: Any, target: Any, share: float = 0.02) -> Any:
    """For a claim: whether a value is within this share of its target."""
    return np.abs(np.subtract(value, target)) <= share * np.abs(target)
