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
    """The entries at distinct points in C order."""
    if dataset.is_virtual:
        # HDF5 fails on a selection of points that meets a gap between the sources, so each is read alone.
        return np.array([dataset[point] for point in map(tuple, points.tolist())])
    # h5py's own indexing takes a list along one axis only.
    selection, values = dataset.id.get_space(), np.empty(len(points), dataset.dtype)
    selection.select_elements(points.astype(np.uint64))
    dataset.id.read(sys.modules["h5py"].h5s.create_simple(values.shape), selection, values)
    return values


def _is_a(x: object, module: str, name: str) -> bool:
    """Whether x is of a library's class, which needs no import: if it is, the library is loaded."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))


def _stored_points(x: Any, points: Array) -> Any:
    if _is_a(x, "h5py", "Dataset"):
        return _hdf5_points(x, points)
    if _is_a(x, "xarray", "DataArray"):
        return x.variable[tuple(sys.modules["xarray"].Variable("point", along) for along in points.T)]
    return x.vindex[tuple(points.T)]


def _computed(part: Any) -> Any:
    return part.compute() if hasattr(part, "compute") else part


def _fetch(x: Any, points: Array) -> Any:
    """The entries at (m, d) points, in whatever form the store gives them."""
    if isinstance(x, list | tuple):
        return np.fromiter((x[i] for i in points[:, 0].tolist()), dtype=object)
    if hasattr(x, "iloc"):
        return x.array[points[:, 0]]
    if not (_is_a(x, "h5py", "Dataset") or _is_a(x, "xarray", "DataArray") or hasattr(x, "vindex")):
        return x[points[:, 0] if points.shape[1] == 1 else tuple(points.T)]
    low, high = points.min(axis=0), points.max(axis=0) + 1
    if len(points) >= _DENSE_SHARE * math.prod((high - low).tolist()):
        box = _computed(x[tuple(map(slice, low.tolist(), high.tolist()))])
        return np.asanyarray(box)[tuple((points - low).T)]
    # Every store is asked for each entry once, and in the order in which it keeps them.
    order = np.lexsort(points.T[::-1])
    is_new = np.r_[True, np.diff(points[order], axis=0).any(axis=1)]
    places = np.empty_like(order)
    places[order] = np.cumsum(is_new) - 1
    return np.asanyarray(_computed(_stored_points(x, points[order[is_new]])))[places]


def _positions(indices: Array | tuple[Array, ...], shape: tuple[int, ...], name: str) -> Array:
    """Indices in any of the forms that `gather` takes, as (m, d) points within the shape."""
    points = np.stack(indices, axis=-1) if isinstance(indices, tuple) else np.asarray(indices)
    is_flat = points.ndim == 1
    points, sides = (points[:, None], (math.prod(shape),)) if is_flat else (points, shape)
    if (
        points.dtype.kind not in "iu"
        or points.shape[1:] != (len(sides),)
        or points.min() < 0
        or any(int(along.max()) >= side for along, side in zip(points.T, sides, strict=True))
    ):
        raise checks.refuse("indices", indices, f"whole positions within the shape of {name}, {shape}")
    points = points.astype(np.int64, copy=False)
    return np.stack(np.unravel_index(points[:, 0], shape), axis=1) if sides != shape else points


def gather(x: Any, indices: Array | tuple[Array, ...], name: str = "x") -> Array:
    """The entries of x at m positions, in any order and with repeats, in double precision.

    x is a list, an array, a memmap, a Zarr, Dask or xarray array, an h5py dataset, or a pandas Series, of any
    dimension d. `indices` are (m, d) points, a tuple of d arrays of shape (m,), or (m,) places in x as it
    would be flattened in C order. An entry that is NaN, infinite or masked raises a ValueError that names it.
    Entries not asked for may hold anything.

    Examples
    --------
    >>> gather([5, None, 7], np.array([2, 0, 2])).tolist()
    [7.0, 5.0, 7.0]
    >>> gather(np.eye(3), np.array([4, 5])).tolist()
    [1.0, 0.0]
    """
    x, shape = open_array(x, name)
    if not np.size(indices):
        return np.empty(0)
    points = _positions(indices, shape, name)

    def entry(wrong: Array) -> str:
        return f"{name}[{', '.join(map(str, points[wrong.argmax()]))}]"

    found = _fetch(x, points)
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
