"""One waveform in the layouts of many instruments, and guesses that the data must confirm."""

import numpy as np
import pytest

import fsqlab as fq

N = 120
TIMES = np.arange(N) * 2e-4
WAVE = np.cos(2 * np.pi * 310 * TIMES).round(4)


def rows(form, first=0, last=N):
    return "".join(
        form.format(i=i, n=i + 1, t=TIMES[i], ms=1e3 * TIMES[i], y=WAVE[i], z=3 - WAVE[i] / 2) + "\n"
        for i in range(first, last)
    )


def beside(settings, form):
    return "".join(
        (settings[i] if i < len(settings) else ",,") + "," + row
        for i, row in enumerate(rows(form).splitlines(True))
    )


LAYOUTS = {
    "Rigol": "X,CH1,CH2,Start,Increment,\n"
    "Sequence,Volt,Volt,0.000000e+00,2.000000e-04\n" + rows("{i},{y},{z},"),
    "Rigol with times": "X,CH1,\nSecond,Volt,\n" + rows("{t:e},{y},"),
    "Rigol memory": "CH1V,t0 =0.000000e+00, tInc = 2.000000e-04,\n" + rows("{y},,"),
    "Keysight": "x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t:+E},{y:+E},{z:+E}"),
    "Keysight Infiniium": "Revision:,0\nPoints:,120\nXInc:,2.0E-04\nXOrg:,0\nXUnits:,second\nData:,\n"
    + rows("{y}"),
    "Tektronix TDS": beside(
        [
            "Record Length,1.2e+02,",
            "Sample Interval,2.0e-04,",
            "Trigger Point,60,",
            ",,",
            "Source,CH1,",
            "Yzero,0,",
        ],
        "{t:.6f},{y},",
    ),
    "Tektronix MSO": "Model,MSO58\nSample Interval,0.0002\nRecord Length,120\nLabel,\nTIME,CH1\n"
    + rows("{t:e},{y}"),
    "Siglent": "Record Length,Analog:120\nSample Interval,CH1:0.0002\nVertical Offset,CH1:0.0\nSecond,Volt\n"
    + rows("{t:.6f},{y}"),
    "LeCroy": "LECROYWR104,1,Waveform\nSegments,1,SegmentSize,120\nSegment,TrigTime,TimeSinceSegment1\n"
    "#1,01-Jan-2024 00:00:00,0\nTime,Ampl\n" + rows("{t:e},{y}"),
    "Owon": "Channel\t  :,CH1\nFrequency\t  :,F=310Hz\nPeriod \t  :,T=3.2mS\nTime interval\t  :,200.00uS\n\n"
    "index,CH1_Voltage(mV)\n" + rows("{n},{y}"),
    "Yokogawa": '"Model","DLM"\n"BlockNumber",1\n"TraceName","CH1"\n"BlockSize",120\n"SampleRate",5000.0\n'
    '"HResolution",2.0E-04\n"HOffset",0.0\n"HUnit","s"\n"Date",2024/01/31\n"Time",10:00:00.1\n\n'
    + rows(",{y}"),
    "GW Instek": "Memory Length,120,\nSource,CH1,\nVertical Scale,0.5,\n"
    "Sampling Period,2.000e-04,\nWaveform Data,\n" + rows("{y},"),
    "Digilent": "#Digilent WaveForms\n#Sample rate: 5000Hz\n#Samples: 120\n\n"
    "Time (s),Channel 1 (V),Channel 2 (V)\n" + rows("{t:g},{y},{z}"),
    "a rate in a comment": "# sampled at 5 kHz by a logger\n" + rows("{y}"),
    "a rate with a thousands mark": "Sample rate: 5,000 Hz\nvolts\n" + rows("{y}"),
    "a unit in the setting's name": "Sampling interval (ms);0,2\nNo;U\n" + rows("{n};{y}").replace(".", ","),
    "settings straight above the data": "Model,X1\nSample Rate,5000\nPoints,120\n" + rows("{i},{y}"),
    "rounded times": "Sample Interval,0.0002\ntime,v\n" + rows("{t:.3f},{y}"),
    "a counter that wraps": "%Sample Rate = 5000 Hz\nSample Index,EXG\n"
    + "".join(f"{i % 32},{y}\n" for i, y in enumerate(WAVE)),
    "numbers above the header": "latitude,longitude\n21.3,-157.9\n\ntime (s),level\n" + rows("{t:g},{y}"),
    "two files joined": "time (s),v\n" + rows("{t:g},{y}", 0, 2) + "time (s),v\n" + rows("{t:g},{y}", 2),
    "units in the cells": "time,v\n" + rows("{t:g} s,{y} V").replace(",0.0628 V", ",62.8 mV"),
    "PhysioNet": "'sample interval','MLII'\n'0.0002 sec','mV'\n" + rows("{i},{y}"),
    "BIOPAC": "run.acq\n0.2 msec/sample\n1 channels\nECG\nmV\n" + rows("{y}"),
    "PEER": "A station\nNPTS=  120, DT= .0002 SEC\n"
    + "".join(f"{y}" + " \n"[i % 7 == 6] for i, y in enumerate(WAVE)),
    "IPAC": "\\STAR = 7\n|  time |  flux |\n|double |double |\n|     s |   mag |\n"
    + rows(" {t:7.4f} {y:7.4f}"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_an_instruments_header_is_not_data_and_its_interval_is_used(name):
    record = fq.read(LAYOUTS[name].encode())
    np.testing.assert_allclose([record.times, record.values], [TIMES, WAVE], rtol=1e-9, atol=1e-12)
    assert record.n_left_out == 0
    assert record.time_unit == "s" or name == "LeCroy"


def test_units_channels_and_overruling_the_header():
    pico = fq.read(("Time,Channel A,Channel B\n(ms),(V),(V)\n\n" + rows("{ms:g},{y},{z}")).encode())
    assert (pico.time_unit, pico.columns["value"]) == ("ms", "'Channel A'")
    assert "Channel B" in pico.notes[0]
    np.testing.assert_allclose(fq.read(LAYOUTS["Keysight"].encode(), time="second", value="2").values, WAVE)
    assert fq.read(LAYOUTS["Rigol"].encode(), rate=10).times[1] == 0.1
    wrong = fq.read(("# Sample rate: 100 Hz\ntime (s),v\n" + rows("{t:g},{y}")).encode())
    np.testing.assert_allclose(wrong.times, TIMES)
    assert "100 Hz" in wrong.notes[0]
    assert fq.read(("# dt = 0.1\nt,v\n" + rows("{i},{y}")).encode()).times[1] == 1
    with pytest.raises(ValueError, match="no times"):
        fq.read(("# Recording time: 60 s\n# Scan rate: 50 mV/s\n" + rows("{y}")).encode())


def test_each_channel_takes_its_own_times():
    text = "time,a,time,b\n" + rows("{t:g},{y},{i},{z}")
    assert fq.read(text.encode(), value="b").times[-1] == N - 1


@pytest.mark.parametrize("gap", ["NaN", '""', "n/a", "overload"])
def test_a_missing_sample_keeps_its_place(gap):
    record = fq.read(("v\n" + rows("{y}", 0, 50) + gap + "\n" + rows("{y}", 51)).encode(), rate=5000)
    np.testing.assert_allclose([record.times, record.values], np.delete([TIMES, WAVE], 50, axis=1))


def test_an_empty_line_among_samples_is_noted():
    assert "not counted" in fq.read((rows("{y}", 0, 50) + "\n" + rows("{y}", 51)).encode(), rate=5).notes[0]


def labview(segments, x_columns="No", names="X_Value\tleft\tright\tComment", second_step=2e-4):
    text = f"LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\t{x_columns}\n"
    text += "Time\t09:00:00\n***End_of_Header***\t\n"
    for seconds, x0, body in segments:
        text += "\t\nChannels\t2\t\t\nSamples\t60\t60\t\nDate\t2020/01/15\t2020/01/15\t\n"
        text += f"Time\t10:00:{seconds:012.9f}\t10:00:{seconds:012.9f}\t\nX0\t{x0:E}\t{x0:E}\t\n"
        text += f"Delta_X\t0.000200\t{second_step:f}\t\n***End_of_Header***\t\t\t\n{names}\n{body}"
    return text


BARE, TIMED = "\t{y}\t{z}", "{t:f}\t{y}\t{z}"
LATE = TIMES + 5 * (np.arange(N) >= 60)
SEGMENTS = {
    "one": (labview([(0, 0, rows(BARE))]), TIMES),
    "decimal commas": (labview([(0, 0, rows(BARE))]).replace(".", ","), TIMES),
    "commas between": (
        labview([(0, 0, rows(TIMED))], "One").replace("\t", ",").replace("Tab", "Comma"),
        TIMES,
    ),
    "placed by X0": (labview([(0, 0, rows(BARE, 0, 60)), (0, 5.012, rows(BARE, 60))]), LATE),
    "placed by the clock": (labview([(1, 0, rows(BARE, 0, 60)), (6.012, 0, rows(BARE, 60))]), LATE),
    "placed by nothing": (labview([(1, 0, rows(BARE, 0, 60)), (1, 0, rows(BARE, 60))]), TIMES),
    "with times": (labview([(0, 0, rows(TIMED, 0, 60)), (0.012, 0.012, rows(TIMED, 60))], "One"), TIMES),
    "a comment": (labview([(0, 0, rows(BARE + "\tbegun", 0, 1) + rows(BARE, 1))]), TIMES),
}


@pytest.mark.parametrize("name", SEGMENTS)
def test_labview_segments(name):
    text, times = SEGMENTS[name]
    record = fq.read(text.encode())
    np.testing.assert_allclose([record.times, record.values], [times, WAVE], atol=1e-9)
    assert (record.time_unit, record.n_left_out) == ("s", 0)
    np.testing.assert_allclose(fq.read(text.encode(), rate=250, value=3).values, 3 - WAVE / 2)


def test_labview_channels_at_different_rates():
    bare = labview([(0, 0, rows(BARE))], second_step=1e-3)
    multi = labview(
        [(0, 0, rows("{t:f}\t{y}\t{i}e-3\t{z}"))], "Multi", "X_Value\tleft\tX_Value\tright\tComment"
    )
    for text in (bare, multi):
        np.testing.assert_allclose(fq.read(text.encode(), value="right").times, 5 * TIMES)
        np.testing.assert_allclose(fq.read(text.encode(), value="left").times, TIMES)


def monthly(form):
    return "".join(
        form.format(1990 + i // 12, i % 12 + 1, 1990 + (i + 0.5) / 12, y, 350 + i / 9 + y / 9) + "\n"
        for i, y in enumerate(WAVE)
    )


def test_names_over_fixed_columns_go_to_the_columns_under_them():
    header = "# Monthly means, as the station gives them\n#           decimal    monthly    smoothed\n#"
    text = (
        header + "            date      level      trend\n" + monthly("{:5} {:3} {:10.4f} {:9.4f} {:10.2f}")
    )
    for options in ({}, {"value": "level"}):
        record = fq.read(text.encode(), **options)
        np.testing.assert_allclose(
            [record.times, record.values], [1990 + (np.arange(N) + 0.5) / 12, WAVE], atol=1e-4
        )
        assert record.time_unit == "year"


@pytest.mark.parametrize("gap", [" ", ","])
def test_names_that_do_not_fit_are_not_used(gap):
    text = ("time level trend\n" + monthly("{} {} {:.4f} {} {:.2f}")).replace(" ", gap).encode()
    with pytest.raises(ValueError, match="3 names for 5 columns"):
        fq.read(text, value="level")
    np.testing.assert_allclose(fq.read(text, value=4).values, WAVE)


def test_a_header_short_of_one_name_is_fitted_by_the_data():
    for text in (
        '"t" "y"\n' + rows('"{n}" {t:g} {y}'),
        "t,y\n" + rows("{t:g},{y},ok"),
        "t,y\n" + rows("{t:g},{y},{z}"),
    ):
        record = fq.read(text.encode(), value="y")
        np.testing.assert_allclose([record.times, record.values], [TIMES, WAVE])
    with pytest.raises(ValueError, match="both delimiters and decimal marks"):
        fq.read(("t,y\n" + rows("{i},{y:.4f}").replace(".", ",")).encode())


def test_times_that_go_round_are_refused_unless_chosen():
    for text in (
        "month,level\n" + monthly("{1},{3}"),
        "time,v\n" + 2 * rows("{t:g},{y}"),
        monthly("{1} {3}"),
    ):
        with pytest.raises(ValueError, match="cycle"):
            fq.read(text.encode())
        assert "step back" in fq.read(text.encode(), time=1).notes[0]


def test_a_temperature_is_not_a_time_and_coarse_times_are_noted():
    record = fq.read(("x,T\n" + rows("{t:g},{y}")).encode())
    assert record.columns == {"time": "'x'", "value": "'T'"}
    with pytest.raises(ValueError, match="'T', 3 'RH'"):
        fq.read(("time,T,RH\n" + rows("{t:g},{y},{z}")).encode())
    assert "same time" in fq.read(("time,v\n" + rows("{t:.3f},{y}")).encode()).notes[0]


def test_columns_of_errors():
    errors = np.random.default_rng(0).uniform(0.1, 0.2, N).round(3)
    body = "".join(f"{t:g} {y} {e}\n" for t, y, e in zip(TIMES, WAVE, errors, strict=True))
    for header in ("", "time mnvel errvel\n", "BJD RV e_RV\n", "t a sigma_a\n"):
        record = fq.read((header + body).encode())
        np.testing.assert_array_equal([record.values, record.errors], [WAVE, errors])
        assert bool(record.notes) == (not header)
    assert fq.read(body.encode(), error="none").errors is None
    with pytest.raises(ValueError, match="--value"):
        fq.read(rows("{t:g} {y} {z}").encode())


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("shift_jis", "時間,温度"),
        ("shift_jis", "t,表示ポート"),
        ("gbk", "时间,温度"),
        ("cp949", "시간,전류"),
        ("cp1251", "Время,уровень"),
    ],
)
def test_legacy_code_pages(encoding, header):
    record = fq.read((header + "\n" + rows("{t:g},{y}")).encode(encoding), value=header.split(",")[1])
    np.testing.assert_allclose(record.values, WAVE)


