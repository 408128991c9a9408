"""Which tones can be found at all?"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.parts import cluster_figures
from fsqlab.models.parts.cluster_figures import MARGIN, FrequencyAxis
from fsqlab.models.paths.clusters import NO_ADDED_NOISE, PRESET, STEPS, TRIES
from fsqlab.models.scene import MAX_SCENE_TONES
from fsqlab.models.settings import LogNumber
from fsqlab.recovery.filters import HFilter
from fsqlab.recovery.heavy_clusters import GRADES, heavy_clusters
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones

_EXTENT, _POWER = 0.99, 2
_N_POINTS = 2048
# What a link of version 1 means by a setting that it leaves out.
_FIRST_DEFAULTS = {"heavy": 0.1, **NO_ADDED_NOISE}


class ClustersModel(PageModel):
    """The scene's clusters under H, graded against its noise, a noise tone, and noise that opposes a tone.

    Examples
    --------
    >>> ClustersModel().run().numbers["findable"]
    2
    """

    hum_place = param.Number(
        39.0, bounds=(0, 100), step=0.5, label="Noise tone's place (% across)", doc="Along the figure's axis."
    )
    hum_size = param.Number(1.15, bounds=(0, 1.4), step=0.05, label="Noise tone's amplitude")
    erased_share = param.Number(
        1.0, bounds=(0, 1), step=0.05, label="Share of a tone that noise cancels", doc="Adds its opposite."
    )
    erased_tone = param.Integer(
        4, bounds=(1, MAX_SCENE_TONES), label="Tone that it cancels", doc="Counted from the lowest."
    )
    sharpness = param.Integer(6, bounds=(5, 100), label="Width of a tone's bump", doc="H's sharpness, s₁.")
    heavy = LogNumber(
        0.12, bounds=(1e-3, 10), label="Heavy limit (noise energy ÷ tones)", doc="ε₁, in units of N²/k."
    )
    recoverable = LogNumber(0.05, bounds=(1e-3, 0.5), label="Share of that which must be left", doc="ε₂.")

    default_scene = {"preset": PRESET, "snr_db": 25.0}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        return super().checked({**_FIRST_DEFAULTS, **stored} if isinstance(stored, Mapping) else stored)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The noise tone is dragged along the axis of frequency, and the cancelling noise downward."""
        if name == "hum_place":
            places = self._axis().places
            value = 100 * (value - places[0]) / np.ptp(places)
        elif name == "erased_share":
            truth = self.scene.truth()
            value = -value / (abs(truth.amplitudes[self._erased(truth)]) or 1.0)
        super().drag(name, value, index)

    def _erased(self, truth: Tones) -> int:
        return int(np.argsort(truth.freqs)[min(self.erased_tone, len(truth)) - 1])

    def _window(self) -> HFilter:
        return HFilter(self.sharpness, _EXTENT, _POWER)

    def _axis(self) -> FrequencyAxis:
        freqs = np.array([tone[0] for tone in self.scene.tones], dtype=float)
        return FrequencyAxis.through(freqs, self._window().bandwidth / self.scene.duration)

    def compute(self) -> Outcome:
        scene, h, axis = self.scene, self._window(), self._axis()
        truth, background, _ = scene.signals()
        hum = Tones([axis.frequency_at(self.hum_place / 100)], [self.hum_size])
        erased = self._erased(truth)
        opposite = Tones([truth.freqs[erased]], [-self.erased_share * truth.amplitudes[erased]])
        noise = Sum(background, hum, opposite)
        found = heavy_clusters(
            truth,
            noise,
            duration=scene.duration,
            h=h,
            heavy=self.heavy,
            recoverable=self.recoverable,
            eps=MARGIN,
            n_points=_N_POINTS,
            rng=scene.seed,
        )
        code = scene.code(
            "from fsqlab.recovery.filters import HFilter",
            "from fsqlab.recovery.heavy_clusters import heavy_clusters",
            "from fsqlab.signals.noise import Sum",
        ) + (
            f"\nhum = fq.Tones({hum.freqs.tolist()}, [{self.hum_size}])\n"
            f"opposite = fq.Tones([truth.freqs[{erased}]], [-{self.erased_share} * amplitudes[{erased}]])\n"
            f"H = HFilter({self.sharpness}, {_EXTENT}, {_POWER})\n"
            f"found = heavy_clusters(truth, Sum(g, hum, opposite), duration=T, h=H, heavy={self.heavy}, "
            f"recoverable={self.recoverable}, n_points={_N_POINTS}, rng={scene.seed})\n"
            'findable = sum(found.grades == "high-SNR")\n'
            "left, right = found.cancellation.measured, found.cancellation.bound\n"
        )
        findable = found.grades == GRADES[-1]
        return Outcome(
            figures={
                "spectrum": cluster_figures.spectrum(found, truth, hum, opposite, axis, h, scene.duration),
                "tones": cluster_figures.tests(found, truth, h),
                "budget": cluster_figures.budget(found),
                "cancellation": cluster_figures.cancellation(found),
                "lemmas": cluster_figures.lemmas(found, h),
            },
            code=code,
            numbers={
                "findable": int(findable.sum()),
                "left": found.cancellation.measured,
                "right": found.cancellation.bound,
            },
            sounds={
                "truth": truth,
                "with noise": Sum(truth, noise),
                "findable tones": truth.select(findable),
            },
        )
