"""The door of `find_tones`, and the real records."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsqlab as fq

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
    assert np.sqrt(np.mean(np.abs(found(times) - values) ** 2)) == pytest.approx(found.residual_rms, abs=1e-3)


def tones_of(path, **options):
    record = fq.read(path)
    return fq.find_tones(record.times, record.values, errors=record.errors, **options)


def test_honolulu_has_each_tide_as_one_line(record_path):
    tides = {1.932274: 175.7, 1.002738: 155.7, 0.929536: 86.4, 2.0: 52.4, 0.997262: 42.3, 1.895982: 34.9}
    found = tones_of(record_path("HNL2010.asc"))
    # The small tide π1 is a line of its own, just one bin below P1.
    is_pi1 = (np.abs(found.freqs - 0.994524) < 3e-4) & (found.amplitudes < 6)
    for freq, amplitude in (tides | {2.005476: 17.8}).items():
        (near,) = np.flatnonzero((np.abs(found.freqs - freq) < 0.0027) & ~is_pi1)
        assert found.freqs[near] == pytest.approx(freq, abs=3e-4)
        assert found.amplitudes[near] == pytest.approx(amplitude, rel=0.05, abs=2)


@pytest.mark.parametrize("fmax", [None, 24])
def test_the_star_has_its_period_and_its_day_aliases(record_path, fmax):
    found = tones_of(record_path("LINEAR_11375941.csv"), fmax=fmax)
    assert 24 / found.freqs[0] == pytest.approx(2.58014, abs=1e-4)
    assert np.sort(24 / found.aliases[0][:2]) == pytest.approx([2.32906, 2.89188], abs=2e-4)


def test_co2_has_its_seasons_despite_the_trend(record_path):
    found = tones_of(record_path("co2.csv"))
    assert found.freqs[:2] * 365.25 == pytest.approx([1, 2], abs=0.002)
    assert found.amplitudes[:2] == pytest.approx([2.81, 0.77], abs=0.05)
    assert len(found) <= 4


def test_drifting_mains_is_one_line(record_path):
    found = tones_of(record_path("001_ref.wav"))
    assert np.flatnonzero(np.abs(found.freqs - 50) < 5).tolist() == [0]
    assert found.freqs[:2] == pytest.approx([50, 150], rel=1e-3)
    assert len(found) < 10
