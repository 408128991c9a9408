"""How is one tone picked out from the others?"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.parts import filter_figures
from fsqlab.models.parts.hashing import HashedScene
from fsqlab.models.paths.filters import STEPS, TRIES
from fsqlab.models.scene import MAX_SCENE_TONES
from fsqlab.models.settings import Count, LogNumber
from fsqlab.recovery.filter_properties import g_properties, h_properties
from fsqlab.recovery.filters import GFilter, HFilter
from fsqlab.recovery.interpolation import paper
from fsqlab.recovery.interpolation.location import LocatorStep

_EPS = 0.1
# In samples over the duration. With 16 bins, a bin is then 3 to 8 cycles wide, much as in `paper.py`.
_RATES = (50, 125)
_OF_THE_HASHING = ("rate", "delay", "follow", "ratio", "bin_filter")
# What a link of version 1 means by a setting that it leaves out.
_FIRST_DEFAULTS = {"sharpness": 60, "transition": 0.5, "extent": 0.98, "bin_filter": "short"}


class FiltersModel(PageModel):
    """One round of hashing and locating, with the window H and the bin filter G.

    Examples
    --------
    >>> abs(FiltersModel().run().numbers["estimate"] - 125) < 3
    True
    """

    rate = param.Integer(
        80, bounds=_RATES, label="Sampling rate", doc="Kept as the samples in the record: its length ÷ σ."
    )
    n_bins = param.Integer(16, bounds=(2, 64), label="Bins", doc="The length of the short FFT, B.")
    sharpness = param.Integer(
        round(paper.H.sharpness), bounds=(6, 200), label="Sharpness of H", doc="An edge is 2/s₁ wide."
    )
    follow = param.Integer(1, bounds=(1, MAX_SCENE_TONES), label="Tone to follow (1 is the strongest)")
    bin_filter: Any = param.Selector(
        default="paper", objects=["short", "paper"], label="Filter", doc="The paper's G, or a plain FFT."
    )
    power = param.Integer(6, bounds=(2, 16), step=2, label="Smoothness of H and G", doc="The even power ℓ.")
    transition = param.Number(
        paper.G_TRANSITION, bounds=(0.1, 0.9), step=0.05, label="Share of a bin on G's slopes", doc="α."
    )
    extent = param.Number(
        paper.H.extent, bounds=(0.5, 0.99), step=0.01, label="Share of the duration under H", doc="s₃."
    )
    delta = LogNumber(1e-3, bounds=(1e-9, 0.1), label="Ripple that the checks allow", doc="δ.")
    ratio = param.Number(3.0, bounds=(2, 12), step=0.5, label="Each delay over the last")
    delay = Count(None, bounds=(0, 63), allow_None=True, label="Delay", doc="How many are shown.")

    default_scene = {"preset": "four tones to sort"}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        return super().checked({**_FIRST_DEFAULTS, **stored} if isinstance(stored, Mapping) else stored)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The axis is in hertz."""
        super().drag(name, value * self.scene.duration if name == "rate" else value, index)

    def compute(self) -> Outcome:
        scene = self.scene
        truth, _, x = scene.signals()
        h, g, of_filters, holding = self.remember("filters", self._filters, ignoring=_OF_THE_HASHING)
        hashed, steps, of_hashing = self.remember("hashing", partial(self._hash, h, g), ignoring=["delay"])
        count = len(steps) if self.delay is None else min(self.delay, len(steps))
        code = scene.code(
            "from fsqlab.recovery.filter_properties import g_properties, h_properties",
            "from fsqlab.recovery.filters import GFilter, HFilter",
            "from fsqlab.recovery.interpolation.hashing import Hashing, hash_to_bins",
            "from fsqlab.recovery.interpolation.location import draw_shifts, locate",
        ) + (
            f"\nH = HFilter({self.sharpness}, {self.extent}, {self.power})\n"
            f"G = GFilter({self.n_bins}, {self.transition}, {self.power})\n"
            f"checks = h_properties(H, truth, duration=T, delta={self.delta})\n"
            f"checks += g_properties(G, k={len(truth)}, delta={self.delta})\n"
            "holding = sum(check.holds for check in checks)\n\n"
        )
        return Outcome(
            figures=of_filters | of_hashing | {"locator": hashed.locator(steps, count)},
            code=code + hashed.code(self.ratio),
            numbers={"holding": holding, "estimate": float(steps[-1].freqs[0, 0])},
            sounds={
                "truth": truth,
                "with noise": x,
                "windowed": lambda t: x(t) * h(t / scene.duration - 0.5),
            },
            lengths={"delay": len(steps) + 1},
        )

    def _hash(self, h: HFilter, g: GFilter) -> tuple[HashedScene, tuple[LocatorStep, ...], dict[str, Figure]]:
        duration = self.scene.duration
        hashed = HashedScene(self.scene, duration / self.rate, h, g, self.bin_filter, self.follow)
        every_step = duration / np.linspace(*_RATES, 226)
        figures = {
            "bins": hashed.bins(),
            "dials": hashed.dials(),
            "spectra": hashed.spectra(),
            **hashed.windows(),
            "output": hashed.output(),
            "collisions": hashed.collisions(every_step),
        }
        return hashed, hashed.locate(self.ratio), figures

    def _filters(self) -> tuple[HFilter, GFilter, dict[str, Figure], int]:
        """H, G, their figures, and how many of their promises hold."""
        truth, duration = self.scene.truth(), self.scene.duration
        h = HFilter(self.sharpness, self.extent, self.power)
        g = GFilter(self.n_bins, self.transition, self.power)
        checks = h_properties(h, truth, duration=duration, eps=_EPS, delta=self.delta)
        checks += g_properties(g, k=len(truth), delta=self.delta)
        measured = {check.name: check.measured for check in checks}
        figures = {
            "h-frequency": filter_figures.h_in_frequency(h, duration),
            "g-frequency": filter_figures.g_in_frequency(g, measured["G III"]),
            "h-time": filter_figures.h_in_time(h, duration, measured["H VI"]),
            "g-time": filter_figures.g_in_time(g),
            "checks": filter_figures.promises(checks),
            "constants": filter_figures.constants(h, g, len(truth), _EPS, self.delta),
        }
        return h, g, figures, sum(check.holds for check in checks)
