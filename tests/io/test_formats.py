import bz2
import datetime
import gzip
import io
import json
import lzma
import pickle
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import soundfile

import fsqlab as fq
from fsqlab.io import table

TIMES = np.arange(64) / 8000
WAVE = 0.5 * np.cos(2 * np.pi * 440 * TIMES)
TEXT = pd.DataFrame({"t": TIMES, "y": WAVE}).to_csv(index=False).encode()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def assert_wave(record, times=TIMES, values=WAVE):
    np.testing.assert_allclose([record.times, record.values], [times, values], rtol=1e-9, atol=1e-14)


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("kind", "subtype", "step"),
    [
        ("WAV", "PCM_U8", 2**-7),
        ("WAV", "PCM_16", 2**-15),
        ("WAVEX", "PCM_24", 2**-23),
        ("WAV", "PCM_32", 2**-31),
        ("WAV", "DOUBLE", 0),
        ("FLAC", "PCM_24", 2**-23),
    ],
)
def test_audio_of_any_depth_and_several_channels(kind, subtype, step):
    data = saved(soundfile.write, np.column_stack([0 * WAVE, WAVE, -WAVE]), 8000, subtype, format=kind)
    record = fq.read(data)
    assert (record.frequency_unit, record.columns["value"]) == ("Hz", "'channel 2'")
    assert "3 channels" in record.notes[0]
    np.testing.assert_allclose([record.times, record.values], [TIMES, WAVE], rtol=0, atol=step)
    np.testing.assert_allclose(fq.read(data, value=3, start=0.004).values, -WAVE[32:], atol=step)


