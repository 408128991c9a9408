import pytest

from fsqlab.signals.adversary import WORST, Attack
from fsqlab.studies import attack

HARD_CASES = {
    "the worst known": WORST,
    "a decoy takes one of the k places": Attack(k=2, spread_db=6.0, tactic="decoys", snr_db=3.0, offset=1e4),
    "energy hides at an end": Attack(k=6, group_size=6, spacing=0.1, shape="spike at an end", snr_db=4.0),
    "a burst that few reads hit": Attack(tactic="burst", width=1e-3, snr_db=4.0),
    "a crowded comb": Attack(k=16, group_size=16, spacing=0.6, shape="in phase", bandlimit=20.0, snr_db=30.0),
    "hundreds of cycles of chirp": Attack(k=4, tactic="chirp", offset=300.0, snr_db=0.0),
}


@pytest.mark.parametrize("name", HARD_CASES)
def test_hard_cases_stay_near_the_unavoidable_ratio(name):
    (worst,) = attack.rate_attacks([HARD_CASES[name]], 8)["worst"]
    assert worst <= 1.15


def test_the_search_climbs_towards_a_planted_weakness(monkeypatch):
    def weak_at_long_bursts(*, seed, attack):
        return {
            "error": attack.width,
            "noise_norm": 1,
            "signal_norm": 0,
            "within_bound": True,
            "n_samples": 0,
        }

    monkeypatch.setattr(attack, "attack_trial", weak_at_long_bursts)
    first, last = (attack.search("burst", generations=n, population=12, seeds=1, rng=0) for n in (1, 10))
    assert last["p95"].median() > max(0.3, first["p95"].median())
