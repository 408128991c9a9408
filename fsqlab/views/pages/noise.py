"""The view of the page ``noise``."""

from fsqlab.models.parts.samplers import PERCENTILES
from fsqlab.views.base import PageView
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Band, Bars, Dots, Handle, Labels, Level, Line, Name, Stems
from fsqlab.views.style import BOUND, GOLD, NOISE, PURPLE, RECOVERY, SAMPLES, TRUTH

_BUDGET = {
    "look-alike part": PURPLE,
    "look-alike part, fitted": RECOVERY,
    "the rest": NOISE,
    "leak of the rest": RECOVERY,
}


class NoiseView(PageView):
    """The two parts of the noise, and how much of each reaches the fit."""

    question = "Which part of the noise hurts?"
    idea = """
        Suppose that the frequencies of the <span class="truth">true signal</span> are known, and their sizes
        are fitted to noisy samples. Any noise splits in two: a <span class="purple">look-alike part</span>,
        which those same tones could have made, and <span class="noise">the rest</span>. Samples average the
        rest away, but the look-alike part goes straight into the <span class="recovery">recovery</span>.
    """
    controls = ("scene.preset", "scene.noise", "scene.snr_db", "n_samples")
    n_main = 2
    exhibits = (
        Chart(
            "split",
            "The recovery, and the noise's two parts",
            [
                Line("with noise", SAMPLES, width=1, label="noisy samples"),
                Dots("samples", SAMPLES, size=5, label="noisy samples"),
                Line("truth", TRUTH, width=3),
                Line("recovery", RECOVERY, dash="dashed"),
                Line("look-alike part", PURPLE, width=2.5, label=""),
                Line("the rest", NOISE, width=2, label=""),
                Labels("name of look-alike part", align="left"),
                Labels("name of the rest", align="left"),
                Handle("burst", GOLD, label="Burst", sets_x="burst_at", line=True, hint="Drag the burst"),
            ],
            x=("time", "time (s)"),
            y=("lane", "real part, all on one scale"),
            height=450,
            saves={"time": "{x}", "value": "real part"},
        ),
        Chart(
            "budget",
            "What gets through",
            [
                *(
                    Bars(name, colour, width=0.7, horizontal=True, label="")
                    for name, colour in _BUDGET.items()
                ),
                *(Labels(name, beside=True) for name in _BUDGET),
                Labels("headings", align="left"),
            ],
            x=("percent", "% of the noise's energy"),
            y=("row", ""),
            height=400,
            saves={"percent": "{x}"},
        ),
        Chart(
            "tone",
            "What if the noise is a steady tone?",
            [
                Stems("true tones", TRUTH, width=1.5, label=""),
                Name("true tones", TRUTH, at=0.5),
                Line("look-alike share", PURPLE, width=2.5, label=""),
                Handle("noise tone", GOLD, label="Noise tone", sets_x="tone_offset", hint="Drag"),
            ],
            x=("frequency", "frequency (Hz)"),
            y=("percent", "look-alike (%)"),
            height=225,
            wide=True,
        ),
        Chart(
            "size",
            "With more samples, less of the rest leaks in",
            [
                Band("leak", NOISE, label=""),
                Line("leak", NOISE, label=""),
                Dots("leak", NOISE, label=""),
                Name("leak", text="measured", at=0.5),
                Line(
                    "k / m",
                    BOUND,
                    width=1.5,
                    dash="dotted",
                    label="tones ÷ samples: the mean for independent samples",
                ),
                Level("ε", label="the leak allowed"),
            ],
            x=("samples", "number of samples"),
            y=("leak", "share of the rest that leaks"),
            saves={"samples": "{x}", "leak": "{y}", **PERCENTILES},
            log_x=True,
            log_y=True,
            wide=True,
        ),
        Chart(
            "leak",
            "The leak along each function of the basis",
            [
                Bars("each vector", NOISE),
                Line("running total", BOUND, width=1),
                Dots("running total", BOUND, size=6),
                Level("ε"),
            ],
            x=("vector", "basis function j"),
            y=("leak", "|cⱼ|² / ‖g⊥‖²"),
            folded=True,
        ),
    )
