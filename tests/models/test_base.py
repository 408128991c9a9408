from fsqlab.models.base import Try
from fsqlab.models.start import StartModel


def test_a_try_starts_from_the_defaults_and_can_amend_a_preset():
    model = StartModel(k=2, eps=0.05)
    model.scene.noise = "chirp"
    model.attempt(Try("", "", {"scene.bandlimit": 2e9, "scene.preset": "huge band", "k": 5}))
    assert (model.k, model.eps, model.scene.noise) == (5, 0.1, "white")
    assert (model.scene.preset, model.scene.bandlimit) == ("huge band", 2e9)


def test_a_snapshot_stands_still_and_shares_what_is_remembered():
    model = StartModel()
    snapshot = model.snapshot()
    kept = snapshot.remember("trace", object, ignoring=["k"])
    model.k = 3
    assert model.snapshot().remember("trace", object, ignoring=["k"]) is kept
    model.scene.seed = 1
    assert model.snapshot().remember("trace", object, ignoring=["k"]) is not kept
    assert (snapshot.k, snapshot.scene.seed) == (8, 0)
