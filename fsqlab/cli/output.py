"""Results go to standard output, and everything else to standard error."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fsqlab.cli.errors import BadInput
from fsqlab.support.files import Recogniser, check_output

if TYPE_CHECKING:
    import pandas as pd

force_option = click.option(
    "--force", is_flag=True, help="Replace a file even if it is not fsqlab's own unchanged output."
)


def show(text: object, *, err: bool = False) -> None:
    """Print a result. If the reader of a pipe has gone, the command goes on, and still writes its files."""
    try:
        click.echo(text, err=err)
    except BrokenPipeError:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), (sys.stderr if err else sys.stdout).fileno())


def note(*lines: str) -> None:
    """Tell the user something that is not the result."""
    for line in lines:
        show(line, err=True)


def aligned(table: "pd.DataFrame") -> str:
    """A table of text in columns, without those that are empty."""
    columns = [[str(name), *table[name]] for name in table if any(table[name])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def check_target(
    target: Path | None, *sources: Path | None, force: bool, recognises: Recogniser | None = None
) -> None:
    """Refuse, before any work, a file that may not be written. Not even `force` replaces an input."""
    if target is None:
        return
    for source in filter(None, sources):
        with suppress(OSError):
            read = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
            if target.is_file() and os.path.samestat(target.stat(), read):
                raise BadInput(f"{target} is the file being read; write to another name")
    check_output(target, force=force, recognises=recognises)
