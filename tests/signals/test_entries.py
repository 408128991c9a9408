import dask.array as da
import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import zarr

import fsqlab as fq
from fsqlab.signals.entries import gather

STORES = ["list", "array", "memmap", "zarr", "h5py", "pandas", "dask", "xarray", "virtual"]


@pytest.fixture
def store(tmp_path):
    def memmap(x):
        np.save(tmp_path / "x.npy", x)
        return np.load(tmp_path / "x.npy", mmap_mode="r")

    def virtual(x):
        """Two sources that take turns along the first axis."""
        layout = h5py.VirtualLayout(x.shape, x.dtype)
        for i in (0, 1):
            layout[i::2] = h5py.VirtualSource(makers["h5py"](x[i::2]))
        return file.create_virtual_dataset(str(len(file)), layout)

    with h5py.File(tmp_path / "x.h5", "w") as file:
        makers = {
            "list": np.ndarray.tolist,
            "array": np.asarray,
            "memmap": memmap,
            "zarr": lambda x: zarr.array(x, chunks=(40,) * x.ndim),
            "h5py": lambda x: file.create_dataset(str(len(file)), data=x, compression="gzip"),
            # The labels run backwards, so that reading by label would be wrong.
            "pandas": lambda x: (pd.Series if x.ndim == 1 else pd.DataFrame)(x, index=range(len(x))[::-1]),
            "dask": lambda x: da.from_array(x, chunks=40),
            "xarray": xr.DataArray,
            "virtual": virtual,
        }
        yield lambda kind, x: makers[kind](x)


@pytest.mark.parametrize("kind", STORES)
def test_every_store_and_type_gives_numpys_entries(kind, store):
    rng = np.random.default_rng(0)
    for dtype in ("?", "u1", ">i2", "u8", "f2", "f4", "c8", "c16"):
        x = (rng.integers(100, size=100) * (1j if dtype[0] == "c" else 1)).astype(dtype)
        stored = store(kind, x)
        for indices in (np.array([99, 3, 3, 0, 57]), rng.integers(20, 30, 40), np.array([7], dtype=np.uint8)):
            values = gather(stored, indices)
            assert values.dtype == (complex if dtype[0] == "c" else float)
            np.testing.assert_array_equal(values, x[indices])


@pytest.mark.parametrize("kind", STORES)
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_bad_entry_is_named_only_if_it_is_read(kind, bad, store):
    x = np.arange(100.0)
    x[41] = bad
    stored = store(kind, x)
    assert gather(stored, np.array([42, 40])).tolist() == [42, 40]
    with pytest.raises(ValueError, match=r"signal\[41\]="):
        gather(stored, np.array([90, 41, 2]), "signal")


@pytest.mark.parametrize(
    "x",
    [
        np.ma.masked_equal(np.arange(50), 1),
        da.ma.masked_equal(da.arange(50, chunks=10), 1),
        pd.Series([0, None, *range(2, 50)], dtype="Int64"),
        pd.Series([False, None, *[True] * 48], dtype="boolean"),
        [0, None, *range(2, 50)],
        [0, np.ma.masked, *range(2, 50)],
        [0, "1", *range(2, 50)],
    ],
)
def test_a_missing_entry_is_named(x):
    assert gather(x, np.array([49, 0]))[1] == 0
    for indices in ([49, 1], [0, 1, 2]):
        with pytest.raises(ValueError, match=r"x\[1\]"):
            gather(x, np.array(indices))


@pytest.mark.parametrize("kind", [kind for kind in STORES if kind != "pandas"])
@pytest.mark.parametrize("n_read", [30, 3000])
def test_flat_indices_points_and_tuples_agree_with_numpy(kind, n_read, store):
    rng = np.random.default_rng(0)
    x = np.asfortranarray(rng.normal(size=(6, 50, 9)))
    flat = rng.integers(x.size, size=n_read).repeat(2)
    stored, axes = store(kind, x), np.unravel_index(flat, x.shape)
    for indices in (flat, axes, np.column_stack(axes)):
        np.testing.assert_array_equal(gather(stored, indices), x.ravel()[flat])
    with pytest.raises(ValueError, match="whole positions within"):
        gather(stored, np.array([x.size]))


def test_a_gap_in_a_virtual_dataset_reads_as_its_fill_value(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        layout = h5py.VirtualLayout((1000,), float)
        layout[500:] = h5py.VirtualSource(file.create_dataset("part", data=np.arange(500.0)))
        x = file.create_virtual_dataset("x", layout, fillvalue=-1)
        assert gather(x, np.array([900, 3, 900, 501])).tolist() == [400, -1, 400, 1]


def test_stores_too_large_to_load(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        x = file.create_dataset("x", (10**6, 10**6), "i2", chunks=(10, 10), fillvalue=3)
        x[999_999, 5] = 8
        assert gather(x, np.array([[999_999, 5], [0, 0]])).tolist() == [8, 3]

    def block(block_id):
        assert block_id[0] in (0, 99)
        return np.full(10, block_id[0])

    lazy = da.map_blocks(block, chunks=((10,) * 100,), meta=np.empty(0, int))
    assert gather(lazy, np.array([999, 0])).tolist() == [99, 0]


@pytest.mark.parametrize("kind", STORES)
@pytest.mark.parametrize(("shape", "bins"), [((900,), [3, -1]), ((30, 41), [[3, 4]]), ((6, 7), [[1, -2]])])
def test_set_query_gives_one_answer_from_every_store(kind, shape, bins, store):
    x = np.random.default_rng(0).normal(size=shape)
    expected = fq.set_query(lambda t: x[t if t.ndim == 1 else tuple(t.T)], bins, shape=shape, rng=0)
    np.testing.assert_array_equal(fq.set_query(store(kind, x), bins, rng=0).values, expected.values)


@pytest.mark.parametrize("indices", [[-1], [3], [0.0], [[0, 0]]])
def test_positions_outside_the_array_are_refused(indices):
    with pytest.raises(ValueError, match="whole positions within"):
        gather([1, 2, 3], np.array(indices))
