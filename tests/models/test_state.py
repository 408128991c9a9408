import base64
import json
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsqlab.models.parts.upload import Upload
from fsqlab.models.scene import Scene
from fsqlab.models.state import LabState

VERSION_1 = (
    "?page=filters&v=1&state=eNolj-FqxCAQhN9lf0vQ9i69-irHEcxl20jtGnRLCiHvfmMiCH7LODO7UX2yMPmNNAtX8vf7rbPG"
    "4drOPgzIHeT6N_DDkORY8YHWOSqToSplmEby7goVTX8laMwCbjgGmVL8jQq2x2nTyjyR_9gNLeG7hW5UNRRtjx_yV0O8YGo7B8lX"
    "TMrlFM2hLGgJ6GGz5JUL-Qs6DWMUTF1vSEuQGs8Otmte_8qiDT5vKMhJQwNrHfpFGc4AbFTnjA5IzCnlFW6GjmXIv3d23_cXEkVa"
    "WQ"
)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)


def link_of(state):
    text = state if isinstance(state, bytes) else json.dumps(state).encode()
    return "?v=1&state=" + base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")


def stored(start=None, **scene):
    return {"scene": Scene().settings() | scene, "pages": {"start": start or {}}}


def test_a_link_of_version_1_still_opens():
    state = LabState.from_link(f"http://lab.example:5006/{VERSION_1}&utm_source=mail#top")
    assert (state.page, state.scene.preset, state.scene.seed) == ("filters", "cancelling pair", 7)
    assert (state.model().power, state.model("start").k) == (4, 5)
    assert state.model().scene is state.model("start").scene is state.scene


def test_a_link_outlives_a_change_of_defaults(monkeypatch):
    link = LabState().link()
    monkeypatch.setattr(type(LabState().model()).param.k, "default", 3)
    assert (LabState().model().k, LabState.from_link(link).model().k) == (3, 8)


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("?page=nowhere", "page must be one of"),
        ("?page=start&page=filters", "page twice"),
        (VERSION_1[:-9], "damaged or cut short"),
        (VERSION_1.replace("state=e", "state=é"), "damaged or cut short"),
        (VERSION_1.replace("v=1", "v=2"), "newer fsqlab"),
        (link_of(b" " * 10**6 + b"{}"), "damaged"),
        (link_of(b"[" * 5000), "not valid JSON"),
        (link_of([]), "not a JSON object"),
        (link_of({"scene": {}}), "a scene and the settings"),
        (link_of({"scene": {"seed": 1}, "pages": {}}), "lacks tones"),
        (link_of(stored(snr_db=float("nan"))), "snr_db must be"),
        (link_of(stored(seed=True)), "seed must be"),
        (link_of(stored(noise="pink")), "noise must be one of"),
        (link_of(stored(tones=[[1, 0, 0]])), "amplitude must be"),
        (link_of(stored({"k": 10**400})), "k must be"),
        (link_of(stored({"scene": 1})), "setting must be one of"),
        (link_of(stored() | {"pages": {"base": {}}}), "page must be one of"),
        (link_of(stored() | {"scenes": {"noise": {"seed": 1}}}), "lacks tones"),
        (link_of(stored() | {"earned": {"start": {"k": 1}}}), "earned must be"),
        (link_of(stored() | {"earned": {"interpolation": {"best": "9"}}}), "best must be"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_link_is_refused_with_its_reason(link, reason):
    with pytest.raises(ValueError, match=reason):
        LabState.from_link(link)


@given(name=st.sampled_from([*Scene.linked(), "k"]), value=JSON)
def test_any_json_is_refused_or_can_be_stored_again(name, value):
    try:
        state = LabState.from_link(link_of(stored({"k": value}) if name == "k" else stored(**{name: value})))
    except ValueError:
        return
    assert LabState.from_link(state.link()).link() == state.link()


def own_scene(page):
    return LabState(page).scene.settings()


def test_each_page_has_its_own_scene_until_the_visitor_changes_one():
    state = LabState("start")
    assert own_scene("start") != own_scene("noise")
    state.restart({"scene.seed": 5})
    state = LabState.from_link(state.link())
    state.turn("noise")
    assert state.scene.settings() == own_scene("noise")
    state.turn("start")
    assert state.scene.seed == 5

    state.scene.seed = 6
    mine = state.scene.settings()
    for each in (state, LabState.from_link(state.link())):
        for page in ("noise", "data", "energy"):
            each.turn(page)
            assert each.scene.settings() == mine


def test_the_scene_of_a_link_of_version_1_travels():
    state = LabState.from_link(VERSION_1)
    state.turn("noise")
    assert (state.scene.preset, state.scene.seed) == ("cancelling pair", 7)


def test_a_gesture_a_try_and_a_return_to_the_pages_scene_are_each_undone():
    state = LabState("noise")
    links = [state.link()]
    for snr_db in (1, 2, 3):
        with state.editing("slider"):
            state.scene.snr_db = snr_db
    links.append(state.link())
    with state.editing("list"):
        state.scene.preset = "huge band"
    links.append(state.link())
    state.restart(state.model().tries[0].settings)
    links.append(state.link())
    state.use_own_scene()
    assert state.scene.settings() == own_scene("noise")
    while links:
        state.undo()
        assert state.link() == links.pop()
    assert state.undo_page is None


def test_undo_goes_back_to_the_page_that_it_changes():
    state = LabState("start")
    with state.editing("field"):
        state.scene.seed = 9
    state.turn("noise")
    state.undo()
    assert (state.page, state.scene.settings(), state.travels) == ("start", own_scene("start"), False)


def test_samples_that_a_slider_wiped_are_brought_back():
    state = LabState("wbsp")
    with state.editing("knob"):
        state.model().drag("places", 0.4, 2)
    placed = state.model().places
    with state.editing("slider"):
        state.model().n_own = 17
    state.undo()
    assert (state.model().n_own, state.model().places) == (16, placed)


def test_undo_never_puts_one_files_settings_on_another():
    state = LabState("data")
    state.model().open(Upload("first.csv"))
    with state.editing("field"):
        state.model().start = "5"
    state.restart({})
    state.model().open(Upload("second.csv"))
    state.undo()
    assert (state.model().start, state.model().source) == ("", "your file")


def test_a_link_keeps_the_scene_of_a_try_on_another_page_and_the_best_score():
    state = LabState("start")
    state.restart(state.model().tries[1].settings)
    tried = state.model().all_settings()
    state.turn("interpolation")
    state.model().best = 0.9
    state.restart({})
    state = LabState.from_link(state.link())
    assert state.model().best == 0.9
    state.turn("start")
    assert state.model().all_settings() == tried
