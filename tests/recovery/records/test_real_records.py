"""Public records, and small files that once failed, against their known answers."""

import numpy as np
import pytest

import fsqlab as fq


@pytest.fixture
def tones_of(record_path):
    def find(name, *, k=None, fmax=None, **reading):
        record = fq.read(record_path(name), **reading)
        return fq.find_tones(
            record.times, record.values, errors=record.errors, groups=record.groups, k=k, fmax=fmax
        )

    return find


def test_honolulu_has_each_tide_as_one_line(tones_of):
    tides = {
        1.932274: 175.7,
        1.002738: 155.7,
        0.929536: 86.4,
        2.0: 52.4,
        0.997262: 42.3,
        1.895982: 34.9,
        2.005476: 17.8,
    }
    found = tones_of("HNL2010.asc")
    assert found.freqs[:7] == pytest.approx(list(tides), abs=3e-4)
    assert found.amplitudes[:7] == pytest.approx(list(tides.values()), rel=0.05)


@pytest.mark.parametrize(("name", "stop"), [("HNL2010.asc", 113258), ("../cases/tide_33_days.csv", None)])
def test_a_month_tells_three_tides_apart(tones_of, name, stop):
    found = tones_of(name, stop=stop)
    assert found.freqs[np.abs(found.freqs - 2) < 0.2][:3] == pytest.approx([1.93227, 2, 1.89598], abs=0.003)


@pytest.mark.parametrize("fmax", [None, 24])
def test_the_star_has_its_period_and_its_day_aliases(tones_of, fmax):
    found = tones_of("LINEAR_11375941.csv", fmax=fmax)
    assert 24 / found.freqs[0] == pytest.approx(2.58014, abs=1e-4)
    assert np.sort(24 / found.aliases[0][:2]) == pytest.approx([2.32906, 2.89188], abs=2e-4)


def test_co2_has_its_seasons_despite_the_trend(tones_of):
    found = tones_of("co2.csv")
    assert found.freqs[:2] * 365.25 == pytest.approx([1, 2], abs=0.002)
    assert found.amplitudes[:2] == pytest.approx([2.81, 0.77], abs=0.05)
    assert len(found) <= 4


def test_drifting_mains_is_one_line(tones_of):
    found = tones_of("001_ref.wav")
    assert np.flatnonzero(np.abs(found.freqs - 50) < 5).tolist() == [0]
    assert (found.kinds[0], found.widths[0]) == ("drifting", pytest.approx(0.065, rel=0.15))
    assert found.freqs[:2] == pytest.approx([50, 150], rel=1e-3)
    assert len(found) < 10


@pytest.mark.parametrize(
    ("name", "reading", "frequency", "within"),
    [
        ("scope_ramp.csv", {}, 100, 0.002),
        ("pulse.csv", {"rate": 100}, 0.98, 0.015),
        ("violin.wav", {"start": 1.2, "stop": 1.8}, 438.75, 0.001),
        ("../cases/ramp_two_cycles.csv", {}, 100, 0.002),
        ("../cases/heartbeat.csv", {}, 0.98, 0.015),
    ],
)
def test_waveforms_have_their_fundamentals(tones_of, name, reading, frequency, within):
    found = tones_of(name, **reading)
    assert found.fundamentals[0].frequency == pytest.approx(frequency, rel=within)
    assert set(range(3)) <= set(found.fundamentals[0].tones)
    assert found.converged


@pytest.mark.parametrize(
    ("name", "reading", "frequency", "kind"),
    [
        ("scope_ringing.csv", {"value": 2}, 48.5e6, "damped"),
        ("k2-131.txt", {}, 1 / 2.97, "tone"),
        ("../cases/ringdown_pretrigger.csv", {}, 48, "damped"),
        ("../cases/rv_two_instruments.csv", {}, 1 / 3.1, "tone"),
        ("../cases/flux_near_1.csv", {}, 12.3, "tone"),
        ("../cases/grid_near_50.csv", {}, 1 / 60, "tone"),
    ],
)
def test_the_strongest_line(tones_of, name, reading, frequency, kind):
    found = tones_of(name, **reading)
    assert (found.freqs[0], found.kinds[0]) == (pytest.approx(frequency, rel=0.01), kind)


def test_a_star_in_red_noise_has_two_tones_and_two_candidates(tones_of):
    found, peaks = tones_of("HD47129.txt"), [1.646, 0.812, 0.630, 0.144]
    assert [*found.freqs[:2], *(x.frequency for x in found.candidates[:2])] == pytest.approx(peaks, abs=0.005)
    strongest = tones_of("HD47129.txt", k=4)
    assert strongest.freqs == pytest.approx(peaks, abs=0.01)


def test_crowded_decays(tones_of):
    doublet = tones_of("../cases/doublet.csv")
    assert np.sort(doublet.freqs) == pytest.approx([-420, 130, 137, 610], abs=0.01)
    assert doublet.first_amplitudes == pytest.approx([1, 0.6, 0.6, 0.3], abs=0.005)
    modes = tones_of("../cases/damped_modes.txt", rate=127)
    assert modes.first_amplitudes == pytest.approx([1] * 15, abs=0.01)
    assert (modes.freqs[0], modes.decay_rates[0]) == pytest.approx((47.282, 1.347), abs=1e-3)


def test_a_month_of_tide_has_errors_that_cover_its_blends(tones_of):
    found = tones_of("../cases/tide_33_days.csv")
    assert (
        np.abs(found.freqs[:5] - [1.93227, 2, 1.00274, 0.92954, 1.89598]) < 3 * found.freq_errors[:5]
    ).all()
    assert "damped" not in found.kinds
    assert all("may be a blend" in remark for remark in found.remarks)
