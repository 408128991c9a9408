"""No command destroys what a user made, and a command that is run again still works."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PLAN = "plan --freqs 1,13 --duration 1 --real"
RECORD = "t,y\n" + "".join(f"{i},{(i % 5 - 2) + i * i % 7 / 50}\n" for i in range(60))


def refused(result, name):
    return (
        result.exit_code == 2 and not result.stdout and name in result.stderr and "--force" in result.stderr
    )


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("weight\n", "weight,y\n").replace("\n0.", ",1.5\n0."),
        lambda text: re.sub(r"\n0\.\d+", "\n0.015", text, count=1),
    ],
    ids=["values added", "a time corrected"],
)
def test_a_plan_is_replaced_until_it_is_edited(run, edit):
    assert [run(f"{PLAN} --samples {n} --out plan.csv").exit_code for n in (12, 12, 9)] == [0, 0, 0]
    plan = Path("plan.csv")
    plan.write_text(edited := edit(plan.read_text()))
    assert refused(run(f"{PLAN} --samples 9 --out plan.csv"), "plan.csv")
    assert plan.read_text() == edited
    assert run(f"{PLAN} --samples 9 --out plan.csv --force").exit_code == 0
    assert plan.read_text() != edited


@pytest.mark.parametrize(
    ("text", "is_ours"),
    [
        ("time,weight\n0.04,0.33333333333333337\n0.5,0.6666666666666666\n", True),
        ("time,weight\r\n0.04,0.5\r\n0.5,0.5\r\n", True),
        ("frequency,amplitude,amplitude_error,phase,phase_error\n1.0,2.5,,-1e-17,\n", True),
        ("time,weight,y\n0.04,0.5,1.0\n0.5,0.5,2.0\n", False),
        ("time,weight\n0.04,0.5,1.0\n0.5,0.5,2.0\n", False),
        ("time,weight\n1.0,70.5\n2.0,70.2\n", False),
        ("time,weight\nMonday,0.5\n", False),
    ],
)
def test_a_table_of_an_earlier_release_is_known_by_its_layout(run, text, is_ours):
    Path("old.csv").write_bytes(text.encode())
    assert run(f"{PLAN} --samples 9 --out old.csv").exit_code == (0 if is_ours else 2)


def test_a_plot_replaces_a_plot_and_no_record(run):
    Path("a.csv").write_text(RECORD)
    assert refused(run("tones --plot a.csv tide.csv"), "a.csv")
    assert run("tones a.csv --plot a.csv --force").exit_code == 2
    assert Path("a.csv").read_text() == RECORD

    assert [run("tones a.csv --plot a.html").exit_code for _ in range(2)] == [0, 0]
    plot = Path("a.html")
    page = plot.read_text("utf-8")
    plot.write_text(page.replace("<h1>", "<h1>My "), "utf-8")
    assert refused(run("tones a.csv --plot a.html"), "a.html")
    released = '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Tones in a.csv</title>'
    plot.write_text(f"{released}</head><body><section><p></p></section></body></html>")
    assert run("tones a.csv --plot a.html").exit_code == 0


def fsqlab(line, **streams):
    return subprocess.run([sys.executable, "-m", "fsqlab", *line.split()], **streams)


def test_standard_input_is_not_replaced_even_by_force(run):
    Path("c.csv").write_text(RECORD)
    with open("c.csv") as file:
        result = fsqlab("tones - --plot c.csv --force", stdin=file, capture_output=True)
    assert (b"being read" in result.stderr, Path("c.csv").read_text()) == (True, RECORD)


def test_a_closed_pipe_does_not_cost_the_plot(run):
    Path("c.csv").write_text(RECORD)
    reader, writer = os.pipe()
    os.close(reader)
    result = fsqlab("tones c.csv --plot c.html", stdout=writer, stderr=writer)
    os.close(writer)
    assert (result.returncode, Path("c.html").read_text("utf-8").endswith("</html>")) == (0, True)
