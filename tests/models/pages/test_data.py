import base64
import csv
import io

import numpy as np
import pytest

from fsqlab.models.pages.data import DataModel
from fsqlab.models.parts import upload
from fsqlab.models.parts.upload import Receiver, Upload
from fsqlab.models.state import LabState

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
    drawn = model.figures()["record"].rows("record")
    assert len(drawn) <= 3000
    assert drawn["value"].max() == 50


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
