"""Each kind of record that instruments give, over many seeds. benchmarks/bench_records.py takes more."""

import numpy as np
import pytest
from scipy.signal import lfilter

import fsqlab as fq
from fsqlab.studies.record_kinds import RECORD_KINDS, kind_trial
from fsqlab.studies.trials import run_trials

T = np.arange(1000.0)
SEEDS = range(8)


def waves(rng, t, tones):
    return sum(size * np.cos(2 * np.pi * (freq * t + rng.random())) for freq, size in tones.items())


@pytest.mark.parametrize("record", RECORD_KINDS)
def test_each_kind_is_named_and_its_errors_are_honest(record):
    trials = run_trials(kind_trial, [{"record": record}], 30)
    assert trials["found"].mean() >= 0.93
    scores = trials.filter(["frequency", "decay_rate", "first_amplitude", "width"]).dropna()
    # A standard deviation from 30 trials is good to 13%.
    assert np.sqrt((scores**2).mean()).between(0.55, 1.45).all()
    assert (trials["outliers"] == 10 * ("outliers" in record)).mean() >= 0.9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("level", "size"), [(1, 0.002), (50, 0.03), (1e6, 1e-3)])
def test_values_near_a_round_number_are_not_taken_for_rounded(seed, level, size):
    rng = np.random.default_rng(seed)
    found = fq.find_tones(T, level + waves(rng, T, {0.0617: size}) + rng.normal(0, size / 5, len(T)))
    assert (found.freqs[0], found.amplitudes[0]) == pytest.approx((0.0617, size), rel=0.04)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_month_of_tide_is_its_tides_and_not_one_envelope(seed):
    rng, days = np.random.default_rng(seed), np.arange(790) / 24
    tides = {1.93227: 1.3, 2.0: 0.5, 1.00274: 0.4, 0.92954: 0.33, 1.89598: 0.27}
    found = fq.find_tones(days, waves(rng, days, tides) + rng.normal(0, 0.03, len(days)))
    assert found.kinds[:5] == ("tone",) * 5
    assert (np.abs(found.freqs[:5] - list(tides)) < 4 * found.freq_errors[:5]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damped_doublet_is_two_lines_with_their_rates_and_first_amplitudes(seed):
    rng, t = np.random.default_rng(seed), np.arange(2048) / 2000
    freqs, sizes = np.array([-300, 211, 217]), np.array([1, 0.7, 0.5])
    values = np.exp(2j * np.pi * (np.outer(t, freqs) + rng.random(3))) @ sizes * np.exp(-t / 0.1)
    found = fq.find_tones(t, values + rng.normal(0, 0.005, (len(t), 2)) @ [1, 1j])
    assert found.kinds == ("damped",) * 3
    assert found.freqs == pytest.approx(freqs, abs=0.03)
    assert found.first_amplitudes == pytest.approx(sizes, rel=0.03)
    assert found.q_factors == pytest.approx(np.pi * np.abs(freqs) * 0.1, rel=0.03)
    assert found.widths == pytest.approx([10 / np.pi] * 3, rel=0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_modes_so_crowded_that_they_pass_for_noise(seed):
    rng, t = np.random.default_rng(seed), np.arange(128) / 127
    freqs, rates = np.arange(4, 46, 3) + rng.uniform(0, 2.5, 14), rng.uniform(1, 12, 14)
    found = fq.find_tones(t, np.exp(np.outer(t, 2j * np.pi * freqs - rates)).sum(axis=1))
    order = np.argsort(found.freqs)
    np.testing.assert_allclose([found.freqs[order], found.decay_rates[order]], [freqs, rates], atol=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_ringing_on_a_pulse_starts_at_the_trigger(seed):
    rng, t = np.random.default_rng(seed), np.arange(-800, 1200) / 1000
    after = np.maximum(t, 0)
    values = (t >= 0) * (np.exp(-after / 0.1) * np.cos(2 * np.pi * 61 * t) + 2 * np.exp(-after / 0.2))
    found = fq.find_tones(t, values + rng.normal(0, 0.02, len(t)))
    assert found.kinds[0] == "damped"
    assert (found.freqs[0], found.decay_rates[0]) == pytest.approx((61, 10), rel=0.04)
    assert abs(found.onsets[0]) < 0.002


@pytest.mark.parametrize("seed", SEEDS)
def test_a_square_wave_has_odd_harmonics_and_its_known_distortion(seed):
    rng, t = np.random.default_rng(seed), np.arange(4000.0)
    freq = rng.uniform(0.005, 0.008)
    orders = np.arange(1, 16, 2)
    values = np.sin(2 * np.pi * freq * np.outer(t + 1000 * rng.random(), orders)) @ (1 / orders)
    found = fq.find_tones(t, values + rng.normal(0, 0.02, len(t)))
    (fundamental,) = found.fundamentals
    assert fundamental.frequency == pytest.approx(freq, abs=4 * fundamental.frequency_error)
    assert fundamental.harmonics == tuple(orders)
    assert fundamental.distortion == pytest.approx(np.linalg.norm(1 / orders[1:]), rel=0.02)
    assert found.remarks[1].startswith("harmonic 3 of")


def test_a_missing_fundamental_is_found_and_unrelated_lines_have_none(rng):
    noise = rng.normal(0, 0.05, len(T))
    (fundamental,) = fq.find_tones(T, waves(rng, T, {0.086: 1, 0.129: 1, 0.172: 1}) + noise).fundamentals
    assert (round(fundamental.frequency, 4), fundamental.harmonics, fundamental.distortion) == (
        0.043,
        (2, 3, 4),
        None,
    )
    t = np.arange(4000.0)
    modes = (waves(rng, t, dict.fromkeys(rng.uniform(0.02, 0.45, 12), 1)) * np.exp(-t / 900) for _ in SEEDS)
    assert sum(len(fq.find_tones(t, x + rng.normal(0, 0.01, len(t))).fundamentals) for x in modes) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_heartbeats_on_a_wandering_baseline_are_a_rhythm_and_not_outliers(seed):
    rng, t = np.random.default_rng(seed), np.arange(3000) / 100
    beats = np.cumsum(rng.normal(0.8, 0.07, 45)) - 1
    values = np.exp(-(((t[:, None] - beats) / 0.012) ** 2)).sum(axis=1) + np.cumsum(
        rng.normal(0, 0.01, len(t))
    )
    values[1234] += 20
    found = fq.find_tones(t, values + rng.normal(0, 0.02, len(t)))
    assert found.outliers.tolist() == [1234]
    assert found.fundamentals[0].frequency == pytest.approx(
        1 / np.diff(beats[(beats > 0) & (beats < 30)]).mean(), rel=0.02
    )


@pytest.mark.parametrize("seed", range(4))
def test_eclipses_seen_now_and_then_are_not_outliers(seed):
    rng = np.random.default_rng(seed)
    t = np.sort(rng.uniform(0, 300, 500))
    values = -np.exp(-((((0.37 * t + rng.random()) % 1 - 0.5) / 0.025) ** 2)) + rng.normal(0, 0.02, len(t))
    found = fq.find_tones(t, values)
    assert len(found.outliers) == 0
    assert found.fundamentals[0].frequency == pytest.approx(0.37, abs=1e-4)


def test_outliers_are_rows_of_the_arrays_given_and_can_be_kept(rng):
    order = rng.permutation(len(T))
    values = (waves(rng, T, {0.2: 1}) + rng.normal(0, 0.3, len(T)))[order]
    values[[5, 700]] = 1e30, -400
    found = fq.find_tones(T[order], values)
    assert found.outliers.tolist() == [5, 700]
    assert (found.amplitudes[0], found.residual_rms) == pytest.approx((1, 0.3), rel=0.1)
    assert "2 outliers" in found.notes[0]
    kept = fq.find_tones(T[order], values, outliers="keep")
    assert (len(kept), len(kept.outliers)) == (0, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_instruments_get_their_own_zero_points(seed):
    rng = np.random.default_rng(seed)
    t, zeros = np.sort(rng.uniform(0, 80, 70)), {"north": -6700.0, "south": 0.0, "space": 31.0}
    labels = rng.choice(list(zeros), len(t))
    values = waves(rng, t, {0.31: 10}) + [zeros[x] for x in labels] + rng.normal(0, 2, len(t))
    found = fq.find_tones(t, values, groups=labels, errors=2)
    assert (found.freqs[0], found.amplitudes[0]) == pytest.approx((0.31, 10), rel=0.15)
    assert {x: found.mean + offset for x, offset in found.offsets.items()} == pytest.approx(zeros, abs=2.5)
    assert np.std(values - found(t, labels)) == pytest.approx(found.residual_rms)
    with pytest.raises(ValueError, match="among the groups that were fitted"):
        found(t[:1], ["west"])


def test_a_step_is_placed_and_measured(rng):
    found = fq.find_tones(T, waves(rng, T, {0.013: 1}) - 7 * (T >= 321) + rng.normal(0, 0.2, len(T)))
    assert found.steps == (pytest.approx((321, -7), abs=0.1),)
    assert found.trend([320, 321]) == pytest.approx([0, -7], abs=0.1)


def test_several_steps_are_all_placed(rng):
    steps = 6 * (T >= 150) - 9 * (T >= 321) + 5 * (T >= 440)
    found = fq.find_tones(T, waves(rng, T, {0.073: 1}) + steps + rng.normal(0, 0.2, len(T)))
    np.testing.assert_allclose(sorted(found.steps), [(150, 6), (321, -9), (440, 5)], atol=0.2)


@pytest.mark.parametrize("stiffness", [1e-4, 4e-4, 8e-4])
@pytest.mark.parametrize("seed", range(3))
def test_a_stiff_string_has_its_own_pitch_first(stiffness, seed):
    t, n = np.arange(11_025)[:, None] / 22_050, np.arange(1, 25)
    partials = np.exp(-(2 + n / 2) * t) / n * np.cos(2 * np.pi * 220 * n * np.sqrt(1 + stiffness * n**2) * t)
    found = fq.find_tones(t[:, 0], partials.sum(axis=1) + np.random.default_rng(seed).normal(0, 1e-3, len(t)))
    assert found.fundamentals[0].frequency == pytest.approx(220, rel=0.005)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_slow_swing_in_red_noise_is_a_tone_or_a_candidate_with_its_reason(seed):
    rng = np.random.default_rng(seed)
    noise = lfilter([0.03], [1, -0.998], rng.normal(size=len(T)))
    found = fq.find_tones(T, waves(rng, T, {0.0023: 1}) + noise)
    if not len(found):
        candidate = found.candidates[0]
        assert (candidate.share > 0.4, "cycles: could be drift" in candidate.reason) == (True, True)
    assert [*found.freqs, *(x.frequency for x in found.candidates)][0] == pytest.approx(0.0023, abs=4e-4)


# No description fits, so rounding decides whether the search gives up or reaches its limit of work first.
@pytest.mark.filterwarnings("ignore:the search reached its limit")
@pytest.mark.parametrize("seed", range(4))
def test_a_sweep_too_wide_for_a_line_gets_a_note_and_red_noise_none(seed):
    rng, t = np.random.default_rng(seed), np.arange(3000.0)
    found = fq.find_tones(t, np.cos(2 * np.pi * (0.1 + 0.1 * t / len(t)) * t) + rng.normal(0, 0.1, len(t)))
    (note,) = (note for note in found.notes if "fits no line" in note)
    low, high = note.split("spread from ")[1].split(" and")[0].split(" to ")
    assert (float(low), float(high)) == pytest.approx((0.1, 0.3), abs=0.02)
    assert fq.find_tones(t, lfilter([1], [1, -0.9], rng.normal(size=len(t)))).notes == ()


@pytest.mark.parametrize("seed", range(4))
def test_a_multiplet_and_a_faint_one_on_its_slope_give_every_line(seed):
    rng, t = np.random.default_rng(seed), np.arange(4096) / 2000
    lines, values = [], rng.normal(0, 0.005, (len(t), 2)) @ [1, 1j]
    for centre, size, split, count in ((-300, 0.3, 9, 5), (200, 1, 6, 5), (250, 0.1, 7.5, 3)):
        lines += list(centre + split * (np.arange(count) - (count - 1) / 2))
        values += size * np.exp((2j * np.pi * centre - 7.5) * t) * np.cos(np.pi * split * t) ** (count - 1)
    found = fq.find_tones(t, values)
    assert set(found.kinds) == {"damped"}
    assert np.sort(found.freqs) == pytest.approx(lines, abs=0.3)
