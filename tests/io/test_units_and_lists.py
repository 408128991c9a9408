"""What a file or a typed list states is not taken for something else."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.io.lists import parse_allowed, parse_numbers


@pytest.mark.parametrize(
    ("name", "unit", "step"), [("time_ms", "s", 0.01), ("t (hours)", "minute", 600), ("time", "s", 10)]
)
def test_a_stated_unit_is_converted_and_only_bare_numbers_are_named(name, unit, step):
    rows = "".join(f"{10 * i},{np.cos(i):.3f}\n" for i in range(20))
    record = fq.read(f"{name},y\n{rows}".encode(), time_unit=unit, stop=10.5 * step)
    assert record.time_unit == unit
    np.testing.assert_allclose(record.times, step * np.arange(11))


@pytest.mark.parametrize("text", ["1,000, 2,500", "1,000", "1,5; 2,5", "0,25\n0,5", "12,500 13,500.5"])
def test_a_comma_that_may_be_inside_a_number_is_refused(text):
    with pytest.raises(ValueError, match="may be one number or several"):
        parse_numbers("freqs", text)


@pytest.mark.parametrize(
    "text", ["1,0,2.5", "1, 0, 2.5,", "1;0;2.5", " 1\t0\n5/2 ", "1,0,2.5\n", "1 , 0 , 2.5"]
)
def test_any_one_mark_parts_a_list(text):
    assert parse_numbers("freqs", text).tolist() == [1, 0, 2.5]


def test_times_of_day_are_not_windows():
    for text in ("9:30, 10:30", "09:30", "8:45,14:00"):
        with pytest.raises(ValueError, match="time of day"):
            parse_allowed(text, 100)
    assert parse_allowed("20:30, 0:10", 100).tolist() == [[20, 30], [0, 10]]
