"""What if frequencies lie on a lattice?"""

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.recovery.estimation import Estimate, estimate
from fsqlab.recovery.snapping import snap
from fsqlab.signals.lattice import Lattice
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Array, Signal

_REACH = 5.0
_LARGEST_RADIUS = 4.0
# A denser lattice could not be drawn, and more candidates could not be fitted while a slider moves.
_SHORTEST = 0.5
_MOST_FITTED = 60
_EPS = 0.5
_N_POINTS = 2000
_PIXELS = 72
_REFINEMENTS = 2 ** np.arange(6)


def _coordinate(default: float, label: str) -> param.Number:
    return param.Number(default, bounds=(-4, 4), step=0.1, label=label, doc="In cycles across the square.")


def _towards(turns: Array) -> Array:
    """Unit vectors at the given fractions of a turn."""
    return unit(turns).view(float).reshape(-1, 2)


def _plane(name: str, points: Array, **columns: object) -> pd.DataFrame:
    return series(name, f1=points[:, 0], f2=points[:, 1], **columns)


class LatticeModel(PageModel):
    """Tones of a two-dimensional lattice, known only roughly, recovered on the unit square.

    Examples
    --------
    >>> LatticeModel(radius=0.5).run().numbers["n_candidates"]
    3
    """

    b1_x = _coordinate(2.0, "Basis b₁, across")
    b1_y = _coordinate(0.0, "Basis b₁, up")
    b2_x = _coordinate(0.8, "Basis b₂, across")
    b2_y = _coordinate(1.8, "Basis b₂, up")
    radius = param.Number(
        2.2, bounds=(0.1, _LARGEST_RADIUS), step=0.1, label="Radius r", doc="How rough the frequencies are."
    )
    drift = param.Number(
        0.0,
        bounds=(0, 0.5),
        step=0.01,
        label="Move tones off the lattice",
        doc="In cycles across the square.",
    )
    k = param.Integer(3, bounds=(1, 6), label="Tones, k", doc="Two that land on one point count once.")
    level = param.Number(1.0, bounds=(0, 3), step=0.1, label="Noise ‖g‖", doc="White; each tone has size 1.")
    seed = param.Integer(0, bounds=(0, 999_999), label="Seed", doc="Fixes the tones and every random draw.")

    uses_scene = False
    tries = (
        Try(
            "One candidate in each ball",
            "Below half the shortest vector a ball cannot hold two lattice points, so each rough frequency "
            "names its tone exactly.",
            {"radius": 0.9},
        ),
        Try(
            "A bad basis for the same lattice",
            "b₂ has b₁ added to it. Not one point moved, yet both bounds grew: they depend on the basis, and "
            "the count does not.",
            {"b2_x": 2.8},
        ),
        Try(
            "Tones that miss the lattice",
            "The candidates no longer hold the truth, and the error jumps. The last figure shows the cure: "
            "snap to a finer lattice.",
            {"drift": 0.4, "level": 0.2},
        ),
    )

    def compute(self) -> Outcome:
        lattice, truth, homes, offsets, steady = self.remember("signal", self._signal, ignoring=["radius"])
        rough = homes + self.radius * offsets
        candidates = lattice.points_near(rough, self.radius)
        code = (
            "import fsqlab as fq\nfrom fsqlab.signals.lattice import Lattice\n"
            "from fsqlab.signals.noise import Sum, WhiteNoise\nfrom fsqlab.signals.norms import distance\n\n"
            f"lattice, radius = Lattice({lattice.basis.tolist()}), {self.radius}\nrough = {rough.tolist()}\n"
            "n_candidates = len(lattice.points_near(rough, radius))\n"
        )
        numbers: dict[str, float] = {"n_candidates": len(candidates)}
        y, recovery = (
            None,
            Figure.absent(f"This page fits up to {_MOST_FITTED} candidates. Shrink the radius."),
        )
        if len(candidates) <= _MOST_FITTED:
            x = Sum(truth, WhiteNoise(self.level, self.seed))
            y = estimate(x, rough, lattice=lattice, radius=self.radius, eps=_EPS, rng=self.seed)
            numbers["error"] = error = distance(y, truth, [1, 1], n_points=_N_POINTS)
            recovery = _picture(
                y,
                f"Fitting {plural(len(candidates), 'candidate')} to {y.n_samples:,} samples misses the "
                f"truth by {readable(error, 2)}, where the noise is {self.level:.2g}.",
            )
            code += (
                f"truth = fq.Tones({truth.freqs.tolist()}, {truth.amplitudes.tolist()})\n"
                f"x = Sum(truth, WhiteNoise({self.level}, {self.seed}))\n"
                f"y = fq.estimate(x, rough, lattice=lattice, radius=radius, eps={_EPS}, rng={self.seed})\n"
                f"error = distance(y, truth, [1, 1], n_points={_N_POINTS})\n"
            )
        figures = {
            "lattice": _balls(lattice, truth, rough, self.radius, candidates, y),
            "recovery": recovery,
            "count": _count(lattice, rough, self.radius),
        }
        return Outcome(figures=figures | steady, code=code, numbers=numbers)

    def _signal(self) -> tuple[Lattice, Tones, Array, Array, dict[str, Figure]]:
        """The lattice, the truth, its lattice points, their errors per unit radius, and its figures."""
        basis = np.array([[self.b1_x, self.b1_y], [self.b2_x, self.b2_y]], dtype=float)
        if abs(np.linalg.det(basis)) < _SHORTEST**2 / 2 or Lattice(basis).shortest_length < _SHORTEST:
            raise ValueError(
                f"These vectors put lattice points less than {_SHORTEST} apart, too dense to draw. Lengthen "
                "them, or turn them further from parallel."
            )
        lattice, rng = Lattice(basis), np.random.default_rng([self.seed, 1])
        # Tones start far apart around a circle, so that their balls are easy to tell from each other.
        spots = (
            _towards(rng.random() + np.arange(self.k) / self.k) * rng.uniform(0.7, 1, (self.k, 1)) * _REACH
        )
        homes = np.unique(lattice.nearest(spots), axis=0)
        k = len(homes)
        truth = Tones(homes + self.drift * _towards(rng.random(k)), unit(rng.random(k)))
        noisy = Sum(truth, WhiteNoise(self.level, self.seed))
        figures = {
            "truth": _picture(truth, f"The {plural(k, 'true tone')}, to compare with the recovery."),
            "noisy": _picture(noisy, "The truth with its noise. The algorithm reads only scattered points."),
            "snapping": _snapping(
                lattice, truth if self.drift else Tones(spots, np.ones(self.k)), self.drift > 0
            ),
        }
        return lattice, truth, homes, rng.uniform(0.3, 0.9, (k, 1)) * _towards(rng.random(k)), figures


