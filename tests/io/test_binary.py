"""HDF5, MATLAB v7.3, netCDF, Parquet, EDF, TDMS and xarray, each written by its own library."""

import datetime
import gzip
import sys

import edfio
import h5py
import hdf5storage
import nptdms
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

import fsqlab as fq
from fsqlab.io import table
from fsqlab.io.formats.library import require

netCDF4 = require("netCDF4", "netCDF", "netcdf")

ROWS = np.arange(200)
WAVE = np.cos(0.7 * ROWS)


def assert_read(record, times, values=WAVE, atol=1e-12):
    np.testing.assert_allclose(record.times, times, rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(record.values, values, atol=atol)


def hdf5(path, datasets, attributes=None):
    with h5py.File(path, "w") as file:
        file.update(datasets)
        for name, each in (attributes or {}).items():
            file[name].attrs.update(each)
    return path


@pytest.mark.parametrize(
    ("others", "attributes", "times"),
    [
        (
            {},
            {"run/y": {"Xspacing": 2**-12, "Xstart": 1126259446, "Xunits": "second"}},
            1126259446 + ROWS / 4096,
        ),
        ({}, {"run/y": {"Xspacing": 1e-8, "Xstart": 1126259446}}, ROWS * 1e-8),
        ({}, {"run/y": {"dx": 2.0, "x0": 10.0, "xunit": "ms"}}, 0.01 + ROWS / 500),
        ({}, {"run/y": {"sample_rate": 2, "sample_rate_unit": "kHz"}}, ROWS / 2000),
        ({}, {"run": {"sampling_rate": np.array([250], "f4")}, "/": {"fs": 9}}, ROWS / 250),
        ({}, {"/": {"Fs": np.bytes_("250 Hz")}}, ROWS / 250),
        ({"run/dt": 4.0}, {"run/dt": {"units": "ms"}}, ROWS / 250),
        ({"meta/fs": 250}, {}, ROWS / 250),
        ({"run/starting_time": 0.0}, {"run/starting_time": {"rate": 250.0}}, ROWS / 250),
        ({"run/time": ROWS**1.1}, {}, ROWS**1.1),
        ({"axes/time": ROWS**1.1}, {}, ROWS**1.1),
        ({"run/time": [f"{x:%Y-%m-%d}" for x in pd.date_range("2024", periods=200)]}, {}, ROWS),
    ],
)
def test_hdf5_states_its_times_in_many_ways(path, others, attributes, times):
    flags = {"quality/mask": np.arange(32), "quality/names": np.array([b"a", b"b"])}
    hdf5(path, {"run/y": WAVE} | flags | others, attributes | {"quality/mask": {"Xspacing": 1.0}})
    assert_read(fq.read(path), times)
    assert_read(fq.read(gzip.compress(path.read_bytes()), value="/run/y"), times)


@pytest.mark.parametrize(
    "attributes", [{}, {"dx": 0.5}, {"dx": 0.5, "xunit": "Hz"}, {"note": "fs = 5 or so"}]
)
def test_hdf5_with_no_step_in_time_asks_for_one(path, attributes):
    hdf5(path, {"a/y": WAVE, "b/y": WAVE, "b/time": ROWS}, {"a/y": attributes, "b": {"fs": 100}})
    with pytest.raises(ValueError, match="--rate"):
        fq.read(path, value="a/y")


def test_hdf5_scales_fill_values_tables_and_dimension_scales(path):
    counts = np.where(ROWS == 3, -1, (1000 * WAVE).round() + 2000).astype("i2")
    with h5py.File(path, "w", userblock_size=2048) as file:
        file["a/y"] = counts
        file["a/y"].attrs.update(fs=1, scale_factor=1e-3, add_offset=-2, _FillValue=-1, units="mV")
        file.create_dataset("b/y", (200,), float, fillvalue=0.5).attrs["fs"] = 1
        file["b/y"][:150] = WAVE[:150]
        file["c"] = np.rec.fromarrays([ROWS / 4, WAVE], names=["t", "level"])
        file["d/y"], file["d/s"] = WAVE, 3.0 * ROWS
        file["d/s"].make_scale()
        file["d/y"].dims[0].attach_scale(file["d/s"])
    assert_read(record := fq.read(path, sheet="a"), np.delete(ROWS, 3), np.delete(WAVE, 3), atol=1e-3)
    assert record.units == ("mV",)
    assert_read(fq.read(path, sheet="b"), ROWS[:150], WAVE[:150])
    assert_read(fq.read(path, value="level"), ROWS / 4)
    assert_read(fq.read(path, sheet="d"), 3 * ROWS)


def test_hdf5_reads_nothing_outside_the_file_and_nothing_past_the_limit(path, tmp_path):
    WAVE.tofile(tmp_path / "raw")
    other = hdf5(tmp_path / "other", {"y": WAVE})
    with h5py.File(path, "w") as file:
        file.create_dataset("raw", (200,), float, external=[(tmp_path / "raw", 0, 1600)])
        file["link"], file["alias"] = h5py.ExternalLink(other, "y"), h5py.SoftLink("/link")
        layout = h5py.VirtualLayout((200,), float)
        layout[:] = h5py.VirtualSource(other, "y", (200,))
        file.create_virtual_dataset("virtual", layout)
    with pytest.raises(ValueError, match="'link', 'raw', 'virtual' only point to"):
        fq.read(path, rate=1)
    with h5py.File(path, "w") as file:
        file.create_dataset("huge", (10**12,), float, chunks=(1000,))
        file["y"] = WAVE
    with pytest.raises(ValueError, match="at most 60,000,000 numbers"):
        fq.read(path, rate=1)
    assert_read(fq.read(path, value="y", rate=1), ROWS)


def test_one_of_too_many_variables_can_be_chosen(path, monkeypatch):
    hdf5(path, {"t": ROWS, "a": -WAVE, "b": WAVE, "c": WAVE**2})
    monkeypatch.setattr(table, "MAX_CELLS", 500)
    with pytest.raises(ValueError, match="more in 'a', 'b', 'c'; choose with --value"):
        fq.read(path)
    assert_read(fq.read(path, value="b"), ROWS)


def test_matlab_7_3(path):
    runs = {"a": {"data": WAVE, "fs": 100.0, "note": "text"}, "b": {"data": 1j * WAVE, "fs": 250.0}}
    cells = np.array([np.column_stack([ROWS / 2, WAVE]), np.zeros(0)], object)
    hdf5storage.savemat(str(path), runs | {"c": cells}, appendmat=False, store_python_metadata=False)
    assert_read(fq.read(path), ROWS / 100)
    assert_read(fq.read(path, sheet="b"), ROWS / 250, 1j * WAVE)
    assert_read(fq.read(path, sheet="c{1}"), ROWS / 2)
    dates = np.array([f"{x:%Y-%m-%d}" for x in pd.date_range("2024", periods=200)], object)
    hdf5storage.savemat(str(path), {"date": dates, "y": WAVE}, appendmat=False, truncate_existing=True)
    assert_read(fq.read(path), ROWS)


def netcdf(
    path, kind="NETCDF4", units="hours since 2024-03-01 06:00:00 +02:00", calendar="standard", first=0
):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, size in {"time": None, "depth": 1, "ends": 2, "x": 500}.items():
            file.createDimension(name, size)
        file.createVariable("x", "f4", ["x"])[:] = np.arange(500)
        time = file.createVariable("time", "f8", ["time"])
        time.setncatts({"units": units, "calendar": calendar, "bounds": "edges"})
        time[:] = first + ROWS
        file.createVariable("edges", "f8", ["time", "ends"])[:] = ROWS[:, None] + [0, 1]
        level = file.createVariable("level", "i2", ["time", "depth"], fill_value=-7)
        level.setncatts({"scale_factor": 1e-3, "add_offset": 3.0, "units": "m", "valid_max": np.int16(0)})
        level[:198, 0] = np.ma.array(np.where(ROWS == 1, 4, WAVE), mask=ROWS == 0)[:198]
    return path


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC", "NETCDF4"])
def test_netcdf_dates_scale_fill_and_valid_range(path, kind):
    record = fq.read(netcdf(path, kind))
    assert_read(record, (4 + ROWS[2:198]) / 24, WAVE[2:198], atol=1e-3)
    assert (str(record.epoch), record.units, record.n_left_out) == ("2024-03-01", ("m",), 4)


@pytest.mark.parametrize(
    ("units", "calendar", "first", "epoch", "unit"),
    [
        ("days since 1-1-1 00:00:0.0", "standard", 711128, "1948-01-01", "day"),
        ("days since 1500-01-01", "proleptic_gregorian", 0, "1500-01-01", "day"),
        ("days since 2000-01-01", "360_day", 0, "None", "day"),
        ("months since 2000-01-01", "standard", 0, "None", "unit"),
    ],
)
def test_netcdf_calendars(path, units, calendar, first, epoch, unit):
    record = fq.read(netcdf(path, units=units, calendar=calendar, first=first))
    assert (str(record.epoch), record.time_unit, record.times.tolist()) == (epoch, unit, list(range(2, 198)))


def test_netcdf_groups_and_times_that_are_no_dimension(path):
    for name, step in {"fast": 1, "slow": 5}.items():
        stamps = ("obs", step * ROWS, {"units": "s", "standard_name": "time"})
        data = xr.Dataset({"y": ("obs", WAVE), "height": ("obs", ROWS**2), "when": stamps}, {"obs": ROWS})
        data.to_netcdf(path, "a" if step > 1 else "w", group=name, engine="netcdf4")
    assert_read(fq.read(path, value="slow/y"), 5 * ROWS)
    with pytest.raises(ValueError, match=r"different time axes.*'fast/when'.*'slow/when'"):
        fq.read(path, value=["fast/y", "slow/y"])


def test_a_small_netcdf_file_with_a_long_header(path):
    remarks = {f"a{i}": "x" * 50 for i in range(128)}
    xr.Dataset({"y": ("time", WAVE[:10], remarks)}, {"time": ROWS[:10]}).to_netcdf(path, engine="scipy")
    assert_read(fq.read(path), ROWS[:10], WAVE[:10])


def test_the_coordinates_of_a_map_are_no_record(path):
    axes = {"time": ROWS[:9], "lat": ROWS[:4], "lon": ROWS[:50]}
    xr.DataArray(np.ones((9, 4, 50)), axes, name="air").to_netcdf(path, engine="netcdf4")
    with pytest.raises(ValueError, match=r"it holds 'air' of shape \(9, 4, 50\)$"):
        fq.read(path, rate=1)


def test_a_data_array_is_read_as_a_series_is():
    hours = pd.date_range("2024-03-30", periods=200, freq="h")
    for index in (hours, pd.Index(ROWS[::-1] / 8.0, name="x"), pd.to_timedelta(ROWS, "ms")):
        series = pd.Series(WAVE, index, name="level")
        ours, theirs = fq.read(series.to_xarray()), fq.read(series)
        assert_read(ours, theirs.times, theirs.values)
        assert (ours.time_unit, ours.epoch) == (theirs.time_unit, theirs.epoch)
    assert_read(fq.read(pd.DataFrame({"y": WAVE, "mjd": ROWS / 4}).to_xarray()), ROWS / 4)
    assert_read(fq.read(xr.DataArray(WAVE), rate=4), ROWS / 4)
    with pytest.raises(ValueError, match="--rate"):
        fq.read(xr.DataArray(WAVE))
    wide = xr.DataArray(
        np.outer(1 + np.arange(30), WAVE[:20]), {"site": list("ab") + list(range(28)), "time": hours[:20]}
    )
    assert_read(fq.read(wide, value="b"), ROWS[:20] / 24, 2 * WAVE[:20])
    model = xr.date_range("2000-01-01", periods=200, calendar="360_day", use_cftime=True)
    assert_read(fq.read(xr.DataArray(WAVE, {"time": model}), time_unit="day"), ROWS)


def test_parquet(path):
    hours = pd.date_range("2024-03-30 01:00", periods=200, freq="h", tz="Europe/Paris")
    pd.DataFrame({"y": pd.array([None, *WAVE[1:]], "Float64")}, hours).to_parquet(path)
    assert_read(fq.read(path), ROWS[1:] / 24, WAVE[1:])
    days = [datetime.date(2024, 1, 1) + datetime.timedelta(int(i)) for i in ROWS]
    pq.write_table(pa.table({"on": days, "y": WAVE, "spectrum": [[1.0, 2.0]] * 200}), path)
    assert_read(record := fq.read(path), ROWS)
    assert "'spectrum' hold a list" in record.notes[0]
    schema = pa.schema([pa.field("y", pa.float64(), metadata={"unit": "Pa"})], {"sample_rate": "250"})
    pq.write_table(pa.table([WAVE], schema=schema), path)
    assert_read(record := fq.read(path), ROWS / 250)
    assert record.units == ("Pa",)


def edf(path, file=edfio.Edf, signal=edfio.EdfSignal):
    channels = {"EEG Fpz": (WAVE, 50), "Resp": (WAVE[:20], 5), "EEG Oz": (-WAVE, 50)}
    signals = [signal(*each, label=name, physical_dimension="uV") for name, each in channels.items()]
    file(signals, annotations=[edfio.EdfAnnotation(1, None, "lights off")]).write(path)
    return path


@pytest.mark.parametrize("classes", [(), (edfio.Bdf, edfio.BdfSignal)])
def test_edf_channels_keep_their_own_rates(path, classes):
    assert_read(record := fq.read(edf(path, *classes)), ROWS / 50, atol=1e-4)
    assert (record.channels, record.units, "'Resp'" in record.notes[0]) == (("EEG Fpz",), ("uV",), True)
    for choice in ({"value": "resp"}, {"value": 2}, {"value": "2"}, {"sheet": "Resp"}):
        assert_read(fq.read(path, **choice), ROWS[:20] / 5, WAVE[:20], atol=1e-4)
    assert_read(fq.read(path, value=[3, "EEG Fpz"]), ROWS / 50, np.c_[-WAVE, WAVE], atol=1e-4)
    for value in ("all", [1, 2]):
        with pytest.raises(ValueError, match=r"different time axes.*at 50 Hz; 'Resp': 20 samples at 5 Hz"):
            fq.read(path, value=value)


def test_edf_cut_short_or_interrupted(path):
    data = edf(path).read_bytes()
    record = fq.read(data[:-10])
    assert (len(record), "cut short" in record.notes[0]) == (150, True)
    assert len(fq.read(data.replace(b"EDF+C", b"EDF+D"))) == 200
    with pytest.raises(ValueError, match="interruptions"):
        fq.read(data.replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+9\x14\x14"))


def tdms(path):
    wave = {"wf_increment": 0.004, "wf_start_offset": 1.0, "unit_string": "g"}
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear", "NI_Scaling_Status": "unscaled"}
    scale |= {"NI_Scale[0]_Linear_Slope": 1e-3, "NI_Scale[0]_Linear_Y_Intercept": 0.0}
    stamps = np.datetime64("2024-01-01", "us") + ROWS * np.timedelta64(6, "h")
    with nptdms.TdmsWriter(path) as writer:
        for rows in (slice(120), slice(120, None)):
            channels = [
                ("run", "Dev1/ai0", (1000 * WAVE).round().astype("i2")[rows], wave | scale),
                ("run", "Dev1/ai1", WAVE[rows], {"wf_increment": 2.0, "wf_xunit_string": "ms"}),
                ("run", "bare", WAVE[rows]),
                ("slow", "Time", stamps[rows]),
                ("slow", "level", WAVE[rows]),
            ]
            writer.write_segment([nptdms.ChannelObject(*each) for each in channels])
    return path


def test_tdms_channels_keep_their_own_times(path):
    assert_read(record := fq.read(tdms(path)), 1 + ROWS / 250, atol=1e-3)
    assert record.units == ("g",)
    assert_read(fq.read(path, value="Dev1/ai1"), ROWS / 500)
    assert_read(fq.read(path, sheet="slow"), ROWS / 4)
    with pytest.raises(ValueError, match="--rate"):
        fq.read(path, value="bare")


def parquet(path):
    pd.DataFrame({"t": ROWS, "y": WAVE}).to_parquet(path)
    return path


WRITERS = [
    (lambda path: hdf5(path, {"t": ROWS, "y": WAVE}), "h5py", "hdf5"),
    (netcdf, "netCDF4", "netcdf"),
    (netcdf, "h5py", "netcdf"),
    (lambda path: netcdf(path, "NETCDF3_CLASSIC"), "netCDF4", "netcdf"),
    (parquet, "pyarrow", "parquet"),
    (edf, "edfio", "edf"),
    (tdms, "nptdms", "tdms"),
]


@pytest.mark.parametrize(("write", "module", "extra"), WRITERS)
def test_limits_damage_and_a_missing_library_are_named(path, monkeypatch, write, module, extra):
    data = write(path).read_bytes()
    with pytest.raises(ValueError, match=f"(?i)({extra}|hdf5) file"):
        fq.read(data[:260])
    monkeypatch.setattr(table, "MAX_CELLS", 100)
    with pytest.raises(ValueError, match="at most 100 numbers"):
        fq.read(data)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=rf"fsqlab\[{extra}\]"):
        fq.read(data)


def test_ligo_needs_no_option(record_path):
    record = fq.read(record_path("ligo_hanford.hdf5"))
    assert (len(record), set(np.diff(record.times)), record.frequency_unit) == (131072, {1 / 4096}, "Hz")
