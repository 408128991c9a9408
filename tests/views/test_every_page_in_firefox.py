"""Every page in Firefox, which speaks the standard WebDriver BiDi itself and so needs no driver."""

import itertools
import json
import re
import subprocess
import time
from threading import Thread

import pytest
import websocket

from fsqlab.models.registry import PAGES, model_class, page_class
from tests.views.conftest import PATIENCE_MS, program

pytestmark = pytest.mark.browser

# The lab stands in the shadow root of its Panel component.
LAB = """(function within(root) {
    const shadows = [...root.querySelectorAll("*")].map(each => each.shadowRoot).filter(Boolean)
    return root.querySelector(".lab") ?? shadows.map(within).find(Boolean)
})(document)"""


class Firefox:
    def __init__(self, url):
        self._socket = websocket.create_connection(url, suppress_origin=True, timeout=PATIENCE_MS / 1000)
        self._numbers, self.errors = itertools.count(), []
        self.ask("session.new", capabilities={})
        self.ask("session.subscribe", events=["log.entryAdded"])
        self.tab = self.ask("browsingContext.getTree")["contexts"][0]["context"]
        self.ask("browsingContext.setViewport", context=self.tab, viewport={"width": 1366, "height": 768})

    def ask(self, method, **params):
        self._socket.send(
            json.dumps({"id": (number := next(self._numbers)), "method": method, "params": params})
        )
        while (reply := json.loads(self._socket.recv())).get("id") != number:
            if reply["params"].get("level") == "error":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def until(self, expression):
        """The value of some JavaScript, in which `lab` is the lab's element, once it is true."""
        code = f"JSON.stringify((lab => lab && ({expression}))({LAB}) ?? null)"
        end = time.monotonic() + PATIENCE_MS / 1000
        while time.monotonic() < end:
            done = self.ask(
                "script.evaluate", expression=code, target={"context": self.tab}, awaitPromise=False
            )
            assert done["type"] == "success", done["exceptionDetails"]["text"]
            if value := json.loads(done["result"]["value"]):
                return value
            time.sleep(0.05)
        pytest.fail(f"never true: {expression}\n{self.errors}")

    def press(self, element, *moves):
        """Press the mouse on an element, move it by some pixels, and let go."""
        box = self.until(f"{element}?.getBoundingClientRect()")
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        path = [
            {"type": "pointerMove", "x": round(x + dx), "y": round(y + dy)} for dx, dy in [(0, 0), *moves]
        ]
        actions = [
            path[0],
            {"type": "pointerDown", "button": 0},
            *path[1:],
            {"type": "pointerUp", "button": 0},
        ]
        self.ask(
            "input.performActions",
            context=self.tab,
            actions=[{"type": "pointer", "id": "mouse", "actions": actions}],
        )

    def close(self):
        self._socket.close()


@pytest.fixture(scope="module")
def firefox(lab_url, tmp_path_factory):
    profile = tmp_path_factory.mktemp("firefox")
    (profile / "user.js").write_text('user_pref("network.dns.disabled", true);')  # so it calls nobody
    command = [
        program("firefox-esr", "firefox"),
        "--headless",
        "--profile",
        profile,
        "--remote-debugging-port",
        "0",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = next(filter(None, (re.search(r"ws://\S+", line) for line in process.stderr)))[0]
            Thread(target=process.stderr.read, daemon=True).start()
            browser = Firefox(f"{url}/session")
            browser.ask("browsingContext.navigate", context=browser.tab, url=lab_url)
            yield browser
            browser.close()
        finally:
            process.terminate()


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_drawn_and_follows_a_drag_and_its_guide(page, firefox):
    view, step = page_class(page, "views", "View"), model_class(page).steps[0]

    def button(text):
        return f"[...lab.querySelectorAll('.guide button')].find(b => b.textContent === {json.dumps(text)})"

    firefox.press(f"""lab.querySelector('.menu a[href="?page={page}"]')""")
    firefox.until(f"lab.querySelector('h1').textContent === {json.dumps(view.question)}")
    if firefox.until(f"lab.dataset.settled === 'true' && [Boolean({button('Set up step 1')})]")[0]:
        firefox.press(button("Set up step 1"))  # the signal that was dragged on the last page has come along
    firefox.press(button(step.answer))
    firefox.press(button("Do it for me"))
    firefox.until("lab.querySelector('.guide').textContent.includes('As you predicted')")

    plot = "lab.querySelector('.plot')"
    knob = f"lab.dataset.settled === 'true' && {plot}.querySelector('.handle:not([hidden])')"
    data = f"String({plot}.chart.layers.flatMap(({{ columns }}) => [columns.x?.[0], columns.y?.[0]]))"
    before = firefox.until(f"{knob} && {plot}.chart.frame.height > 250 && {data}")
    firefox.press(f"{plot}.querySelector('.handle:not([hidden])')", (-15, 15), (-30, 30))
    firefox.until(f"{knob} && {data} !== {json.dumps(before)}")
    assert firefox.until("[lab.querySelectorAll('.note.problem:not([hidden])').length]") == [0]
    assert firefox.errors == []