def _balls(
    lattice: Lattice, truth: Tones, rough: Array, radius: float, candidates: Array, y: Estimate | None
) -> Figure:
    half = max(np.abs(rough).max() + radius, np.abs(lattice.basis).max()) + 0.5
    points = lattice.points_near([[0, 0]], 1.5 * half)
    found = y.tones.select(np.abs(y.tones.amplitudes) > 0.5).freqs if y else np.empty((0, 2))
    table = tidy(
        _plane("lattice", points[np.abs(points).max(axis=1) <= half]),
        _plane("rough frequency", rough, radius=radius),
        _plane("candidates", candidates),
        _plane("true tones", truth.freqs),
        _plane("fitted above 0.5", found),
        _plane("basis", lattice.basis, origin=0.0, text=["b₁", "b₂"]),
    )
    caption = (
        f"The balls hold {plural(len(candidates), 'candidate')}; the spectral bound allows "
        f"{len(rough) * lattice.spectral_bound(radius):,.0f} and the volume bound "
        f"{len(rough) * lattice.volume_bound(radius):,.0f}."
    )
    return Figure(table, caption, x_range=(-half, half), y_range=(-half, half))


def _picture(signal: Signal, caption: str) -> Figure:
    points = (np.indices((_PIXELS, _PIXELS)).reshape(2, -1).T + 0.5) / _PIXELS
    return Figure(series("real part", t1=points[:, 0], t2=points[:, 1], value=signal(points).real), caption)


def _count(lattice: Lattice, rough: Array, radius: float) -> Figure:
    radii, k = np.geomspace(0.1, 3 * _LARGEST_RADIUS, 120), len(rough)
    distances = np.linalg.norm(lattice.points_near(rough, radii[-1])[:, None] - rough, axis=2).min(axis=1)
    counts = np.searchsorted(np.sort(distances), radii, side="right")
    table = tidy(
        series("candidates", radius=radii[counts > 0], count=counts[counts > 0]),
        series("spectral bound", radius=radii, count=[k * lattice.spectral_bound(r) for r in radii]),
        series("volume bound", radius=radii, count=[k * lattice.volume_bound(r) for r in radii]),
        series("r", radius=radius),
        series("λ₁ / 2", radius=lattice.shortest_length / 2),
    )
    caption = (
        f"The shortest vector is λ₁ = {lattice.shortest_length:.3g}; Gram-Schmidt promises at least "
        f"{lattice.gram_schmidt_bound:.3g} without a search. Left of λ₁/2, each ball holds at most one point."
    )
    return Figure(table, caption)


def _snapping(lattice: Lattice, tones: Tones, own: bool) -> Figure:
    moved = [snap(tones, lattice.basis / times) for times in _REFINEMENTS]
    table = tidy(
        series("error", finer=_REFINEMENTS, error=[each.error for each in moved]),
        series("bound", finer=_REFINEMENTS, error=[each.bound for each in moved]),
    )
    which = (
        "Snapping the true tones"
        if own
        else "The true tones are on the lattice. Snapping as many random ones"
    )
    caption = (
        f"{which} costs {readable(moved[0].error, 2)}, and on a lattice {_REFINEMENTS[-1]} times finer, "
        f"{readable(moved[-1].error, 2)}."
    )
    return Figure(table, caption, x_ticks={float(times): f"{times}×" for times in _REFINEMENTS})
