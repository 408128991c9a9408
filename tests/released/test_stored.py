"""What users stored with a release opens whole: links, scene files, and the output of `tones --json`."""

import base64
import json
import zlib
from pathlib import Path

import pytest
from click.testing import CliRunner

from fsqlab.cli import main
from fsqlab.models.scene import Scene
from fsqlab.models.state import LabState


def contents(link):
    """A link's state, read as the manual says."""
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(link.partition("state=")[2] + "==")))


def as_stored(thing, names):
    return json.loads(json.dumps({name: getattr(thing, name) for name in names}))


def test_a_page_keeps_its_name_and_its_script(pages_case):
    page, _ = pages_case
    assert LabState.from_link(f"?page={page}").link().startswith(f"?page={page}&")
    assert (Path(__file__).parents[2] / "apps" / f"{page.replace('-', '_')}.py").is_file()


def test_a_link_opens_with_every_setting_and_passes_them_on(links_case):
    _, link = links_case
    stored = contents(link)
    opened = LabState.from_link("http://127.0.0.1:5006/" + link)
    for state in (opened, LabState.from_link(opened.link())):
        assert link.startswith(f"?page={state.page}&")
        assert as_stored(state.scene, stored["scene"]) == stored["scene"]
        for page, settings in stored["pages"].items():
            assert as_stored(state.model(page), settings) == settings


def test_a_scene_file_opens_with_every_key(scenes_case):
    _, text = scenes_case
    stored = json.loads(text)
    del stored["format"]
    scene = Scene.from_json(text)
    assert as_stored(scene, stored) == as_stored(Scene.from_json(scene.to_json()), stored) == stored
    assert scene.signals()[0].freqs.tolist() == [row[0] for row in stored["tones"]]


def kinds(value):
    return "number" if type(value) in (int, float) else type(value)


def test_json_output_keeps_every_key_and_its_meaning(outputs_case):
    _, case = outputs_case
    run = CliRunner().invoke(main, case["arguments"], input=case["input"])
    assert run.exit_code == 0, run.output
    then, now = case["output"], json.loads(run.stdout)
    for old, new in [(then, now), *zip(then["tones"], now["tones"], strict=True)]:
        assert {key: kinds(new[key]) for key in old} == {key: kinds(value) for key, value in old.items()}
    for key in ("format", "time_unit", "frequency_unit", "epoch", "rows_used", "rows_left_out", "converged"):
        assert now[key] == then[key], key
    assert then["columns"].items() <= now["columns"].items()
    assert now["reference_time"] == pytest.approx(then["reference_time"])
    assert now["band"] == pytest.approx(then["band"], abs=0.02 * then["band"][1])
    assert now["mean"] == pytest.approx(then["mean"], abs=then["residual_rms"] / 2)
    assert now["residual_rms"] == pytest.approx(then["residual_rms"], rel=0.1)
    assert now["reduced_chi2"] == (then["reduced_chi2"] and pytest.approx(then["reduced_chi2"], rel=0.2))
    # A better method may move an estimate within its error, and refine the error. A changed unit fails.
    for old, new in zip(then["tones"], now["tones"], strict=True):
        for key in ("frequency", "period", "amplitude", "phase"):
            assert new[key] == pytest.approx(old[key], abs=old[f"{key}_error"]), key
            assert 1 / 1.5 < new[f"{key}_error"] / old[f"{key}_error"] < 1.5, key
        assert 1 / 1.5 < new["snr"] / old["snr"] < 1.5
        for key in ("significant", "envelope_degree", "ambiguous"):
            assert new[key] == old[key], key
