"""Habits of loggers and portals that change a frequency or a unit without breaking the table."""

import numpy as np
import pandas as pd
import pytest

import fsqlab as fq
from fsqlab.io.names import SECONDS, unit_of

N = 150
ROWS = np.arange(N)
WAVE = (20 + np.cos(ROWS / 2)).round(3)


def read(header, row, footer="", **options):
    lines = [row(i, WAVE[i]) for i in range(N)]
    return fq.read((header + "".join(f"{line}\n" for line in lines if line) + footer).encode(), **options)


def dated(form, step, start="2024-01-15 09:58"):
    stamps = pd.date_range(start, periods=N, freq=step).strftime(form)
    return lambda i, y: f"{stamps[i]},{y}"


def values(i, y):
    return str(y)


# The header, the rows, and the seconds between them.
LOGS = {
    "micros overflows": ("micros,v\n", lambda i, y: f"{(1000 * i - 50_000) % 2**32},{y}", 1e-3),
    "16 bits overflow": ("time_ms,v\n", lambda i, y: f"{1000 * i % 2**16},{y}", 1),
    "seconds of the day": ("seconds_of_day,v\n", lambda i, y: f"{(86_300 + 2 * i) % 86_400},{y}", 2),
    "days of a common year": ("doy,v\n", dated("%j", "D", "2023-11-01"), 86_400),
    "days of a leap year": ("doy,v\n", dated("%j", "D", "2024-11-01"), 86_400),
    "hhmm": ("time,v\n", dated("%H%M", "5min"), 300),
    "hh.mm": ("time,v\n", dated("%H.%M", "10min"), 600),
    "hh.mm after a date": ("date,time,v\n", dated("%Y-%m-%d,%H.%M", "10min"), 600),
    "mm.ss": ("time (min.sec),v\n", dated("%M.%S", "5s", "2024"), 5),
    "a clock after the point": ("date,v\n", dated("%Y%m%d.%H%M", "30min"), 1800),
    "a fraction after the point": (
        "date,v\n",
        lambda i, y: f"{20240125 + i / 8 + 69 * (i > 55)},{y}",
        10_800,
    ),
    "days over a new year": ("time,v\n", dated("%Y%j", "D", "2023-11-01"), 86_400),
    "unpadded milliseconds": ("time,v\n", lambda i, y: f"10:58:{i // 40}:{i % 40 * 25},{y}", 0.025),
    "trailing zeros cut": ("time,v\n", lambda i, y: f"10:58:{i / 40:g},{y}", 0.025),
    "each date once": (
        "date,time,v\n",
        lambda i, y: f"{f'2024-01-{13 + i // 24}' * (i % 24 == 0)},{i % 24}:00,{y}",
        3600,
    ),
    "seconds, then minutes": (
        "time,v\n",
        lambda i, y: f"{6 * i} s,{y}" if i < 10 else f"{i / 10} min,{y}",
        6,
    ),
    "a unit with an origin": ("time,v\nhours since 1950-01-01,m\n", lambda i, y: f"{650_000 + i},{y}", 3600),
    "ECSV": (
        "# %ECSV 1.0\n# datatype:\n# - {name: time, unit: d, datatype: float64}\n# - {name: v}\ntime v\n",
        lambda i, y: f"{i / 4} {y}",
        21_600,
    ),
    "two settings on a line": (
        "Start date:,01/15/2024,Start time:,10:00:00\nSample interval:,0.1\nReading #,Reading\n",
        lambda i, y: f"{i + 1},{y}",
        0.1,
    ),
    "times of five decimals": ("Sample Rate: 44100 Hz\n\n", lambda i, y: f"{i / 44100:.5f}\t{y}", 1 / 44100),
    "minutes and seconds": ("Logging interval: 1 min 30 sec\nv\n", values, 90),
    "spaced thousands": ("Sample rate: 10 000 Hz\nv\n", values, 1e-4),
    "a fraction of a hertz": ("Sample rate: 1/60 Hz\nv\n", values, 60),
    "a rate in seconds": ("Sample rate: 10 sec\nv\n", values, 10),
    "a rate as a clock": ("Sample rate: 00:05:00\nv\n", values, 300),
    "a rate for each channel": ("Sample rate 250 250\nv\n", values, 0.004),
}


@pytest.mark.parametrize("name", LOGS)
def test_the_rows_are_as_far_apart_as_the_logger_meant(name):
    header, row, step = LOGS[name]
    record = read(header, row)
    np.testing.assert_allclose(np.diff(record.times) * SECONDS[record.time_unit], step, rtol=1e-6)
    np.testing.assert_array_equal(record.values, WAVE)


@pytest.mark.parametrize(
    "times",
    [
        np.r_[1:31:1.0, 100],  # skips once, as a clock might
        np.r_[0:75, 76 : N + 1] / 10,  # lacks a sample
        np.r_[0:100, 10.5:60] * 600,  # starts again, but after no known cycle
        np.r_[-9999, 1:N],  # starts early, but in order
    ],
)
def test_times_that_only_resemble_those_habits_are_kept(times):
    text = "Sample Interval,0.1\ntime,v\n" + "".join(
        f"{t:g},{y}\n" for t, y in zip(times, WAVE, strict=False)
    )
    np.testing.assert_allclose(fq.read(text.encode()).times, np.sort(times))


