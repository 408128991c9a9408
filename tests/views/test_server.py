import socket

import pytest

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
