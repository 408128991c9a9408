import numpy as np
import pytest
from scipy.special import fdtrc

from fsqlab.support.significance import f_threshold

CHANCES = np.array([0.5, 1e-3, 1e-8, 1e-17])


@pytest.mark.parametrize("denominator", [1.4, 10, 292, 2e6])
def test_two_degrees_of_freedom_have_a_closed_form(denominator):
    exact = denominator / 2 * np.expm1(-2 / denominator * np.log(CHANCES))
    np.testing.assert_allclose(f_threshold(CHANCES, 2, denominator), exact, rtol=1e-8)


@pytest.mark.parametrize("numerator", [1, 6, 80])
def test_noise_exceeds_it_with_the_chance_given(numerator):
    np.testing.assert_allclose(
        fdtrc(numerator, 300, f_threshold(CHANCES, numerator, 300)), CHANCES, rtol=1e-8
    )
