import numpy as np
import pytest
from scipy.linalg import eigh

from fsqlab.recovery.planning import plan


def distortion(freqs, duration, times, weights):
    """By the closed form of the mean of an exponential."""
    gaps = np.subtract.outer(freqs, freqs) * duration
    waves = np.exp(2j * np.pi * np.outer(freqs, times))
    whole = np.exp(1j * np.pi * gaps) * np.sinc(gaps)
    return np.abs(eigh((waves * weights) @ waves.conj().T, whole, eigvals_only=True) - 1).max()


@pytest.mark.parametrize("seed", range(5))
def test_even_spacing_aliases_and_the_plan_does_not(seed):
    result = plan([1.0, 13.0], duration=1.0, n_samples=12, real=True, rng=seed)
    assert result.even.distortion == pytest.approx(1)
    assert result.distortion < 0.1 < result.random.distortion
    for sketch in (result.sketch, result.even, result.random):
        assert sketch.distortion == pytest.approx(
            distortion([1, 13, -1, -13], 1, sketch.times, sketch.weights)
        )
    assert result.weights.sum() == pytest.approx(1, abs=0.1)


def test_even_spacing_is_kept_when_it_is_perfect():
    np.testing.assert_allclose(np.diff(plan([1, 2, 3], duration=2, n_samples=10).times), 0.2)


def test_only_allowed_times_are_used_and_each_once():
    allowed = np.arange(0, 100, 0.7)
    result = plan([0, 0.11, 0.3], duration=100, n_samples=15, real=True, allowed=allowed)
    assert len(set(result.times) & set(allowed)) == 15
    assert result.distortion < 0.3

    days = 24 * np.arange(14)[:, None] + [6, 20]
    result = plan([0, 1 / 12.42, 1 / 12], duration=336, n_samples=14, real=True, allowed=days)
    for sketch in (result.sketch, result.even, result.random):
        assert (np.abs(sketch.times % 24 - 13) <= 7).all()
    assert result.distortion < 0.3 < 1 < result.even.distortion


@pytest.mark.parametrize("real", [True, False])
def test_the_fit_has_honest_errors(real):
    result, rng = plan([2.0, 2.4, 9.0], duration=1, n_samples=60, real=real), np.random.default_rng(0)
    amplitudes, phases = np.array([1, 2, 3]), np.array([0.3, -1, 2])
    clean = np.exp(1j * (2 * np.pi * np.outer(result.times, result.freqs) + phases)) @ amplitudes
    scores = []
    for _ in range(300):
        values = clean + rng.normal(0, 0.05, (60, 2)) @ [1, 1j]
        fit = result.fit(values.real if real else values)
        scores.append(
            [(fit.amplitudes - amplitudes) / fit.amplitude_errors, (fit.phases - phases) / fit.phase_errors]
        )
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(scores), axis=0)), 1, atol=0.15)
    np.testing.assert_allclose(fit(result.times), clean.real if real else clean, atol=0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"freqs": [1, 1]}, "distinct"),
        ({"freqs": [-1, 2], "real": True}, "none negative"),
        ({"n_samples": 3, "real": True}, "from 4 to 10,000"),
        ({"duration": 0}, "duration must be"),
        ({"allowed": [0.1, 0.2]}, "at most the 2 allowed"),
        ({"allowed": [[0.5, 2]]}, "between 0 and duration"),
        ({"allowed": [[0.5, 0.2]]}, "stop after it starts"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        plan(**{"freqs": [1, 2], "duration": 1, "n_samples": 8} | change)
