"""The `fsqlab` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import io
import sys

import click

from fsqlab import __version__
from fsqlab.cli.export import export
from fsqlab.cli.plan import plan
from fsqlab.cli.serve import serve
from fsqlab.cli.tones import tones


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="fsqlab")
@click.pass_context
def main(context: click.Context) -> None:
    """Recover a signal made of a few tones from very few noisy samples.

    With no command, serve the lab.
    """
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page cannot show χ, or some letters of a user's names.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if context.invoked_subcommand is None:
        context.invoke(serve)


main.add_command(serve)
main.add_command(tones)
main.add_command(plan)
main.add_command(export)
