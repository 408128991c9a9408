"""Dates and times keep their meaning and their precision. pandas and numpy are the references."""

import datetime

import numpy as np
import pandas as pd
import pytest

import fsqlab as fq


def table(stamps, header="time,y", gap=","):
    values = np.cos(np.arange(len(stamps))).round(3)
    lines = [f"{stamp}{gap}{y}" for stamp, y in zip(stamps, values, strict=True)]
    return "\n".join([header, *lines] if header else lines).encode()


def assert_dates(record, dates):
    dates = np.sort(np.asarray(dates, "datetime64[us]"))
    assert record.epoch == dates[0].astype("datetime64[D]")
    np.testing.assert_allclose(
        record.times, (dates - record.epoch) / np.timedelta64(1, "D"), rtol=0, atol=1e-10
    )
    assert abs(record.values).max() == 1


HOURS = pd.date_range("2023-12-27 01:30", periods=150, freq="5h")
MONTHS = pd.date_range("1958-03-01", periods=200, freq="MS")
DAYS = pd.date_range("2023-11-20", periods=150)


@pytest.mark.parametrize(
    ("dates", "form", "header"),
    [
        (HOURS, "%m/%d/%Y %I:%M%p", "time,y"),
        (HOURS, "%a %b %d %H:%M:%S %Y", "time,y"),
        (HOURS, '"%a, %d %b %Y %H:%M:%S GMT"', "time,y"),
        (HOURS, "%H:%M %d.%m.%Y", "time,y"),
        (HOURS, "%Y-%m-%d_%H-%M-%S", "time,y"),
        (HOURS, "%Y%m%dT%H%M%SZ", "time,y"),
        (HOURS, "%Y-%jT%H:%M", "time,y"),
        (HOURS, "%y/%m/%d %H:%M:%S:000", "time,y"),
        (HOURS, "%Y年%m月%d日 %H時%M分", "日時,y"),
        (HOURS, "%H:%M,%Y-%m-%d", "Time,Date,y"),
        (HOURS, "%Y-%m-%d,%H%M", "date,time,y"),
        (HOURS, "%Y-%m-%d,%H,%M", "date,hour,minute,y"),
        (HOURS, "%Y-%m-%d %H:%M,%H:%M", "date,time,y"),
        (HOURS, "%Y,%m,%d,%H,%M", "Y,M,D,H,M,level"),
        (HOURS, "%Y,%m,%d,%H:%M", "year,month,day,time,y"),
        (HOURS, "%d,%m,%Y,%H,%M", "Tag,Monat,Jahr,Stunde,Minute,y"),
        (HOURS, "%Y,%j,%H%M", "year,doy,hhmm,y"),
        (HOURS, "%m/%d/%Y %I:%M %p", "time y"),
        (HOURS[::-1], "%Y %m %d %H %M", "#YY  MM DD hh mm WVHT\n#yr  mo dy hr mn m"),
        (HOURS.floor("h"), "%y %m %d %H", "YY MM DD hh WVHT"),
        (HOURS.floor("h"), "%Y,%m,%d,%H", ""),
        (DAYS, "%d,%m,%Y", ""),
        (DAYS, "%b %d %Y", "month day year y"),
        (DAYS, "%y%m%d", "date,y"),
        (DAYS, "%Y%j", "date,y"),
        (DAYS, "%G-W%V-%u", "date,y"),
        *(
            (MONTHS, form, "month,y")
            for form in ("%b %y", "%b-%y", "%y-%b", "%B %Y", "%Y-%m", "%m/%Y", "%YM%m", "%Y.%m")
        ),
        (MONTHS, "%Y,%b", "Year,Month,y"),
        (MONTHS, "%Y,%m", ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_spellings(dates, form, header):
    assert_dates(fq.read(table(dates.strftime(form), header, " " if " " in header else ",")), dates)


def test_a_month_and_a_number_are_told_apart_by_what_moves_faster():
    months = pd.date_range("2001-01-01", periods=100, freq="MS")
    assert_dates(fq.read(table(months.strftime("%b %y"))), months)
    days = fq.read(table(DAYS.strftime("%b %d")))
    assert days.times.tolist() == list(range(150))
    assert "No year" in days.notes[0]


def test_quarters_years_of_two_digits_and_a_column_for_each_month():
    quarters = pd.period_range("1990Q1", periods=30, freq="Q")
    assert_dates(fq.read(table(quarters.astype(str))), quarters.to_timestamp())
    long = pd.date_range("1890-01-01", "2020-01-01", freq="6MS")
    assert_dates(fq.read(table(long.strftime("%d-%b-%y"))), long)
    wide = pd.DataFrame(np.cos(np.arange(48)).reshape(4, 12), range(1950, 1954), MONTHS[10:22].strftime("%b"))
    record = fq.read(wide.rename_axis("Year").to_csv().encode())
    assert_dates(record, pd.date_range("1950-01-01", periods=48, freq="MS"))
    np.testing.assert_allclose(record.values, np.cos(np.arange(48)))


@pytest.mark.parametrize("form", ["{:%Y-%m-%d}", "{:%d/%m/%Y}", "{:%d %b %Y}", "{:%Y%m%d}", "{:%Y,%m,%d}"])
def test_dates_before_1678(form):
    dates = [datetime.date(1500, 1, 20) + datetime.timedelta(days=2001 * i) for i in range(90)]
    data = table([form.format(date) for date in dates], "year,month,day,y" if "," in form else "date,y")
    assert_dates(record := fq.read(data), dates)
    assert record.when(record.times[1]) == str(dates[1])
    assert len(fq.read(data, stop=dates[3])) == 4
    assert_dates(fq.read(pd.Series(record.values, np.array(dates, "datetime64[s]"))), dates)


def test_nanoseconds():
    stamps = np.datetime64("2024-05-06T13:00:00", "ns") + 125 * np.arange(50)
    for source in (table(stamps), pd.Series(np.cos(np.arange(50)), stamps)):
        record = fq.read(source)
        np.testing.assert_allclose(np.diff(record.times) * 86400, 125e-9, rtol=1e-3)
        assert record.when(record.times[1]) == "2024-05-06T13:00:00.000000125"
    np.testing.assert_allclose(np.diff(fq.read(table(stamps), time_unit="s").times), 125e-9, rtol=1e-3)
    unix = stamps.astype(np.int64)
    assert (np.diff(fq.read(table(unix), start=str(unix[3])).times) == [125] * 46).all()
    seconds = [f"{x // 10**9}.{x % 10**9:09}" for x in unix]
    np.testing.assert_allclose(np.diff(fq.read(table(seconds)).times), 125e-9, rtol=1e-9)


@pytest.mark.parametrize("start", ["2024-03-29", "2024-10-25"])
def test_summer_time(start):
    utc = pd.date_range(start, periods=300, freq="30min", tz="UTC")
    local = utc.tz_convert("Europe/Berlin")
    for form, header in (
        ("%Y-%m-%dT%H:%M%z", "time,y"),
        ("%Y-%m-%d,%H:%M:%S%z", "date,time,y"),
        ("%d.%m.%Y %H:%M %Z", "time,y"),
        ("%Y-%m-%d %H:%M,%Z", "datetime,tz_cd,y"),
    ):
        assert_dates(record := fq.read(table(local.strftime(form), header)), utc.tz_localize(None))
        assert record.notes == ()
    notes = fq.read(table(local.strftime("%Y-%m-%d %H:%M"))).notes
    assert ("skipped" if "-03-" in start else "repeated") in notes[0]
    assert fq.read(table(utc.delete(30).strftime("%Y-%m-%d %H:%M"))).notes == ()


def test_midnight_as_24_00_and_zones():
    stamps = ["2024-01-31 23:00", "2024-01-31 24:00", "2024-02-01 01:00"]
    for data in (table(stamps), table([x.replace(" ", ",") for x in stamps], "date,time,y")):
        assert_dates(fq.read(data), pd.date_range(stamps[0], periods=3, freq="h"))
    assert_dates(fq.read(table(HOURS.strftime("%Y-%m-%d %H:%M CET"))), HOURS - pd.Timedelta(hours=1))
    assert "left in IST" in fq.read(table(HOURS.strftime("%Y-%m-%d %H:%M IST"))).notes[0]
    with pytest.raises(ValueError, match="mixes the zones"):
        fq.read(table(["2024-01-01 01:00 GMT", "2024-06-01 01:00 IST"]))


@pytest.mark.parametrize(
    ("write", "step"),
    [
        (lambda s: f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}", 2500),
        (lambda s: str(pd.Timedelta(seconds=s)), 2500),
        (lambda s: f"{s // 60 % 60:02}:{s % 60:02}.0", 70),
        (lambda s: f"{s // 60 % 60:02}:{s % 60:02}", 50),
        (lambda s: f"{s // 3600 % 24:02}{s // 60 % 60:02}{s % 60:02}", 1250),
    ],
)
def test_elapsed_times(write, step):
    record = fq.read(table([write(step * i) for i in range(200)]))
    assert (record.time_unit, record.times.tolist()) == ("s", [step * i for i in range(200)])


def test_quarters_and_weeks_are_not_months_and_days():
    for name, count, step in (("quarter", 4, 91.5), ("week", 52, 7)):
        stamps = [f"{2001 + i // count},{i % count + 1}" for i in range(150)]
        assert np.median(np.diff(fq.read(table(stamps, f"year,{name},y")).times)) == pytest.approx(
            step, abs=0.5
        )
        assert "same time" in fq.read(table(stamps, "year,part,y")).notes[-1]


def test_a_column_that_counts_on_in_a_finer_unit():
    stamps = [f"2024-01-05 12:00:{i // 10:02},{i % 10 * 100}" for i in range(90)]
    np.testing.assert_allclose(np.diff(fq.read(table(stamps, "time,ms,v")).times) * 86400, 0.1)
    stamps = [f"{i // 24},{i % 24}" for i in range(90)]
    np.testing.assert_allclose(fq.read(table(stamps, "day,hour,v")).times, np.arange(90) / 24)


def test_dates_that_a_spreadsheet_half_swapped_are_refused():
    stamps = [day.strftime("%d/%m/%Y" if day.day > 12 else "%Y-%d-%m") for day in DAYS]
    with pytest.raises(ValueError, match="swapped day and month"):
        fq.read(table(stamps))


def test_a_buoys_codes_for_missing_values():
    lines = [
        f"{x:%Y %m %d %H %M} {'MM' if i % 2 else 270} {99 if i % 9 == 0 else 2 + np.cos(i):5.2f}"
        for i, x in enumerate(HOURS)
    ]
    record = fq.read(
        "\n".join(["#YY  MM DD hh mm WDIR WVHT", "#yr  mo dy hr mn degT m", *lines]).encode(), value="WVHT"
    )
    assert (record.n_left_out, record.values.max() <= 3) == (17, True)
