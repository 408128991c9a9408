"""Labels that stand for zero points, and labels that are the signal."""

import numpy as np
import pandas as pd
import pytest

import fsqlab as fq


def read(columns, **options):
    return fq.read(pd.DataFrame(columns).to_csv(index=False).encode(), **options)


def survey(seed, offset, name="tel", labels=("A", "M", "pfs"), blocks=False):
    rng = np.random.default_rng(seed)
    times, which = rng.uniform(0, 100, 90), rng.integers(3, size=90)
    which = (times // 34).astype(int) if blocks else which
    values = np.cos(2 * times) + 0.3 * rng.normal(size=90) + offset * which
    return {"time": times, "speed": values, name: np.array(labels)[which]}


@pytest.mark.parametrize(
    "layout", [{}, {"name": "who"}, {"name": "who", "blocks": True}, {"name": "inst_id", "labels": (1, 2, 7)}]
)
def test_labels_that_explain_offsets_are_used_with_a_note(layout):
    used = 0
    for seed in range(10):
        columns = survey(seed, 8, **layout)
        record = read(columns)
        if record.groups is not None:
            expected = columns[layout.get("name", "tel")][np.argsort(columns["time"])].astype(str)
            assert record.groups.tolist() == expected.tolist()
            assert "own zero point" in record.notes[-1]
            used += 1
    assert used == 10


def test_labels_that_explain_nothing_are_used_only_on_request():
    assert all(read(survey(seed, 0)).groups is None for seed in range(20))
    assert read(survey(0, 0), group=3).columns["group"] == "'tel'"
    off = read(survey(0, 8), group="none")
    assert off.groups is None
    assert "zero point" not in " ".join(off.notes)


def test_groups_stay_with_their_rows():
    text = b"t,y,band\n3,1,g\n1,,r\n2,5,\n0,7,r\n9,2,i\n"
    assert fq.read(text, group="band", stop=5).to_frame().group.tolist() == ["r", "", "g"]
    with pytest.raises(ValueError, match="different columns"):
        fq.read(text, group="y", value="y")


def test_labels_that_are_the_signal_are_not_groups():
    rng = np.random.default_rng(0)
    days = pd.date_range("2020-01-01", periods=400)
    weekly = read(
        {"date": days, "y": (days.day_of_week > 4) + 0.1 * rng.normal(size=400), "on": days.day_name()}
    )
    assert weekly.groups is None
    assert "cycle" in weekly.notes[0]
    times = np.sort(rng.uniform(0, 4000, 400))
    assert (
        read({"t": times, "y": np.cos(times), "state": np.where(np.cos(times) > 0, "hi", "lo")}).groups
        is None
    )
    assert (
        read({"t": times, "y": np.cos(times / 900), "run": np.where(times > 2000, "b", "a")}).groups is None
    )


@pytest.mark.parametrize("turns", ["seasons", "nights", "rows"])
def test_instruments_far_apart_are_groups_however_steadily_they_take_turns(turns):
    rng = np.random.default_rng(0)
    times = np.sort(rng.uniform(0, 3000, 600))
    which = {"seasons": times // 182.6, "nights": times // 30, "rows": np.arange(600)}[turns].astype(int) % 2
    values = 56 * np.cos(1.485 * times) + 5 * rng.normal(size=600) - 33000 * which
    labels = np.array(["north", "south"])[which]
    text = "".join(
        f"{t} {y} 5.{i % 7} {x}\n" for i, (t, y, x) in enumerate(zip(times, values, labels, strict=True))
    )
    record = fq.read(text.encode())
    assert record.groups.tolist() == labels.tolist()
    assert "own zero point" in record.notes[-1]


def test_one_label_that_returns_steadily_makes_no_cycle():
    columns = survey(0, 8, name="who")
    visits = columns["time"] % 25 < 3
    columns["who"] = np.where(visits, "guest", columns["who"])
    columns["speed"] = columns["speed"] + 40 * visits
    assert set(read(columns).groups) == {"A", "M", "pfs", "guest"}


@pytest.mark.parametrize("noise", [0.2, 0.001])
@pytest.mark.parametrize(
    ("name", "labels"), [("sky", ("Day", "Night")), ("lamp", ("on", "off")), ("weekday", ("ma", "di"))]
)
@pytest.mark.parametrize("n_rows", [100, 2000])
def test_parts_of_a_cycle_are_never_groups(name, labels, noise, n_rows):
    rng = np.random.default_rng(0)
    times = np.sort(rng.uniform(0, 60, n_rows))
    which = (times % 1 < 0.5).astype(int)
    record = read({"t": times, "y": which + noise * rng.normal(size=n_rows), name: np.array(labels)[which]})
    assert record.groups is None


def test_a_cycle_under_any_labels_is_signal_unless_its_levels_lie_far_apart():
    rng, times = np.random.default_rng(0), np.arange(600)
    which = times // 12 % 2
    record = read({"t": times, "y": which + 0.1 * rng.normal(size=600), "mark": np.array(["a", "b"])[which]})
    assert (record.groups, "cycle" in record.notes[0]) == (None, True)


def test_instruments_that_show_no_offsets_get_a_note():
    assert "'tel' show no offsets" in read(survey(0, 0)).notes[-1]


def test_one_instruments_rows_after_anothers_need_no_options():
    columns = pd.DataFrame(survey(0, 6700)).sort_values(["tel", "time"]).rename(columns={"speed": "mnvel"})
    record = fq.read(columns.assign(errvel=np.linspace(3, 4, 90)).to_csv(index=False, sep=" ").encode())
    assert record.columns == {"time": "'time'", "value": "'mnvel'", "error": "'errvel'", "group": "'tel'"}
    assert "start again with each label" in record.notes[0]
