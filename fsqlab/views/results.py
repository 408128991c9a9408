"""Results to take away: a table rounded as its errors allow, and a button that saves a file."""

import io
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel_material_ui as pmui

from fsqlab.models.data_figures import RoundedFigure
from fsqlab.models.figures import Figure
from fsqlab.views.charts import Table
from fsqlab.views.style import THEME


class RoundedTable(Table):
    """Shows a `RoundedFigure` as it was rounded."""

    def html(self, figure: Figure) -> str:
        return super().html(
            replace(figure, table=figure.shown) if isinstance(figure, RoundedFigure) else figure
        )


def download(label: str, filename: str, text: Callable[[], str]) -> Any:
    """A button that saves what `text` gives when it is pressed."""
    look = {"variant": "outlined", "size": "small", "margin": 0, "icon": "", "theme_config": THEME}
    return pmui.FileDownload(callback=lambda: io.StringIO(text()), filename=filename, label=label, **look)
