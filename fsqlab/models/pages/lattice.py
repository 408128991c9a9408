"""What if frequencies lie on a lattice?"""

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, series, tidy
from fsqlab.models.paths.lattice import STEPS, TRIES
from fsqlab.models.settings import Count
from fsqlab.models.study import Study
from fsqlab.recovery.estimation import estimate
from fsqlab.recovery.snapping import snap
from fsqlab.signals.lattice import Lattice
from fsqlab.signals.noise import Sum, WhiteNoise
from fsqlab.signals.norms import distance
from fsqlab.signals.phases import unit
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Array, Signal

_REACH = 5.0
_LARGEST_RADIUS = 4.0
# Half the smallest cell that a drag can make. Vectors that span less count as parallel.
_FLAT = 0.005
# What a frame of a drag has time to fit and to draw, and what a trial has time to estimate and to count.
_MOST_FITTED, _MOST_DRAWN = 200, 2500
_MOST_ESTIMATED, _MOST_COUNTED = 40, 20_000
# Just enough to keep the equations solvable when candidates crowd, or outnumber the samples.
_RIDGE = 1e-6
_EPS = 0.5
#: How much wider than tall the chart of the lattice is.
_ASPECT = 1.4
_PIXELS, _GAP = 64, 10
_CENTRES = (np.arange(_PIXELS) + 0.5) / _PIXELS
_REFINEMENTS = 2 ** np.arange(6)
# An arrowhead's length, as a share of half the view: about a knob's radius.
_HEAD = 0.065


def _coordinate(default: float, label: str) -> param.Number:
    return param.Number(default, bounds=(-4, 4), step=0.1, label=label, doc="In cycles across the square.")


def _towards(turns: Array) -> Array:
    """Unit vectors at the given fractions of a turn."""
    return unit(turns).view(float).reshape(-1, 2)


def _plane(name: str, points: Array, **columns: object) -> Marks:
    return marks(name, f1=points[:, 0], f2=points[:, 1], **columns)


