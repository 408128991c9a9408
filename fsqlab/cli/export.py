"""`fsqlab export`."""

from pathlib import Path

import click

from fsqlab.cli.errors import plain_errors
from fsqlab.cli.output import force_option, note, show


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--page", "pages", multiple=True, metavar="NAME", help="Only this page, such as energy. May be repeated."
)
@force_option
@plain_errors()
def export(folder: str, pages: tuple[str, ...], force: bool) -> None:
    """Write the lessons as pages that need no server.

    They open from DIR/index.html, with no Python and no network. Other files in DIR are left alone.
    """
    from fsqlab.views.export import write_site

    if not folder:
        raise ValueError("DIR is empty: name a folder, or . for this one")
    show(write_site(Path(folder), pages or None, force=force, report=note))
