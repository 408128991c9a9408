"""Without noise, k samples determine k tones of known frequency."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from fsqlab.recovery.estimation import Estimate
from fsqlab.sampling.families import ContinuousFamily, exponentials
from fsqlab.sampling.sketches import Sampler, Sketch
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.phases import phasors
from fsqlab.support import checks
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed, Signal

_STEPS_TRIED = 128
# Past this condition number an even progression would lose too many digits, and times are picked singly.
_MAX_CONDITION = 1e5
_POOL_PER_TONE = 8


@dataclass(frozen=True, eq=False, repr=False)
class ExactRecovery(Estimate):
    """A signal through k samples.

    Attributes
    ----------
    step : ndarray or None
        The samples were taken at 0, step, 2 · step and so on; None if no such progression served.
    condition : float
        The factor by which relative errors in the samples, rounding included, can grow.
    """

    step: Array | None
    condition: float


def _best_step(family: ContinuousFamily, rng: np.random.Generator) -> Array:
    """Of many steps, the one whose nodes exp(2πi⟨f, step⟩) have the largest Vandermonde determinant."""
    steps = family.uniform(_STEPS_TRIED, rng)
    steps[0] = family.duration
    steps /= max(family.dim - 1, 1)
    first, second = np.triu_indices(family.dim, 1)
    with np.errstate(divide="ignore"):
        spread = [
            np.log(np.abs(nodes[first] - nodes[second])).sum() for nodes in phasors(family.carriers, steps)
        ]
    return np.asarray(steps[np.argmax(spread)])


@one_blas_thread()
def recover_exactly(
    x: Signal, freqs: ArrayLike, *, duration: ArrayLike = 1.0, rng: Seed = None
) -> ExactRecovery:
    """Recover a noiseless signal of known (k,) or (k, d) frequencies from exactly k samples, in O(k³) time.

    The samples are evenly spaced along a line, with a step chosen to spread the tones' phases around the
    circle. If no step is well conditioned, as with dozens of tones, a pivoted QR picks k times instead.
    For rough frequencies, pass ``Lattice(basis).points_near(rough, radius)``.

    Examples
    --------
    >>> from fsqlab import Tones
    >>> r = recover_exactly(Tones([2.0, 1e6], [3.0, 4.0]), [2.0, 1e6], rng=0)
    >>> abs(r.tones.amplitudes).round(6).tolist(), r.n_samples
    ([3.0, 4.0], 2)
    """
    signal, rng = CountedSignal(x), checks.generator(rng)
    family = exponentials(freqs, duration=duration)
    k, step = family.dim, _best_step(family, rng)
    times = np.minimum(np.multiply.outer(np.arange(k), step), family.duration)
    even = np.linalg.cond(family.basis(times)) <= _MAX_CONDITION
    if not even:
        pool = Sampler(family, "stratified").draw(_POOL_PER_TONE * k, rng)
        rows = family.basis(pool.times) * np.sqrt(pool.weights)[:, None]
        times = pool.times[np.sort(scipy.linalg.qr(rows.T, mode="r", pivoting=True)[1][:k])]
    found = Estimate.read(signal, Sketch(family, times, np.full(k, 1 / k)))
    return ExactRecovery(
        **vars(found), step=step if even else None, condition=float(np.linalg.cond(family.basis(times)))
    )
