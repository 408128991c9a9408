import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
import tornado

from fsqlab.views.server import allowed_origins, serve


def test_a_port_in_use_is_a_plain_error():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(OSError, match="in use"),
    ):
        serve(port=taken.getsockname()[1], open_browser=False)


@pytest.mark.parametrize("options", [{"port": 70_000}, {"port": "80"}, {"address": ""}, {"address": "a..b"}])
def test_a_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        serve(**options, open_browser=False)


def test_only_a_server_open_to_the_network_accepts_any_origin():
    assert allowed_origins("127.0.0.1", "127.0.0.1", 80) == ["127.0.0.1:80", "localhost:80"]
    assert {"class.test:80", "192.0.2.7:80"} < set(allowed_origins("Class.test", "192.0.2.7", 80))
    assert allowed_origins("0.0.0.0", "0.0.0.0", 80) == ["*"]


@pytest.mark.parametrize("origin", ["", "a b", "lab.test:port", "http://lab.test/path", "[::1]:80", 80])
def test_a_bad_origin_is_named(origin):
    with pytest.raises(ValueError, match="allow_websocket_origin must be"):
        serve(allow_websocket_origin=[origin], open_browser=False)


def handshake(url, origin, host=None):
    """The status of a browser's request for a websocket. A proxy may pass on the visitor's `host`."""
    place = urlsplit(url)
    headers = {
        "Host": host or place.netloc,
        "Origin": f"http://{origin.format(port=place.port)}",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(HTTPConnection(place.netloc, timeout=60)) as connection:
        connection.request("GET", "/ws", headers=headers)
        return connection.getresponse().status


@pytest.mark.parametrize(
    ("origin", "status"),
    [("localhost:{port}", 101), ("lab.test:8000", 101), ("lab.test:8001", 403), ("other.test", 403)],
)
def test_the_websocket_admits_the_origins_that_were_allowed(origin, status, lab_url):
    """The server of toy_lab.py allows lab.test:8000."""
    assert handshake(lab_url, origin) == status


def test_a_forwarded_port_needs_naming_only_before_tornado_6_6(lab_url):
    assert handshake(lab_url, "lab.test:8000", "lab.test:8000") == 101
    unnamed = handshake(lab_url, "localhost:1", "localhost:1")
    assert unnamed == (101 if tornado.version_info >= (6, 6) else 403)
