"""The lab's one Panel component, which keeps the browser's page in step with a tree of parts.

A Panel widget for each control would cost seconds at every opening. Here the page is plain HTML elements and
Bokeh plots, made by assets/*.js, and changes travel as messages:

- The browser sends ``{"hello": true}`` to be told everything, and then ``{"ack", "batch", "events"}``: the
  number of the last message that it has had, and all its events that are still unanswered. So each message
  makes the one before needless, and jupyter_bokeh, which drops all but the last that wait, loses nothing.
- Python sends the properties that have changed, with the number of the last batch of events that it has seen.

Each side waits for the other's answer before it sends more, and meanwhile keeps only the latest value of
anything. So neither a slow computation nor a slow browser builds up a queue.

Only the hooks that Panel documents for components are used: `_esm`, `_get_model`, `_handle_msg`, `_send_msg`.
"""

import asyncio
import contextvars
import json
import time
from collections import deque
from contextlib import nullcontext
from functools import partial
from typing import Any, Protocol

import panel as pn
import param
from panel.custom import Children, JSComponent

from fsqlab.models.faults import explain
from fsqlab.models.settings import to_json
from fsqlab.models.state import LabState
from fsqlab.views import style
from fsqlab.views.parts.basic import Part
from fsqlab.views.runner import loop_is_running

#: The answer to an event waits this long for its figures, so that both can go in one message.
_GATHER_SECONDS = 0.08
#: A browser that has not answered for this long is closed or asleep.
_AWAY_SECONDS = 5.0


class Content(Protocol):
    """What a frame shows."""

    root: Part
    state: LabState

    def is_computing(self) -> bool:
        """Whether figures for the latest settings are still to come."""

    def resume(self) -> None:
        """Start the work that waited for a browser."""

    def undo(self) -> None:
        """Show the page of the last change, and take it back."""


