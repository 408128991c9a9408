"""Several columns of values, and arrays of several dimensions."""

import gzip

import h5py
import hdf5storage
import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
import xarray as xr
from astropy.io import fits

import fsqlab as fq
from fsqlab.io import read_array, table

NAN = np.nan
TEXT = b"""time,A (mV),A_err,B,B_err,flag
3,1.5,0.1,,0.2,0
1,2.5,0.2,7,0.3,1
2,,0.1,,0.1,0
0,4.5,0,8,0.4,0
"""


@pytest.mark.parametrize("value", ["all", ["all"], ["A", "B"], (2, 4), np.array([2, 4])])
def test_a_row_is_left_out_only_if_every_channel_lacks_it(value):
    record = fq.read(TEXT, value=value)
    assert (record.times.tolist(), record.n_left_out) == ([0, 1, 3], 1)
    np.testing.assert_array_equal(record.values, [[NAN, 8], [2.5, 7], [1.5, NAN]])
    np.testing.assert_array_equal(record.errors, [[NAN, 0.4], [0.2, 0.3], [0.1, NAN]])
    assert (record.channels, record.units) == (("A (mV)", "B"), ("mV", ""))
    assert record.to_frame()["value B"].tolist()[:2] == [8, 7]


def test_one_channel_stays_a_vector():
    for record in (fq.read(TEXT, value=["B"]), fq.read(b"t,B\n0,8\n1,7\n", value="all")):
        assert (record.values.tolist(), record.channels) == ([8, 7], ("B",))
    assert fq.read(b"t,all,some\n0,8,1\n1,7,2\n", value="all").values.tolist() == [8, 7]


def test_errors_are_each_channels_own_or_are_named():
    text = b"t,north,east,north_err\n0,1,2,0.1\n1,3,1,0.2\n2,2,5,0.1\n"
    record = fq.read(text, value="all")
    assert (record.errors, "'north_err' were not used" in record.notes[0]) == (None, True)
    assert fq.read(text, value="all", error="north_err").errors.tolist()[1] == [0.2, 0.2]
    assert fq.read(TEXT, value=["A", "B"], error=["B_err", "A_err"]).errors.tolist()[1] == [0.3, 0.2]
    assert fq.read(TEXT, value="all", error="none").values[0].tolist() == [4.5, 8]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TEXT, {"value": ["A", "A"]}, "twice"),
        (TEXT, {"value": ["A", "C"]}, "no column 'C'"),
        (TEXT, {"value": ["A", "B"], "imag": "flag"}, "for each of the 2"),
        (TEXT, {"value": ["A", "B"], "start": 2}, "no row has a usable number in 'B'"),
        (b"time,a,time,b\n0,1,0,2\n1,3,2,1\n2,2,4,5\n", {"value": "all"}, "different time axes"),
    ],
)
def test_channels_that_do_not_fit(text, options, message):
    with pytest.raises(ValueError, match=message):
        fq.read(text, **options)


def test_all_channels_of_audio_arrays_and_complex_pairs(path):
    values = np.random.default_rng(0).uniform(-1, 1, (50, 4))
    soundfile.write(path, values, 8000, "DOUBLE", format="WAV")
    for record in (fq.read(path, value="all"), fq.read(np.c_[np.arange(50) / 8000, values], value="all")):
        np.testing.assert_array_equal(record.values, values)
        assert (record.times[1], len(set(record.channels))) == (1 / 8000, 4)
    frame = pd.DataFrame(values, columns=["a re", "a im", "b re", "b im"])
    np.testing.assert_array_equal(fq.read(frame, value="all", rate=1).values, values.view(complex))
    same = b"time,a,time,b\n0,1,0,2\n1,3,1,1\n2,2,2,5\n"
    assert fq.read(same, value="all").values.tolist() == [[1, 2], [3, 1], [2, 5]]


