"""The public set query, and its plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

from numpy.typing import ArrayLike

from fsqlab.recovery.set_query.access import open_entries
from fsqlab.recovery.set_query.designs import Design, Everything, Sketched, Sumset
from fsqlab.sampling import calibration
from fsqlab.sampling.families import GridFamily
from fsqlab.sampling.sketches import Sampler
from fsqlab.signals.access import CountedSignal
from fsqlab.support import checks, costs
from fsqlab.support.results import Result, frame
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Seed

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["sumset", "uniform", "bss"]
#: The most entries read, or if they are sampled, entries × dimensions.
MAX_READS = costs.MAX_COORDINATES
# An exact answer makes its indices a block at a time, so only the time to do that limits their dimension.
_EXACT_AXES = 4
# Past this share of the array, reading all of it costs about the same and leaves no error.
_EXACT_SHARE = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class SetQuery(Result):
    """Chosen bins of a DFT.

    Attributes
    ----------
    bins : ndarray, shape (k,) or (k, d)
        In the order given, with negative ones wrapped.
    values : ndarray, shape (k,)
        The DFT there, in the convention of `numpy.fft.fftn`.
    errors : ndarray, shape (k,)
        The standard error of each complex value: the root of its mean |error|², judged from the entries read.
        It cannot account for a spike that was not read.
    n_samples : int
        The number of entries read.
    exact : bool
        Whether the whole array was read, because sampling would have saved little.
    """

    bins: Array
    values: Array
    errors: Array
    n_samples: int
    exact: bool

    def to_frame(self) -> "pd.DataFrame":
        """One row for each bin."""
        axes = {f"bin_{axis + 1}": column for axis, column in enumerate(self.bins.T)}
        return frame(
            {
                **(axes if self.bins.ndim > 1 else {"bin": self.bins}),
                "value": self.values,
                "error": self.errors,
            }
        )

    def _summary(self) -> dict[str, object]:
        return {"k": len(self.bins), "n_samples": self.n_samples, "exact": self.exact}


class SetQueryPlan(Result):
    """The entries that a set query reads, chosen once. Call it on each signal of that shape.

    The arguments are those of `set_query`, whose guarantee holds for each signal that was not made with
    knowledge of `indices`.

    Attributes
    ----------
    shape : tuple of int
    n_samples : int
    exact : bool

    Examples
    --------
    >>> import numpy as np
    >>> plan = SetQueryPlan(10**6, [0], rng=0)
    >>> [round(plan(np.full(10**6, level)).values[0].real) for level in (1.0, 2.0)], plan.n_samples
    ([1000000, 2000000], 144)
    """

    @one_blas_thread()
    def __init__(
        self,
        shape: int | Sequence[int],
        bins: ArrayLike,
        *,
        eps: float = 0.1,
        method: Method = "sumset",
        rng: Seed = None,
    ) -> None:
        self._family = family = GridFamily(bins, shape)
        eps, rng = checks.number("eps", eps, above=0, at_most=1), checks.generator(rng)
        checks.choice("method", method, get_args(Method))
        budget = calibration.SAMPLES_PER_TONE * family.dim / eps
        self.shape = family.shape
        self.exact = budget >= _EXACT_SHARE * family.size
        d = len(self.shape)
        if (family.size * max(1, d / _EXACT_AXES) if self.exact else budget * d) > MAX_READS:
            raise checks.refuse("eps", eps, f"large enough that reads × dimensions is at most {MAX_READS:,}")
        self._design: Design
        if self.exact:
            self._design = Everything(family)
        elif method == "sumset":
            self._design = Sumset(family, int(budget), rng)
        else:
            self._design = Sketched(Sampler(family, method), int(budget), rng)
        self.n_samples = family.size if self.exact else len(self._design.indices)

    @property
    def indices(self) -> Array:
        """The entries read, of shape (m,) or (m, d). One may occur twice."""
        return self._design.indices.copy()

    def __call__(self, x: Any) -> SetQuery:
        return self._answer(open_entries(x, self.shape)[0])

    @one_blas_thread()
    def _answer(self, read: CountedSignal) -> SetQuery:
        amplitudes, errors = self._design.solve(read)
        size = float(self._family.size)
        return SetQuery(
            self._family.bins.copy(), size * amplitudes, size * errors, read.n_samples, self.exact
        )

    def _summary(self) -> dict[str, object]:
        return {"shape": self.shape, "k": self._family.dim, "n_samples": self.n_samples, "exact": self.exact}


@one_blas_thread()
def set_query(
    x: Any,
    bins: ArrayLike,
    *,
    eps: float = 0.1,
    shape: int | Sequence[int] | None = None,
    method: Method = "sumset",
    rng: Seed = None,
) -> SetQuery:
    """Estimate k chosen bins of a DFT from at most 15k/ε entries, however large the array.

    The answer is approximate, where an FFT is exact. For every x, with probability 0.9, the squared errors
    add up to at most ε times the energy of the bins that were not asked for. If those are all zero the answer
    is exact. The time is O(k²/ε + k³). If sampling would read half of the array, all of it is read instead.

    Parameters
    ----------
    x : array_like, memmap, Zarr or Dask array, h5py dataset, or callable
        Only the sampled entries are read. A callable takes (m,) or (m, d) integer indices to (m,) values.
    bins : array_like of int, shape (k,) or (k, d)
        Distinct bins, as `numpy.fft.fftn` numbers them. Negative ones count from the end.
    eps : float
        The accuracy, above 0 and at most 1.
    shape : int or sequence of int, optional
        The shape of a callable's grid.
    method : {"sumset", "uniform", "bss"}
        "uniform" reads independent entries, and "bss" distils them, as the paper does. "sumset" reads
        pairwise independent ones, with the same guarantee in far less time.
    rng : int or numpy.random.Generator, optional

    Returns
    -------
    SetQuery
        With `values`, `errors`, `n_samples` and `exact`.

    See Also
    --------
    SetQueryPlan : Choose the entries once, for many signals.

    Examples
    --------
    >>> import numpy as np
    >>> n = 10**6
    >>> q = set_query(np.cos(2 * np.pi * 50 * np.arange(n) / n), [50, -50, 51], rng=0)
    >>> np.abs(q.values).round().tolist(), q.n_samples
    ([500000.0, 500000.0, 0.0], 441)
    """
    read, shape = open_entries(x, shape)
    return SetQueryPlan(shape, bins, eps=eps, method=method, rng=rng)._answer(read)
