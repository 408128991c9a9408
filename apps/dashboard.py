"""A dashboard built on one of the lab's models: `panel serve apps/dashboard.py --address 127.0.0.1`."""

import holoviews as hv
import panel as pn

from fsqlab.models.base import Outcome
from fsqlab.models.pages.noise import NoiseModel
from fsqlab.views import plot

hv.extension("bokeh")

model = NoiseModel()
controls = pn.Column(
    pn.Param(model, parameters=["burst_at", "burst_length", "inside"], name="The burst"),
    pn.Param(model.scene, parameters=["preset", "snr_db", "seed"], name="The signal"),
)


def errors(outcome: Outcome) -> hv.Curve:
    """A figure of our own, from the table of one of the page's."""
    table = outcome.figures["split"].table.pivot_table("value", "time", "series")
    error = (table["recovery"] - table["truth"]).dropna()
    curve = hv.Curve((error.index, error), "time (s)", "recovery − truth")
    return curve.opts(title="The error", frame_width=520, frame_height=140, framewise=True)


figures = pn.Column(
    plot(model, "split", dynamic=True),
    pn.widgets.StaticText(value=model.param.outcome.rx().figures["split"].caption, width=620),
    hv.DynamicMap(pn.bind(errors, model.param.outcome)),
)
pn.Row(controls, figures).servable()
