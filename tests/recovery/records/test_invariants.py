"""What must hold for any record."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fsqlab as fq
from fsqlab.studies.records import TIME_KINDS, draw_noise, draw_times

pytestmark = pytest.mark.filterwarnings("error")


@st.composite
def records(draw, layouts=TIME_KINDS):
    """Up to three tones, of which some decay, on a slope in white or red noise."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    t = draw_times(draw(st.sampled_from(layouts)), 200, rng)
    values = 0.3 * draw_noise(
        draw(st.sampled_from(["white", "AR(1) 0.9", "random walk"])), t, rng
    ) + t * rng.normal(0, 0.01)
    for freq in rng.uniform(0.005, 0.45, draw(st.integers(0, 3))):
        values += (
            rng.uniform(0.3, 2)
            * np.exp(-t * rng.choice([0, 0.01]))
            * np.cos(2 * np.pi * (freq * t + rng.random()))
        )
    return t, values


def assert_same(found, expected, *, time_unit=1.0, value_unit=1.0):
    assert found.kinds == expected.kinds
    assert (np.abs(found.freqs * time_unit - expected.freqs) < 0.3 * expected.freq_errors).all()
    assert (
        np.abs(found.amplitudes / value_unit - expected.amplitudes) < 0.3 * expected.amplitude_errors
    ).all()


@settings(max_examples=20)
@given(record=records(), constant=st.sampled_from([1, 50, -1e4]), unit=st.sampled_from([1e-9, 0.37, 1e12]))
def test_a_constant_and_the_unit_of_value_change_nothing(record, constant, unit):
    t, values = record
    assert_same(fq.find_tones(t, unit * (values + constant)), fq.find_tones(t, values), value_unit=unit)


@settings(max_examples=20)
@given(record=records(), origin=st.sampled_from([-77.7, 2.45e6]), unit=st.sampled_from([1e-6, 1 / 24, 86400]))
def test_the_origin_and_unit_of_time_and_the_order_of_rows_change_nothing(record, origin, unit):
    t, values = record
    rows = np.random.default_rng(0).permutation(len(t))
    assert_same(
        fq.find_tones(unit * (t[rows] + origin), values[rows]), fq.find_tones(t, values), time_unit=unit
    )


@settings(max_examples=40)
@given(record=records(["even", "gaps"]))
def test_no_line_outweighs_the_record_and_the_tallest_peak_is_accounted_for(record):
    t, values = record
    found = fq.find_tones(t, values)
    detrended = values - np.polyval(np.polyfit(t, values, 1), t)
    for amplitude, remark in zip(found.amplitudes, found.remarks, strict=True):
        assert amplitude**2 / 2 < 1.25 * detrended.var() or "cancels" in remark

    freqs = np.arange(0, 0.5, 0.1 / np.ptp(t))
    tallest = freqs[np.abs(np.exp(-2j * np.pi * np.outer(freqs, t)) @ detrended).argmax()]
    named = np.concatenate([found.freqs, *found.aliases, [x.frequency for x in found.candidates]])
    is_baseline = tallest * np.ptp(t) < 1.3 or found.steps
    assert is_baseline or np.abs(named - tallest).min() < 1 / np.ptp(t) + found.widths.max(initial=0)


@settings(max_examples=20)
@given(record=records(["even"]), k=st.integers(1, 4))
def test_with_k_the_strongest_come_back(record, k):
    t, values = record
    found = fq.find_tones(t, values, k=k)
    assert len(found) == k
    assert (np.diff(found.amplitudes) <= 0).all()
    # What is slow enough for the trend to follow is baseline.
    slowest = int(8 * (2 + found.trend_degree / 2))
    left = np.abs(np.fft.rfft(values - found(t), 8 * len(t)))[slowest:] * 2 / len(t)
    assert left.max() < 1.25 * found.amplitudes.min()
