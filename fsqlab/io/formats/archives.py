"""Compressed files and archives, unpacked no further than the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fsqlab.io import table
from fsqlab.io.table import check_bytes

_STREAMS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh\d(1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_BLOCK_BYTES = 1 << 24


@dataclass(frozen=True)
class Member:
    """A file in an archive: its size as the archive states it, and a way to unpack it."""

    size: int
    read: Callable[[], bytes]


Members = dict[str, Member]


def _unpack(kind: str, opener: Callable[[], Any], stated_size: int = 0) -> bytes:
    check_bytes(stated_size)
    unpacked = io.BytesIO()
    try:
        with opener() as file:
            while unpacked.tell() <= table.MAX_BYTES and (block := file.read(_BLOCK_BYTES)):
                unpacked.write(block)
    except _DAMAGE:
        raise ValueError(f"the {kind} file is damaged or cut short") from None
    except NotImplementedError:
        raise ValueError(f"the {kind} file is compressed by an unusual method; unpack it first") from None
    except RuntimeError:
        raise ValueError(f"the {kind} file has a password; unpack it first") from None
    check_bytes(unpacked.tell())
    return unpacked.getvalue()


def decompress(data: bytes) -> bytes | None:
    """What a gzip, bzip2 or xz file holds; None for any other file."""
    for kind, (magic, opener) in _STREAMS.items():
        if re.match(magic, data):
            return _unpack(kind, partial(opener, io.BytesIO(data)))
    return None


def members(data: bytes) -> Members | None:
    """The files of a zip or tar archive, but for those that a desktop hides; None for any other file."""
    entries: list[tuple[str, int, Callable[[], Any]]]
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and data[257:263] not in (b"ustar\0", b"ustar "):
        return None
    kind = "zip" if data.startswith(b"PK") else "tar"
    try:
        if kind == "zip":
            zipped = zipfile.ZipFile(io.BytesIO(data))
            entries = [(x.filename, x.file_size, partial(zipped.open, x)) for x in zipped.infolist()]
        else:
            tar = tarfile.TarFile(fileobj=io.BytesIO(data))
            entries = [(x.name, x.size, partial(tar.extractfile, x)) for x in tar if x.isfile()]
    except (*_DAMAGE, NotImplementedError):
        raise ValueError(f"the file is a damaged {'xlsx or zip' if kind == 'zip' else kind} file") from None
    found = {
        name: Member(size, partial(_unpack, kind, opener, size))
        for name, size, opener in entries
        if size and not re.search(r"(^|/)(__MACOSX/|\.[^/]+$)", name)
    }
    if not found:
        raise ValueError(f"the {kind} file is empty")
    return found
