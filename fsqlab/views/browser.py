"""The visitor's browser: its address bar, its links and its loudspeaker."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from panel.viewable import Viewable

from fsqlab.models.sound import wav
from fsqlab.support.types import Signal
from fsqlab.views.style import asset


class Browser(JSComponent):
    """An unseen component that does for the lab what only a script in the page can."""

    query = param.String(doc="The query string of the whole state.")
    title = param.String(doc="The tab's title.")
    owns_tab = param.Boolean(doc="Whether the lab may change the address and the title; not in a notebook.")
    attached = param.Boolean(doc="Whether changes reach the page. A notebook garbles those sent too early.")

    _esm = asset("assets/browser.js")

    def __init__(self, open_page: Callable[[str], None], **params: Any) -> None:
        super().__init__(width=0, height=0, margin=0, **params)
        self._open_page = open_page

    def play(self, sounds: Mapping[str, Signal], name: str, duration: float) -> None:
        """Play one of a page's signals."""
        self._send_msg("data:audio/wav;base64," + base64.b64encode(wav(sounds, name, duration)).decode())

    def _handle_msg(self, message: Any) -> None:
        self.attached = True
        if "page" in message:
            self._open_page(str(message["page"]))


def redraw(layout: Viewable, draw: Callable[[], None]) -> None:
    """Change the plots in `layout` from outside any callback, and send all the changes together."""
    shown = [pn.state._views[ref] for ref in layout._models if ref in pn.state._views]
    if not shown:
        draw()
        return
    _, _, document, comm = shown[-1]

    def held() -> None:
        with set_curdoc(document), pn.io.hold(document):
            draw()

    if comm:
        draw()
        pn.io.push_notebook(layout)
    elif document.session_context:
        document.add_next_tick_callback(held)  # the server allows changes only under the document's lock
    else:
        draw()
