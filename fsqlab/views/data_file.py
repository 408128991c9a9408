"""The figures of the page ``data`` as one HTML file, which opens without a server or the internet."""

from html import escape

from bokeh.embed import components
from bokeh.resources import Resources

from fsqlab.io import Record
from fsqlab.models.parts.data_figures import findings, time_figures
from fsqlab.models.parts.data_lines import line_figures, lines_of
from fsqlab.models.parts.fitted_record import FittedRecord
from fsqlab.recovery.records import FoundTones
from fsqlab.views.charts import Chart, Table
from fsqlab.views.pages.data import DataView
from fsqlab.views.plots import Plot
from fsqlab.views.style import asset

_STYLE = (
    "body { max-width: 1100px; margin: auto; padding: 0 16px 32px; font: 15px/1.5 system-ui, sans-serif; }"
)


def standalone_page(name: str, record: Record, found: FoundTones) -> str:
    """The whole document."""
    fitted, line = FittedRecord(name, record, record, found), next(iter(lines_of(found).values()), None)
    figures, sections = time_figures(fitted) | findings(fitted) | line_figures(fitted, line), []
    for exhibit in DataView.exhibits:
        figure, body = figures[exhibit.name], ""
        if isinstance(exhibit, Table) and len(figure.table):
            body = exhibit.html(figure)
        elif isinstance(exhibit, Chart) and len(figure.table):
            live = Plot(exhibit)
            live.plot.height = 320
            body = live.show(figure) + "".join(reversed(components(live.plot)))
        caption = f'<p class="caption">{escape(figure.caption)}</p>'
        sections.append(
            f'<section style="margin-top: 20px"><h2>{escape(exhibit.title)}</h2>{body}{caption}</section>'
        )
    scripts = "".join(f"<script>{code}</script>" for code in Resources("inline", components=["bokeh"]).js_raw)
    title = f"Tones in {escape(name)}"
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<style>{_STYLE}{asset('assets/text.css')}</style>{scripts}</head>"
        f'<body class="lab"><h1>{title}</h1>{"".join(sections)}</body></html>'
    )
