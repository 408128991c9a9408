"""Which tones can be found at all?"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel, Step, Try
from fsqlab.models.parts import cluster_figures
from fsqlab.models.parts.cluster_figures import MARGIN, FrequencyAxis
from fsqlab.models.scene import MAX_SCENE_TONES, PRESETS
from fsqlab.models.settings import LogNumber
from fsqlab.recovery.filters import HFilter
from fsqlab.recovery.heavy_clusters import GRADES, heavy_clusters
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones

_EXTENT, _POWER = 0.99, 2
_N_POINTS = 2048
_PRESET = "loud and faint tones"
_TONES = PRESETS[_PRESET]["tones"]
_NO_ADDED_NOISE = {"hum_size": 0.0, "erased_share": 0.0}
# What a link of version 1 means by a setting that it leaves out.
_FIRST_DEFAULTS = {"heavy": 0.1, **_NO_ADDED_NOISE}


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

    default_scene = {"preset": _PRESET, "snr_db": 25.0}  # noqa: RUF012
    steps = (
        Step(
            predict="The tone at 50 Hz is drowned. The noise tone moves to 65 Hz, and is as loud as ever. "
            "Can the tone be found now?",
            choices=("Yes", "No"),
            answer="Yes",
            do="Drag the noise tone into the gap on its right.",
            why="Only the noise inside a cluster's own band can drown it. A filter removes the rest.",
            settings={"hum_place": 50.0},
        ),
        Step(
            before={"hum_place": 50.0},
            predict="No noise is on the tone at 50 Hz. If it shrinks to 0.2, does it still count as found?",
            choices=("Yes", "No"),
            answer="No",
            do="Drag that tone down, under the dashed line.",
            why="It is now so small beside the total noise that leaving it out hardly adds to the error. So "
            "nothing is promised about it.",
            settings={"hum_place": 50.0, "scene.tones": (*_TONES[:2], (50.0, 0.2, 200.0), *_TONES[3:])},
        ),
        Step(
            predict="The tone at 110 Hz is too faint. What happens to it if the noise on the other tones "
            "stops?",
            choices=("Nothing", "It can be found"),
            answer="It can be found",
            do="Set the noise tone's amplitude and the share cancelled to 0.",
            why="The dashed line follows the total noise. With less noise a smaller error is "
            "promised, so fainter tones matter.",
            settings=_NO_ADDED_NOISE,
        ),
    )
    tries = (
        Try(
            "Half cancelled",
            "Noise that cancels half of the tone at 80 Hz leaves it easy to find. To hide a tone, noise must "
            "be about as large as the tone, which is why the loss is never much more than the noise.",
            {"erased_share": 0.5},
        ),
        Try(
            "Loud, but spread thin",
            "This white noise is as strong as all the tones together. Little of it falls in any one band, so "
            "it drowns nothing. It only raises the dashed line.",
            {**_NO_ADDED_NOISE, "scene.snr_db": 0.0},
        ),
        Try(
            "Wide bumps merge",
            "A sharper fade at the signal's ends spreads each tone further. All five tones now form one "
            "cluster, and pass or fail together.",
            {"sharpness": 20},
        ),
    )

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
