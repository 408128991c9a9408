"""The view of the page ``methods``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Table
from fsqlab.views.layers import Dots, Handle, Image, Labels, Level, Line, Shade
from fsqlab.views.style import BOUND, NOISE, PURPLE, RECOVERY, SAMPLES, SKY, TRUTH


def _map(name: str, title: str) -> Chart:
    return Chart(
        name,
        title,
        [
            Image("success", value="success", limits=(0, 100), label="trials that succeed (%)"),
            Line("two for each tone", SKY, dash="dashed", label="two samples for each tone", scenery=True),
        ],
        x=("tones", "number of tones"),
        y=("budget", "budget of samples"),
        height=300,
        saves={"tones": "{x}", "budget": "{y}", "success": "trials that succeed (%)"},
    )


class MethodsView(PageView):
    """What eight methods make of one scene, and maps of where one of them works."""

    question = "Which method would have found these tones?"
    idea = """
        Eight methods seek the same <span class="truth">tones</span> in the same noise, on one budget of
        <span class="samples">samples</span>. They are told how many tones there are, and the <b>band</b> of
        frequencies to search. The first four need evenly spaced samples, two per cycle of the band's fastest
        tone; the pursuits read at random times; the last two choose their own. Drag two tones together, add
        noise or widen the band, and see which breaks first.
    """
    controls = ("scene.snr_db", "scene.bandlimit", "budget", "scene.noise", "mapped")
    exhibits = (
        Chart(
            "tones",
            "What each method found",
            [
                Shade("near enough", TRUTH, alpha=0.16, label="near enough to a true tone", scenery=True),
                Level("floor", NOISE, width=1, dash="solid", alpha=0.5, label="", scenery=True),
                Dots("found", RECOVERY, size=9, label="a right answer"),
                Dots("wrong", PURPLE, size=9, marker="x", label="a wrong answer"),
                Labels("success", BOUND, align="left", pinned=True),
                Labels("failure", PURPLE, align="left", pinned=True),
                Labels("idle", NOISE, align="left", pinned=True),
                Labels("outside", PURPLE),
                Handle("truth", TRUTH, label="Tone", sets_x="scene.tones.frequency", hint="Drag a tone"),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("lane", ""),
            height=480,
            saves={"method": "method", "frequency": "{x}"},
        ),
        _map("tone map", "Where a method finds every tone"),
        _map("signal map", "Where it gets the signal right"),
        Chart(
            "reads",
            "When they read",
            [Dots("samples", SAMPLES, size=5, alpha=0.7, label="")],
            x=("time", "time (s)"),
            y=("lane", ""),
            height=170,
            wide=True,
            saves={"sampling": "sampling", "time": "{x}"},
        ),
        Table("summary", "How each one works, and what it cost", wide=True, digits=3),
    )
