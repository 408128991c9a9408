"""Which lines come back, for records whose answer is known."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import fsqlab as fq
from fsqlab.recovery.records import model
from fsqlab.studies.records import TIME_KINDS, draw_times

T = np.arange(1000.0)
U = T / 1000


def assert_freqs(found, expected, bins, times=T):
    np.testing.assert_allclose(np.sort(found.freqs), expected, rtol=0, atol=bins / np.ptp(times))


def test_a_cosine_between_two_bins_reads_one_once_with_its_phase():
    found = fq.find_tones(T, 5 + np.cos(2 * np.pi * 0.1005 * T + 0.7))
    assert_freqs(found, [0.1005], 1e-8)
    assert found.amplitudes == pytest.approx([1], abs=1e-9)
    assert found.mean == pytest.approx(5)
    angle = 2 * np.pi * found.freqs[0] * (T - found.reference_time) + found.phases[0]
    np.testing.assert_allclose(np.cos(angle), np.cos(2 * np.pi * 0.1005 * T + 0.7), atol=1e-8)


@pytest.mark.parametrize("values", [0 * T, 0 * T + 3.3, 0.1 * T - 7, (T - 400) ** 3, np.exp(5 * U)])
def test_constants_and_trends_give_no_tone(values):
    found = fq.find_tones(T, values)
    assert len(found) == 0 == len(found.to_frame())
    np.testing.assert_allclose(found(T), values, atol=1e-7 * np.abs(values).max())


@pytest.mark.parametrize("noise", [0, 0.1])
@pytest.mark.parametrize("trend", [50 * U**2, 5 * (U > 0.37), 9 * np.exp(-(((U - 0.4) / 0.12) ** 2))])
def test_a_trend_adds_no_line(cosines, trend, noise):
    assert_freqs(fq.find_tones(T, cosines(T, [0.0731], noise) + trend), [0.0731], 0.1)


@pytest.mark.parametrize("bins", [1.3, 2.2, 6, 498, 499.5])
def test_tones_near_zero_and_nyquist(cosines, bins):
    assert_freqs(fq.find_tones(T, cosines(T, [bins / 1000], 0.05)), [bins / 1000], 0.1)


def test_a_tone_at_nyquist_keeps_a_finite_amplitude(rng):
    found = fq.find_tones(T, 2 * (-1) ** T + rng.normal(0, 0.05, len(T)))
    assert found.freqs.tolist() == [0.5]
    assert found.amplitudes == pytest.approx([2], abs=0.01)
    assert "Nyquist" in found.remarks[0]


@pytest.mark.parametrize(
    ("bins", "noise"),
    [([0, 0.3], 0), ([0, 0.5], 0.02), ([0, 1.5], 0.1), ([0, 0.7, 1.4], 0.002), (4 * np.arange(20), 0.1)],
)
def test_close_tones_are_separated(cosines, bins, noise):
    freqs = 0.2 + np.array(bins) / 1000
    assert_freqs(fq.find_tones(T, cosines(T, freqs, noise)), freqs, 0.15)


@pytest.mark.parametrize("noise", [0, 0.02])
@pytest.mark.parametrize(
    "envelope",
    [
        1 + U,
        np.exp(-0.5 * U),
        np.exp(-20 * U),
        np.exp(-(((U - 0.5) / 0.1) ** 2)),
        np.exp(0.5j * np.pi * (U - 0.5) ** 2),
        np.exp(20j * np.pi * (U - 0.5) ** 2),
    ],
    ids=["ramp", "slow decay", "fast decay", "burst", "slight drift", "wide drift"],
)
def test_a_changing_tone_is_one_line_with_its_envelope(rng, envelope, noise):
    wave = envelope * np.exp(2j * np.pi * 0.2 * T)
    found = fq.find_tones(T, wave.real + rng.normal(0, noise, len(T)))
    assert_freqs(found, [0.2], 0.5)
    assert found.remarks[0].startswith("envelope")
    assert found.amplitudes == pytest.approx([np.sqrt(np.mean(np.abs(envelope) ** 2))], rel=0.03)
    rebuilt = found.envelope(0, T) * np.exp(2j * np.pi * found.freqs[0] * (T - found.reference_time))
    assert np.std(rebuilt - wave) < 0.02


def test_two_close_decaying_modes_have_their_own_time_constants(rng, cosines):
    values = np.exp(-T / 300) * cosines(T, [0.1]) + 0.7 * np.exp(-T / 500) * cosines(T, [0.108])
    found = fq.find_tones(T, values + rng.normal(0, 0.005, len(T)))
    assert_freqs(found, [0.1, 0.108], 0.1)
    lifetimes = [float(found.remarks[i].split("time constant ")[1]) for i in np.argsort(found.freqs)]
    assert lifetimes == pytest.approx([300, 500], rel=0.05)


def test_an_envelope_stays_tame_in_a_gap_and_past_the_ends(rng, cosines):
    t = np.r_[0:300, 700:1000].astype(float)
    found = fq.find_tones(t, np.cos(2 * np.pi * 0.2 * t + 3 * np.sin(t / 60)) + rng.normal(0, 0.01, len(t)))
    assert np.abs(found(np.arange(-500, 1500))).max() < 5


def test_a_wide_range_of_amplitudes_and_many_harmonics(cosines):
    freqs = [0.05, 0.1234, 0.31]
    found = fq.find_tones(T, cosines(T, freqs, amplitudes=[1, 1e-3, 1e-6]))
    assert found.amplitudes == pytest.approx([1, 1e-3, 1e-6], rel=1e-4)
    harmonics = 0.0153 * np.arange(1, 31)
    assert_freqs(fq.find_tones(T, cosines(T, harmonics, 0.1)), harmonics, 0.05)


@pytest.mark.parametrize("rounding", [lambda y: np.round(100 * y), lambda y: y.round(3), np.float32])
def test_rounded_values_add_no_lines(cosines, rounding):
    assert_freqs(fq.find_tones(T, rounding(cosines(T, [0.05]))), [0.05], 0.01)


@pytest.mark.parametrize(("n", "freqs"), [(8, [0.21]), (16, [0.21]), (32, [0.11, 0.23, 0.37])])
def test_short_records(cosines, n, freqs):
    assert_freqs(fq.find_tones(T[:n], cosines(T[:n], freqs, 0.005)), freqs, 0.05, T[:n])


def test_filtered_noise_has_no_line_at_its_edge(rng):
    assert len(fq.find_tones(T, sosfilt(butter(8, 0.3, output="sos"), rng.normal(size=2000))[1000:])) == 0


@pytest.mark.parametrize("kind", TIME_KINDS[:3])
def test_complex_values_have_signed_frequencies(rng, kind):
    t = draw_times(kind, 400, rng)
    truth = fq.Tones([-0.2, 0.2, 0.4999], [1, 0.5j, 0.25])
    found = fq.find_tones(t, truth(t) + 2j + rng.normal(0, 0.01, (len(t), 2)) @ [1, 1j])
    np.testing.assert_allclose(found.freqs, truth.freqs, atol=2e-5)
    assert found.amplitudes == pytest.approx([1, 0.5, 0.25], abs=0.01)
    assert found.mean == pytest.approx(2j, abs=0.01)
    assert np.abs(found(t) - truth(t) - 2j).max() < 0.02


def test_equivalent_time_axes_give_the_same_tones(rng, cosines):
    values = cosines(T, [0.123, 0.31], 0.1)
    clean = fq.find_tones(T, values)
    order = rng.permutation(len(T))
    for times, scale, rows in [
        (T.astype(int), 1, slice(None)),
        (1.7e12 + 10 * T, 10, slice(None)),
        (1_700_000_000_000 + 10 * T.astype(np.int64), 10, order),
        (1e-9 * T, 1e-9, slice(None)),
    ]:
        found = fq.find_tones(times[rows], values[rows])
        np.testing.assert_allclose(found.freqs * scale, clean.freqs, rtol=1e-9)
        np.testing.assert_allclose(found(times), clean(T), atol=1e-6)
    for size in (1e-200, 1e200):
        np.testing.assert_allclose(fq.find_tones(T, size * values).amplitudes / size, clean.amplitudes)


def test_gaps_repeats_and_rounded_times_keep_the_nyquist_band(rng, cosines):
    for times in (draw_times("gaps", 500, rng), np.repeat(T[:300], 3), T + rng.normal(0, 0.01, len(T))):
        found = fq.find_tones(times, cosines(times, [0.2], 0.1))
        assert_freqs(found, [0.2], 0.05, times)
        assert found.band[1] == pytest.approx(0.5, rel=1e-3)
    assert fq.find_tones((T / 300).round(3), cosines(T / 300, [31])).freqs == pytest.approx([31], rel=1e-5)


def test_uneven_times_reach_far_above_their_mean_rate(rng, cosines):
    times = draw_times("random", 200, rng)
    assert_freqs(fq.find_tones(times, cosines(times, [13.7], 0.3)), [13.7], 0.1, times)


def test_errors_weight_the_points(rng, cosines):
    errors = 10 ** rng.uniform(-1.5, 1, len(T))
    values = cosines(T, [0.2], amplitudes=[0.05]) + rng.normal(0, errors)
    assert len(fq.find_tones(T, values)) == 0
    found = fq.find_tones(T, values, errors=errors)
    assert_freqs(found, [0.2], 0.3)
    assert found.reduced_chi2 == pytest.approx(1, abs=0.15)


def test_aliases_are_flagged(rng, cosines):
    nights = draw_times("nightly", 300, rng)
    found = fq.find_tones(nights, cosines(nights, [0.6], 0.2))
    assert_freqs(found, [0.6], 0.1, nights)
    assert np.sort(found.aliases[0][:2]) == pytest.approx([0.35, 0.85], abs=0.002)
    assert not found.ambiguous[0]

    straddling = fq.find_tones(T, cosines(T, [0.45], 0.1), fmin=0.3, fmax=0.7)
    assert_freqs(straddling, [0.45], 0.05)
    assert straddling.ambiguous[0]
    assert "0.55" in straddling.remarks[0]

    folded = fq.find_tones(T, cosines(T, [0.23, 0.69], 0.01, [1, 0.2]))
    assert "harmonic 3 of tone 1" in folded.remarks[1]


def test_a_band_keeps_out_its_strong_neighbours(cosines):
    found = fq.find_tones(T, cosines(T, [0.1, 0.12, 0.3], 0.01, [10, 0.1, 1]), fmin=0.115, fmax=0.125)
    assert_freqs(found, [0.12], 0.02)
    assert found.band == (0.115, 0.125)
    assert "outside the band" in found.notes[0]
    assert_freqs(fq.find_tones(T, cosines(T, [7.2], 0.1), fmin=7, fmax=7.5), [7.2], 0.05)
    assert "Nyquist" in fq.find_tones(T, cosines(T, [0.2], 0.1), fmax=3).notes[0]


def test_k_gives_the_strongest_and_marks_the_padding(cosines):
    values = cosines(T, [0.1, 0.2, 0.3], 0.1, [1, 3, 2])
    assert fq.find_tones(T, values, k=2).freqs == pytest.approx([0.2, 0.3], abs=1e-4)
    assert fq.find_tones(T, values, k=5).significant.tolist() == [True] * 3 + [False] * 2


def test_fitting_in_zooms_agrees_with_the_joint_fit(rng, cosines, monkeypatch):
    times = draw_times("random", 5000, rng)
    values = cosines(times, [0.11, 0.1103, 0.7, 1.9], 0.2) + np.exp(-times / 2000) * cosines(times, [0.4])
    joint = fq.find_tones(times, values)
    monkeypatch.setattr(model, "_JOINT_WITH_GAPS", 0)
    apart = fq.find_tones(times, values)
    first, second = np.argsort(joint.freqs), np.argsort(apart.freqs)
    assert len(first) == len(second) == 5
    assert (np.abs(apart.freqs[second] - joint.freqs[first]) < 0.5 * joint.freq_errors[first]).all()
    np.testing.assert_allclose(apart.freq_errors[second], joint.freq_errors[first], rtol=0.1)
    np.testing.assert_allclose(apart.amplitude_errors[second], joint.amplitude_errors[first], rtol=0.1)