@pytest.mark.parametrize(
    ("name", "n_rows", "step", "unit", "value"),
    [
        ("cases/labview.lvm", 2000, 0.004, "s", "'left'"),
        ("cases/rigol.csv", 1200, 1e-5, "s", "'CH1'"),
        ("cases/two_line_header.txt", 360, 1 / 12, "year", "'monthly level'"),
        ("cases/year_month_day_hour.csv", 1440, 1 / 24, "day", "'level'"),
        ("cases/month_year.csv", 240, 31, "day", "'v'"),
        ("cases/elapsed.xlsx", 432, 1 / 144, "day", "'v'"),
        ("cases/nanoseconds.csv", 500, 1e-7 / 86400, "day", "'v'"),
        ("data/scope_ringing.csv", 2000, 1e-9, "s", "'channel 1'"),
        ("data/HD47129.txt", 14691, 1 / 720, "unit", "column 2"),
        ("data/k2-131.txt", 70, 0.02474, "unit", "'mnvel'"),
    ],
)
def test_sample_files_need_no_options(name, n_rows, step, unit, value, record_path):
    folder, file = name.split("/")
    record = fq.read(record_path(file, folder))
    assert (len(record), record.time_unit, record.columns["value"]) == (n_rows, unit, value)
    assert np.median(np.diff(record.times)) == pytest.approx(step, rel=1e-3, abs=0)
