import numpy as np
import pytest

from fsqlab.models.pages.interpolation import SHAPED, InterpolationModel


def tried(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def ratios(model, trials):
    study = model.run().study
    for _ in range(trials):
        study.step()
    return study.figures()["trials"].rows("one trial")["ratio"].to_numpy()


def test_the_search_for_one_tone_errs_by_the_golden_ratio():
    np.testing.assert_allclose(ratios(tried(InterpolationModel, "1.618"), 10), (1 + 5**0.5) / 2, rtol=0.05)


@pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")
@pytest.mark.parametrize("source", SHAPED)
def test_the_code_repeats_shaped_noise_at_any_duration(source):
    model = InterpolationModel(source=source, shrink=0.1)
    model.scene.duration = 2.0
    outcome, variables = model.run(), {}
    exec(outcome.code, variables)
    assert variables["error"] == pytest.approx(outcome.numbers["error"])


def test_every_sweep_fills_in_and_more_samples_lower_the_error():
    figures = InterpolationModel(trials=10).figures()
    counts = {name: len(figures[name].rows("one trial")) for name in ("trials", "level", "kind", "samples")}
    assert counts == {"trials": 10, "level": 5, "kind": 7, "samples": 4}
    by_samples = figures["samples"].rows("median")["ratio"]
    assert by_samples.iloc[-1] < by_samples.iloc[0]
