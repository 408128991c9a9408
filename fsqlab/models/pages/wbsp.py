"""Where should samples go, and with what weight?"""

from collections.abc import Callable
from typing import Any

import numpy as np
import param

from fsqlab.models.base import Kept, Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.parts import sketch_figures
from fsqlab.models.parts.hiding import Contest, nearest_shares, share_seen
from fsqlab.models.parts.samplers import NOT_THE_FAMILY, SAMPLERS
from fsqlab.models.paths.wbsp import STEPS, TRIES
from fsqlab.models.settings import Count, Numbers
from fsqlab.sampling.families import ContinuousFamily
from fsqlab.sampling.sketches import Distillation, Sketch, sketch
from fsqlab.support.types import Array

_MOST_OWN = 64
_OF_THE_VISITOR = ("crowding", "places", "equal_weights")
_OF_THE_ROUNDS = ("sampler", "n_samples", "progress", "last_round")


class WbspModel(PageModel):
    """The visitor's samples against the library's, and one run of RandBSS+, round by round.

    Examples
    --------
    >>> numbers = WbspModel(crowding=0.8).run().numbers
    >>> numbers["yours"] > numbers["rival"]
    True
    """

    crowding = param.Number(
        0.0,
        bounds=(0, 1),
        step=0.05,
        label="Push yours toward the ends",
        doc="Moves all your samples at once. At 0 they stay where they were put.",
    )
    n_own = param.Integer(
        16, bounds=(1, _MOST_OWN), label="Samples each", doc="A new number starts again from even spacing."
    )
    places = Numbers(
        bounds=(0, 1),
        step=0.001,
        max_length=_MOST_OWN,
        label="Your samples (shares of the time)",
        doc="Before they are pushed toward the ends. Leave it empty for even spacing.",
    )
    equal_weights = param.Boolean(
        False,
        label="Give yours equal weights",
        doc="Otherwise each weighs as much as the time nearest to it.",
    )
    sampler: Any = param.Selector(
        default="paper's density",
        objects=list(SAMPLERS),
        label="Sampler",
        doc="The one shown under “The mathematics”.",
    )
    n_samples = param.Integer(
        40, bounds=(4, 200), label="Samples in the lower figures", doc="The size of each sampler's sketch."
    )
    progress = param.Number(
        60.0,
        bounds=(0, 100),
        step=0.5,
        label="BSS round examined (% of the run)",
        doc="The one shown under “The mathematics”.",
    )
    last_round = Count(
        None, bounds=(0, 199), allow_None=True, label="Earlier samples", doc="The round played, from 0."
    )

    default_scene = {"preset": "ten close tones"}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    @param.depends("places", watch=True, on_init=True)
    def _count_places(self) -> None:
        self.update_changed({"n_own": len(self.places) or self.n_own})

    @param.depends("n_own", watch=True)
    def _start_again(self) -> None:
        if self.places and len(self.places) != self.n_own:
            self.places = ()

    def _unpushed(self) -> Array:
        return np.array(self.places) if self.places else (np.arange(self.n_own) + 0.5) / self.n_own

    def _pushed(self, shares: Array) -> Array:
        return (shares + self.crowding * (np.sin(np.pi * shares / 2) ** 2 - shares)).clip(0, 1)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The axis is in seconds, and shows the samples after they were pushed toward the ends."""
        if name == "places":
            shares = np.linspace(0, 1, 1001)
            value = float(np.interp(value / self.scene.duration, self._pushed(shares), shares))
            self.places = tuple(self._unpushed().tolist())
        super().drag(name, value, index)

    def compute(self) -> Outcome:
        freqs, duration = self.scene.truth().freqs, self.scene.duration
        contest = self.remember(
            "contest",
            lambda: Contest(freqs, duration, self.n_own, self.scene.seed),
            ignoring=(*NOT_THE_FAMILY, *_OF_THE_VISITOR, *_OF_THE_ROUNDS),
        )
        shares = self._pushed(self._unpushed())
        weights = np.full(self.n_own, 1 / self.n_own) if self.equal_weights else nearest_shares(shares)
        own = Sketch(contest.family, shares * duration, weights)
        code = self.scene.code("from fsqlab.sampling.sketches import Sketch", noise=False) + (
            f"\ns = fq.sketch(truth.freqs, duration=T, n_samples={max(self.n_own, len(freqs))}, "
            f"rng={self.scene.seed})\n"
            f"times = {own.times.tolist()}\nweights = {weights.tolist()}\n"
            "yours = Sketch(s.family, times, weights).eigenvalues[0].clip(0)\n"
            f"kept = {contest.kept.tolist() if self.n_own < len(freqs) else 'slice(None)'}\n"
            "rival = Sketch(s.family, s.times[kept], s.weights[kept] / s.weights[kept].sum())\n"
            "rival = rival.eigenvalues[0].clip(0)\n"
        )
        numbers = {"yours": share_seen(own), "rival": share_seen(contest.rival)}
        figures = self.remember(
            "own", lambda: contest.figures(own), ignoring=(*NOT_THE_FAMILY, *_OF_THE_ROUNDS)
        )
        if self.n_samples < len(freqs):
            reason = f"{self.n_samples} samples cannot measure {len(freqs)} tones. Use at least {len(freqs)}."
            names = ("rounds", "barriers", "sketch", "tree", "eigenvalues", "conditions")
            return Outcome(figures | dict.fromkeys(names, Figure.absent(reason)), code, numbers)

        lower, chosen = self._lower_figures(contest.family)
        code += (
            f"distortion = fq.sketch(s.family, n_samples={self.n_samples}, "
            f'method="{SAMPLERS[self.sampler]}", rng={self.scene.seed}).distortion\n'
            f'rounds = fq.sketch(s.family, n_samples={self.n_samples}, method="bss", rng={self.scene.seed})'
            ".source.trace.rounds\n"
        )
        numbers["distortion"] = chosen.distortion
        return Outcome(figures | lower, code, numbers, lengths={"last_round": self.n_samples})

    def _lower_figures(self, family: ContinuousFamily) -> tuple[dict[str, Figure], Sketch]:
        """All that is below the first screen, and the sketch of `sampler`. A drag redraws none of it."""

        def kept(key: str, make: Callable[[], Kept], *needs: str) -> Kept:
            unused = {"sampler", "progress", "last_round"} - set(needs)
            return self.remember(key, make, ignoring=(*NOT_THE_FAMILY, *_OF_THE_VISITOR, "n_own", *unused))

        sketches = kept(
            "sketches",
            lambda: {
                name: sketch(family, n_samples=self.n_samples, method=method, rng=self.scene.seed)
                for name, method in SAMPLERS.items()
            },
        )
        chosen, run, last = sketches[self.sampler], sketches["distilled by BSS"].source, self.n_samples - 1
        assert isinstance(run, Distillation)
        played = last if self.last_round is None else min(self.last_round, last)
        examined = round(self.progress / 100 * last)
        figures = {
            "rounds": kept("rounds", lambda: sketch_figures.one_at_a_time(run, played), "last_round"),
            "barriers": kept("barriers", lambda: sketch_figures.barriers(run.trace, played), "last_round"),
            "sketch": kept(
                "sketch", lambda: sketch_figures.times_and_weights(chosen, examined), "sampler", "progress"
            ),
            "tree": kept("tree", lambda: sketch_figures.tree(run, examined), "progress"),
            "eigenvalues": kept("eigenvalues", lambda: sketch_figures.eigenvalues(sketches)),
            "conditions": kept("conditions", lambda: sketch_figures.conditions(sketches, run)),
        }
        return figures, chosen
