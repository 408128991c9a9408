"""A time axis is the file's own, or it is asked for."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import Time
from astropy.wcs import WCS

import fsqlab as fq

ROWS = np.arange(64)
WAVE = np.cos(0.7 * ROWS).round(4)


def assert_read(record, times, values=WAVE):
    np.testing.assert_allclose([record.times, record.values], [times, values], rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize("name", ["time", "obs"])
@pytest.mark.parametrize("step", [0.25, 1e-9])
def test_a_fits_time_is_the_sum_of_its_pair(path, name, step):
    times = Time(2460000.0 + 0 * ROWS, step * ROWS, format="jd", scale="tdb")
    Table({"airmass": 1 + ROWS / 99, name: times, "flux": WAVE}).write(path, format="fits")
    record = fq.read(path)
    assert_read(record, step * ROWS + (2460000 if step > 1e-3 else 0))
    assert record.time_unit == "day"


def write_fits(path, kind=fits.BinTableHDU, **time):
    columns = [fits.Column("TIME", "J", array=ROWS, **time), fits.Column("RATE", "D", array=WAVE)]
    kind.from_columns(columns).writeto(path)
    return path


def test_fits_times_follow_their_coordinates(path):
    write_fits(
        path,
        unit="ct",
        coord_type="TIME",
        coord_inc=2.5,
        coord_ref_value=100.0,
        coord_ref_point=4.0,
        coord_unit="s",
    )
    world = WCS(fits.getheader(path, 1), keysel=["pixel"], fix=False).wcs_pix2world(ROWS, 1)[0]
    assert_read(record := fq.read(path), world)
    assert (record.time_unit, world[0]) == ("s", 90)


@pytest.mark.parametrize(
    ("stated", "unit", "factor"),
    [
        ({"unit": "10**(-3) s"}, "ms", 1),
        ({"unit": "Ms"}, "s", 1e6),
        ({"unit": "ks"}, "s", 1e3),
        ({"unit": "kyr"}, "year", 1e3),
        ({"coord_unit": "min", "coord_inc": 2.0}, "minute", 2),
    ],
)
def test_fits_units_of_time(path, stated, unit, factor):
    assert_read(record := fq.read(write_fits(path, **stated)), factor * ROWS)
    assert record.time_unit == unit


@pytest.mark.parametrize("null", ["-99", "NULL", None])
def test_a_null_in_a_fits_ascii_table_is_no_zero(path, null):
    counts = np.where(ROWS == 5, 777, ROWS % 3)
    columns = [fits.Column("TIME", "I4", array=ROWS), fits.Column("COUNTS", "I4", array=counts, null=null)]
    fits.TableHDU.from_columns(columns).writeto(path)
    record = fq.read(path.read_bytes().replace(b" 777", (null or "").rjust(4).encode()))
    assert_read(record, np.delete(ROWS, 5), np.delete(counts, 5))


@pytest.mark.parametrize("dtype", ["i2", "u2"])
def test_a_null_in_a_fits_binary_table(path, dtype):
    counts = MaskedColumn(ROWS % 3, dtype=dtype, mask=ROWS == 5, fill_value=77)
    Table({"TIME": ROWS, "COUNTS": counts}).write(path, format="fits")
    assert_read(fq.read(path), np.delete(ROWS, 5), np.delete(ROWS % 3, 5))


def test_a_column_that_is_only_in_order_is_named_in_a_note():
    text = "airmass,flux\n" + "".join(f"{1 + i / 99},{y}\n" for i, y in enumerate(WAVE))
    assert "'airmass', which is in order" in fq.read(text.encode()).notes[0]


def mat(path, **variables):
    scipy.io.savemat(path, variables, appendmat=False)
    return path


@pytest.mark.parametrize("choice", [{"value": "b.data"}, {"sheet": "b"}, {"sheet": "b.data"}])
def test_each_struct_has_its_own_rate(path, choice):
    mat(path, a={"data": -WAVE, "fs": 100}, b={"data": WAVE, "fs": 250}, fs=7)
    assert_read(record := fq.read(path, **choice), ROWS / 250)
    assert "'b.fs = 250'" in record.notes[-1]
    mat(path, a={"data": -WAVE, "info": {"fs": 100}}, b={"data": WAVE, "info": {"fs": 250}})
    assert_read(fq.read(path, **choice), ROWS / 250)
    for other in ({"fs": 100}, {"t": ROWS}, {"info": {"fs": 100}}):
        with pytest.raises(ValueError, match="--rate"):
            fq.read(mat(path, a={"data": -WAVE} | other, b={"data": WAVE}), **choice)


def test_an_array_of_structs_and_names_that_pair_up(path):
    runs = np.array([(-WAVE, 100), (WAVE, 250)], [("data", object), ("fs", object)])
    assert_read(fq.read(mat(path, run=runs), sheet="run(2)"), ROWS / 250)
    assert_read(fq.read(mat(path, a=-WAVE, time_a=ROWS, b=WAVE, time_b=2 * ROWS), value="b"), 2 * ROWS)
    mat(path, ecg=-WAVE, ecg_sample_rate=100, ppg=WAVE, ppg_sample_rate=250)
    assert_read(fq.read(path, value="ppg"), ROWS / 250)


def test_what_is_borrowed_is_named(path):
    assert (
        "'header.fs = 250'"
        in fq.read(mat(path, run={"y": WAVE}, header={"fs": 250, "gains": [1, 2]})).notes[-1]
    )
    assert "taken from 't'" in fq.read(mat(path, run={"y": WAVE}, t=ROWS / 4)).notes[0]
    mat(path, a={"y": -WAVE, "t": ROWS / 4}, b={"y": WAVE})
    assert_read(fq.read(path, value="b.y", time="a.t"), ROWS / 4)


@pytest.mark.parametrize("mean", [0, 5])
def test_a_signal_whose_name_ends_in_time_is_not_the_times(path, mean):
    mat(path, X1_DE_time=mean + WAVE, X1_FE_time=mean - WAVE, X1RPM=1797)
    for choice in ({}, {"value": "X1_FE_time"}):
        with pytest.raises(ValueError, match=r"--rate.*--value"):
            fq.read(path, **choice)
    assert_read(fq.read(path, rate=12000, value="X1_FE_time"), ROWS / 12000, mean - WAVE)
    assert fq.read(path, rate=12000, value="all").channels == ("X1_DE_time", "X1_FE_time")
    shuffled = np.random.default_rng(0).uniform(0, 9, 64)
    assert fq.read(mat(path, obs_time=shuffled, y=WAVE)).columns["time"] == "'obs_time'"


def lvm(*segments):
    """Each segment is its second of the minute, and for both channels Samples, X0 and Delta_X; then rows."""
    text = "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tOne\n***End_of_Header***\t\n"
    for second, samples, starts, steps, rows in segments:
        settings = {"Samples": samples, "Date": ["2020/01/15"] * 2, "Time": [f"10:00:{second:09.6f}"] * 2}
        settings |= {"X0": starts, "Delta_X": steps}
        text += "\t\nChannels\t2\t\t\n" + "".join(f"{key}\t{a}\t{b}\t\n" for key, (a, b) in settings.items())
        text += "***End_of_Header***\t\t\t\nX_Value\tleft\tright\tComment\n"
        text += "".join("\t".join(map(str, row)) + "\n" for row in rows)
    return text.encode()


def packet(first):
    """Sixteen samples of the left channel, and eight of the right."""
    return [((first + i) / 100, WAVE[first + i], WAVE[first // 2 + i] if i < 8 else "") for i in range(16)]


def test_lvm_channels_with_one_column_of_times_and_their_own_rates():
    whole = [(i / 100, y, y) for i, y in enumerate(WAVE)]
    assert_read(fq.read(lvm((0, (64, 64), (0, 3), (0.01, 0.05), whole)), value="right"), 3 + ROWS / 20)
    starts = range(0, 64, 16)
    for data in (
        lvm(*((i / 100, (16, 8), (i / 100, i / 100), (0.01, 0.02), packet(i)) for i in starts)),
        lvm((0, (16, 8), (0, 0), (0.01, 0.02), [row for i in starts for row in packet(i)])),
    ):
        assert_read(fq.read(data, value="left"), ROWS / 100)
        assert_read(fq.read(data, value="right"), ROWS[:32] / 50, WAVE[:32])
        with pytest.raises(ValueError, match="different time axes"):
            fq.read(data, value="all")
    short_first = [(i / 100, y, y) if i < 9 else ("", "", y) for i, y in enumerate(WAVE)]
    assert_read(fq.read(lvm((0, (9, 64), (0, 0), (0.01, 0.01), short_first)), value="right"), ROWS / 100)


@pytest.mark.parametrize("x", ["", "0.000000"])
def test_lvm_with_one_sample_in_each_segment_goes_by_its_stamps(x):
    record = fq.read(lvm(*((5 + i / 4, (1, 1), (0, 0), (1, 1), [(x, y, -y)]) for i, y in enumerate(WAVE))))
    assert_read(record, ROWS / 4)
    assert "Delta_X" not in " ".join(record.notes)


def rewritten(old, new):
    """A workbook of dates in built-in format 14, with some of its XML replaced."""
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for i, y in enumerate(WAVE):
        book.active.append([45292 + i, y])
        book.active.cell(i + 1, 1).number_format = "mm-dd-yy"
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return changed.getvalue()


@pytest.mark.parametrize("number", [27, 31, 36, 50, 58])
def test_a_workbooks_east_asian_dates(number):
    assert_read(record := fq.read(rewritten(b'numFmtId="14"', b'numFmtId="%d"' % number)), ROWS)
    assert str(record.epoch) == "2024-01-01"


def test_a_strict_workbook_is_refused_by_name():
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    with pytest.raises(ValueError, match="Strict Open XML"):
        fq.read(rewritten(usual, b"purl.oclc.org/ooxml/spreadsheetml/main"))


@pytest.mark.parametrize("gap", [" ", "\t", ","])
@pytest.mark.parametrize("form", ["{t} {y}", "{t} {y} 0.{e}"])
@pytest.mark.parametrize(
    "comment",
    [
        "Timezone : GMT",
        "Timezone: GMT",
        "Time zone: UTC",
        "Datum   =  MLLW",
        "Site: Hilo, Hawaii",
        "Data source: NOAA",
        "Zone: UTC time",
    ],
)
def test_a_setting_in_the_last_comment_names_no_columns(comment, form, gap):
    rows = "".join(
        form.format(t=i / 4, y=y, e=1 + i % 3).replace(" ", gap) + "\n" for i, y in enumerate(WAVE)
    )
    assert fq.read(f"# {comment}\n{rows}".encode()).columns == fq.read(rows.encode()).columns


def test_names_in_a_comment_still_count():
    rows = "".join(f"{i / 4} {y}\n" for i, y in enumerate(WAVE))
    for header in ("# Columns: t level\n", "# t level\n# Timezone : GMT\n", "# Output: t level\n"):
        assert fq.read((header + rows).encode()).channels == ("level",)


def test_errors_are_used_or_named():
    rows = "".join(f"{i},{y},0.{1 + i % 3}\n" for i, y in enumerate(WAVE))
    assert fq.read(f"rjd,vrad,svrad\n{rows}".encode()).columns["error"] == "'svrad'"
    record = fq.read(f"t,depth,udepth\n{rows}".encode(), value="depth")
    assert (record.errors, "'udepth' was not used" in record.notes[0]) == (None, True)
