"""Which tones of a known signal can be found in known noise, and what the rest cost.

This is the paper's error analysis, carried out on one example. Unlike an algorithm, it sees the truth.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fsqlab.recovery.cluster_fit import energy
from fsqlab.recovery.cluster_spectra import DENSITY, WindowedSpectrum
from fsqlab.recovery.filters import HFilter
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.norms import measuring_points, weighted_norm
from fsqlab.signals.tones import Tones
from fsqlab.support import checks, costs
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.properties import Property
from fsqlab.support.results import Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed, Signal

if TYPE_CHECKING:
    import pandas as pd

#: The classes of a cluster. Each meets the conditions of those before it, except "light".
GRADES = ("light", "heavy", "recoverable", "high-SNR")
#: A window that keeps 96% of a tone's energy, and is 323 cycles wide.
DEFAULT_H = HFilter(sharpness=80.0, extent=0.99, power=4)
MAX_WIDTH = 2**16
# For each cluster, and each point of its spectra.
_SECONDS_A_POINT = 20 * costs.ENTRY


@dataclass(frozen=True, eq=False)
class Band:
    """One cluster: tones whose spectra under H overlap.

    Attributes
    ----------
    members : ndarray
        The indices of its tones.
    freqs : ndarray
        An even grid over the band.
    signal, noise : ndarray
        The transforms of x*·H and g·H on that grid, with time in durations from the middle.
    grade : str
        One of `GRADES`.
    """

    members: Array
    freqs: Array
    signal: Array
    noise: Array
    grade: str

    @property
    def signal_energy(self) -> float:
        """The energy of x*·H in the band, on the scale of ‖x*‖²."""
        return energy(self.signal) / DENSITY

    @property
    def noise_energy(self) -> float:
        """The energy of g·H in the band."""
        return energy(self.noise) / DENSITY

    @property
    def observed_energy(self) -> float:
        """The energy of (x* + g)·H in the band."""
        return energy(self.signal + self.noise) / DENSITY


@dataclass(frozen=True, eq=False, repr=False)
class HeavyClusters(Result):
    """The clusters of a signal, graded, with the error budget that follows.

    Attributes
    ----------
    bands : tuple of Band
        The clusters, by rising frequency.
    grades : ndarray
        The grade of each tone.
    heavy_threshold, recoverable_threshold : float
        The signal energy that makes a band heavy, and the observed energy that then makes it recoverable.
    noise_norm, signal_norm : float
        ‖g‖ and ‖x*‖.
    budget : dict
        Norms whose sum bounds the error of a fit to the high-SNR tones: the "light" tones, the heavy ones
        that the noise "cancelled", the recoverable ones that it "drowned", and all that is left for the
        "regression" to treat as noise.
    inequalities : tuple of Property
        The paper's lemmas with both sides measured. `cancellation` is one of them.
    """

    bands: tuple[Band, ...]
    grades: Array
    heavy_threshold: float
    recoverable_threshold: float
    noise_norm: float
    signal_norm: float
    budget: dict[str, float]
    inequalities: tuple[Property, ...]

    @property
    def cancellation(self) -> Property:
        """Noise that hides a tone is used up in doing so, and cannot also disturb the fit."""
        return next(found for found in self.inequalities if found.name == "cancellation")

    def to_frame(self) -> "pd.DataFrame":
        """One row for each cluster."""
        edges = {"low": [b.freqs[0] for b in self.bands], "high": [b.freqs[-1] for b in self.bands]}
        names = ("signal_energy", "noise_energy", "observed_energy", "grade")
        columns = {name: [getattr(band, name) for band in self.bands] for name in names}
        return frame({**edges, "tones": [len(band.members) for band in self.bands], **columns})

    def _summary(self) -> dict[str, object]:
        return {"clusters": len(self.bands)} | {g: sum(b.grade == g for b in self.bands) for g in GRADES}


@one_blas_thread()
def heavy_clusters(
    truth: Tones,
    noise: Signal,
    *,
    duration: float = 1.0,
    h: HFilter = DEFAULT_H,
    heavy: float = 0.1,
    recoverable: float = 0.01,
    eps: float = 0.1,
    delta: float = 1e-6,
    n_points: int = 2**15,
    rng: Seed = 0,
) -> HeavyClusters:
    """Group tones into clusters under H, grade each one, and measure the paper's error budget.

    With N² = ‖g‖² + δ‖x*‖², a cluster is *heavy* if x*·H has `heavy` · N²/k of energy in its band. It is also
    *recoverable* if the observation x·H keeps the share `recoverable` of that threshold, and *high-SNR* if
    the noise in the band is then at most 1 − `eps` of the signal.

    Parameters
    ----------
    truth : Tones
        The signal x*, in one dimension.
    noise : callable
        The noise g. It must be a fixed function of time.
    h : HFilter
        The window, whose bandwidth decides which tones form one cluster.
    heavy, recoverable : float
        The paper's ε₁ and ε₂.
    n_points : int
        How many points measure noise that is not made of tones. Broadband noise then shows in each band as
        its width over `n_points` of ‖g‖².

    Examples
    --------
    >>> truth = Tones([1e3, 5e3, 9e3], [1.0, 1.0, 0.01])
    >>> heavy_clusters(truth, Tones([5e3], [-1.0])).grades.tolist()
    ['high-SNR', 'heavy', 'light']
    """
    if not isinstance(truth, Tones) or truth.freqs.ndim != 1 or not 0 < len(truth) <= MAX_TONES:
        raise checks.refuse("truth", truth, f"one-dimensional Tones, from 1 to {MAX_TONES} of them")
    duration = checks.number("duration", duration, above=0)
    heavy = checks.number("heavy", heavy, above=0)
    recoverable = checks.number("recoverable", recoverable, above=0, below=1)
    eps, delta = checks.number("eps", eps, above=0, below=1), checks.number("delta", delta, at_least=0)
    n_points = checks.integer("n_points", n_points, at_least=256, at_most=2**20)
    rng = checks.generator(rng)
    order = np.argsort(truth.freqs)
    chains = np.split(order, np.flatnonzero(np.diff(truth.freqs[order]) * duration > h.bandwidth) + 1)
    widths = [np.ptp(truth.freqs[chain]) * duration + h.bandwidth for chain in chains]
    checks.number("the widest cluster, in cycles over the duration,", max(widths), at_most=MAX_WIDTH)
    n_spectral = max(n_points, 16 * math.ceil(max(widths)))
    seconds = _SECONDS_A_POINT * len(chains) * n_spectral
    costs.require(seconds, "grading these clusters", "lower n_points, or grade fewer tones")

    times, weights = measuring_points(duration, n_points=n_points // 4, rng=rng)
    g = CountedSignal(noise, "noise")(times)
    noise_norm, signal_norm = weighted_norm(g, weights), weighted_norm(truth(times), weights)
    threshold = heavy * (noise_norm**2 + delta * signal_norm**2) / len(truth)
    of_truth, of_noise = (WindowedSpectrum(x, h, duration, n_spectral, rng) for x in (truth, noise))
    bands, ranks = [], np.zeros(len(truth), dtype=int)
    for chain, width in zip(chains, widths, strict=True):
        centre = (truth.freqs[chain[0]] + truth.freqs[chain[-1]]) / 2
        offsets, signal = of_truth.around(centre, width / 2)
        noisy = of_noise.around(centre, width / 2)[1]
        band = Band(chain, centre + offsets / duration, signal, noisy, GRADES[0])
        passes = [
            band.signal_energy >= threshold,
            band.observed_energy >= recoverable * threshold,
            band.noise_energy <= (1 - eps) * band.signal_energy,
        ]
        ranks[chain] = rank = int(np.cumprod(passes).sum())
        bands.append(replace(band, grade=GRADES[rank]))

    left_out = np.array([truth.select(ranks == rank)(times) for rank in range(3)])
    window = h.tabulated(times / duration - 0.5)
    budget, inequalities = _budget(left_out, g, window, weights, len(truth) * threshold, recoverable, eps)
    return HeavyClusters(
        bands=tuple(bands),
        grades=np.array(GRADES)[ranks],
        heavy_threshold=threshold,
        recoverable_threshold=recoverable * threshold,
        noise_norm=noise_norm,
        signal_norm=signal_norm,
        budget=budget,
        inequalities=inequalities,
    )


def _budget(
    left_out: Array,
    g: Array,
    window: Array,
    weights: Array,
    light_energy: float,
    recoverable: float,
    eps: float,
) -> tuple[dict[str, float], tuple[Property, ...]]:
    """The budget and the lemmas, from the values of the light, cancelled and drowned tones and of the noise.

    The paper's O(ε) terms are written out, with the share of energy that this H really removes in place of ε.
    """

    def norm(values: Array) -> float:
        return weighted_norm(values, weights)

    light, cancelled, drowned = left_out
    unfound = light + cancelled
    kept = min([1.0] + [norm(window * x) / norm(x) for x in (*left_out, unfound) if norm(x)])
    kept = max(kept, 1e-6)
    leak = math.sqrt(1 - kept**2)
    # Where x·H is under ε₂ of the threshold, the noise has at least 1 − √ε₂ of the signal's norm.
    factor = (1 + recoverable) / (1 - math.sqrt(recoverable)) ** 2
    most_light = math.sqrt(light_energy) / kept
    both = math.sqrt((1 + ((1 + leak) / kept) ** 2) * factor)
    inequalities = (
        Property("light", "‖x* − x_heavy‖", norm(light), most_light),
        Property(
            "cancellation",
            "‖H(x_heavy − x_recoverable)‖² + ‖H(x − x_recoverable)‖²",
            norm(window * cancelled) ** 2 + norm(window * (unfound + g)) ** 2,
            factor * norm(light + g) ** 2,
        ),
        Property(
            "cancelled", "‖x_heavy − x_recoverable‖", norm(cancelled), factor**0.5 / kept * norm(light + g)
        ),
        Property(
            "window",
            "‖x − x_recoverable‖",
            norm(unfound + g),
            norm(window * (unfound + g)) + norm(g) + leak * norm(unfound),
        ),
        Property(
            "recoverable",
            "‖x − x_recoverable‖ + ‖x_recoverable − x*‖",
            norm(unfound + g) + norm(unfound),
            norm(g) + both * (norm(g) + most_light) + (1 + leak) * most_light,
        ),
        Property(
            "drowned", "‖x_recoverable − x_high-SNR‖", norm(drowned), norm(g) / kept / math.sqrt(1 - eps)
        ),
    )
    parts = {"light": light, "cancelled": cancelled, "drowned": drowned, "regression": unfound + drowned + g}
    return {name: norm(values) for name, values in parts.items()}, inequalities
