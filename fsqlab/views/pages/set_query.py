"""The view of the page ``set-query``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Dots, Handle, Labels, Level, Line, Segments, Stems
from fsqlab.views.style import BOUND, GOLD, NOISE, RECOVERY, SAMPLES, TRUTH

_SIZE = ("n", "entries in the array")
_TIME = ("milliseconds", "time (ms)")


class SetQueryView(PageView):
    """The entries read, the bins wanted, and what they cost."""

    question = "Can a few bins of a huge FFT be had without computing it?"
    idea = """
        An FFT reads every entry of an array and returns every bin. Suppose that you already know which
        <span class="gold">few bins</span> matter, such as those of known tones. Then read
        <span class="samples">a few entries</span> at random, and fit just those bins' waves to them. This is
        a <b>set query</b>. All the other bins act as noise, so the <span class="recovery">estimates</span>
        are slightly off.
    """
    controls = ("bits", "k", "tail_db", "eps")
    exhibits = (
        Chart(
            "values",
            "A few entries in, a few bins out",
            [
                Dots("entries read", SAMPLES, size=3, label="entries read (real part)"),
                Segments("wanted", GOLD, y_end="high", width=14, alpha=0.2, label="bins wanted"),
                Line("background", NOISE, width=3, label="background: tiny in each bin, but in all of them"),
                Stems("exact", TRUTH, label="true spectrum"),
                Dots("exact", TRUTH, label="true spectrum"),
                Dots("estimate", RECOVERY, size=14, hollow=True),
                Level("divider", label=""),
                Labels("ends", SAMPLES),
                Labels("headings", align="left"),
                Handle("wanted", GOLD, label="Bin", sets_x="moved", hint="Drag a bin"),
            ],
            x=("bin", "number of the bin"),
            y=("size", "amplitude"),
            height=470,
            saves={
                "bin": "number of the bin or entry",
                "amplitude": "amplitude",
                "value": "entry's real part",
            },
        ),
        Chart(
            "unknown",
            "And if the bins are unknown?",
            [
                Stems("exact", TRUTH, label="true spectrum"),
                Dots("exact", TRUTH, label="true spectrum"),
                Dots("found", RECOVERY, size=14, hollow=True),
                Dots("wrong bin", RECOVERY, size=11, marker="x"),
            ],
            x=("bin", "number of the bin"),
            y=("size", "amplitude"),
            height=220,
            wide=True,
        ),
        Chart(
            "accuracy",
            "The error in many trials",
            [
                Dots("trials", RECOVERY, size=5, alpha=0.35),
                Line("mean", RECOVERY),
                Line("promise", BOUND, width=1.5, dash="dashed", label="allowed"),
            ],
            x=("eps", "error allowed"),
            y=("ratio", "error ÷ the rest's energy"),
            log_x=True,
            log_y=True,
        ),
        Chart(
            "samples",
            "Reads, as the array grows",
            [
                Line("FFT", NOISE, dash="dashed"),
                Line("set query", SAMPLES),
                Dots("this page", SAMPLES, size=10),
            ],
            x=_SIZE,
            y=("samples", "entries read"),
            log_x=True,
            log_y=True,
        ),
        Chart(
            "time",
            "Time, as the array grows",
            [
                Line("FFT", NOISE),
                Dots("FFT", NOISE, marker="square"),
                Line("set query", SAMPLES),
                Dots("set query", SAMPLES),
            ],
            x=_SIZE,
            y=_TIME,
            log_x=True,
            log_y=True,
        ),
        Chart(
            "dimension",
            "In many dimensions",
            [
                Line("by dimension", SAMPLES, label="set query"),
                Dots("by dimension", SAMPLES, label="set query"),
                Labels("by dimension"),
            ],
            x=("d", "dimensions of the array"),
            y=_TIME,
        ),
    )
