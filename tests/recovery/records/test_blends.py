"""Tones too close to resolve are never one line with a small error and no remark, if they leave a trace."""

import numpy as np
import pytest

import fsqlab as fq
from fsqlab.studies.record_kinds import blend_trial
from fsqlab.studies.trials import grid, run_trials

T = np.arange(1000.0)


def test_a_blend_that_shifts_its_line_is_remarked_on():
    trials = run_trials(blend_trial, grid(companion=[True], neighbour=[False, True]), 60)
    wrong = trials[trials["score"].abs() > 4]
    assert wrong["remarked"].mean() >= 0.8


def test_clean_tones_are_not():
    trials = run_trials(blend_trial, grid(companion=[False], neighbour=[False, True]), 25)
    assert trials["remarked"].mean() <= 0.05


def test_widened_errors_cover_a_crowd_of_tides(rng, cosines):
    days = np.arange(700) / 24
    tides = {1.93227: 1, 2.0: 0.45, 1.89598: 0.2, 2.00548: 0.12, 1.90084: 0.04, 1.96857: 0.03, 1.86455: 0.03}
    scores = []
    for _ in range(12):
        found = fq.find_tones(days, cosines(days, list(tides), 0.005, list(tides.values())))
        assert found.freqs[0] == pytest.approx(1.93227, abs=0.005)
        assert all("may be a blend" in remark for remark in found.remarks[:2])
        if "errors widened" in found.remarks[0]:
            scores.append(abs(found.freqs[0] - 1.93227) / found.freq_errors[0])
    assert len(scores) >= 4
    assert 0.1 < np.median(scores) < 2


@pytest.mark.parametrize(("rate", "is_doubted"), [(0.05, True), (0.3, True), (1.5, False), (6, False)])
def test_a_decay_is_in_doubt_while_a_beat_fits_as_well(rng, cosines, rate, is_doubted):
    found = fq.find_tones(T, np.exp(-rate * T / 1000) * cosines(T, [0.2]) + rng.normal(0, 0.02, len(T)))
    assert found.kinds == ("damped",)
    assert ("steady tones fit as well" in found.remarks[0]) == is_doubted == bool(found.notes)


def test_three_close_tones_do_not_pass_for_one_that_drifts(cosines):
    for _ in range(15):
        found = fq.find_tones(T, cosines(T, [0.2, 0.1996, 0.1989], 0.01, [1, 0.5, 1.2]))
        assert len(found) > 1 or "may be a blend" in found.remarks[0]
