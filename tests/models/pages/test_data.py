import base64
import csv
import io

import numpy as np
import pandas as pd
import pytest

from fsqlab.models.pages.data import DataModel
from fsqlab.models.parts import upload
from fsqlab.models.parts.upload import Receiver, Upload
from fsqlab.models.state import LabState
from tests.models.test_every_model import CODE

ROWS = "".join(f"{t},{np.cos(t):.4f},{np.cos(2 * t):.4f}\n" for t in range(200)).encode()


def tones(source):
    return DataModel(source=source).figures()["tones"].table


def test_the_examples_show_what_their_buttons_promise():
    assert tones("tide gauge")["frequency"].round(2).tolist() == [1.93, 1.0, 0.93, 2.0]
    assert sorted(tones("two close tones")["frequency"]) == pytest.approx([0.1234, 0.12438, 0.3111], abs=2e-4)
    star = tones("variable star").iloc[0]
    assert star["frequency"] == pytest.approx(7.4321, abs=1e-4)
    assert "aliases at 8.43" in star["remark"] or "aliases at 6.43" in star["remark"]
    assert tones("random walk").empty
    bar = tones("struck bar")
    assert bar["frequency"].round().tolist() == [112, 309, 50]
    assert ["time constant" in remark for remark in bar["remark"]] == [True, True, False]


def test_columns_are_offered_while_the_file_is_unclear_and_names_stay_text():
    state = LabState("data")
    model = state.model()
    model.open(Upload("=secret().csv", b"t,a,@SUM(A1)\n" + ROWS))
    outcome = model.run()
    assert outcome.message.endswith("Choose the value column.")
    assert outcome.columns == {"1": "t", "2": "a", "3": "@SUM(A1)"}

    model.param.update(value_column="3", stop="99")
    outcome = model.run()
    (row,) = csv.DictReader(io.StringIO(outcome.csv))
    assert float(row["frequency"]) == pytest.approx(1 / np.pi)
    assert (row["file"], row["column"]) == ("'=secret().csv", "'@SUM(A1)")
    assert "Read 100 rows" in outcome.figures["record"].caption
    assert "Choose a file" in LabState.from_link(state.link()).model().run().message


def test_a_long_record_is_thinned_but_keeps_its_spike():
    values = np.random.default_rng(0).normal(size=20_001)
    values[12_345] = 50
    np.save(file := io.BytesIO(), values)
    model = DataModel(source="your file", upload=Upload("long.npy", file.getvalue()), rate=1.0)
    model.keep_outliers = True
    drawn = model.figures()["record"].rows("record")
    assert len(drawn) <= 3000
    assert drawn["value"].max() == 50
    model.window = (1000.0, 1500.0)
    assert model.figures()["record"].rows("record")["value"].tolist() == values[1000:1501].tolist()


def opened(**columns):
    model = DataModel()
    model.open(Upload("a.csv", pd.DataFrame(columns).to_csv(index=False).encode()))
    return model


def noise(size, level):
    return np.random.default_rng(1).normal(0, level, size)


def test_a_dragged_selection_is_what_is_fitted_and_what_the_code_fits():
    model = DataModel(source="two close tones")
    model.drag("selection", 99.5, 1)
    model.drag("selection", 300.5, 0)
    model.drag("selection", 50, 0)
    outcome, variables = model.run(), {}
    assert outcome.fitted.record.times.tolist() == list(range(100, 301))
    assert len(outcome.figures["record"].rows("not selected")) == 512 - 201
    exec(outcome.code, variables)
    np.testing.assert_allclose(variables["freqs"], outcome.numbers["freqs"])
    model.window = (9.5, 11.5)
    model.select_window()
    assert "the selection holds 2 rows" in model.run().message


def test_groups_get_zero_points_and_outliers_are_listed_or_kept():
    t = np.sort(np.random.default_rng(0).uniform(0, 100, 400))
    is_b = np.random.default_rng(2).random(400) < 0.5
    values = np.cos(2 * np.pi * 0.7 * t) + 500 * is_b + noise(400, 0.1)
    values[123] += 40
    model = opened(time=t, value=values, tel=np.where(is_b, "b", "a"))
    outcome = model.run()
    assert outcome.text_columns == {"3": "tel"}
    assert outcome.numbers["freqs"] == pytest.approx([0.7], abs=1e-3)
    assert np.ptp(outcome.figures["record"].rows("record")["value"]) < 3
    assert outcome.figures["outliers"].table["time"].tolist() == pytest.approx([t[123]])
    saved = pd.read_csv(io.StringIO(outcome.fit_csv))
    np.testing.assert_allclose(saved["fit"] + saved["residual"], values)
    assert np.flatnonzero(saved["outlier"]).tolist() == [123]
    assert saved["residual"].drop(123).std() < 0.12

    model.keep_outliers = True
    assert model.figures()["outliers"].table.empty
    model.group_column = "none"
    assert model.run().numbers["residual_rms"] > 100


