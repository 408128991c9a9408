"""One record, spelled in many ways."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsqlab as fq

TIMES = np.arange(40) * 0.25
VALUES = (1500 + 900 * np.cos(2.3 * TIMES)).round(2)
DATES = pd.date_range("1968-12-20", periods=40, freq="18h")


def rows(form="{},{}", times=TIMES, values=VALUES):
    return "".join(form.format(t, y) + "\n" for t, y in zip(times, values, strict=True))


CLEAN = "time,level\n" + rows()
SPELLINGS = {
    "no header": rows(),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "  time (s)   level (mm)\n" + rows("{:10.2f} {:12.2f}"),
    "commented header": "# made by a logger\n# time level\n" + rows("{} {}"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas between spaces": rows("{} {}").replace(".", ","),
    "quoted decimal commas": "time,level\n" + rows('"{}"|"{}"').replace(".", ",").replace("|", ","),
    "thousands": "time,level\n" + rows('{},"{:,.2f}"'),
    "European thousands": "t;y\n" + rows("{};{:_.2f}").replace(".", ",").replace("_", "."),
    "titles and units": "Gauge 7, Hilo\nRate,4\n\ntime,level\ns,mm\n" + rows() + "End of record\n",
    "comments and empty rows": CLEAN.replace("\n2.0,", "\n\n,\n# restarted\n2.0,"),
    "extra columns": ",site,time,level,flag\n"
    + "".join(f"{i},Hilo,{row},{i % 2}\n" for i, row in enumerate(rows().split())),
    "values first": "level,time\n" + rows("{1},{0}"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "Fortran": rows("{:.4E} {:.6E}").replace("E", "D"),
    "full-width digits": CLEAN.replace("5", "５"),
    "backwards": rows(times=TIMES[::-1], values=VALUES[::-1]),
    "a currency": "time,level\n" + rows('{},"${:,.2f}"'),
    "a space after the sign": "time,level\n" + rows("{},+ {}"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_clean_record(name):
    record = fq.read(SPELLINGS[name].encode())
    np.testing.assert_allclose([record.times, record.values], [TIMES, VALUES], rtol=1e-14)
    assert record.errors is None
    assert record.n_left_out == (name == "titles and units")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    record = fq.read(CLEAN.replace("level", "Höhe °").replace("\n", "\r\n").encode(encoding))
    assert record.columns == {"time": "'time'", "value": "'Höhe °'"}
    np.testing.assert_allclose(record.values, VALUES)


@pytest.mark.parametrize("marker", ["", "NaN", "n/a", "#N/A", "-", "-9999", "9999.9", "9.96921e36", "broken"])
def test_missing_values_are_left_out_and_counted(marker):
    values = [marker if i in (0, 7) else value for i, value in enumerate(VALUES)]
    record = fq.read(("time,level\n" + rows(values=values)).encode())
    np.testing.assert_allclose(record.values, np.delete(VALUES, [0, 7]))
    assert "left out 2" in record.describe()


def test_accountants_negatives_and_a_flawed_first_row():
    record = fq.read(b"t,y\nabout 0.5,1\n1,(2.5)\n2,3.5-\n3,4\n4,5\n")
    assert (record.values.tolist(), record.n_left_out) == ([-2.5, -3.5, 4, 5], 1)


def test_a_real_value_that_looks_like_a_code_is_kept():
    assert 999 in fq.read(rows(values=[999, *VALUES[1:]]).encode()).values
    assert 999 not in fq.read(rows(values=[999, *VALUES[1:]]).encode(), missing=999).values


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S,{}",
        "%Y-%m-%dT%H:%MZ,{}",
        "%Y/%m/%d %H:%M UTC,{}",
        "%d.%m.%Y %H:%M;{}",
        "%d/%m/%Y %H:%M,{}",
        "%m/%d/%y %I:%M %p,{}",
        "%d-%b-%Y %H:%M,{}",
        '"%B %d, %Y %H:%M",{}',
        "%Y%m%d%H%M,{}",
        "%Y-%m-%d %H:%M:%S {}",
        "%Y%m%d,%H:%M,{}",
    ],
)
def test_dates_become_days(form):
    record = fq.read(
        "\n".join(date.strftime(form).format(y) for date, y in zip(DATES, VALUES, strict=True)).encode()
    )
    assert (record.time_unit, record.when(record.times[1])) == ("day", "1968-12-20T18:00:00")
    np.testing.assert_allclose([record.times, record.values], [3 * TIMES, VALUES])


def test_dates_in_parts_offsets_clocks_and_unix_times():
    parts = fq.read(("year,month,day,hour,y\n" + rows(times=DATES.strftime("%Y,%m,%d,%H"))).encode())
    np.testing.assert_allclose(parts.times, 3 * TIMES)
    summer = fq.read(b"2024-03-31T01:00+01:00,1\n2024-03-31T03:00+02:00,2\n")
    assert np.diff(summer.times) * 24 == pytest.approx([1])
    assert (
        np.diff(
            fq.read(
                rows(
                    times=DATES[:1].strftime("23:59:%S").tolist() + [f"0:00:{i:02}" for i in range(39)]
                ).encode()
            ).times
        )[0]
        == 60
    )
    unix = fq.read(rows(times=1_700_000_000_000 + 250 * np.arange(40)).encode())
    assert (unix.time_unit, unix.times[1]) == ("ms", 1_700_000_000_250)


def test_errors_and_complex_values():
    star = fq.read(("mjd,mag,magerr\n" + rows("{},{},0.5") + "11,3,0\n").encode())
    assert (star.errors.tolist(), star.time_unit, star.n_left_out) == ([0.5] * 40, "day", 1)
    assert fq.read(("mjd,mag,magerr\n" + rows("{},{},0.5")).encode(), error="none").errors is None
    for text in ("t,re,im\n" + rows("{0},{1},{0}"), rows("{0},{1}+{0}i"), rows("{0} ({1}+{0}j)")):
        np.testing.assert_allclose(fq.read(text.encode()).values, VALUES + 1j * TIMES)


@pytest.mark.parametrize(
    ("text", "flag", "option", "values"),
    [
        ("01/02/2024,1\n01/03/2024,2\n", "--day-first", {"day_first": True}, [1, 2]),
        ("t,a,b\n0,5,7\n1,4,9\n", "--value", {"value": "b"}, [7, 9]),
        ("0 5 7\n1 4 9\n", "--value", {"value": 2, "error": 3}, [5, 4]),
        ("level\n1,5\n2,5\n", "--rate", {"rate": 2}, [1.5, 2.5]),
        (rows("{1},{1}", values=[3, 1.5, 4, 1] * 10), "--time", {"rate": 1, "value": 1}, [3, 1.5, 4, 1] * 10),
        ('t,y\n0,"1,234"\n1,"2,345"\n', "--decimal", {"decimal": "."}, [1234, 2345]),
        ("t;y\n0;1.234\n1;812\n", "--decimal", {"decimal": ","}, [1234, 812]),
    ],
)
def test_an_unclear_file_names_the_option_that_settles_it(text, flag, option, values):
    with pytest.raises(ValueError, match=flag):
        fq.read(text.encode())
    assert fq.read(text.encode(), **option).values.tolist() == values


def test_start_and_stop_are_on_the_files_own_axis():
    assert fq.read(CLEAN.encode(), start=1, stop="2").times.tolist() == [1, 1.25, 1.5, 1.75, 2]
    dated = rows(times=DATES).encode()
    assert fq.read(dated, start="1968-12-23", stop=19681226).times.tolist() == [3, 3.75, 4.5, 5.25, 6]
    with pytest.raises(ValueError, match="times run from 1968-12-20 to 1969-01-18T06"):
        fq.read(dated, start="2000-01-01")
    with pytest.raises(ValueError, match=r"no column 'depth'.*1 'time', 2 'level'"):
        fq.read(CLEAN.encode(), value="depth")


CELLS = [
    "1",
    "2.5",
    "3,5",
    "-9999",
    "1e999",
    "",
    "t",
    "1+2j",
    '"',
    "#",
    "2020-01-31",
    "1/2/03",
    "12:30",
    "20200131",
]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",; \t"))
def test_any_jumble_gives_a_finite_record_or_a_plain_message(table, delimiter):
    try:
        record = fq.read("\n".join(delimiter.join(row) for row in table).encode())
    except ValueError as error:
        ours = "file" in str(error) or "column" in str(error) or "row" in str(error) or "--" in str(error)
        assert ours, error  # noqa: PT017  (either outcome is right)
    else:
        assert np.isfinite([record.times, record.values]).all()