@pytest.mark.parametrize(
    ("unit", "names"),
    [
        ("s", ["time (seconds since start of day)", "time of day (s)", "Time1_s", "t2 s", "t (1 s)"]),
        ("day", ["day_of_year", "Time (BJD - 2457000)", "HJD-2450000 d", "number of days", "JD (UTC)"]),
        (
            None,
            ["time (thousand years)", "t (k years)", "t (1/100 s)", "time_100ms", "t (tenths of a second)"],
        ),
    ],
)
def test_the_unit_in_a_name_is_neither_its_origin_nor_part_of_a_multiple(unit, names):
    assert [unit_of(name) for name in names] == [unit] * len(names)


@pytest.mark.parametrize("codes", [[-7999], [-6999], [88888], [-9999, -8888], [99999, 88888], [999.9, -99.9]])
def test_codes_for_missing_do_not_hide_one_another(codes):
    record = read("t,v\n", lambda i, y: f"{i},{codes[i % 10] if i % 10 < len(codes) else y}")
    np.testing.assert_array_equal(record.values, WAVE[len(codes) <= ROWS % 10])


@pytest.mark.parametrize("code", [0, -127, 85])
def test_another_number_that_stands_apart_is_kept_and_pointed_out(code):
    record = read("t,v\n", lambda i, y: f"{i},{y if i % 10 else code}")
    assert (len(record), f"--missing {code}." in record.notes[0]) == (N, True)
    assert not read("t,v\n", lambda i, y: f"{i},{code + max(y - 20, 0):.3f}").notes  # clipped, not apart


def test_months_within_a_year_of_one_another_and_microseconds_as_typed():
    assert fq.read(b"time,v\n2023.11,5\n2023.12,7\n2024.01,4\n").times.tolist() == [0, 30, 61]
    assert read("", values, rate=1, time_unit="us").time_unit == "µs"


def test_a_lone_time_far_from_its_neighbours_is_left_out():
    row = dated("%Y-%m-%d %H:%M", "h")
    record = read("time,v\n", lambda i, y: f"1970-01-01 00:00,{y}" if i == 50 else row(i, y))
    assert (str(record.epoch), record.n_left_out) == ("2024-01-15", 1)
    assert record.when(record.times[0]) == "2024-01-15T09:58:00"
    np.testing.assert_array_equal(
        read("t,v\n", lambda i, y: f"{i if i != 9 else -9999},{y}").times[8:10], [8, 10]
    )


def test_a_summary_under_the_data_is_not_data_but_a_second_run_is():
    for header, row, footer, options in (
        ("t,v\n", lambda i, y: f"{i},{y}", "\nPeaks\nfreq,height\n1000,50\n2000,7\n", {}),
        ("v\n", values, "\nTotal\n3000\n", {"rate": 1}),
    ):
        record = read(header, row, footer, **options)
        np.testing.assert_array_equal(record.values, WAVE)
        assert "Passed over" in record.notes[0]
    assert read("t,v\n", lambda i, y: f"{i},{y}", "\nRun,second\nt,v\n150,20\n").times[-1] == N


@pytest.mark.parametrize(
    ("header", "row", "note"),
    [
        ("", lambda i, y: f"{i / 30:.2f},{y}", "even steps of 0.03333"),
        ("t,v\n", lambda i, y: f"{i}u,{y}" if i < 40 else f"{i},{y}", "40 lines above the data"),
        ("t v w\n", lambda i, y: f"{i} {y}" + ("-1000" if i % 9 == 8 else " 1"), "too few or too many cells"),
    ],
)
def test_a_note_names_what_may_be_wrong(header, row, note):
    assert any(note in text for text in read(header, row, value=2).notes)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("time,v\n", dated("%Y-%m-%d %I:%M", "10min"), "no AM or PM"),
        ("time,v\n", dated("%I:%M:%S", "2min"), "no AM or PM"),
        ("2 channels (stereo)\nSample Rate: 8000 Hz\nLength: 75 samples\n\n", values, "share one column"),
        ("# remark\n" * 25_000, values, "first 20,000 lines"),
        ("", lambda i, y: f"millis:{i},value:{y}", "labels joined"),
        ("MTU,price\n", dated('"%d.%m.%Y %H:00 - %d.%m.%Y %H:59"', "h"), "no known spelling"),
        ("time,sig,ref\n", lambda i, y: f"{i},{y},{i % 7 / 3}", "'sig', 3 'ref'"),
    ],
    ids=["date", "clock", "stereo", "remarks", "labels", "span", "sig"],
)
def test_a_refusal_names_the_cause(header, row, cause):
    with pytest.raises(ValueError, match=cause):
        read(header, row)


def test_an_unnamed_count_of_seconds_beside_a_date_is_not_the_values():
    levels = (2 + np.cos(np.arange(96) / 2)).round(3)
    rows = [f"{3600 * i} 1998 1 {1 + i // 24} {i % 24}.0 {level}" for i, level in enumerate(levels)]
    record = fq.read("\n".join(rows).encode())
    assert (record.values.tolist(), record.errors) == (levels.tolist(), None)
    with pytest.raises(ValueError, match="any of the columns 6, 7;"):
        fq.read("\n".join(f"{row} {i % 31 // 15}" for i, row in enumerate(rows)).encode())