def test_arrays():
    named = np.rec.fromarrays([WAVE, TIMES], names=["y", "t"])
    for array in (np.column_stack([TIMES, WAVE]), np.array([TIMES, WAVE]), named):
        np.testing.assert_array_equal(fq.read(saved(np.save, array)).values, WAVE)
    np.testing.assert_array_equal(fq.read(saved(np.save, 1j * WAVE), rate=8000).values, 1j * WAVE)
    np.testing.assert_array_equal(fq.read(saved(np.save, np.array([TIMES, 1j * WAVE]))).times, TIMES)


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Made by hand"]}).to_excel(book, sheet_name="cover", index=False)
        for name, sign in (("up", 1), ("down", -1)):
            frame = pd.DataFrame(
                {"date": pd.date_range("2024-01-01", periods=64, freq="6h"), "y": sign * WAVE}
            )
            frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    record = fq.read(tmp_path / "book.xlsx")
    np.testing.assert_allclose([record.times, record.values], [np.arange(64) / 4, WAVE])
    assert "'up'" in record.notes[0]
    np.testing.assert_allclose(fq.read(tmp_path / "book.xlsx", sheet="down").values, -WAVE)
    with pytest.raises(ValueError, match=r"sheet must be .*'cover', 'up', 'down'"):
        fq.read(tmp_path / "book.xlsx", sheet=4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "empty"),
        (b"time,level\n", "no table of numbers"),
        (b"Dear diary,\nnothing today.\n", "no table of numbers"),
        (b"\x89PNG\r\n", "picture"),
        (bytes(range(256)) * 4, "binary"),
        (b"1," * 100_000, "row for each sample"),
        (b"RIFF\0\0\0\0WAVEjunk", "not audio"),
        (b"PK\x03\x04junk", "damaged"),
        (zipped({"mimetype": "x", "META-INF/manifest.xml": "<a/>"}), "OpenDocument"),
        (zipped({"a.csv": TEXT})[:-30], "damaged"),
        (gzip.compress(TEXT)[:-30], "gzip file is damaged or cut short"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "packed more than"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF", r"v7\.3.*'-v7'"),
        (saved(scipy.io.savemat, {"y": WAVE})[:-20], "MATLAB file is damaged"),
        (saved(scipy.io.savemat, {"cube": np.zeros((2, 3, 4))}), r"'cube' of shape \(2, 3, 4\)"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"CDF\x01\0\0", "netCDF"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"TDSm\x0e\0\0\0", "TDMS"),
        (b"\0\0\0\x20ftypM4A ", "M4A"),
        (pickle.dumps({"y": [1.0]}), "pickle"),
        (json.dumps({"t": list(TIMES), "y": list(WAVE)}, indent=1).encode(), "JSON"),
        (b"<!DOCTYPE html>\n<pre>\n1 2\n2 3\n</pre>", "web page"),
        (b"\x93NUMPYjunk", "broken header"),
        (saved(np.save, np.array([{}])), "unsafe"),
        (saved(np.save, WAVE)[:-8], "cut short"),
        (saved(np.save, np.zeros((2, 2, 2))), r"shape \(2, 2, 2\)"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_wrong_kind_of_file_is_named(data, message):
    with pytest.raises(ValueError, match=message):
        fq.read(data)


def test_a_small_file_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(table, "MAX_CELLS", 1000)
    with pytest.raises(ValueError, match="at most 1,000 numbers"):
        fq.read(saved(soundfile.write, np.zeros(2000), 8000, format="FLAC"))


SECOND = 0.5 * np.cos(2 * np.pi * 440 * np.arange(8000) / 8000)


def assert_440(record):
    spectrum = np.abs(np.fft.rfft(record.values)) * 2 / len(record)
    rate = 1 / (record.times[1] - record.times[0])
    assert spectrum.argmax() * rate / len(record) == pytest.approx(440, abs=2)
    assert record.values.std() == pytest.approx(SECOND.std(), rel=0.25)


# SD2 needs a Macintosh resource fork, and XI and RAW hold no sample rate.
@pytest.mark.parametrize("kind", sorted(soundfile.available_formats().keys() - {"SD2", "XI", "RAW"}))
def test_whatever_libsndfile_writes_is_read(kind):
    record = fq.read(saved(soundfile.write, SECOND, 8000, format=kind))
    assert_440(record)
    assert "cut short" not in " ".join(record.notes)


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [("WAV", "GSM610"), ("RAW", "GSM610"), ("AU", "ULAW"), ("AU", "G721_32"), ("OGG", "OPUS")],
)
def test_audio_that_cannot_seek_or_has_no_header(kind, subtype):
    assert_440(fq.read(saved(soundfile.write, SECOND, 8000, subtype, format=kind)))


@pytest.mark.parametrize("kind", ["WAV", "AIFF", "AU", "W64", "FLAC"])
def test_audio_cut_short_is_read_with_a_note(kind):
    data = saved(soundfile.write, np.tile(SECOND, 3), 8000, format=kind)
    record = fq.read(data[: len(data) // 2])
    np.testing.assert_allclose(record.values[:8000], SECOND, atol=1e-4)
    assert "cut short" in record.notes[0]


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
def test_an_mp3_with_no_tag_and_a_varying_bit_rate_is_read_to_its_end(rate):
    sound = np.tile(SECOND, 5)
    sound[:4000] += np.random.default_rng(0).uniform(-0.4, 0.4, 4000)
    data = saved(soundfile.write, sound, rate, format="MP3")
    record = fq.read(data[data.index(data[:2], data.index(b"LAME")) :])
    assert len(sound) <= len(record) < len(sound) + 3000  # the encoder's delay and padding stay in
    assert record.values[10_000:35_000].std() == pytest.approx(SECOND.std(), rel=0.05)
    assert record.notes == ()


def test_flac_of_unknown_length_is_read_to_its_end(monkeypatch):
    data = bytearray(saved(soundfile.write, np.tile(SECOND, 10), 8000, format="FLAC"))
    data[22:26] = bytes(4)  # the count of samples in STREAMINFO
    np.testing.assert_allclose(fq.read(bytes(data)).values, np.tile(SECOND, 10), atol=1e-4)
    monkeypatch.setattr(table, "MAX_CELLS", 1000)
    with pytest.raises(ValueError, match="at most 1,000 numbers"):
        fq.read(bytes(data))


def tarred(content):
    file, entry = io.BytesIO(), tarfile.TarInfo("run/a.csv")
    entry.size = len(content)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        tarred,
        lambda x: zipped({"a.csv": x, "__MACOSX/._a.csv": "x"}),
    ],
)
def test_a_packed_table_is_read_and_its_limit_applies_unpacked(pack, monkeypatch):
    assert_wave(fq.read(pack(TEXT)))
    monkeypatch.setattr(table, "MAX_BYTES", 100_000)
    with pytest.raises(ValueError, match="at most 100,000 bytes"):
        fq.read(pack(b"1,2\n" * 30_000))


def test_an_archive_of_several_files_says_which_was_read():
    data = zipped({"licence.txt": "words " * 900, "small.csv": "t,y\n0,5\n1,7\n", "run/a.csv": TEXT})
    assert_wave(record := fq.read(data))
    assert "'run/a.csv' of" in record.notes[0]
    assert fq.read(data, sheet="small.csv").values.tolist() == [5, 7]


def test_npy_fields_in_any_script_and_npz():
    with pytest.warns(UserWarning, match="format 3.0"):
        data = saved(np.save, np.rec.fromarrays([TIMES, WAVE], names=["t", "Δv"]))
    assert_wave(record := fq.read(data))
    assert record.columns["value"] == "'Δv'"
    assert_wave(fq.read(saved(np.savez_compressed, signal=WAVE, fs=8000)))


def rows_of_structs():
    return np.array(list(zip(TIMES, WAVE, strict=True)), dtype=[("time", object), ("level", object)])


@pytest.mark.parametrize(
    "variables",
    [
        {"t": TIMES, "x": WAVE, "note": "run 7"},
        {"data": np.column_stack([TIMES, WAVE])},
        {"y": WAVE[:, None], "Fs": 8000},
        {"A": WAVE, "Tinterval": 1 / 8000, "Tstart": 0, "Length": 64},
        {"run": {"t": TIMES, "volts": WAVE, "gain": 2}, "window": np.ones(500)},
        {"out": {"time": TIMES, "signals": {"values": WAVE, "dimensions": 1, "label": ""}}},
        {"Channel_1": {"Data": WAVE, "XInc": 1 / 8000, "XOrg": 0.0}},
        {"log": rows_of_structs()},
        {"a": {"t": TIMES, "y": WAVE}, "b": {"t": 2 * TIMES, "y": -WAVE}},
    ],
    ids=lambda variables: " ".join(variables),
)
def test_matlab_variables_and_structs(variables):
    assert_wave(fq.read(saved(scipy.io.savemat, variables, do_compression=True)))


def test_matlab_choices_versions_and_limit(monkeypatch):
    runs = saved(scipy.io.savemat, {"a": {"t": TIMES, "y": WAVE}, "b": {"t": 2 * TIMES, "y": -WAVE}})
    assert "'b.y'" in fq.read(runs).notes[0]
    assert_wave(fq.read(runs, sheet="b"), 2 * TIMES, -WAVE)
    assert_wave(fq.read(saved(scipy.io.savemat, {"t": TIMES, "z": 1j * WAVE}, format="4")), values=1j * WAVE)
    monkeypatch.setattr(table, "MAX_BYTES", 100_000)
    with pytest.raises(ValueError, match="at most 100,000 bytes"):
        fq.read(saved(scipy.io.savemat, {"s": {"y": np.zeros(20_000)}}, do_compression=True))


def test_a_damaged_matlab_file_is_refused_before_scipy_crashes_on_it():
    data = saved(scipy.io.savemat, {"y": WAVE})
    tag = data.index(WAVE.tobytes()) - 8
    with pytest.raises(ValueError, match="damaged"):
        fq.read(data[:tag] + b"\xee" + data[tag + 1 :])


def test_fits_light_curves(monkeypatch):
    fits = pytest.importorskip("astropy.io.fits")
    flux = np.where(np.arange(64) == 5, np.nan, 100 + WAVE)
    cells = {
        "TIMECORR": TIMES / 9,
        "CADENCENO": 700 + np.arange(64),
        "SAP_FLUX": 90 - WAVE,
        "SAP_FLUX_ERR": 2 + WAVE,
    }
    cells |= {
        "PDCSAP_FLUX": flux,
        "PDCSAP_FLUX_ERR": 1 + WAVE,
        "QUALITY": 1.0 * (TIMES == 0),
        "POS_CORR1": -WAVE,
    }
    time = fits.Column("TIME", "D", unit="BJD - 2457000, days", array=TIMES)
    curve = [time, *(fits.Column(name, "D", array=array) for name, array in cells.items())]
    counts = fits.Column("COUNTS", "J", null=-1, array=np.arange(64) % 5 - 1)
    pixels = fits.Column("FLUX", "4E", array=np.ones((64, 4)))

    def file(**tables):
        units = [fits.BinTableHDU.from_columns(columns, name=name) for name, columns in tables.items()]
        return saved(fits.HDUList([fits.PrimaryHDU(np.ones((3, 3))), *units]).writeto)

    data = file(LIGHTCURVE=curve, COUNTS=[time, counts])
    record = fq.read(gzip.compress(data))
    assert_wave(record, np.delete(TIMES, 5), np.delete(flux, 5))
    np.testing.assert_array_equal(record.errors, np.delete(1 + WAVE, 5))
    assert record.time_unit == "day"
    assert fq.read(data, value="sap_flux").columns["error"] == "'SAP_FLUX_ERR'"
    assert fq.read(data, sheet="counts").n_left_out == 13
    for bad, message in (
        (file(), "only images"),
        (file(P=[time, pixels]), "light curve"),
        (data[:9000], "cut short"),
    ):
        with pytest.raises(ValueError, match=message):
            fq.read(bad)
    monkeypatch.setitem(sys.modules, "astropy.io", None)
    with pytest.raises(ValueError, match=r"fsqlab\[fits\]"):
        fq.read(data)


def workbook(rows, number_format=None, hidden=()):
    book = openpyxl.Workbook()
    sheet = book.active
    if hidden:
        for row in hidden:
            sheet.append(row)
        sheet.sheet_state, sheet = "hidden", book.create_sheet("shown")
    for row in rows:
        sheet.append(row)
    for cell in sheet["A"][1:] if number_format else ():
        cell.number_format = number_format
    return saved(book.save)


@pytest.mark.parametrize(
    ("number_format", "days", "unit", "times"),
    [
        ("h:mm:ss", np.arange(64) / 16, "day", np.arange(64) / 16),
        ("[h]:mm:ss", np.arange(64) * 1.5, "day", np.arange(64) * 1.5),
        ("mm:ss.000", TIMES / 86400, "s", TIMES),
        ("h:mm", np.arange(-9, 55) / 96 % 1, "s", 86400 + np.arange(-9, 55) * 900),
        ("mmm yy", 45000 + np.arange(64) / 7, "day", np.arange(64) / 7),
    ],
)
def test_a_workbooks_times_are_taken_by_type(number_format, days, unit, times):
    record = fq.read(workbook([("time", "v"), *zip(days, WAVE, strict=True)], number_format))
    assert record.time_unit == unit
    assert_wave(record, times)


def test_a_workbooks_numbers_are_never_parsed_and_its_text_is():
    rows = [("t", "y"), (0, 1.234), (1, "2,5"), (2, "#N/A"), (3, 1.125)]
    assert fq.read(workbook(rows), decimal=",").values.tolist() == [1.234, 2.5, 1.125]
    rows = [("date", "y"), ("1899-12-30", 1), (datetime.datetime(1900, 3, 2), 3)]
    assert fq.read(workbook(rows)).times.tolist() == [0, 62]
    rows = [
        ("date", "time", "y"),
        *((datetime.date(2024, 1, 1 + i // 2), datetime.time(12 * (i % 2)), i % 3) for i in range(6)),
    ]
    assert fq.read(workbook(rows)).times.tolist() == [0, 0.5, 1, 1.5, 2, 2.5]


def test_hidden_sheets_and_unsaved_formulas():
    rows = [("t", "y"), *zip(TIMES, WAVE, strict=True)]
    data = workbook(rows, hidden=[("t", "y"), *zip(TIMES, -WAVE, strict=True)])
    assert_wave(record := fq.read(data))
    assert "(hidden)" in record.notes[0]
    assert_wave(fq.read(data, sheet=1), values=-WAVE)
    for row in ((1.5, "=SIN(A2)"), ("=ROW()", 1.5), ("=ROW()", "=SIN(A2)")):
        with pytest.raises(ValueError, match=r"formulas in column .* no saved value"):
            fq.read(workbook([("t", "y"), *[row] * 9]))


def test_frames_and_series():
    dates = pd.date_range("2024-03-30", periods=64, freq="h", tz="Europe/Paris")
    assert_wave(fq.read(pd.Series(WAVE, dates)), (23 + np.arange(64)) / 24)
    assert_wave(fq.read(pd.Series(WAVE, TIMES)))
    assert_wave(fq.read(pd.Series(WAVE), rate=8000))
    assert_wave(fq.read(pd.Series(WAVE, pd.to_timedelta(125 * np.arange(64), "us"), name="v")))
    assert_wave(fq.read(pd.DataFrame(np.column_stack([TIMES, WAVE]))))
    months = fq.read(pd.Series(WAVE, pd.period_range("1600-01", periods=64, freq="M")))
    assert (str(months.epoch), months.times[2]) == ("1600-01-01", 60)
    frame = pd.DataFrame(
        {"y": pd.array([None, *WAVE[1:]], "Float64"), "t": TIMES, "band": pd.Categorical(["g", "r"] * 32)}
    )
    before = frame.copy()
    assert_wave(record := fq.read(frame[frame.t != TIMES[1]], group="band"), TIMES[2:], WAVE[2:])
    assert (record.groups[0], record.n_left_out) == ("g", 1)
    assert_wave(fq.read(frame.set_index(["band", "t"])), TIMES[1:], WAVE[1:])
    pd.testing.assert_frame_equal(frame, before)


def test_a_sheet_too_large_to_read_in_a_minute_is_refused_before_it_is_opened():
    sheet = b"<worksheet>" + b"<c ><v>1</v></c>" * (2**21 + 1) + b"</worksheet>"
    with pytest.raises(ValueError, match=r"2,097,153\. Save it as CSV"):
        fq.read(zipped({"[Content_Types].xml": b"<Types/>", "xl/worksheets/sheet1.xml": sheet}))
