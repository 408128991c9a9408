"""The visitor's browser: its address bar, its links and its loudspeaker."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param
from bokeh.models.ui.ui_element import UIElement
from panel.custom import JSComponent
from panel.io.notebook import patch_inline_stylesheets
from panel.io.state import set_curdoc
from panel.viewable import Viewable

from fsqlab.views.style import asset

_RETRY_MILLISECONDS = 50
_waiting: dict[Any, list[Callable[[], None]]] = {}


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

    def play(self, wav: bytes) -> None:
        """Play a WAV file."""
        self._send_msg("data:audio/wav;base64," + base64.b64encode(wav).decode())

    def _handle_msg(self, message: Any) -> None:
        self.attached = True
        if "page" in message:
            self._open_page(str(message["page"]))


def inline_styles_early(layout: Viewable) -> None:
    """Put stylesheets inline before `layout` joins a notebook's document.

    Panel does it afterwards, when each change makes Bokeh walk the whole page again, which takes seconds.
    """

    def inline(_: Viewable, root: Any) -> None:
        if root.document is None:
            for model in root.select({"type": UIElement}):
                patch_inline_stylesheets(model)

    layout._hooks.append(inline)


def redraw(layout: Viewable, draw: Callable[[], None]) -> None:
    """Change what `layout` shows from outside any callback, and send all the changes together."""
    shown = [pn.state._views[ref] for ref in layout._models if ref in pn.state._views]
    document = shown[-1][2] if shown else None
    if document is None or not document.session_context:
        draw()
        if shown and shown[-1][3]:
            pn.io.push_notebook(layout)
    elif document in _waiting:
        _waiting[document].append(draw)
    else:
        _waiting[document] = [draw]
        # The server allows changes only under the document's lock, which a callback holds.
        document.add_next_tick_callback(partial(_flush, document))


def tab_is_closed() -> bool:
    """Whether the visitor being drawn for has come and gone. Their session lingers for a while after that."""
    document: Any = pn.state.curdoc
    context = document and document.session_context
    return bool(context and pn.state._connected.get(document) and not context.session.connection_count)


def forget(document: Any) -> None:
    """Drop what was still to be drawn for a visitor who has left."""
    _waiting.pop(document, None)


def _flush(document: Any) -> None:
    # Panel drops the changes made after a browser has fetched the page and before it reports having drawn it.
    if document.session_context.session.connection_count and not pn.state._connected.get(document):
        document.add_timeout_callback(partial(_flush, document), _RETRY_MILLISECONDS)
        return
    with set_curdoc(document), pn.io.hold(document):
        for draw in _waiting.pop(document, ()):
            draw()
