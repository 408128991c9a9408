import numpy as np
import pytest

from fsqlab.models.pages.lattice import LatticeModel


def run(example):
    return LatticeModel(**example.settings).run()


def test_rough_guesses_cost_little_and_a_crowded_lattice_costs_samples():
    plain = LatticeModel().run().numbers
    rough, crowded, mended = (run(step).numbers for step in LatticeModel.steps)
    assert 2.5 < rough["n_candidates"] / plain["n_candidates"] < 3.7
    assert plain["error"] < rough["error"] < 0.45
    assert crowded["n_candidates"] > 7 * plain["n_candidates"]
    assert mended["error"] < 0.3 < 0.8 < crowded["error"]


@pytest.mark.parametrize(("step", "named"), [(0, True), (2, False)])
def test_only_a_sparse_lattice_names_the_true_tones(step, named):
    found = {}
    exec(run(LatticeModel.steps[step]).code, found)
    large = found["fitted"][np.abs(found["amplitudes"]) > 0.5]
    assert (sorted(large.round(6).tolist()) == sorted(found["truth"].freqs.round(6).tolist())) == named


def test_the_tries():
    plain = LatticeModel().run()
    single, skewed, missed, parallel = map(run, LatticeModel.tries)
    assert single.numbers["n_candidates"] == 3
    assert skewed.numbers["n_candidates"] == plain.numbers["n_candidates"]
    before, after = (each.study.finish()["count"] for each in (plain, skewed))
    for bound in ("spectral bound", "volume bound"):
        assert (after.rows(bound)["count"].to_numpy() > before.rows(bound)["count"].to_numpy()).all()
    assert 2 * plain.numbers["error"] < missed.numbers["error"]
    assert parallel.numbers["error"] > 0.7
    assert set(parallel.figures["lattice"].rows("lattice")["f2"]) == {0}


def test_without_noise_the_recovery_is_the_truth():
    values = LatticeModel(level=0).run().figures["recovery"].rows("real part").dropna(subset="value")
    found, true = (values["value"][side].to_numpy() for side in (values["t2"] < 1, values["t2"] > 1))
    assert true.std() > 1
    np.testing.assert_allclose(found, true, atol=1e-4)


@pytest.mark.parametrize("basis", [(0, 0, 0, 0), (2, 0, 2, 1e-9), (0.1, 0, 0, 0.1), (4, 4, 0.001, -0.001)])
def test_any_arrows_keep_the_figures(basis):
    model = LatticeModel(**dict(zip(("b1_x", "b1_y", "b2_x", "b2_y"), basis, strict=True)))
    figures = model.figures()
    assert len(figures["lattice"].rows("true tones")) == 3
    assert len(figures["recovery"].table)
