import numpy as np
import pytest

from fsqlab.recovery.filters import HFilter
from fsqlab.recovery.heavy_clusters import DEFAULT_H, heavy_clusters
from fsqlab.signals.examples import NOISE_KINDS, random_noise, random_tones
from fsqlab.signals.noise import Burst, Sum
from fsqlab.signals.norms import norm
from fsqlab.signals.tones import Tones


def test_each_grade_is_given_where_it_is_due():
    truth = Tones([1e3, 5e3, 9e3, 2e4, 2e4 + 100], [0.01, 1.0, 0.5, 1.0, 1.0])
    found = heavy_clusters(truth, Tones([5e3, 9e3 + 20], [-1.0, 0.6]))
    assert found.grades.tolist() == ["light", "heavy", "recoverable", "high-SNR", "high-SNR"]
    assert found.to_frame()["tones"].tolist() == [1, 1, 1, 2]
    expected = {"light": 0.01, "cancelled": 1.0, "drowned": 0.5, "regression": np.hypot(0.5, 0.6)}
    assert found.budget == pytest.approx(expected, rel=0.02)


# H keeps 96% of a tone's energy. With k = 2, a tone is heavy from 0.228‖g‖, and recoverable if a tenth
# of that is left.
@pytest.mark.parametrize(
    ("amplitude", "noise", "grade"),
    [
        (0.21, Tones([9e3], [1]), "light"),
        (0.25, Tones([9e3], [1]), "high-SNR"),
        (1, Tones([1e3], [-0.98]), "heavy"),
        (1, Tones([1e3], [-0.975]), "recoverable"),
        (1, Tones([1e3], [0.96j]), "recoverable"),
        (1, Tones([1e3], [0.94j]), "high-SNR"),
    ],
)
def test_a_grade_changes_at_its_threshold(amplitude, noise, grade):
    assert heavy_clusters(Tones([1e3, 5e3], [amplitude, 1]), noise, n_points=2**12).grades[0] == grade


def test_both_sides_of_each_lemma_have_their_closed_form():
    truth = Tones([1e3, 5e3, 9e3, 2e4], [0.15, 1.0, 0.5, 1.0])
    found = heavy_clusters(truth, Tones([5e3, 9e3 + 20], [-1.0, 0.6]))
    lemmas = {lemma.name: (lemma.measured, lemma.bound) for lemma in found.inequalities}
    g, kept, left = np.hypot(1, 0.6), 0.98, np.hypot(0.15, 0.6)
    assert found.budget["regression"] == pytest.approx(np.hypot(left, 0.5), rel=0.02)
    assert lemmas["light"] == pytest.approx((0.15, np.sqrt(0.1) * g / kept), rel=0.02)
    assert lemmas["drowned"] == pytest.approx((0.5, g / kept / np.sqrt(0.9)), rel=0.02)
    assert lemmas["cancelled"] == pytest.approx((1, np.sqrt(1.01) / 0.9 / kept * np.hypot(0.15, g)), rel=0.02)
    assert lemmas["window"] == pytest.approx((left, kept * left + g + 0.2 * np.hypot(0.15, 1)), rel=0.02)
    assert lemmas["recoverable"][0] == pytest.approx(left + np.hypot(0.15, 1), rel=0.02)


def test_band_energies_obey_parseval():
    duration = 3.0
    truth = Tones([1e6, 1e6 + 0.1, 1e6 + 30], [1.0, -0.9, 0.2j])
    noise = Sum(Burst(0.4, 1e6 + 5, 1.0, 2.0, duration), Tones([1e6 + 0.05], [0.3j]))
    (band,) = heavy_clusters(truth, noise, duration=duration).bands
    energies = (band.signal_energy, band.noise_energy, band.observed_energy)
    for x, energy in zip((truth, noise, Sum(truth, noise)), energies, strict=True):
        windowed = norm(lambda t, x=x: x(t) * DEFAULT_H(t / duration - 0.5), duration)
        assert energy == pytest.approx(windowed**2, rel=0.01)


@pytest.mark.parametrize("noise", NOISE_KINDS)
@pytest.mark.parametrize("signal", ["40 dB spread", "cancelling pairs", "well separated"])
def test_the_lemmas_hold_and_the_budget_is_within_the_guarantee(signal, noise):
    truth = random_tones(signal, rng=0)
    found = heavy_clusters(truth, random_noise(noise, truth, snr_db=6, rng=0), n_points=2**12)
    assert [lemma.name for lemma in found.inequalities if not lemma.holds] == []
    assert sum(found.budget.values()) <= (3 + np.sqrt(2)) * found.noise_norm + 1e-3 * found.signal_norm


def test_cancellation_is_tight_when_noise_erases_a_tone():
    h = HFilter(400.0, 0.999, 4)
    found = heavy_clusters(
        Tones([0.0, 1e5], [1.0, 1.0]), Tones([1e5, 3e5], [-1.0, 0.7]), h=h, recoverable=1e-6
    )
    assert found.grades.tolist() == ["high-SNR", "heavy"]
    assert 0.98 < found.cancellation.measured / found.cancellation.bound <= 1


@pytest.mark.parametrize("seed", range(5))
def test_the_first_analysis_loses_at_most_three_noise_norms(seed):
    truth = random_tones("40 dB spread", rng=seed)
    noise = Tones(truth.freqs, -truth.amplitudes * np.minimum(1, 0.2 / np.abs(truth.amplitudes)))
    found = heavy_clusters(truth, noise, heavy=4.0, recoverable=0.25, n_points=2**12)
    lost = np.hypot(found.budget["light"], found.budget["cancelled"])
    assert 0 < lost <= 3 * found.noise_norm


def test_the_first_analysis_loses_light_and_erased_tones_alone():
    truth = Tones(1e3 * np.arange(8), [3, 1, *[0.5] * 6])
    found = heavy_clusters(truth, Tones([1e3], [-0.8]), heavy=4.0, recoverable=0.25)
    assert found.grades.tolist() == ["high-SNR", "heavy", *["light"] * 6]
    lost = np.hypot(found.budget["light"], found.budget["cancelled"])
    assert lost == pytest.approx(np.sqrt(1 + 6 * 0.25), rel=0.02)
    assert 1.9 < lost / found.noise_norm <= 3


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="truth must be"):
        heavy_clusters(Tones([[1, 2]], [1]), Sum())
    with pytest.raises(ValueError, match="widest cluster"):
        heavy_clusters(Tones([1], [1]), Sum(), h=HFilter(10_000.0, 0.9, 64))


def test_too_many_clusters_on_too_many_points_are_refused_before_any_read():
    with pytest.raises(ValueError, match="lower n_points"):
        heavy_clusters(Tones(1e4 * np.arange(512), np.ones(512)), pytest.fail, n_points=2**20)
