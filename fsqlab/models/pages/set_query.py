"""Can a few bins of a huge FFT be had without computing it?"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.parts import query_figures, query_trials
from fsqlab.models.paths.set_query import STEPS, TRIES
from fsqlab.models.settings import Count, LogNumber, Numbers
from fsqlab.models.study import Study
from fsqlab.recovery.set_query import SetQueryPlan
from fsqlab.studies.set_query import TAILS, ChosenBins

_MAX_BINS = 32
#: In `moved`, a bin that is still on its own tone.
_AT_HOME = -1.0
# A tone is one bin in billions, so a bin that is dragged within this share of the axis snaps onto it.
_SNAP = 0.008
# What a link of version 1 means by a setting that it leaves out.
_FIRST_DEFAULTS = {"k": 16, "tail_db": 5.0}


class SetQueryModel(PageModel):
    """Query a grid too large to hold, whose DFT is known in closed form.

    Examples
    --------
    >>> SetQueryModel(bits=60).run().numbers["n_samples"]
    900
    """

    bits = param.Integer(30, bounds=(8, 60), label="Array's length: 2 to the power", doc="n = 2^this.")
    k = param.Integer(6, bounds=(1, _MAX_BINS), label="Tones, and bins wanted", doc="k.")
    eps = LogNumber(
        0.1,
        bounds=(0.02, 1),
        label="Error allowed (less needs more reads)",
        doc="ε: the error's energy over that of all the unwanted bins.",
    )
    tail: Any = param.Selector(
        objects=list(TAILS), label="Background", doc="What the bins without a tone hold."
    )
    tail_db = param.Number(
        -15.0,
        bounds=(-40, 40),
        step=1,
        label="Background's level (dB)",
        doc="Its energy beside a tone of amplitude 1.",
    )
    d = param.Integer(1, bounds=(1, 20), label="Dimensions", doc="The points are shared among d sides.")
    seed = Count(0, bounds=(0, 999_999), label="Seed", doc="Fixes the signal and every random draw.")
    moved = Numbers(
        bounds=(_AT_HOME, 1),
        max_length=_MAX_BINS,
        label="Places of the bins wanted",
        doc="Each is a share of the spectrum. One that is negative or left out stays on its tone.",
    )

    uses_scene = False
    steps = STEPS
    tries = TRIES

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        return super().checked({**_FIRST_DEFAULTS, **stored} if isinstance(stored, Mapping) else stored)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """A wanted bin is dragged along the numbers of the bins."""
        if name != "moved":
            super().drag(name, value, index)
            return
        place, moved = min(max(value / 2.0**self.bits, 0.0), 1.0), self._places()
        moved[index] = round(place, 4)
        self.assign("moved", moved)

    def _places(self) -> list[float]:
        return [*self.moved, *[_AT_HOME] * self.k][: self.k]

    def _wanted(self, x: ChosenBins) -> list[int]:
        """The bin of each knob, counted through the whole grid. Two knobs may be on one bin."""
        size, tones = 2**self.bits, x.numbers(x.bins)
        wanted = []
        for own, place in zip(tones.tolist(), self._places(), strict=True):
            nearest = int(tones[np.abs(tones / size - place).argmin()])
            snaps = abs(nearest / size - place) < _SNAP
            wanted.append(own if place < 0 else nearest if snaps else min(int(place * size), size - 1))
        return wanted

    def compute(self) -> Outcome:
        if self.d > self.bits:
            raise ValueError(
                f"2^{self.bits} points cannot fill {self.d} dimensions. Lengthen the array, or take fewer."
            )
        signal = {"k": self.k, "tail": self.tail, "level": 10 ** (self.tail_db / 20), "rng": self.seed}
        x = ChosenBins(bits=self.bits, d=self.d, **signal)
        wanted = self._wanted(x)
        bins = np.column_stack(np.unravel_index(np.unique(wanted), x.shape))
        plan = SetQueryPlan(x.shape, bins, eps=self.eps, rng=self.seed + 1)
        query = plan(x)
        code = (
            "import fsqlab as fq\nfrom fsqlab.studies.set_query import KnownSpectrum\n\n"
            "# Any array, memmap or Zarr array would do for x, and needs no shape.\n"
            f'x = KnownSpectrum(bits={self.bits}, d={self.d}, k={self.k}, tail="{self.tail}", '
            f"level=10 ** ({self.tail_db} / 20), rng={self.seed})\n"
            f"bins = {bins.tolist() if self.moved else 'x.bins'}\n"
            f"q = fq.set_query(x, bins, shape=x.shape, eps={self.eps!r}, rng={self.seed + 1})\n"
            "values, n_samples = q.values, q.n_samples\n"
        )
        search = partial(query_trials.unknown_bins, self.bits, signal, self.eps)
        trial = partial(query_trials.trial, x, self.eps, self.seed, search)
        summarise = partial(query_trials.summarise, bool(x.tail_energy))
        reads = partial(query_figures.reads, self.k, self.eps, self.bits)
        return Outcome(
            figures={
                "values": query_figures.overview(x, plan, query, wanted, self.eps),
                "samples": self.remember("reads", reads, ignoring=("moved", "tail", "tail_db", "d", "seed")),
            },
            code=code,
            numbers={"values": query.values, "n_samples": query.n_samples},
            study=self.remember(
                "study", lambda: Study(trial, [{}], query_trials.SEEDS, summarise), ignoring=["moved"]
            ),
        )
