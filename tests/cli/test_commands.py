import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from fsqlab.studies.record_examples import example_csv

# Every later release must keep these keys, with these meanings.
VERSION_1 = """
{"format": 1, "time_unit": "day", "frequency_unit": "cycles per day", "tones": [{"frequency": 1.9323,
"frequency_error": 0.0002, "period": 0.5175, "period_error": 0.00005, "amplitude": 42.2,
"amplitude_error": 0.2, "phase": -0.51, "phase_error": 0.005, "snr": 152.0, "significant": true,
"envelope_degree": 0, "aliases": [], "ambiguous": false, "remark": ""}], "reference_time": 9.98,
"epoch": "2024-03-01", "band": [0.0, 12.0], "mean": 143.9, "trend_degree": 1, "residual_rms": 3.0,
"reduced_chi2": null, "converged": true, "columns": {"time": "'date'", "value": "'sea level (cm)'"},
"rows_used": 480, "rows_left_out": 0, "notes": []}
"""


def test_the_table_goes_to_stdout_and_the_account_to_stderr(run):
    result = run("tones tide.csv")
    header, *lines = result.stdout.splitlines()
    assert "frequency (cycles per day)" in header
    assert [round(float(line.split()[1]), 2) for line in lines] == [1.93, 1.0, 0.93, 2.0]
    for said in ("left out 0", "time = 'date'", "Searched 0 to 12 cycles per day", "2024-03-10T23:30"):
        assert said in result.stderr


def test_json_keeps_version_1(run):
    now, then = (
        json.loads(run("tones - --json", input=example_csv("tide gauge")).stdout),
        json.loads(VERSION_1),
    )
    for ours, theirs in ((now.pop("tones")[0], then.pop("tones")[0]), (now, then)):
        for key, value in theirs.items():
            assert ours[key] == (
                pytest.approx(value, rel=0.15) if isinstance(value, float | list) else value
            ), key


def test_kinds_fundamentals_and_candidates_are_printed(run, tmp_path):
    (tmp_path / "bar.csv").write_bytes(example_csv("struck bar"))
    header, first, *_ = run("tones bar.csv").stdout.splitlines()
    assert ("decay rate (1/s)" in header, "damped" in first, "time constant 0.2" in first) == (True,) * 3
    tone = json.loads(run("tones bar.csv --json").stdout)["tones"][0]
    assert (tone["kind"], tone["decay_rate"], tone["width"]) == (
        "damped",
        pytest.approx(5, rel=0.05),
        pytest.approx(5 / np.pi, rel=0.05),
    )

    (tmp_path / "star.csv").write_bytes(example_csv("variable star"))
    assert re.search(
        r"Fundamental 7.432.*harmonics 1, 2; total harmonic distortion [23]\d", run("tones star.csv").stdout
    )
    assert json.loads(run("tones star.csv --json").stdout)["fundamentals"][0]["harmonics"] == [1, 2]

    (tmp_path / "walk.csv").write_bytes(example_csv("random walk"))
    assert re.match(r"No tone stands.*cycles: could be drift", run("tones walk.csv").stdout, re.S)
    assert 0.1 < json.loads(run("tones walk.csv --json").stdout)["candidates"][0]["share"] < 1


def test_groups_and_outliers_reach_the_search(run):
    rng, t = np.random.default_rng(0), np.arange(200)
    site = rng.choice(["a", "b"], len(t))
    level = np.cos(t) + 40 * (site == "b") + 25 * (t == 77) + rng.normal(0, 0.1, len(t))
    pd.DataFrame({"time": t, "level": level, "site": site}).to_csv("sites.csv", index=False)
    result = run("tones sites.csv --group site --json")
    found = json.loads(result.stdout)
    assert (found["outliers"], found["offsets"]["b"] - found["offsets"]["a"]) == (
        [77],
        pytest.approx(40, abs=0.1),
    )
    assert "Outliers at time 77." in result.stderr
    assert json.loads(run("tones sites.csv --keep-outliers --json").stdout)["outliers"] == []
    assert json.loads(run("tones sites.csv --group none --json").stdout)["tones"] == []


def test_options_reach_the_reader_and_the_search(run):
    line = "tones tide.csv --json -k 1 --fmin 0.5 --fmax 1.5 --value 2 --start 2024-03-02 --stop 2024-03-20"
    result = json.loads(run(line).stdout)
    assert (result["rows_used"], result["band"]) == (433, pytest.approx([0.5, 1.5]))
    assert [tone["frequency"] for tone in result["tones"]] == pytest.approx([1.0027], abs=0.002)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tones nothing.csv", "nothing.csv: No such file"),
        ("tones .", "directory"),
        ("tones tide.csv --value depth", "no column 'depth'"),
        ("tones tide.csv --fmax nan", "fmax must be"),
        ("tones tide.csv --rate 1 --time 1", "not both"),
        ("tones tide.csv --plot tide.csv", "the file being read"),
        ("tones tide.csv --plot no/such.html", "no folder"),
        ("plan --freqs 1,x --duration 1 --samples 9", "got 'x'"),
        ("plan --freqs 1,2 --duration 1", "--samples"),
        ("plan --freqs 1,2 --duration 1 --samples 1", "from 2 to"),
        ("plan --freqs 1,2 --duration 1 --samples 4 --allowed 0:1,2", "all times or all windows"),
        ("serve --address no..such", "address must be"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1]


def test_bare_fsqlab_serves_on_loopback(run, monkeypatch):
    calls = []
    monkeypatch.setattr("fsqlab.views.server.serve", lambda **options: calls.append(options))
    run("")
    run("serve --port 0 --no-browser")
    assert [tuple(call.values()) for call in calls] == [
        (5006, "127.0.0.1", True, ()),
        (0, "127.0.0.1", False, ()),
    ]


def test_tones_loads_no_plotting_stack(run):
    script = "import sys; from fsqlab.cli import main; main(['tones', 'tide.csv'], standalone_mode=False); "
    script += "sys.exit(' '.join({'panel', 'bokeh', 'param'} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_plan_then_measure_then_fit(run):
    common = "plan --freqs 0,1/12.42,1/12 --duration 336 --real"
    planned = run(f"{common} --samples 14 --allowed 6:20@24 --out plan.csv")
    ours, even, random = map(float, re.findall(r"[\d.]+(?=,|$)", planned.stdout.strip()))
    assert ours < 0.3 < random < even

    table = pd.read_csv("plan.csv")
    assert list(table) == ["time", "weight"]
    assert "no measured values" in run(f"{common} --fit plan.csv").stderr
    table["level"] = 5 + 2 * np.cos(2 * np.pi * table["time"] / 12.42 + 0.5)
    table.loc[3, "level"] = np.nan
    table.to_csv("measured.csv", index=False)
    assert "left out 1" in run(f"{common} --fit measured.csv --out fit.csv").stderr
    fit = pd.read_csv("fit.csv")
    assert [*fit["amplitude"], fit["phase"][1]] == pytest.approx([5, 2, 0, 0.5], abs=1e-9)


def test_allowed_times_can_come_from_a_file(run, tmp_path):
    (tmp_path / "free.txt").write_text("time\n" + "\n".join(str(i / 20) for i in range(20)))
    lines = run("plan --freqs 1,3 --duration 1 --samples 6 --allowed free.txt").stdout.splitlines()[2:]
    assert len({line.split()[0] for line in lines} & {str(i / 20) for i in range(20)}) == 6
