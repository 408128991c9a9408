"""A stated inequality, with both of its sides measured."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fsqlab.support.results import frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Property:
    """The claim ``measured <= bound``, where `statement` says what was measured."""

    name: str
    statement: str
    measured: float
    bound: float

    @property
    def holds(self) -> bool:
        return bool(self.measured <= self.bound)


def property_frame(properties: Iterable[Property]) -> "pd.DataFrame":
    """One row for each property."""
    rows = list(properties)
    names = ("name", "statement", "measured", "bound", "holds")
    return frame({name: [getattr(row, name) for row in rows] for name in names})
