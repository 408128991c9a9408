"""The best fit with exactly k tones, by trying every k frequencies of a net."""

import math
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np

from fsqlab.recovery.estimation import Estimate
from fsqlab.recovery.snapping import fine_spacing
from fsqlab.sampling import calibration
from fsqlab.sampling.densities import Weighted
from fsqlab.sampling.families import MixedFamily
from fsqlab.sampling.sketches import Sketch
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.phases import in_blocks, phasors
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed, Signal

MAX_K = 8
MAX_SUBSETS = 5_000_000
_BATCH = 2**14
# Keeps a subset of nearly dependent tones from scoring on rounding error.
_RIDGE = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class NetSearch(Estimate):
    """The k tones of a net that fit best.

    Attributes
    ----------
    spacing : float
        That of the net.
    n_subsets : int
        How many sets of k frequencies were tried.
    """

    spacing: float
    n_subsets: int


def golden_example() -> tuple[Tones, Tones]:
    """A tone and noise for which the best one-tone fit on [0, 1] errs by 1.618 ‖g‖.

    The noise shrinks the true tone to 0.618 and adds a decoy of 0.619, so the decoy fits better.
    """
    return Tones([2.0], [1.0]), Tones([2.0, 5.0], [-0.382, 0.619])


def _best_subset(overlaps: Array, matches: Array, k: int) -> Array:
    """The k places of the net whose span holds most of the signal. `overlaps[j]` is for tones j apart."""
    by_lag = np.concatenate([overlaps, overlaps[:0:-1].conj()])
    subsets = chain.from_iterable(combinations(range(len(matches)), k))
    best, most = np.arange(k), -np.inf
    while len(batch := np.fromiter(islice(subsets, _BATCH * k), int).reshape(-1, k)):
        grams = by_lag[batch[:, :, None] - batch[:, None, :]] + _RIDGE * np.eye(k)
        held = np.vecdot(matches[batch], np.linalg.solve(grams, matches[batch][..., None])[..., 0]).real
        if held.max() > most:
            best, most = batch[held.argmax()], held.max()
    return best


@one_blas_thread()
def net_search(
    x: Signal,
    *,
    k: int,
    bandlimit: float,
    duration: float = 1.0,
    eps: float = 0.1,
    spacing: float | None = None,
    rng: Seed = None,
) -> NetSearch:
    """Fit exactly k tones of unknown frequency, by exhaustive search.

    It reads O(k log k · log(FT) / ε) samples but takes (FT/ε)ᵏ time, so it suits only small problems. The
    result is as close to x as any k tones of the net, so ‖y − x*‖ is at most about 2‖g‖ plus the net's own
    error. The paper's (1 + ε)‖g‖ does not hold: see `golden_example`.

    Parameters
    ----------
    x : callable
        From (m,) times in [0, duration] to (m,) values.
    k : int
        The number of tones, at most 8.
    bandlimit, duration : float
    eps : float
        Sets the number of samples, and the default net.
    spacing : float, optional
        The net holds its multiples within the band. By default, snapping to it costs at most ε Σ|a|.
    rng : int or numpy.random.Generator, optional

    Examples
    --------
    >>> truth, noise = golden_example()
    >>> net_search(lambda t: truth(t) + noise(t), k=1, bandlimit=8, spacing=1, rng=0).tones.freqs.tolist()
    [5.0]
    """
    signal, rng, k = CountedSignal(x), checks.generator(rng), checks.integer("k", k, at_most=MAX_K)
    bandlimit, duration = (
        checks.number("bandlimit", bandlimit, above=0),
        checks.number("duration", duration, above=0),
    )
    eps = checks.number("eps", eps, at_least=1e-3, at_most=1)
    spacing = checks.number(
        "spacing", fine_spacing(eps, duration=duration) if spacing is None else spacing, above=0
    )
    reach = math.floor(min(bandlimit / spacing + 1e-9, 1e18))
    size = 2 * reach + 1
    n_subsets = math.comb(size, k)
    # Two candidates differ by a signal of 2k tones, and the sketch must keep the norm of every such signal.
    density = Weighted(MixedFamily([0.0], 2 * k, duration))
    n_samples = math.ceil(2 * k * (1 + math.log(2 * k)) * math.log(10 * size) / eps)
    if not 0 < n_subsets <= MAX_SUBSETS or size * n_samples > calibration.MAX_ENTRIES:
        raise ValueError(
            f"the search must try from 1 to {MAX_SUBSETS:,} subsets, with net points × samples at most "
            f"{calibration.MAX_ENTRIES:,}; got {n_subsets:.3g} subsets of {size:,} points and {n_samples:,} "
            "samples. Change k, bandlimit or spacing, or use interpolate"
        )
    times, weights = density.draw(n_samples, rng)
    values, net = signal(times), np.arange(-reach, reach + 1) * spacing
    targets = (
        np.column_stack([phasors(net[:1], times), values / (np.abs(values).max() or 1)]) * weights[:, None]
    )
    overlaps, matches = in_blocks(lambda freqs: phasors(-freqs, times).T @ targets, net, n_samples).T
    sketch = Sketch(
        MixedFamily(net[_best_subset(overlaps, matches, k)], 1, duration), times, weights, "weighted"
    )
    return NetSearch(
        **vars(sketch.fit(values)), sketch=sketch, values=values, spacing=spacing, n_subsets=n_subsets
    )
