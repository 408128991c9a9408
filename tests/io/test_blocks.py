"""A large table is read a block at a time, which must change nothing but the memory that it takes."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import fsqlab as fq
from fsqlab.io.text import rows

N = 60
DATES = pd.date_range("2024-01-13", periods=N, freq="7h")
WAVE = (1500 + 900 * np.cos(np.arange(N))).round(2)


def table(header, row):
    return (header + "\n" + "".join(row(i, DATES[i], WAVE[i]) + "\n" for i in range(N))).encode()


TABLES = {
    "a stretch of remarks": table("t,y", lambda i, d, y: f"{i},{'Ice' if 20 < i < 35 else y}"),
    "mostly missing": table("t,y", lambda i, d, y: f"{i},{'n/a' if i < 45 else y}"),
    "marks for dates": table("date,y", lambda i, d, y: f"{['n/a', 'never', d][min(i % 9, 2)]} ,{y}"),
    "short rows": table("date time y", lambda i, d, y: f"{d} {y}" if i % 9 < 8 else str(d)),
    "a stretch with no dates": table("date,y", lambda i, d, y: f"{'' if 20 < i < 35 else d},{y}"),
    "dates of several lengths": table(
        "日付,y", lambda i, d, y: f"{d.year}年{d.month}月{d.day}日{d.hour}時,{y}"
    ),
    "labels that are numbers": table("t,y,tel", lambda i, d, y: f"{i},{y + 9e3 * (i < 15)},{'a7'[i < 15]}"),
    "units that change": table("t,y", lambda i, d, y: f"{i},{y} V" if i < 45 else f"{i},{1e3 * y:.0f} mV"),
    "decimal commas": table("t;y", lambda i, d, y: f"{i};{y:_.2f}".replace(".", ",").replace("_", ".")),
    "line ends in quotes": table("t,y,remark", lambda i, d, y: f"{i},{y}," + '"a\n\nb"' * (i % 9 == 8)),
    "comments and headers": table("t,y", lambda i, d, y: f"{i},{y}" + ["", "\n# hm", "\nt,y", "\n"][i % 4]),
    "nanoseconds": table("time,y", lambda i, d, y: f"{1_700_000_000_000_000_001 + 7 * i},{y}"),
}


@pytest.mark.parametrize("size", [8, 37])
@pytest.mark.parametrize("name", TABLES)
def test_small_blocks_give_the_same_record(name, size, monkeypatch):
    whole = fq.read(TABLES[name])
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", size)
    pieced = fq.read(TABLES[name])
    pd.testing.assert_frame_equal(pieced.to_frame(), whole.to_frame(), rtol=1e-14)
    assert (pieced.describe(), pieced.notes) == (whole.describe(), whole.notes)
    assert len(whole) >= 15


@pytest.mark.parametrize("form", ["1700000000.{:09}", "1700000000,{:09}", "+1.700000000{:09}e9"])
def test_every_digit_of_a_long_time_is_kept(form):
    record = fq.read(table("time;y", lambda i, d, y: f"{form.format(7 * i) if i != 5 else ''};{i % 7}"))
    np.testing.assert_allclose(record.times, np.delete(7e-9 * np.arange(N), 5), rtol=1e-12)


def test_two_rows_run_together_are_left_out_wherever_a_block_starts(monkeypatch):
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", 1)
    text = "0,1\n1,2\n2,33,4,5\n4,5\n"
    read = rows.read_rows(text, rows.Header(["t", "y"]), rows.Dialect(",", ".", 3))
    assert (read.columns[1].cells.tolist(), read.skipped) == ([1, 2, 5], 1)


def test_dates_take_under_eight_times_the_size_of_their_file(monkeypatch):
    """That is 4 GB for a file at the limit."""
    stamps = (np.datetime64("2024-01-01T00:00:00") + np.arange(40_000)).astype(str)
    text = "".join(f"{stamp},{i % 997 / 100:.3f}\n" for i, stamp in enumerate(stamps)).encode()
    monkeypatch.setattr(rows, "_BLOCK_CHARACTERS", len(text) // 50)
    monkeypatch.setattr("fsqlab.io.text.stamps._BLOCK_ROWS", 1000)
    fq.read(text[:2600])
    tracemalloc.start()
    try:
        assert len(fq.read(text)) == len(stamps)
        assert tracemalloc.get_traced_memory()[1] < 7 * len(text)
    finally:
        tracemalloc.stop()
