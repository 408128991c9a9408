import numpy as np
import pytest

from fsqlab.models.pages.set_query import SetQueryModel
from fsqlab.studies.set_query import TAILS, ChosenBins


def run(settings):
    model = SetQueryModel()
    model.restart(settings)
    return model.run()


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("d", [1, 3])
def test_the_spectrum_drawn_is_the_fft(tail, d):
    x = ChosenBins(bits=9, d=d, k=3, tail=tail, level=0.7, rng=1)
    rows = np.indices(x.shape).reshape(d, -1).T
    spectrum = np.fft.fftn(x(rows).reshape(x.shape)).ravel() / 512
    np.testing.assert_allclose(x.dft(rows), spectrum, atol=1e-12)
    asked = np.unique([0, 7, x.numbers(x.bins)[0]])
    assert x.energy_outside(rows[asked]) == pytest.approx(np.sum(np.abs(np.delete(spectrum, asked)) ** 2))


def test_a_dragged_bin_snaps_onto_a_tone_and_may_share_it():
    model = SetQueryModel()
    tones = model.run().figures["values"].rows("exact")["bin"].to_numpy()
    model.drag("moved", tones[3] + 0.005 * 2**30, 1)
    outcome = model.run()
    assert outcome.figures["values"].rows("wanted")["bin"].tolist() == tones[[0, 3, 2, 3, 4, 5]].tolist()
    variables = {}
    exec(outcome.code, variables)
    np.testing.assert_allclose(variables["values"], outcome.numbers["values"])


@pytest.mark.parametrize("k", [1, 6, 32])
def test_the_words_follow_the_number_of_bins(k):
    values = run({"k": k}).figures["values"]
    assert len(values.rows("estimate")) == k
    assert f"Only {k} " in values.rows("headings")["text"].iloc[1]


@pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning")
def test_unknown_bins_are_found_and_a_loud_background_is_owned_up_to():
    def unknown(settings):
        study = run(settings).study
        study.step()
        return study.figures()["unknown"]

    quiet, loud = unknown({}), unknown({"tail_db": 32.0})
    assert sorted(quiet.rows("found")["bin"]) == sorted(quiet.rows("exact")["bin"])
    assert "warns" not in quiet.caption
    assert len(loud.rows("wrong bin"))
    assert "warns" in loud.caption


def test_a_link_that_omits_a_setting_gets_its_first_default():
    stored = SetQueryModel.checked({})
    assert (stored["k"], stored["tail_db"], stored["moved"]) == (16, 5.0, ())
