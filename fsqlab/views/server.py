"""Serve the lab."""

import asyncio
import contextlib
import gc
import ipaddress
import re
import socket
import webbrowser
from collections.abc import Sequence

from panel.io.server import get_server

from fsqlab.models.registry import Page, course
from fsqlab.support import checks
from fsqlab.views import lab, shell  # noqa: F401  (so that the first visitor need not wait for it)

#: A closed tab's memory is freed after about this long.
_SESSION_MILLISECONDS = 15_000


def _claim(address: str, port: int) -> tuple[str, int]:
    """The numeric address and the port that can be listened on, or an error that says why not."""
    try:
        family, _, _, _, place = socket.getaddrinfo(address, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise checks.refuse("address", address, "an IP address or a name of this machine") from None
    try:
        with socket.create_server(place[:2], family=family) as listener:
            return listener.getsockname()[:2]
    except OSError as error:
        reason = (error.strerror or str(error)).partition(" (")[0].lower()
        raise OSError(f"cannot listen on {address}, port {port}: {reason}. Choose another.") from None


def allowed_origins(address: str, numeric: str, port: int) -> list[str]:
    """The hosts that a page may have been loaded from, if its websocket is to be accepted."""
    ip = ipaddress.ip_address(numeric)
    if ip.is_unspecified or ip.version == 6:
        # A class reaches this machine by names that it cannot know, and Bokeh cannot list an IPv6 host.
        return ["*"]
    name = socket.gethostname().lower()
    names = {"localhost"} if ip.is_loopback else {name, f"{name}.local"}
    return sorted(f"{host}:{port}" for host in {address.lower(), numeric, *names})


def _further_origins(origin: object) -> list[str]:
    """A host as the visitor's address bar shows it, in the form that Bokeh compares."""
    found = isinstance(origin, str) and re.fullmatch(r"(?:https?://)?([\w.*-]+)(:\d{1,5})?/?", origin.lower())
    if not found:
        raise checks.refuse("allow_websocket_origin", origin, "HOST or HOST:PORT, such as localhost:8000")
    # A browser leaves out a standard port, and Bokeh then assumes 80 even for https.
    return [found[1] + found[2], found[1]] if found[2] == ":443" else [found[1] + (found[2] or "")]


def serve(
    *,
    port: int = 5006,
    address: str = "127.0.0.1",
    open_browser: bool = True,
    allow_websocket_origin: Sequence[str] = (),
    pages: Sequence[str | Page] | None = None,
) -> None:
    """Print the lab's URL and serve it until interrupted.

    Parameters
    ----------
    port : int
        0 takes any free port.
    address : str
        Where to listen. The default admits only this machine; ``"0.0.0.0"`` admits a class.
    open_browser : bool
        Whether to open the lab in this machine's browser.
    allow_websocket_origin : sequence of str
        Further hosts, each as ``HOST`` or ``HOST:PORT``, that visitors reach the lab by: a forwarded port
        or a proxy.
    pages : list of str or Page, optional
        As for `fsqlab.lab`.

    Raises
    ------
    ValueError, OSError
        If the address is unknown or the port cannot be used.
    """
    port = checks.integer("port", port, at_least=0, at_most=65535)
    if not isinstance(address, str) or not address:
        raise checks.refuse("address", address, "an IP address or a name of this machine")
    asked = [allow_websocket_origin] if isinstance(allow_websocket_origin, str) else allow_websocket_origin
    further = [host for origin in asked for host in _further_origins(origin)]
    chosen = list(course(pages).values())
    numeric, port = _claim(address, port)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(address, numeric, port, open_browser, further, chosen))


async def _serve(
    address: str, numeric: str, port: int, open_browser: bool, further: list[str], pages: list[Page]
) -> None:
    server = get_server(
        {"/": lambda: lab(pages=pages)},
        port=port,
        address=numeric,
        websocket_origin=allowed_origins(address, numeric, port) + further,
        title="fsqlab",
        location=False,
        start=False,
        show=False,
        unused_session_lifetime_milliseconds=_SESSION_MILLISECONDS,
    )
    for page in pages:  # an import at a visitor's first turn to a page would hold up everyone
        _ = page.model_class, page.view_class
    server.start()
    gc.freeze()  # or each full collection walks every imported module, and stalls all visitors
    everywhere = ipaddress.ip_address(numeric).is_unspecified
    host = "localhost" if everywhere else f"[{address}]" if ":" in address else address
    url = f"http://{host}:{port}/"
    others = f" Others on your network use http://{socket.gethostname()}:{port}/" if everywhere else ""
    print(f"The lab is at {url} (Ctrl+C stops it).{others}", flush=True)
    if open_browser:
        await asyncio.to_thread(webbrowser.open, url)
    try:
        await asyncio.Event().wait()
    finally:
        server.stop()
