import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import soundfile

import fsqlab as fq
from fsqlab.io import table

TIMES = np.arange(64) / 8000
WAVE = 0.5 * np.cos(2 * np.pi * 440 * TIMES)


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


def zipped(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.csv", "1,2")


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
        (saved(zipped), "not an xlsx"),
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
