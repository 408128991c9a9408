"""HDF5, through h5py. Datasets are listed with their attributes, and read only if they are used."""

import io
import re
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from fsqlab.io.formats.library import reading, require
from fsqlab.io.formats.variables import Contents, Path, Variable
from fsqlab.io.names import is_time_name
from fsqlab.io.table import as_text, check_bytes, quoted, some
from fsqlab.io.text.settings import stated_sampling
from fsqlab.support.types import Array

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def recognises(data: bytes) -> bool:
    """The signature may follow a block of the writer's own, of 512 bytes or a power of two more."""
    return any(data.startswith(_SIGNATURE, start) for start in (0, *(512 << i for i in range(12))))


def open_file(data: bytes, kind: str, extra: str) -> tuple[Any, dict[str, Any], list[str]]:
    """The file, its groups and datasets by name, and the names of those whose data lie elsewhere.

    Those are never followed, or a file sent to the lab could read the server's own.
    """
    h5py = require("h5py", kind, extra)
    with reading(kind):
        file, links, nodes, outside = h5py.File(io.BytesIO(data)), dict[str, Any](), {}, []
        file.visititems_links(links.__setitem__)
        for name, link in links.items():
            if isinstance(link, h5py.ExternalLink):
                outside.append(name)
            elif isinstance(link, h5py.HardLink) and not isinstance(node := file[name], h5py.Datatype):
                if isinstance(node, h5py.Dataset) and (node.external or node.is_virtual):
                    outside.append(name)
                else:
                    nodes[name] = node
    return file, nodes, outside


def _single(value: Any) -> object:
    """A lone number or text; None for anything else."""
    item = np.asarray(value).item() if np.size(value) == 1 else None
    return as_text(item) if isinstance(item, bytes | str) else item if isinstance(item, int | float) else None


def _attributes(node: Any) -> dict[str, Any]:
    return {key: x for key in node.attrs if (x := _single(node.attrs[key])) is not None}


def _first(attributes: Mapping[str, Any], pattern: str, default: Any) -> Any:
    return next((x for key, x in attributes.items() if re.fullmatch(pattern, key, re.I)), default)


def _read(dataset: Any, name: str | None, attributes: Mapping[str, Any]) -> Array:
    """A dataset, or one field of it, with the fill values and the scale that it states."""
    check_bytes(dataset.size * (dataset.dtype if name is None else dataset.dtype[name]).itemsize)
    array = dataset[()] if name is None else dataset.fields(name)[()]
    if array.dtype.hasobject:
        return np.vectorize(as_text, [object])(array)
    if name is not None or array.dtype.kind not in "iufc":
        return array
    # HDF5's own fill value is 0 unless the writer chose one.
    fills = [dataset.fillvalue or None, *(attributes.get(x) for x in ("_FillValue", "missing_value"))]
    fills = [x for x in fills if isinstance(x, int | float | np.number)]
    is_fill = np.isin(array, np.array(fills, array.dtype if array.dtype.kind == "f" else None))
    scale = float(_first(attributes, "scale_factor|conversion", 1))
    offset = float(_first(attributes, "add_offset|offset" if "conversion" in attributes else "add_offset", 0))
    array = array if (scale, offset) == (1, 0) else array * np.float64(scale) + offset
    return np.ma.array(array, mask=is_fill) if is_fill.any() else array


def _variables(path: Path, dataset: Any, attributes: dict[str, Any]) -> list[Variable]:
    """One variable, or one for each field of a table."""
    import h5py

    scales = [(i, x[0].name) for i, x in enumerate(dataset.dims) if len(x) and dataset.shape[i] > 1]
    scales = [x for x in scales if dataset.ndim == 1 or is_time_name(x[1].rpartition("/")[2])]
    along, scale = scales[0] if scales else (None, "")
    scale = dataset.name if dataset.is_scale else scale
    return [
        Variable(
            path if name is None else (*path, name),
            dataset.shape + dtype.shape,
            partial(_read, dataset, name, attributes),
            holds_numbers=dtype.base.kind in "biufc",
            unit="" if name else str(_first(attributes, "y?_?units?", "")),
            sampling=stated_sampling(attributes, "/".join((*path, ""))),
            dimension=scale,
            along=along,
            timed_by=tuple(scale[1:].split("/")) if scale else None,
        )
        for name in dataset.dtype.names or [None]
        for dtype in [dataset.dtype if name is None else dataset.dtype[name]]
        if dtype.base.kind in "biufc" or h5py.check_string_dtype(dtype)
    ]


def is_netcdf(file: Any, nodes: dict[str, Any]) -> bool:
    with reading("HDF5"):
        return "_NCProperties" in file.attrs or any("_Netcdf4Dimid" in x.attrs for x in nodes.values())


def contents(file: Any, nodes: dict[str, Any], outside: list[str]) -> Contents:
    """The datasets of a file from `open_file`."""
    settings: dict[Path, dict[str, object]] = defaultdict(dict)
    variables = []
    with reading("HDF5"):
        for name, node in {"": file, **nodes}.items():
            path, attributes = tuple(filter(None, name.split("/"))), _attributes(node)
            if not hasattr(node, "shape"):
                settings[path] |= attributes
            elif node.size == 1 and node.dtype.kind in "iuf":
                settings[path[:-1]][path[-1]] = f"{_single(node[()])} {_first(attributes, 'units?', '')}"
                if (
                    path[-1] == "starting_time" and "rate" in attributes
                ):  # as Neurodata Without Borders has it
                    settings[path[:-1]]["rate"] = f"{attributes['rate']} Hz"
            elif node.size and node.shape:
                variables += _variables(path, node, attributes)
    if any("pandas_type" in attributes for attributes in settings.values()):
        raise ValueError("the file is a pandas store; give fsqlab.read what pandas.read_hdf returns")
    caveat = (
        f"{some(map(quoted, outside))} only point to data in other files or datasets, and are not followed"
    )
    return Contents("HDF5", variables, settings, caveat=caveat if outside else "")
