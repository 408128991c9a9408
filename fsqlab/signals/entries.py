"""Read chosen entries of an array, wherever it is stored, without loading the rest."""

import math
import sys
from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from fsqlab.support import checks
from fsqlab.support.types import Array

# A store on disk gives a block far faster than it gives single entries. If those that are wanted fill this
# share of the box around them, the box is read.
_DENSE_SHARE = 0.5


def is_function(x: object) -> bool:
    """Whether a signal is read by calling it, and not by indexing it."""
    return callable(x) and not hasattr(x, "__getitem__")


def open_array(x: Any, name: str = "x") -> tuple[Any, tuple[int, ...]]:
    """x in a form that `gather` reads with no further conversion, and its shape."""
    if isinstance(x, list | tuple) and x and not np.iterable(x[0]):
        return x, (len(x),)
    # A table's two axes are stored apart, and a matrix keeps two axes whatever is asked of it.
    is_table = hasattr(x, "iloc") and x.ndim > 1
    if not hasattr(x, "shape") or is_table or isinstance(x, np.matrix):
        has_masks = isinstance(x, Sequence) and any(map(np.ma.isMaskedArray, x))
        try:
            x = np.ma.asarray(x) if has_masks else np.asarray(x)
        except ValueError:
            raise checks.refuse(name, x, "a rectangular array, or a callable") from None
    if not x.shape or 0 in x.shape:
        raise checks.refuse(name, x, "a non-empty array of at least one dimension, or a callable")
    if any(map(math.isnan, x.shape)):
        raise ValueError(f"{name} must have a known shape; call its compute_chunk_sizes() first")
    return x, tuple(map(int, x.shape))


def _hdf5_points(dataset: Any, points: Array) -> Array:
    # h5py's own indexing takes a list along one axis only, and that must rise.
    selection, values = dataset.id.get_space(), np.empty(len(points), dataset.dtype)
    selection.select_elements(points.astype(np.uint64))
    dataset.id.read(sys.modules["h5py"].h5s.create_simple(values.shape), selection, values)
    return values


def _computed(part: Any) -> Any:
    return part.compute() if hasattr(part, "compute") else part


def _fetch(x: Any, points: Array) -> Any:
    """The entries at (m, d) points, in whatever form the store gives them."""
    if isinstance(x, list | tuple):
        return np.fromiter((x[i] for i in points[:, 0].tolist()), dtype=object)
    if hasattr(x, "iloc"):
        return x.array[points[:, 0]]
    is_hdf5 = "h5py" in sys.modules and isinstance(x, sys.modules["h5py"].Dataset)
    if not (is_hdf5 or hasattr(x, "vindex")):
        return x[points[:, 0] if points.shape[1] == 1 else tuple(points.T)]
    low, high = points.min(axis=0), points.max(axis=0) + 1
    if len(points) >= _DENSE_SHARE * math.prod((high - low).tolist()):
        box = _computed(x[tuple(map(slice, low.tolist(), high.tolist()))])
        return box[tuple((points - low).T)]
    return _hdf5_points(x, points) if is_hdf5 else _computed(x.vindex[tuple(points.T)])


def gather(x: Any, indices: Array, name: str = "x") -> Array:
    """The entries of x at (m,) or (m, d) positions, in any order and with repeats, in double precision.

    x is a list, an array, a memmap, a Zarr or Dask array, an h5py dataset, or a pandas Series. An entry that
    is NaN, infinite or masked raises a ValueError that names it. Entries not asked for may hold anything.

    Examples
    --------
    >>> gather([5, None, 7], np.array([2, 0, 2])).tolist()
    [7.0, 5.0, 7.0]
    """
    x, shape = open_array(x, name)
    if not len(indices):
        return np.empty(0)
    points = np.reshape(indices, (len(indices), -1))
    if (
        points.dtype.kind not in "iu"
        or points.shape[1] != len(shape)
        or ((points < 0) | (points >= shape)).any()
    ):
        raise checks.refuse("indices", indices, f"whole positions within the shape of {name}, {shape}")

    def entry(wrong: Array) -> str:
        return f"{name}[{', '.join(map(str, points[wrong.argmax()]))}]"

    found = _fetch(x, points.astype(np.int64, copy=False))
    if np.ma.isMaskedArray(found) and (missing := np.ma.getmaskarray(found)).any():
        raise ValueError(f"{name} must have a value at every entry read; {entry(missing)} is masked")
    values = np.asarray(found)
    if values.dtype == object:
        wrong = np.array([not isinstance(value, Number | np.bool_) for value in values])
        if wrong.any():
            raise ValueError(f"{name} must hold numbers; got {entry(wrong)}={values[wrong.argmax()]!r}")
        is_complex = any(isinstance(value, complex | np.complexfloating) for value in values)
    elif values.dtype.kind in "biufc" and values.shape == (len(points),):
        is_complex = values.dtype.kind == "c"
    else:
        raise ValueError(f"{name} must hold numbers, one at each index; got {values.dtype} of {values.shape}")
    values = values.astype(complex if is_complex else float)
    wrong = ~np.isfinite(values)
    if wrong.any():
        raise ValueError(f"{name} must be finite at every entry read; got {entry(wrong)}={values[wrong][0]}")
    return values
