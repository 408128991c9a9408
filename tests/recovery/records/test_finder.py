"""The door of `find_tones`: its arguments, dates, and limits."""

import sys
import warnings
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsqlab as fq
from fsqlab.recovery.records import nufft, work

T = np.arange(100.0)
Y = np.cos(T)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"values": Y[:-1]}, r"values must be of shape \(100,\)"),
        ({"values": np.where(T == 3, np.nan, Y)}, r"values\[3\]=nan"),
        ({"values": np.ma.masked_less(Y, 0)}, "masked"),
        ({"times": T[:3], "values": Y[:3]}, "at least 4"),
        ({"times": 0 * T}, "times must span"),
        ({"times": np.broadcast_to(0.0, 10**9)}, "at most 10,000,000"),
        ({"errors": 0 * T}, "errors must be above 0"),
        ({"k": 0}, "k must be"),
        ({"k": 40}, "from 1 to 32"),
        ({"fmin": -1}, "fmin must be"),
        ({"fmin": 0.3, "fmax": 0.2}, "fmax must be"),
        ({"fmin": 0.7}, "give fmax too"),
        ({"times": T**1.5, "fmax": 1e6}, "at most .* for this record"),
        ({"groups": [1, 2]}, r"groups must be of shape \(100,\)"),
        ({"groups": T}, "at most 50 distinct labels"),
        ({"groups": ["a", None] * 50}, r"none in groups\[1\]"),
        ({"outliers": "clip"}, "outliers must be one of"),
        (
            {"times": np.where(T == 7, np.datetime64("NaT", "D"), T.astype("datetime64[D]"))},
            r"times\[7\]=NaT",
        ),
        ({"times": [datetime(2024, 1, 1, tzinfo=UTC), datetime(2024, 1, 2)] * 50}, "time zone"),
        ({"progress": True}, "progress must be"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        fq.find_tones(**{"times": T, "values": Y} | change)


def test_progress_is_reported_and_can_cancel():
    def stop(stage, n_lines):
        if n_lines:
            raise KeyboardInterrupt(stage)

    with pytest.raises(KeyboardInterrupt, match="fitting"):
        fq.find_tones(T, Y, progress=stop)


@pytest.mark.parametrize("limit", ["search.MAX_TONES", "constants.MAX_ROUNDS"])
def test_running_out_of_tones_or_rounds_is_said(monkeypatch, limit):
    t = np.arange(10_000.0)
    monkeypatch.setattr(f"fsqlab.recovery.records.{limit}", 1)
    with pytest.warns(fq.ConvergenceWarning, match="peaks left"):
        assert not fq.find_tones(t, np.cos(t) + 0.01 * np.cos(2 * t)).converged


@settings(max_examples=80)
@given(
    rows=st.lists(
        st.tuples(st.integers(0, 60) | st.floats(0, 60), st.integers(-2, 2) | st.floats(-1e3, 1e3)),
        min_size=4,
        max_size=60,
    ),
    k=st.none() | st.integers(1, 3),
    is_complex=st.booleans(),
)
def test_any_small_record_gives_finite_numbers_or_a_plain_refusal(rows, k, is_complex):
    times, values = np.array(rows).T
    values = values + 1j * values[::-1] if is_complex else values
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", fq.ConvergenceWarning)
        if np.ptp(times) < 1e-100 or (k and len(rows) < 3 * k + 3):
            return
        found = fq.find_tones(times, values, k=k)
    assert np.isfinite(found.to_frame().drop(columns="remark").to_numpy(float)).all()
    residual = np.delete(found(times) - values, found.outliers)
    assert np.sqrt(np.mean(np.abs(residual) ** 2)) == pytest.approx(found.residual_rms, abs=1e-3)


def test_the_only_row_at_another_time_is_no_outlier():
    assert len(fq.find_tones([0] * 24 + [1], [0] * 24 + [1]).outliers) == 0


HOURS = pd.date_range("2024-03-29 05:00", periods=200, freq="h", tz="Europe/Oslo")


@pytest.mark.parametrize(
    "times",
    [
        HOURS,
        pd.Series(HOURS),
        list(HOURS),
        HOURS.to_pydatetime(),
        HOURS.tz_convert(None).to_numpy("datetime64[m]"),
        HOURS.tz_convert(None).to_period(),
    ],
    ids=["index", "series", "timestamps", "datetimes", "numpy", "periods"],
)
def test_dates_are_days_from_midnight_across_a_change_of_clocks(times):
    days = (4 + np.arange(200)) / 24
    values = np.cos(2 * np.pi * 1.9 * days)
    found = fq.find_tones(times, values)
    assert (found.kinds, found.freqs[0], found.epoch) == (
        ("tone",),
        pytest.approx(1.9),
        np.datetime64("2024-03-29"),
    )
    np.testing.assert_allclose([found(times), found(days)], [values, values], atol=1e-6)


def test_durations_and_nanoseconds_keep_their_precision():
    ticks = (250 * T).astype("timedelta64[ns]")
    for times in (ticks, pd.to_timedelta(ticks), list(pd.Timestamp("2024-06-01") + pd.to_timedelta(ticks))):
        assert fq.find_tones(times, Y).freqs / 86400 == pytest.approx([1 / (2 * np.pi * 250e-9)], rel=1e-6)
    with pytest.raises(ValueError, match="t must be numbers"):
        fq.find_tones(T, Y)(HOURS)


def test_without_finufft_uneven_times_give_the_same_tones(monkeypatch, rng):
    t = np.sort(rng.uniform(0, 100, 300))
    values = np.cos(2 * np.pi * 7.3 * t) + rng.normal(0, 0.3, len(t))
    expected = fq.find_tones(t, values)
    monkeypatch.setitem(sys.modules, "finufft", None)
    direct = np.exp(-1j * np.outer(np.arange(-50, 50), t / 40)) @ values
    np.testing.assert_allclose(
        nufft.planned(t / 40, 100)(values + 0j), direct, atol=1e-4 * np.abs(direct).max()
    )
    found = fq.find_tones(t, values)
    np.testing.assert_allclose(
        [found.freqs, found.freq_errors], [expected.freqs, expected.freq_errors], rtol=1e-3
    )


def test_at_its_limit_of_work_a_search_returns_the_strongest_and_says_so(monkeypatch, rng, cosines):
    t, freqs, sizes = np.arange(20_000.0), rng.uniform(0.01, 0.49, 60), list(np.geomspace(1, 1e-3, 60))
    monkeypatch.setattr(work, "_ALLOWANCE", 0.05)
    with pytest.warns(fq.ConvergenceWarning, match="reached its limit"):
        found = fq.find_tones(t, cosines(t, freqs, 1e-4, sizes))
    assert 5 < len(found) < 60
    assert found.freqs[:5] == pytest.approx(freqs[:5], abs=1e-5)
    assert "reached its limit" in found.notes[-1]
