"""`fsqlab serve`."""

import click

from fsqlab.cli.errors import plain_errors


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=5006,
    show_default=True,
    metavar="N",
    help="0 takes any free port.",
)
@click.option(
    "--address",
    default="127.0.0.1",
    show_default=True,
    metavar="A",
    help="Where to listen. 0.0.0.0 opens the lab to your network.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option(
    "--allow-websocket-origin",
    "origins",
    multiple=True,
    metavar="HOST[:PORT]",
    help="Also admit pages loaded from here: a forwarded port or a proxy. May be repeated.",
)
@plain_errors()
def serve(port: int, address: str, no_browser: bool, origins: tuple[str, ...]) -> None:
    """Serve the lab. /?page=energy opens a page."""
    from fsqlab.views import server

    server.serve(port=port, address=address, open_browser=not no_browser, allow_websocket_origin=origins)
