"""The view of the page ``start``."""

from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart, Player
from fsqlab.views.layers import Dots, Handle, Line, Stems
from fsqlab.views.parts.replay import STRIP, cost_chart
from fsqlab.views.style import NOISE, PURPLE, RECOVERY, SAMPLES, TRUTH


class StartView(PageView):
    """A recovery from few samples beside an FFT of as many, its tones, and what it cost."""

    question = "How few samples can recover this signal?"
    idea = """
        An <span class="purple">FFT</span> needs evenly spaced samples, two per cycle, or it mistakes a fast
        wave for a slow one. But a <span class="truth">signal</span> of a few pure tones has few unknowns. So
        we can <b>search</b> for them: take noisy <span class="samples">samples</span> at uneven times, find a
        tone that fits them, subtract it, and repeat. That <span class="recovery">recovers</span> every cycle,
        even those that no sample touched.
    """
    controls = ("budget", "scene.snr_db", "scene.preset", "scene.noise")
    n_main = 3
    exhibits = (
        Chart(
            "time",
            "The same number of samples, used two ways",
            [
                Line("truth", TRUTH, width=7, alpha=0.3),
                Line("recovery", RECOVERY, width=2),
                Line("truth again", TRUTH, width=1.5, alpha=0.3, label="", scenery=True),
                Line("FFT", PURPLE, width=3, label="what the FFT believes"),
                Dots("points read", SAMPLES, size=10, label="samples"),
                Dots("even samples", SAMPLES, size=10, label="samples"),
                *STRIP,
            ],
            x=("time", "time (s)"),
            y=("value", "real part of the signal, in close-up"),
            height=450,
            saves={
                "at": "time (s)",
                "signal": "real part",
                "error": "error overall (% of the signal's size)",
            },
            player=Player("frame", seconds=0.3),
        ),
        Chart(
            "spectrum",
            "The tones",
            [
                Line("FFT", PURPLE, width=1.5),
                Stems("truth", TRUTH, label="true"),
                Dots("recovery", RECOVERY, size=27, hollow=True, label="found"),
                Dots("false", NOISE, size=9, marker="x"),
                Handle(
                    "truth",
                    TRUTH,
                    label="Tone",
                    sets_x="scene.tones.frequency",
                    sets_y="scene.tones.amplitude",
                    hint="Drag",
                ),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("amplitude", "amplitude"),
            height=240,
        ),
        cost_chart("samples"),
        Chart(
            "budget",
            "Where recovery breaks",
            [
                Dots("one run", RECOVERY, alpha=0.4),
                Line("search", RECOVERY, label="the search's middle run"),
                Line("FFT", PURPLE, dash="dashed", label="an FFT"),
            ],
            x=("budget", "budget of samples"),
            y=("error", "error (% of the signal's size)"),
            log_x=True,
            log_y=True,
            wide=True,
            height=300,
        ),
    )
