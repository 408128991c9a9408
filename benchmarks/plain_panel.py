"""The peer for opening a page: three Bokeh plots and 27 of Panel's classic widgets."""

import numpy as np
import panel as pn
from bokeh.plotting import figure

x = np.linspace(0, 1, 900)
plots = [figure(width=900, height=250, name=f"chart:{place}") for place in range(3)]
for plot in plots:
    plot.line(x, np.sin(40 * x), name="curve")
kinds = pn.widgets.FloatSlider, pn.widgets.Select, pn.widgets.Button
widgets = [kind(label=f"widget {place}") for place in range(9) for kind in kinds]
pn.Row(pn.Column(*plots), pn.Column(*widgets)).servable()
