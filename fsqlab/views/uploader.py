"""A box that takes a file from the visitor."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from fsqlab.models.upload import MAX_UPLOAD_BYTES, Receiver, Upload
from fsqlab.views.style import asset


class Uploader(JSComponent):
    """Panel's own inputs either drop the connection on a large file or leave its limit to the browser."""

    hint = param.String(f"CSV, xlsx, WAV, FLAC, NPY; up to {MAX_UPLOAD_BYTES / 1e6:g} MB")

    _esm = asset("assets/upload.js")
    _stylesheets = [asset("assets/upload.css")]  # noqa: RUF012

    def __init__(self, receive: Callable[[Upload], None], **params: Any) -> None:
        super().__init__(margin=(4, 0), sizing_mode="stretch_width", **params)
        self._receive, self._receiver = receive, Receiver()

    def _handle_msg(self, message: Any) -> None:
        upload = self._receiver.take(message)
        self._send_msg("more" if upload is None else "done")
        if upload is not None:
            self._receive(upload)
