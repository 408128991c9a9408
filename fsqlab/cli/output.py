"""Results go to standard output, and everything else to standard error."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fsqlab.cli.errors import BadInput

if TYPE_CHECKING:
    import pandas as pd


def note(*lines: str) -> None:
    """Tell the user something that is not the result."""
    for line in lines:
        click.echo(line, err=True)


def aligned(table: "pd.DataFrame") -> str:
    """A table of text in columns, without those that are empty."""
    columns = [[str(name), *table[name]] for name in table if any(table[name])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def check_target(target: Path | None, *sources: Path | None) -> None:
    """Refuse, before any work, a file that cannot be written or that would replace an input."""
    if target is None:
        return
    if not target.parent.is_dir():
        raise BadInput(f"cannot write {target}: there is no folder {target.parent}")
    if target.exists() and any(source and source.exists() and target.samefile(source) for source in sources):
        raise BadInput(f"{target} is the file being read; write to another name")