def test_a_waveform_is_folded_on_its_fundamental_without_the_other_tones():
    def wave(cycles):
        return sum(np.cos(2 * np.pi * n * cycles) / n for n in (1, 2, 3))

    t = np.arange(2000)
    model = opened(time=t, value=wave(0.0213 * t) + 0.8 * np.cos(0.9 * t) + noise(2000, 0.05))
    figures = model.figures()
    assert "harmonics 1–3" in figures["fundamentals"].table["found"][0]
    mean = figures["folded"].rows("mean")
    np.testing.assert_allclose(mean["value"], wave(mean["phase"]), atol=0.06)
    model.line = "tone 2"
    mean = model.figures()["folded"].rows("mean")
    np.testing.assert_allclose(mean["value"], 0.8 * np.cos(2 * np.pi * mean["phase"]), atol=0.06)


def test_the_drift_of_a_sweep_is_its_true_frequency():
    t = np.arange(4000)
    model = opened(time=t, value=np.cos(2 * np.pi * (0.1 * t + 2e-7 * t**2)) + noise(4000, 0.05))
    figures = model.figures()
    assert "A drifting tone" in figures["tones"].caption
    for name in ("measured", "fit"):
        rows = figures["drift"].rows(name)
        assert len(rows) > 30
        np.testing.assert_allclose(rows["frequency"], 0.1 + 4e-7 * rows["time"], atol=1e-4)
    np.testing.assert_allclose(figures["amplitude"].rows("measured")["amplitude"], 1, atol=0.05)


def test_a_random_walk_has_candidates_with_reasons():
    figures = DataModel(source="random walk").figures()
    assert "no significant tone" in figures["record"].caption
    assert figures["candidates"].table["why not a tone"].str.len().min() > 10
    assert "candidate 1" in figures["folded"].caption


def test_dates_are_converted_to_the_unit_of_time_and_saved_as_dates():
    in_hours = DataModel(time_unit="hour").run()
    assert in_hours.numbers["freqs"][0] == pytest.approx(1.93227 / 24, rel=1e-3)
    assert in_hours.figures["spectrum"].x_label == "frequency (cycles per hour)"
    dates = pd.read_csv(io.StringIO(DataModel().run().fit_csv), parse_dates=["date"])["date"]
    assert dates.tolist() == pd.date_range("2024-03-01", periods=480, freq="h").tolist()


def test_a_complex_record_is_saved_as_real_and_imaginary_parts():
    values = np.exp(-0.5j * np.arange(300)) + noise(300, 0.01)
    saved = pd.read_csv(io.StringIO(opened(t=np.arange(300), re=values.real, im=values.imag).run().fit_csv))
    np.testing.assert_allclose(saved["fit"] + 1j * saved["fit_imag"], values, atol=0.05)


def piece(data):
    return {"piece": base64.b64encode(data).decode()}


def test_the_server_holds_no_more_than_the_limit(monkeypatch):
    monkeypatch.setattr(upload, "MAX_UPLOAD_BYTES", 6)
    receiver = Receiver()
    assert "too large" in receiver.take({"name": "a", "size": 7}).problem
    assert receiver.take(piece(b"x")).problem
    assert receiver.take({"name": "a", "size": 4}) is None
    assert receiver.take(piece(b"12345")).problem
    for nonsense in (None, [], {"piece": None}, {"name": "a", "size": -1}, {"name": 1, "size": 1}):
        assert receiver.take(nonsense).problem
    assert [receiver.take(message) for message in ({"name": "b", "size": 6}, piece(b"123"))] == [None, None]
    assert receiver.take(piece(b"456")).content == b"123456"
    assert "too large" in DataModel(source="your file", upload=Upload("c", ROWS)).run().message


def test_a_stated_unit_of_time_is_converted_and_amplitudes_have_the_values_unit():
    model = opened(
        time_ms=np.arange(0, 4000, 10),
        **{"level (mV)": np.cos(np.pi * np.arange(400) / 10) + noise(400, 0.1)},
    )
    model.time_unit = "s"
    outcome = model.run()
    (row,) = csv.DictReader(io.StringIO(outcome.csv))
    assert float(row["frequency"]) == pytest.approx(5, abs=0.01)
    assert (row["frequency_unit"], row["amplitude_unit"]) == ("Hz", "mV")
    assert outcome.figures["spectrum"].y_label == "amplitude (mV)"
    assert "amplitude (mV)" in outcome.figures["tones"].shown
    assert outcome.fit_csv.splitlines()[1].endswith(",s,mV")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"fmin": 5.0, "fmax": 2.0}, "“Highest frequency” must be"),
        ({"fmin": 500.0}, "“Highest frequency”"),
        ({"k": 400}, "“Number of tones” must be"),
        ({"rate": 2.0, "time_column": "1"}, "“Time column” = '1'"),
        ({"start": "9", "stop": "2"}, "“From time” must be"),
    ],
)
def test_a_message_names_the_pages_controls(settings, words):
    message = DataModel(source="two close tones", **settings).run().message
    assert words in message
    assert not CODE.search(message)


def test_a_note_names_the_pages_controls_and_leaves_the_files_own_words():
    model = opened(row=np.arange(200), **{"k=3 --rate": np.cos(np.arange(200))})
    model.time_column = "1"
    outcome = model.run()
    assert (
        outcome.fitted.reworded("'k=3 --rate' counts rows; give --rate 5.")
        == "'k=3 --rate' counts rows; give “Samples per second” = 5."
    )
    model.open(Upload("a.csv", b"t,y\n" + "".join(f"{t // 4},{np.cos(t)}\n" for t in range(200)).encode()))
    model.time_column = "1"
    caption = model.run().figures["record"].caption
    assert "“Time column”" in caption
    assert "--" not in caption
