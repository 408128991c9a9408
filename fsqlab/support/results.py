"""What every result has in common: a short `repr`, an HTML one, and tables."""

from collections.abc import Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


class ConvergenceWarning(UserWarning):
    """A recovery stopped with structure left in its residual, or found more tones than it was promised."""


def frame(columns: Mapping[str, Any]) -> "pd.DataFrame":
    """A table from named columns. pandas is imported here, so that the core loads without it."""
    import pandas as pd

    return pd.DataFrame(dict(columns))


def _short(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float | np.floating) else str(value)


class Result:
    """Base of the results, which are declared ``@dataclass(frozen=True, eq=False, repr=False)``."""

    def _summary(self) -> dict[str, object]:
        """The few figures that describe this result."""
        raise NotImplementedError

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={_short(value)}" for name, value in self._summary().items())
        return f"{type(self).__name__}({figures})"

    def _repr_html_(self) -> str:
        html = f"<p><code>{escape(repr(self))}</code></p>"
        if hasattr(self, "to_frame"):
            html += self.to_frame().to_html(max_rows=20, float_format="{:.10g}".format)
        return html
