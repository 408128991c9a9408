"""A visitor's file, put together from the pieces that a browser sends."""

import base64
from dataclasses import dataclass

MAX_UPLOAD_BYTES = 100_000_000
_MAX_NAME = 200


@dataclass(frozen=True, eq=False)
class Upload:
    """A file's name and contents, or why it was refused."""

    name: str
    content: bytes = b""
    problem: str = ""


def check_upload_size(size: int) -> None:
    """Refuse a file over the limit."""
    if size > MAX_UPLOAD_BYTES:
        raise ValueError(
            f"the file is too large: it has {size / 1e6:,.1f} MB, and this page takes up to "
            f"{MAX_UPLOAD_BYTES / 1e6:g} MB. Cut it, or use the command fsqlab tones"
        )


class Receiver:
    """Takes ``{"name", "size"}`` and then ``{"piece"}`` in base 64 until the size is reached.

    The browser is not trusted: no more is ever held than was announced, and that is checked first.
    """

    def __init__(self) -> None:
        self._name, self._size = "", 0
        self._held: bytearray | None = None

    def take(self, message: object) -> Upload | None:
        """The upload, once it is whole or refused; None while more is wanted."""
        try:
            held = self._add(message)
        except ValueError as error:
            self._held = None
            return Upload(self._name, problem=str(error))
        if len(held) < self._size:
            return None
        self._held = None
        return Upload(self._name, bytes(held))

    def _add(self, message: object) -> bytearray:
        broken = ValueError("the upload did not arrive whole; choose the file again")
        match message:
            case {"name": str(name), "size": int(size)} if 0 <= size < 2**63:
                self._name = "".join(x if x.isprintable() else " " for x in name[:_MAX_NAME])
                check_upload_size(size)
                self._size, self._held = size, bytearray()
            case {"piece": str(piece)} if self._held is not None:
                try:
                    decoded = base64.b64decode(piece, validate=True)
                except ValueError:
                    raise broken from None
                if len(self._held) + len(decoded) > self._size:
                    raise broken
                self._held += decoded
            case _:
                raise broken
        return self._held