class LatticeModel(PageModel):
    """Tones of a two-dimensional lattice, known only roughly, recovered on the unit square.

    Examples
    --------
    >>> LatticeModel(radius=0.5).run().numbers["n_candidates"]
    3
    """

    b1_x = _coordinate(2.0, "Arrow 1, across")
    b1_y = _coordinate(0.0, "Arrow 1, up")
    b2_x = _coordinate(0.8, "Arrow 2, across")
    b2_y = _coordinate(1.8, "Arrow 2, up")
    radius = param.Number(
        2.2,
        bounds=(0.1, _LARGEST_RADIUS),
        step=0.1,
        label="Radius of the circles",
        doc="How rough the frequencies are.",
    )
    drift = param.Number(
        0.0,
        bounds=(0, 0.5),
        step=0.01,
        label="Move tones off the lattice",
        doc="In cycles across the square.",
    )
    k = param.Integer(3, bounds=(1, 6), label="Tones", doc="Two that land on one point count once.")
    level = param.Number(
        1.0, bounds=(0, 3), step=0.1, label="Noise (a tone is 1)", doc="White; each tone has size 1."
    )
    seed = Count(0, bounds=(0, 999_999), label="Seed", doc="Fixes the tones and every random draw.")
    budget = param.Integer(150, bounds=(10, 1000), step=10, label="Samples", doc="At random points.")

    uses_scene = False
    steps = STEPS
    tries = TRIES

    def compute(self) -> Outcome:
        basis = np.array([[self.b1_x, self.b1_y], [self.b2_x, self.b2_y]], dtype=float)
        lattice = Lattice(basis) if abs(np.linalg.det(basis)) >= _FLAT else None
        rng = np.random.default_rng([self.seed, 1])
        # Tones start far apart around a circle, so that their balls are easy to tell from each other.
        spots = (
            _towards(rng.random() + np.arange(self.k) / self.k) * rng.uniform(0.7, 1, (self.k, 1)) * _REACH
        )
        homes = np.unique(lattice.nearest(spots), axis=0) if lattice else spots
        k = len(homes)
        truth = Tones(homes + self.drift * _towards(rng.random(k)), unit(rng.random(k)))
        rough = homes + self.radius * rng.uniform(0.3, 0.9, (k, 1)) * _towards(rng.random(k))
        noisy = Sum(truth, WhiteNoise(self.level, self.seed))

        half = max(np.abs(rough).max() + self.radius, _LARGEST_RADIUS) + 0.5
        points = _points(basis, lattice, half)
        if lattice:
            candidates = lattice.points_near(rough, self.radius)
            listing = f"Lattice({basis.tolist()}).points_near({rough.tolist()}, {self.radius})"
        else:
            candidates = points[np.linalg.norm(points[:, None] - rough, axis=2).min(axis=1) <= self.radius]
            listing = f"np.reshape({candidates.tolist()}, (-1, 2))"
        fitted = _at_most(candidates, _MOST_FITTED)
        amplitudes = _fit(noisy, fitted, np.random.default_rng(self.seed).random((self.budget, 2)))
        true, found = _pixels(truth.freqs, truth.amplitudes), _pixels(fitted, amplitudes)
        error = float(np.sqrt(np.mean(np.abs(found - true) ** 2) / np.mean(np.abs(true) ** 2)))

        table = tidy(
            _plane("lattice", points),
            _plane("rough guesses", rough, radius=self.radius),
            _plane("candidates", _at_most(candidates, _MOST_DRAWN)),
            _plane("true tones", truth.freqs),
            *(_plane(f"arrow {i + 1}", basis[[i]], text=f"\N{EN SPACE}{i + 1}") for i in range(2)),
            _arrows(basis, half),
        )
        where = _verdict(lattice, len(candidates), self.budget)
        if not len(points):
            where += " The points are too many to draw them all."
        how = f"From {self.budget:,} noisy samples, the error is {error:.0%} of the pattern's size."
        if len(fitted) < len(candidates):
            how += f" Only {len(fitted)} of the candidates were fitted."
        figures = {
            "lattice": Figure(table, where, x_range=(-half, half), y_range=(-half, half)),
            "recovery": _pair(true.real, found.real, how),
        }
        code = f"""import numpy as np
import fsqlab as fq
from fsqlab.signals.lattice import Lattice
from fsqlab.signals.noise import Sum, WhiteNoise

candidates = {listing}
n_candidates = len(candidates)
fitted = candidates[np.linspace(0, n_candidates - 1, {len(fitted)}).astype(int)]
truth = fq.Tones({truth.freqs.tolist()}, {truth.amplitudes.tolist()})
x = Sum(truth, WhiteNoise({self.level}, {self.seed}))
t = np.random.default_rng({self.seed}).random(({self.budget}, 2))
A = np.exp(2j * np.pi * t @ fitted.T)
amplitudes = np.linalg.solve(A.conj().T @ A + {_RIDGE} * len(t) * np.eye(len(fitted)), A.conj().T @ x(t))
pixels = (np.indices(({_PIXELS}, {_PIXELS})).reshape(2, -1).T + 0.5) / {_PIXELS}
found = np.exp(2j * np.pi * pixels @ fitted.T) @ amplitudes
error = np.linalg.norm(found - truth(pixels)) / np.linalg.norm(truth(pixels))
# To let the library choose the samples: fq.estimate(x, candidates, eps={_EPS})
"""
        radius, seed, drifted = self.radius, self.seed, self.drift > 0

        def lower() -> dict[str, Figure]:
            figures = {"noisy": _picture(noisy, "The truth with its noise. The fit reads only a few points.")}
            if lattice is None:
                reason = Figure.absent("Parallel arrows span no lattice of the plane.")
                return figures | dict.fromkeys(("estimate", "count", "snapping"), reason)
            return figures | {
                "estimate": _estimate(noisy, truth, candidates, seed),
                "count": _count(lattice, rough, radius),
                "snapping": _snapping(
                    lattice, truth if drifted else Tones(spots, np.ones(len(spots))), drifted
                ),
            }

        # These take too long for a frame of a drag, so they follow it as one trial.
        def study() -> Study:
            return Study(lambda seed: {"figures": lower()}, [{}], 1, lambda rows: rows["figures"][0])

        return Outcome(
            figures,
            code,
            {"n_candidates": len(candidates), "error": error},
            study=self.remember("lower", study, ignoring=["budget"]),
        )


def _arrows(basis: Array, half: float) -> Marks:
    """Each vector's shaft and two barbs. The head stops short of the tip, which a knob covers."""
    tips = basis @ [1, 1j]
    heads = np.minimum(_HEAD * half, np.abs(tips) / 2) * np.exp(1j * np.angle(tips))
    points = tips - heads
    starts = np.r_[0, 0, points - heads * np.exp(0.5j), points - heads * np.exp(-0.5j)]
    ends = np.r_[tips, points, points]
    return marks("arrows", f1=starts.real, f2=starts.imag, x_end=ends.real, y_end=ends.imag)


def _at_most(points: Array, most: int) -> Array:
    return points[np.linspace(0, len(points) - 1, min(most, len(points))).astype(int)]


def _points(basis: Array, lattice: Lattice | None, half: float) -> Array:
    """The points in view: none if they are too many, and for parallel vectors those a few steps away."""
    if lattice is None:
        steps = np.indices((25, 25)).reshape(2, -1).T - 12
        points = np.unique((steps @ basis).round(9) + 0.0, axis=0)
    elif 4 * _ASPECT * half**2 > _MOST_DRAWN * lattice.covolume:
        return np.empty((0, 2))
    else:
        points = lattice.points_near([[0, 0]], np.hypot(_ASPECT, 1) * half)
    return np.asarray(points[(np.abs(points) <= [_ASPECT * half, half]).all(axis=1)])


def _verdict(lattice: Lattice | None, n_candidates: int, budget: int) -> str:
    if lattice is None:
        return "Parallel arrows reach only one line of the plane, so no tone off that line is a candidate."
    return (
        f"The circles hold {plural(n_candidates, 'candidate')}, and one fit to all {budget:,} samples "
        f"estimates every amplitude. A cell of the lattice has area {readable(lattice.covolume, 2)}: the "
        "smaller it is, the more candidates."
    )


