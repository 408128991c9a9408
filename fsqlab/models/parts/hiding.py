"""The game of the page ``wbsp``: two sets of samples, and the signal that best hides from each."""

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.parts.power import curve_times, misjudged
from fsqlab.sampling.families import ContinuousFamily
from fsqlab.sampling.regression import Member
from fsqlab.sampling.sketches import Sketch, sketch
from fsqlab.support.types import Array

#: The height of the algorithm's baseline, where the visitor's is 0 and the tallest power is drawn 1 high.
_RIVAL_ROW = -1.55
#: The visitor's knobs hang below the baseline, where they cover nothing.
_KNOBS = -0.18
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


def _overcounts(drawn: Sketch) -> bool:
    """Whether a sketch's worst error is an estimate that is too high."""
    return bool(drawn.eigenvalues[-1] - 1 > 1 - drawn.eigenvalues[0] + _TIE)


class Contest:
    """The library's sketch of one family, for a visitor's own to be set against."""

    def __init__(self, family: ContinuousFamily, n_samples: int, seed: int) -> None:
        self.family = family
        self.rival = sketch(family, n_samples=max(n_samples, family.dim), rng=seed)
        self._times, self._resolved = curve_times(family)
        self._basis = family.basis(self._times)
        leverage = family.leverage(self._times)
        self._peak = float(leverage.max())
        marked = {max(1, round(self._peak * share)) for share in (0, 0.25, 1)}
        self._ticks = {float(np.sqrt(n / self._peak)): str(n) for n in (0, *marked)}
        self._ceiling = Figure(
            series("ceiling", time=self._times, power=leverage, level=np.sqrt(leverage / self._peak)),
            f"Up to {readable(self._peak, 2)} times the average power. The algorithm samples most where this "
            "is high.",
            y_range=(0, 1.1),
            y_ticks=self._ticks,
        )

    def figures(self, own: Sketch, weighting: str) -> dict[str, Figure]:
        """The first screen, for the visitor's sketch. `weighting` says how its weights are set."""
        return {"hiding": self._hiding(own, weighting), "score": self._score(own), "ceiling": self._ceiling}

    def _lane(self, drawn: Sketch, who: str, row: float) -> list[pd.DataFrame]:
        hidden, times, weights = best_hidden(drawn), drawn.times, drawn.weights
        power, read = np.abs(self._basis @ hidden.coordinates) ** 2, np.abs(hidden(times)) ** 2
        curve, level = (row + np.sqrt(each / self._peak) for each in (power, read))
        # A dot's area is its weight.
        pixels = 12 * np.sqrt(weights * min(drawn.n_samples, 16))
        name = f"{who} hidden signal" if self._resolved else "hidden signal, at scattered times"
        parts = [
            series(name, time=self._times, power=power, level=curve, row=row),
            series(f"{who} samples", time=times, power=read, level=level, weight=weights, pixels=pixels),
        ]
        text = f"{who} estimate: {misjudged(drawn.eigenvalues[0])}"
        if _overcounts(drawn) and self._resolved:
            # This mix then sets the score, so it is drawn too.
            tall = np.abs(self._basis @ np.linalg.eigh(drawn.gram)[1][:, -1]) ** 2
            dashed = row + np.sqrt(tall / self._peak)
            parts.append(series(f"{who} overcounted signal", time=self._times, power=tall, level=dashed))
            text += f". For a second mix (dashed), {misjudged(drawn.eigenvalues[-1])}"
        return [*parts, series("readings", time=self.family.duration / 2, level=row + 1, text=text)]

    def _hiding(self, own: Sketch, weighting: str) -> Figure:
        table = tidy(
            *self._lane(own, "Your", 0.0),
            *self._lane(self.rival, "The algorithm's", _RIVAL_ROW),
            series("knobs", time=own.times, level=_KNOBS),
        )
        ticks = {row + level: text for row in (0.0, _RIVAL_ROW) for level, text in self._ticks.items()}
        caption = (
            f"Each curve is a mix of the same {plural(self.family.dim, 'tone')}. Its energy is estimated by "
            f"averaging the power at the dots; a bigger dot has more weight. {weighting}"
        )
        duration = float(self.family.duration)
        shown = -0.04 * duration, 1.04 * duration
        return Figure(table, caption, x_range=shown, y_range=(_RIVAL_ROW - 0.12, 1.25), y_ticks=ticks)

    def _score(self, own: Sketch) -> Figure:
        parts = []
        for row, (name, drawn) in enumerate({"you": own, "algorithm": self.rival}.items()):
            least, most = drawn.eigenvalues[[0, -1]].clip(min=0)
            text = f"{name.capitalize()}: {misjudged(most if _overcounts(drawn) else least)}"
            parts += [
                series(name, row=-row, error=100 * drawn.distortion, least=100 * least, most=100 * most),
                series("perfect", row=-row - 0.18, error=0.0, top=-row + 0.18),
                series("summary", row=-row + 0.14, error=1.0, text=text),
            ]
        lead = self.rival.distortion - own.distortion
        verdict = "It is a tie." if abs(lead) < _TIE else "You win!" if lead > 0 else "The algorithm leads."
        table = tidy(*parts)
        return Figure(
            table,
            f"Each of you meets your own worst mix, whether it reads too low or too high. {verdict}",
            x_range=(0, 1.1 * max(100, table["error"].max())),
            y_range=(-1.3, 0.65),
            y_ticks={0: ""},
        )
