"""Serves the lab with one more page, `toy`, which uses each thing that a page can declare."""

import time

import numpy as np
import panel as pn
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, series, tidy
from fsqlab.models.registry import Page, course
from fsqlab.models.settings import Numbers
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player, Table
from fsqlab.views.layers import Dots, Handle, Level, Line, Name
from fsqlab.views.server import serve

AXES = {"x": ("x", "across"), "y": ("y", "up")}
SLOW_SECONDS = 1.5


class ToyModel(PageModel):
    uses_scene = False
    times = Numbers((1.0, 2.0, 3.0), bounds=(0, 8), step=0.5, label="Times")
    tip_x = param.Number(5.0)
    tip_y = param.Number(5.0)
    frame = param.Integer(None, bounds=(0, 100), allow_None=True, label="Frame")
    window = param.Range(None, label="Window")
    mood = param.Selector(objects=["quick", "slow", "broken"], label="Mood")

    def compute(self):
        if self.mood == "broken":
            raise ValueError("It is broken.")
        time.sleep(SLOW_SECONDS * (self.mood == "slow"))
        shown = len(self.times) if self.frame is None else min(self.frame, len(self.times))
        table = tidy(
            series("times", x=self.times, y=1.0),
            series("read", x=self.times[:shown], y=8.0),
            series("again", x=self.times[:shown], y=8.0),
            series("tip", x=self.tip_x, y=self.tip_y),
            series("level", y=9.0),
        )
        x = np.linspace(*(self.window or (0, 10)), 11)
        wide = series("row", **{f"column{n}": np.arange(40) for n in range(30)})
        figures = {
            "main": Figure(table, f"Times {self.times}, {self.mood}.", x_range=(0, 10), y_range=(0, 10)),
            "wide": Figure(wide, "A table."),
            "low": Figure(series("curve", x=x, y=x * self.tip_y), "A curve."),
        }
        return Outcome(figures=figures, lengths={"frame": len(self.times) + 1})


class ToyView(PageView):
    question = "Does it work?"
    controls = ("times", "mood")
    exhibits = (
        Chart(
            "main",
            "Knobs & <dots>",
            [
                Dots("read"),
                Dots("again"),
                Level("level", label=""),
                Name("level"),
                Handle("times", label="Time", sets_x="times"),
                Handle("tip", label="Tip", sets_x="tip_x", sets_y="tip_y"),
            ],
            player=Player("frame", seconds=0.05),
            **AXES,
        ),
        Table("wide", "Wide", wide=True),
        Chart("low", "Low", [Line("curve")], zoom="window", **AXES),
    )

    def extras(self):
        guest = pn.widgets.Button(label="Guest")
        guest.on_click(lambda _: self.model.param.update(times=(4.0,)))
        return [guest]


TOY = Page("toy", "Toy", ToyModel, ToyView, chapter="In practice")
PAGES = [*course().values(), TOY]

if __name__ == "__main__":
    serve(port=0, open_browser=False, allow_websocket_origin=["lab.test:8000"], pages=PAGES)
