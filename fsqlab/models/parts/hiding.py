"""The game of the page ``wbsp``: two sets of samples, and the signal that best hides from each."""

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.parts.power import curve_times, percent
from fsqlab.sampling.families import ContinuousFamily
from fsqlab.sampling.regression import Member
from fsqlab.sampling.sketches import Sketch, sketch
from fsqlab.support.types import Array

#: The height of the algorithm's baseline, where the visitor's is 0 and the tallest power is drawn 1 high.
_RIVAL_ROW = -1.85
#: The heaviest sample hangs this far below its baseline.
_HEAVIEST = 0.36
#: The visitor's knobs hang below the weights, where they cover nothing.
_KNOBS = -0.46
#: Errors that differ by less read the same in a caption.
_TIE = 0.005


def nearest_shares(places: Array) -> Array:
    """The share of [0, 1] that is nearest to each place.

    Examples
    --------
    >>> nearest_shares(np.array([1.0, 0.0, 0.5])).tolist()
    [0.25, 0.25, 0.5]
    """
    order = np.argsort(places, kind="stable")
    edges = np.r_[0, (places[order][1:] + places[order][:-1]) / 2, 1]
    return np.asarray(np.diff(edges)[np.argsort(order)])


def best_hidden(drawn: Sketch) -> Member:
    """The signal of norm 1 of which a sketch measures least."""
    return Member(drawn.family, np.linalg.eigh(drawn.gram)[1][:, 0])


class Contest:
    """The library's sketch of one family, for a visitor's own to be set against."""

    def __init__(self, family: ContinuousFamily, n_samples: int, seed: int) -> None:
        self.family = family
        self.rival = sketch(family, n_samples=max(n_samples, family.dim), rng=seed)
        self._times, self._resolved = curve_times(family)
        self._basis = family.basis(self._times)
        leverage = family.leverage(self._times)
        self._peak = float(leverage.max())
        self._ceiling = Figure(
            series("ceiling", time=self._times, power=leverage),
            f"Spikes can reach {readable(self._peak, 2)} times the average. The algorithm samples most where "
            "they are tallest.",
            y_range=(0, 1.1 * self._peak),
        )

    def figures(self, own: Sketch, weighting: str) -> dict[str, Figure]:
        """The first screen, for the visitor's sketch. `weighting` says how its weights are set."""
        return {"hiding": self._hiding(own, weighting), "score": self._score(own), "ceiling": self._ceiling}

    def _lane(self, drawn: Sketch, who: str, row: float, heaviest: float) -> list[pd.DataFrame]:
        hidden, times, weights = best_hidden(drawn), drawn.times, drawn.weights
        power, read = np.abs(self._basis @ hidden.coordinates) ** 2, np.abs(hidden(times)) ** 2
        curve, level = (row + np.sqrt(each / self._peak) for each in (power, read))
        depth = row - _HEAVIEST * weights / heaviest
        text = (
            f"{who} {plural(drawn.n_samples, 'sample')} measure{'s' * (drawn.n_samples == 1)} "
            f"{percent(drawn.eigenvalues[0])} of the signal that best hides from them"
        )
        name = f"{who} hidden signal" if self._resolved else "hidden signal, at scattered times"
        return [
            series(name, time=self._times, power=power, level=curve, row=row),
            series(
                f"{who} samples", time=times, power=read, level=level, row=row, weight=weights, depth=depth
            ),
            series("readings", time=self.family.duration / 2, level=row + 1, text=text),
        ]

    def _hiding(self, own: Sketch, weighting: str) -> Figure:
        heaviest = max(own.weights.max(), self.rival.weights.max())
        table = tidy(
            *self._lane(own, "Your", 0.0, heaviest),
            *self._lane(self.rival, "The algorithm's", _RIVAL_ROW, heaviest),
            series("knobs", time=own.times, level=_KNOBS),
        )
        ticks: dict[float, str] = {}
        marked = {max(1, round(self._peak * share)) for share in (0, 0.25, 1)}
        for row in (0.0, _RIVAL_ROW):
            ticks |= {row: "0"}
            ticks |= {row + np.sqrt(n / self._peak): str(n) for n in marked}
        caption = f"Each row has its own mix of the same {plural(self.family.dim, 'tone')}. {weighting}"
        duration = float(self.family.duration)
        shown = -0.04 * duration, 1.04 * duration
        return Figure(table, caption, x_range=shown, y_range=(_RIVAL_ROW - 0.45, 1.25), y_ticks=ticks)

    def _score(self, own: Sketch) -> Figure:
        parts = []
        for row, (name, drawn) in enumerate({"you": own, "algorithm": self.rival}.items()):
            least, most = drawn.eigenvalues[[0, -1]].clip(min=0)
            side = "low" if 1 - least >= most - 1 else "high"
            text = (
                f"{name.capitalize()}: {percent(least)} to {percent(most)},\n"
                f"so at worst {percent(drawn.distortion)} too {side}"
            )
            parts += [
                series(name, row=-row, least=100 * least, most=100 * most),
                series("perfect", row=-row - 0.18, most=100.0, top=-row + 0.18),
                series("summary", row=-row + 0.14, most=3.0, text=text),
            ]
        lead = self.rival.distortion - own.distortion
        verdict = "It is a tie." if abs(lead) < _TIE else "You win!" if lead > 0 else "The algorithm leads."
        table = tidy(*parts)
        return Figure(
            table,
            f"Some mixes are undercounted and others overcounted. The smaller worst miss wins. {verdict}",
            x_range=(0, 1.1 * max(150, table["most"].max())),
            y_range=(-1.3, 0.8),
            y_ticks={0: ""},
        )
