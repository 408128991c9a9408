"""The view of the page ``start``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Bars, Dots, Labels, Level, Line, Stems
from fsqlab.views.style import NOISE, RECOVERY, SAMPLES, TRUTH


class StartView(PageView):
    """The recovery in time and in frequency, and what it cost."""

    question = "How few samples can recover this signal?"
    controls = ("scene.preset", "scene.noise", "scene.snr_db", "scene.bandlimit", "k")
    n_main = 3
    exhibits = (
        Chart(
            "time",
            "The signal and its recovery",
            [
                Line("with noise", NOISE, width=1, alpha=0.5),
                Dots("points read", SAMPLES, size=4, alpha=0.6),
                Line("truth", TRUTH, width=3),
                Line("recovery", RECOVERY, dash="dashed"),
            ],
            x=("time", "time (s)"),
            y=("value", "real part"),
            wide=True,
            height=245,
        ),
        Chart(
            "spectrum",
            "In frequency",
            [
                Stems("truth", TRUTH),
                Dots("truth", TRUTH),
                Dots("recovery", RECOVERY, size=14, hollow=True),
                Level("size of the noise", NOISE),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("amplitude", "amplitude"),
            height=170,
        ),
        Chart(
            "samples",
            "Samples",
            [
                Bars("Nyquist", NOISE, base=1, width=0.6, horizontal=True, label="even samples, 2FT"),
                Bars("read", SAMPLES, base=1, width=0.6, horizontal=True, label="points read"),
                Labels("Nyquist", beside=True),
                Labels("read", beside=True),
            ],
            x=("samples", "number of samples"),
            y=("row", ""),
            log_x=True,
            height=170,
        ),
    )
