"""`fsqlab export`."""

from pathlib import Path

import click

from fsqlab.cli.errors import plain_errors


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--page", "pages", multiple=True, metavar="NAME", help="Only this page, such as energy. May be repeated."
)
@plain_errors()
def export(folder: str, pages: tuple[str, ...]) -> None:
    """Write the lessons as pages that need no server.

    They open from DIR/index.html, with no Python and no network. Other files in DIR are left alone.
    """
    from fsqlab.views.export import write_site

    if not folder:
        raise ValueError("DIR is empty: name a folder, or . for this one")
    index = write_site(Path(folder), pages or None, report=lambda line: click.echo(line, err=True))
    click.echo(index)
