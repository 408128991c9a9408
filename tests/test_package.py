import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

import fsqlab as fq

ROOT = Path(__file__).resolve().parent.parent


def run(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_core_loads_neither_pandas_nor_panel():
    loaded = run(
        "-c",
        "import sys, fsqlab as fq\n"
        "fq.Tones, fq.interpolate, fq.sketch, fq.estimate, fq.set_query, fq.find_tones\n"
        "print(*sys.modules)",
    )
    assert not {"pandas", "panel", "param", "bokeh"} & set(loaded.split())


def test_every_public_name_is_documented_and_others_are_absent():
    assert all(getattr(fq, name).__doc__ for name in fq.__all__)
    with pytest.raises(AttributeError, match="no attribute 'fft'"):
        fq.fft  # noqa: B018


def test_the_wheel_holds_every_file_and_works_outside_the_checkout(tmp_path):
    run("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
        packed = set(archive.namelist())
    files = (path for path in (ROOT / "fsqlab").rglob("*") if path.is_file() and path.suffix != ".pyc")
    assert {path.relative_to(ROOT).as_posix() for path in files} <= packed

    script = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["fsqlab"]
    module, function = script.split(":")
    code = f"import fsqlab, {module}\nprint(fsqlab.__file__)\nfsqlab.lab('energy')\n{module}.{function}()"
    output = run("-c", code, "plan", "--freqs", "1,2", "--duration", "1", "--samples", "9", cwd=tmp_path)
    assert output.startswith(str(tmp_path / "fsqlab"))
    assert "weight" in output
