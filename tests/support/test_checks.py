import numpy as np
import pytest

from fsqlab.support import checks


@pytest.mark.parametrize("value", [0, -1.0, np.nan, np.inf, 10**400, True, "1", None, 1j, [1.0]])
def test_a_bad_number_is_refused_with_its_name_and_bounds(value):
    with pytest.raises(ValueError, match=r"duration must be a finite number above 0; got duration="):
        checks.number("duration", value, above=0)


def test_numpy_scalars_are_accepted_as_plain_numbers():
    assert type(checks.number("x", np.array(2.5), at_most=2.5)) is float
    assert type(checks.integer("k", np.uint8(3))) is int


@pytest.mark.parametrize("value", [0, 513, 2.0, True, "3"])
def test_a_bad_integer_is_refused(value):
    with pytest.raises(ValueError, match="k must be an integer from 1 to 512"):
        checks.integer("k", value, at_most=512)


@pytest.mark.parametrize(
    ("freqs", "cause"),
    [
        ([], "non-empty"),
        ([1.0, 2.0, 1.0], "1.0 repeated"),
        ([0.0, -0.0], "repeated"),
        ([[1, 2], [1, 2]], "repeated"),
        ([1.0, np.nan], r"freqs\[1\]=nan"),
        ([1j], "real numbers"),
        ([[1], [1, 2]], "rectangular"),
        (np.arange(9), "at most 8"),
    ],
)
def test_bad_frequencies_name_the_cause(freqs, cause):
    with pytest.raises(ValueError, match=cause):
        checks.frequencies("freqs", freqs, at_most=8)


def test_choices_and_seeds_name_what_is_allowed():
    with pytest.raises(ValueError, match="one of 'a', 'b'; got method="):
        checks.choice("method", np.array(["a", "b"]), ("a", "b"))
    with pytest.raises(ValueError, match="rng must be"):
        checks.generator(-1)
