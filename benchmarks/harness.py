"""What the benchmarks share: timing, and the page of docs that each one writes."""

import os
import platform
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from textwrap import dedent
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
RECORDS = Path(os.environ.get("FSQLAB_RECORDS") or ROOT.parent / "shared") / "data"


def median_seconds(*jobs: Callable[[], Any], repeats: int = 7) -> list[float]:
    """Each job's median time after one warm-up. Jobs take turns, so that a busy spell slows them alike."""
    seconds = np.empty((repeats + 1, len(jobs)))
    for row in seconds:
        for column, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            row[column] = time.perf_counter() - start
    return np.median(seconds[1:], axis=0).tolist()


def verdict(met: bool) -> str:
    """How a table says whether a target was reached."""
    return "met" if met else "**missed**"


def hardware() -> str:
    """The processor and the main versions."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    return (
        f"{os.cpu_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}, "
        f"numpy {version('numpy')}, scipy {version('scipy')}"
    )


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return "–"
        return f"{value:,.0f}" if 100 <= abs(value) < 1e6 else f"{value:.3g}"
    return str(value).replace("|", "\\|")


class Report:
    """One page of docs/benchmarks/. With `quick`, a benchmark only checks that it runs."""

    def __init__(self, name: str, folder: Path, *, quick: bool) -> None:
        self.name, self.folder, self.quick = name, folder, quick
        self._blocks: list[str] = []

    def text(self, markdown: str) -> None:
        """Add a heading or paragraphs."""
        self._blocks.append(dedent(markdown).strip())
        print(self._blocks[-1], end="\n\n", flush=True)

    def table(self, rows: pd.DataFrame | list[dict[str, Any]]) -> None:
        """Add a table, without its index."""
        table = pd.DataFrame(rows)
        lines = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
        self.text("\n".join("| " + " | ".join(map(_cell, line)) + " |" for line in lines))

    def figure(self, figure: Figure, name: str, description: str) -> None:
        """Add a plot."""
        file = f"{self.name}-{name}.png"
        figure.savefig(self.folder / file, dpi=90, bbox_inches="tight")
        self.text(f"![{description}]({file})")

    def write(self) -> None:
        """Save the page, ending with its command and hardware."""
        self.text(f"Written by `make bench ARGS={self.name}` on {hardware()}.")
        (self.folder / f"{self.name}.md").write_text("\n\n".join(self._blocks) + "\n", encoding="utf-8")
