"""A box that takes a file from the visitor."""

from collections.abc import Callable
from typing import Any

from fsqlab.io.formats.refused import FORMATS
from fsqlab.models.pages.data import DataModel
from fsqlab.models.parts.upload import MAX_UPLOAD_BYTES, Receiver
from fsqlab.views.parts.basic import Part


class Uploader(Part):
    """Panel's own inputs either drop the connection on a large file or leave its limit to the browser."""

    kind = "uploader"
    hint = f"{FORMATS}; also zipped. Up to {MAX_UPLOAD_BYTES / 1e6:g} MB"

    def __init__(self, model: DataModel, waiting: Callable[[], object]) -> None:
        """`waiting` is called while a file is on its way. `model` gets it once it is whole or refused."""
        super().__init__()
        self._model, self._waiting, self._receiver = model, waiting, Receiver()
        self._count, self._wants_more = 0, False
        #: Whether this is the file of a lost connection, to which the settings still belong.
        self._is_resent = False

    @property
    def shows_a_name(self) -> bool:
        """Whether the box has had a file, whose name it then shows in place of the hint."""
        return self._count > 0

    def properties(self) -> dict[str, Any]:
        return {
            "hint": self.hint,
            "limit": MAX_UPLOAD_BYTES,
            "lacks_file": self._model.origin is None,
            "answer": [self._count, self._wants_more],
        }

    def receive(self, value: Any) -> None:
        if isinstance(value, dict) and "name" in value:
            self._is_resent = value.get("again") is True
        upload = self._receiver.take(value)
        self._count, self._wants_more = self._count + 1, upload is None
        if upload is None:
            self._waiting()
        elif self._is_resent:
            self._model.upload = upload
        else:
            self._model.open(upload)
