import numpy as np
import pytest

from fsqlab.models.pages.lattice import LatticeModel


def run(example):
    return LatticeModel(**example.settings).run()


@pytest.mark.parametrize(("step", "named"), [(0, True), (2, False)])
def test_only_a_sparse_lattice_names_the_true_tones(step, named):
    found = {}
    exec(run(LatticeModel.steps[step]).code, found)
    large = found["fitted"][np.abs(found["amplitudes"]) > 0.5]
    assert (sorted(large.round(6).tolist()) == sorted(found["truth"].freqs.round(6).tolist())) == named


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


def test_a_drift_too_small_to_square_is_snapped():
    assert len(LatticeModel(b1_x=-4, b1_y=-4, b2_x=-4, drift=1e-280).figures()["snapping"].table)
