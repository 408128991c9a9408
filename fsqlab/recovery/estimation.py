"""Signal estimation: recover a signal whose frequencies are known, exactly or roughly."""

import warnings
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from fsqlab.sampling import calibration
from fsqlab.sampling.families import Family, as_family
from fsqlab.sampling.regression import Fit
from fsqlab.sampling.sketches import METHODS, Method, Sampler, Sketch
from fsqlab.signals.access import CountedSignal
from fsqlab.signals.lattice import Lattice, as_lattice
from fsqlab.support import checks
from fsqlab.support.limits import MAX_TONES
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed, Signal

_DEFAULT_EPS = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Fit):
    """A recovered signal: call it, or take its `tones`.

    Attributes
    ----------
    sketch : Sketch
        The times that were read, their weights and their distortion.
    values : ndarray
        What was read there.
    """

    sketch: Sketch
    values: Array

    @classmethod
    def read(cls, signal: CountedSignal, sketch: Sketch) -> "Estimate":
        """Measure a signal on a sketch, and fit it."""
        values = signal(sketch.times)
        fit = sketch.fit(values)
        return cls(fit.family, fit.coordinates, signal.n_samples, fit.residual, sketch, values)


def _candidates(freqs: ArrayLike | Family, lattice: ArrayLike | Lattice, radius: float) -> Array:
    if isinstance(freqs, Family):
        raise checks.refuse("freqs", freqs, "a list of rough frequencies when a lattice is given")
    found = as_lattice(lattice).points_near(freqs, radius)
    if not 0 < len(found) <= MAX_TONES:
        raise ValueError(
            f"radius must hold 1 to {MAX_TONES} lattice points; radius={radius:g} holds {len(found):,}"
        )
    return found


@one_blas_thread()
def estimate(
    x: Signal,
    freqs: ArrayLike | Family,
    *,
    duration: ArrayLike | None = None,
    eps: float | None = None,
    method: Literal["high-accuracy", "sample-optimal"] = "high-accuracy",
    sampler: Method | None = None,
    lattice: ArrayLike | Lattice | None = None,
    radius: float | None = None,
    rng: Seed = None,
) -> Estimate:
    """Recover x* from x = x* + g, where the frequencies of x* are known and g is any noise.

    With probability 0.9 the result y has ‖y − x*‖² ≤ (1 + ε)‖g‖², from 15k/ε samples and in O(k³/ε) time.
    Neither figure depends on the dimension, the size of the frequencies or the gaps between them.

    Parameters
    ----------
    x : callable
        From (m,) times in [0, duration], or (m, d) points of a box, to (m,) values.
    freqs : array_like of shape (k,) or (k, d), or a Family
        The frequencies, or rough ones if there is a `lattice`. A `MixedFamily` fits polynomial envelopes.
    duration : float or array_like of shape (d,), optional
        1 by default. A family has its own, and another is refused.
    eps : float, optional
        The accuracy, above 0 and at most 1. It is 0.1 by default.
    method : {"high-accuracy", "sample-optimal"}
        "sample-optimal" distils the sketch to some 10-24 samples a tone. Its error is a small constant times
        ‖g‖, so it warns if it is given an `eps`, which it cannot promise.
    sampler : {"stratified", "leverage", "independent", "weighted", "uniform", "bss"}, optional
        Another way to draw the sketch; see `sketch`. The paper's high-accuracy algorithm uses "weighted" on
        an interval and "uniform" on a box, and needs more samples for the same guarantee.
    lattice : float, array_like of shape (m, d) or Lattice, optional
        The spacing or the basis vectors (rows) of a lattice on which the true frequencies lie ...
    radius : float, optional
        ... each within this distance of one of `freqs`. Every such lattice point is fitted, and counts in k.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    Estimate
        Callable, with `tones`, `n_samples`, `residual` and `sketch`.

    Examples
    --------
    >>> from fsqlab import Tones
    >>> r = estimate(Tones([40.0], [2.0]), [40.8], lattice=1.0, radius=1.0, rng=0)
    >>> r.tones.freqs.tolist(), abs(r.tones.amplitudes).round(9).tolist(), r.n_samples
    ([40.0, 41.0], [2.0, 0.0], 300)
    """
    signal, rng = CountedSignal(x), checks.generator(rng)
    accurate = checks.choice("method", method, ("high-accuracy", "sample-optimal")) == "high-accuracy"
    accuracy = _DEFAULT_EPS if eps is None else checks.number("eps", eps, above=0, at_most=1)
    if eps is not None and not accurate:
        message = f"method='sample-optimal' cannot promise eps={eps:g}; leave out one or the other"
        warnings.warn(message, stacklevel=3)
    if sampler is None:
        sampler = "stratified" if accurate else "bss"
    checks.choice("sampler", sampler, METHODS)
    if lattice is not None and radius is not None:
        freqs = _candidates(freqs, lattice, radius)
    elif lattice is not None or radius is not None:
        raise ValueError(
            f"give lattice and radius together; got only {'lattice' if radius is None else 'radius'}"
        )
    source = Sampler(as_family(freqs, duration), sampler)
    condition = source.density.condition_number if sampler in ("weighted", "uniform") else source.family.dim
    size = calibration.SAMPLES_PER_TONE * condition / accuracy if accurate else 1
    return Estimate.read(signal, source.meeting(calibration.DEFAULT_DISTORTION, rng, at_least=round(size, 6)))