def test_groups_that_show_in_any_channel_are_used():
    rng = np.random.default_rng(0)
    tel = rng.choice(["a", "b"], 60)
    frame = pd.DataFrame(
        {"t": range(60), "u": rng.normal(size=60), "v": rng.normal(size=60) + 99 * (tel == "a")}
    )
    frame.loc[:5, "v"] = NAN
    assert fq.read(frame.assign(tel=tel), value="all").groups.tolist() == tel.tolist()


def write_hdf5(path, x):
    with h5py.File(path, "w") as file:
        file.create_dataset("scan/x", data=np.nan_to_num(x, nan=-7), fillvalue=-7)


def opened(save):
    def write(path, x):
        with path.open("wb") as file:
            save(file, x)

    return write


WRITERS = {
    "npy": opened(np.save),
    "npz": opened(lambda file, x: np.savez(file, axis=np.arange(9), x=x[None])),
    "mat": opened(lambda file, x: scipy.io.savemat(file, {"s": {"x": x, "fs": 1}})),
    "mat 7.3": lambda path, x: hdf5storage.savemat(str(path), {"x": x}, appendmat=False),
    "hdf5": write_hdf5,
    "netcdf": lambda path, x: xr.DataArray(x).to_netcdf(path, engine="netcdf4", auto_complex=True),
    "fits": lambda path, x: fits.writeto(path, x),
    "text": lambda path, x: np.savetxt(path, x, header="a scan"),
    "csv": lambda path, x: pd.DataFrame(x).to_csv(path, header=False, index=False),
    "csv with numbers": lambda path, x: pd.DataFrame(x).to_csv(path),
    "csv with names": lambda path, x: (
        pd.DataFrame(x).add_prefix("x").to_csv(path, index=False, sep=";", decimal=",")
    ),
}


@pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")
@pytest.mark.parametrize("kind", WRITERS)
def test_an_array_comes_back_as_it_was_written(path, kind, monkeypatch):
    rng, is_text = np.random.default_rng(0), kind.startswith(("text", "csv"))
    arrays = [rng.normal(size=(4, 1200)), rng.normal(size=(7, 3))]
    arrays += [] if is_text else [rng.normal(size=(5, 3, 4))]
    arrays += [] if kind in ("fits", "hdf5", "csv with names") else [rng.normal(size=(4, 10)).view(complex)]
    for x in arrays:
        x[0] = x[2, 1] = NAN
        path.unlink(missing_ok=True)
        WRITERS[kind](path, x)
        np.testing.assert_allclose(read_array(path), x, rtol=1e-12)
    assert read_array(gzip.compress(path.read_bytes())).shape == x.shape
    monkeypatch.setattr(table, "MAX_CELLS", 10)
    with pytest.raises(ValueError, match="at most 10 numbers"):
        read_array(path)


def test_fits_blanks_and_the_choice_among_arrays(path):
    image = fits.ImageHDU(np.array([[1, 2], [3, -1]], "i2"), name="SCI")
    image.header["BLANK"] = -1
    fits.HDUList([fits.PrimaryHDU(np.ones((2, 3))), image]).writeto(path)
    with pytest.raises(ValueError, match=r"several arrays.*'SCI' of shape \(2, 2\).*--sheet"):
        read_array(path)
    np.testing.assert_array_equal(read_array(path, sheet="sci"), [[1, 2], [3, NAN]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1\n2\n3\n", "2 or 3 dimensions"),
        (b"1 2 3\n4 5\n6 7 8\n", "'4 5' has 2"),
        (b"1,2\n3,x\n5,6\n", "'x'"),
        (b"", "no numbers"),
    ],
)
def test_what_is_no_matrix_is_refused(data, message):
    with pytest.raises(ValueError, match=message):
        read_array(data)


def test_empty_rows_are_missing_unless_they_follow_a_title():
    np.testing.assert_array_equal(read_array(b"Scan,\n,\n1,2\n,\n3,4\n"), [[1, 2], [NAN, NAN], [3, 4]])