def _fit(signal: Signal, freqs: Array, points: Array) -> Array:
    """Least squares on a fixed budget, which unlike `estimate` is free to fail."""
    waves = unit(points @ freqs.T)
    gram = waves.conj().T @ waves + _RIDGE * len(points) * np.eye(len(freqs))
    return np.linalg.solve(gram, waves.conj().T @ signal(points))


def _pixels(freqs: Array, amplitudes: Array) -> Array:
    """Tones on the pixels. Each is a wave across times a wave up, which is far quicker than every point."""
    across, up = (unit(np.outer(_CENTRES, column)) for column in freqs.T)
    return np.asarray((across * amplitudes) @ up.T)


def _pair(true: Array, found: Array, caption: str) -> Figure:
    """One image, so that both have one scale of colour: the truth's, which a failed fit would swamp."""
    top, gap = np.abs(true).max(), np.full((_PIXELS, _GAP), np.nan)
    image = np.hstack([found.clip(-top, top), gap, true, gap])
    across, up = (np.indices(image.shape).reshape(2, -1) + 0.5) / _PIXELS
    rise = 1 + _GAP / _PIXELS
    # The lower picture's rows also hold the quantities, at their own positions.
    blank = np.full((_PIXELS, _PIXELS + 2 * _GAP), np.nan)
    grids = dict(zip(("across", "up"), np.meshgrid(_CENTRES, _CENTRES, indexing="ij"), strict=True))
    held = {
        name: np.hstack([each, blank]).ravel()
        for name, each in (grids | {"truth": true, "recovery": found}).items()
    }
    table = tidy(
        marks("real part", t1=across, t2=up, value=image.ravel(), **held),
        marks("names", t1=0.5, t2=[1.0, 1 + rise]),
    )
    return Figure(table, caption, y_ticks={base + y: str(y) for base in (0.0, rise) for y in (0, 1)})


def _picture(signal: Signal, caption: str) -> Figure:
    points = (np.indices((_PIXELS, _PIXELS)).reshape(2, -1).T + 0.5) / _PIXELS
    return Figure(series("real part", t1=points[:, 0], t2=points[:, 1], value=signal(points).real), caption)


def _estimate(noisy: Signal, truth: Tones, candidates: Array, seed: int) -> Figure:
    if len(candidates) > _MOST_ESTIMATED:
        return Figure.absent(f"This slower fit is drawn for up to {_MOST_ESTIMATED} candidates.")
    y = estimate(noisy, candidates, eps=_EPS, rng=seed)
    error, size = (distance(each, truth, [1, 1], n_points=2000) for each in (y, lambda t: 0 * t[:, 0]))
    return _picture(
        y,
        f"Left to choose, fsqlab reads {y.n_samples:,} samples for {plural(len(candidates), 'candidate')}, "
        f"and its error is {error / size:.0%} of the pattern's size.",
    )


def _count(lattice: Lattice, rough: Array, radius: float) -> Figure:
    k = len(rough)
    widest = min(3 * _LARGEST_RADIUS, np.sqrt(_MOST_COUNTED * lattice.covolume / (np.pi * k)))
    radii = np.geomspace(0.1, max(widest, radius), 120)
    distances = np.linalg.norm(lattice.points_near(rough, radii[-1])[:, None] - rough, axis=2).min(axis=1)
    counts = np.searchsorted(np.sort(distances), radii, side="right")
    table = tidy(
        marks("candidates", radius=radii[counts > 0], count=counts[counts > 0]),
        marks("spectral bound", radius=radii, count=[k * lattice.spectral_bound(r) for r in radii]),
        marks("volume bound", radius=radii, count=[k * lattice.volume_bound(r) for r in radii]),
        marks("r", radius=radius),
        marks("λ₁ / 2", radius=lattice.shortest_length / 2),
    )
    caption = (
        f"The shortest vector is λ₁ = {lattice.shortest_length:.3g}; Gram-Schmidt promises at least "
        f"{lattice.gram_schmidt_bound:.3g} without a search. Left of λ₁/2, each ball holds at most one point."
    )
    return Figure(table, caption)


def _snapping(lattice: Lattice, tones: Tones, own: bool) -> Figure:
    moved = [snap(tones, lattice.basis / times) for times in _REFINEMENTS]
    table = tidy(
        marks("error", finer=_REFINEMENTS, error=[each.error for each in moved]),
        marks("bound", finer=_REFINEMENTS, error=[each.bound for each in moved]),
    )
    which = (
        "Moving the true tones onto the lattice"
        if own
        else "The true tones are on the lattice. Moving as many random ones onto it"
    )
    caption = (
        f"{which} changes the pattern by {readable(moved[0].error, 2)}, and on a lattice "
        f"{_REFINEMENTS[-1]} times finer, by {readable(moved[-1].error, 2)}."
    )
    return Figure(table, caption, x_ticks={float(times): f"{times}×" for times in _REFINEMENTS})