class Frame(JSComponent):
    """Shows `content`. Call `update` when anything on the page may have changed."""

    owns_tab = param.Boolean(doc="Whether the lab may change the address and the title; not in a notebook.")
    first = param.String(doc="The first message, so that a saved notebook shows the page without a kernel.")
    guests = Children(doc="Other Panel objects that stand among the parts.")

    _esm = style.script("frame") + "\nexport { render }"

    def __init__(self, content: Content, **params: Any) -> None:
        super().__init__(margin=0, sizing_mode="stretch_width", **params)
        self.content = content
        self._loop: asyncio.AbstractEventLoop | None = None
        # Trials need the loop, so on a page that was built without one they wait for the first message.
        self._built_off_loop = not loop_is_running()
        self._parts: dict[int, Part] = {}
        self._sent: dict[int, dict[str, Any]] = {}
        self._errands: list[dict[str, Any]] = []
        self._n_sent = 0
        #: The last batches of events. One lab may be shown in several cells, and each numbers its own.
        self._taken: deque[object] = deque([None], maxlen=16)
        #: The part that last refused what it was given, and why.
        self._refusal: dict[int, str] = {}
        self._due = False
        self._waiting_since: float | None = None
        self._timer: asyncio.TimerHandle | None = None

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        model: Any = super()._get_model(doc, root, parent, comm)
        if pn.config.comms in ("vscode", "ipywidgets") and not self.owns_tab:
            # Panel sends messages through `doc`, but jupyter_bokeh gives a root that is in none another one.
            doc.add_root(root or model)
            model.stylesheets = []  # It has its own, and here it would ask the internet for Panel's.
        return model

    @property
    def attached(self) -> bool:
        """Whether a browser shows the page, or is about to."""
        return self.owns_tab or self._loop is not None

    @property
    def away(self) -> bool:
        """Whether the browser has stopped answering."""
        return self._waiting_since is not None and time.monotonic() - self._waiting_since > _AWAY_SECONDS

    def update(self) -> None:
        """Send what has changed, as soon as the browser is ready for it. Any thread may call this."""
        self._due = True
        if self._loop and not self._loop.is_closed():
            # With no document as the current one, Panel takes a served document's lock before it sends.
            context = contextvars.Context() if self.owns_tab else None
            self._loop.call_soon_threadsafe(self._flush, context=context)

    def expect(self) -> None:
        """Send what has changed together with the coming figures, or without them if they are slow."""
        if self._loop and not self._timer:
            self._timer = self._loop.call_later(_GATHER_SECONDS, self.update)

    def drop_refusal(self) -> None:
        """Stop saying why an entry was refused, since the visitor has moved on."""
        self._refusal = {}

    def prepare(self) -> None:
        """Get ready to be displayed: gather the guests, and in a notebook put the page into `first`."""
        parts = self._describe()
        if not self.owns_tab:
            self.first = to_json({"parts": parts, "root": self.content.root.id, "whole": True})

    def _describe(self) -> dict[int, dict[str, Any]]:
        self._parts, described, guests = {}, {}, []

        def visit(part: Any) -> int:
            if not isinstance(part, Part):
                guests.append(part)
                described[-len(guests)] = {"kind": "guest", "index": len(guests) - 1, "children": []}
                return -len(guests)
            self._parts[part.id] = part
            inside = [visit(child) for child in part.children()]
            described[part.id] = {"kind": part.kind, "children": inside, **part.properties()}
            described[part.id]["refusal"] = self._refusal.get(part.id, "")
            return part.id

        visit(self.content.root)
        if guests != self.guests:
            self.guests = guests
        return described

    def _flush(self) -> None:
        if not self._due or self._waiting_since is not None:
            return
        if self._timer:
            self._timer.cancel()
        self._due, self._timer = False, None
        described, whole, changes = self._describe(), not self._sent, {}
        for number, properties in described.items():
            old = self._sent.setdefault(number, {})
            if new := {name: value for name, value in properties.items() if old.get(name, old) != value}:
                changes[number] = new
                old.update(new)
        gone = [number for number in self._sent if number not in described]
        for number in gone:
            del self._sent[number]
        message = {"parts": changes, "gone": gone, "whole": whole, "root": self.content.root.id}
        self._n_sent += 1
        message |= {"number": self._n_sent, "seen": self._taken[-1], "errands": self._errands}
        message |= {"computing": self.content.is_computing()}
        self._errands, self._waiting_since = [], time.monotonic()
        self._send_msg(to_json(message))

    def _handle_msg(self, text: Any) -> None:
        if loop_is_running():
            self._receive(text)
            return

        async def on_the_loop() -> None:
            self._receive(text)

        # From version 3.10 Bokeh builds a page, and hands over its messages, in worker threads.
        pn.state.execute(on_the_loop)

    def _receive(self, text: str) -> None:
        message = json.loads(text)
        returned = self.away or not self.attached or (self._built_off_loop and not self._loop)
        self._loop = asyncio.get_running_loop()
        if message.get("hello"):
            self._sent, self._due = {}, True
        if message.get("hello") or message.get("ack") == self._n_sent:
            self._waiting_since = None
            if returned:
                self.content.resume()
        events = message.get("events", ()) if message.get("batch") not in self._taken else ()
        for number, value in events:
            if part := self._parts.get(number):
                self._deliver(part, value)
        if events:
            self._taken.append(message.get("batch"))
        if events and self.content.is_computing():
            self.expect()
        elif events or self._due:
            self.update()

    def _deliver(self, part: Part, value: Any) -> None:
        self._refusal.pop(part.id, None)
        try:
            with self.content.state.editing(part.id) if part.edits else nullcontext():
                errand = part.receive(value)
        except Exception as error:
            self._refuse(part, error)
            return
        if errand and self._loop:
            self._loop.run_in_executor(None, errand).add_done_callback(partial(self._finish, part))

    def _refuse(self, part: Part, error: Exception) -> None:
        """Say why under the part. The browser goes back to the value that it was last sent."""
        self._refusal = {part.id: explain(error, self.content.state.model())}

    def _finish(self, part: Part, errand: "asyncio.Future[dict[str, Any]]") -> None:
        try:
            self._errands.append(errand.result())
        except Exception as error:
            self._refuse(part, error)
        self.update()
