"""Run every `bench_*.py` here, or those named. Each has a function `measure(report)`."""

import tempfile
from importlib import import_module
from pathlib import Path

import click

from benchmarks.harness import ROOT, Report

NAMES = sorted(file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py"))


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
@click.option("--quick", is_flag=True, help="Use few trials, and leave docs/ alone.")
def main(names: tuple[str, ...], quick: bool) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) if quick else ROOT / "docs" / "benchmarks"
        folder.mkdir(exist_ok=True)
        for name in names or NAMES:
            report = Report(name, folder, quick=quick)
            import_module(f"benchmarks.bench_{name}").measure(report)
            report.write()


if __name__ == "__main__":
    main()
