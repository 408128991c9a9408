"""Every file that fsqlab writes is written here: whole or not at all, and never over a user's work."""

import errno
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

#: A text that has this in its first line gets its own checksum there, in place of the zeros.
SEAL = f"Written by fsqlab, which may replace this file while it has the checksum {'0' * 64}"
_SEALED = re.compile(rb"\A(.{0,40}" + re.escape(SEAL[:-64]).encode() + rb")([0-9a-f]{64})")

#: Says whether a file of which no checksum is known is laid out just as fsqlab writes it.
Recogniser = Callable[[bytes], object]
#: fsqlab writes nothing as large as this.
_MOST_BYTES = 1 << 30


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Errors name the user's file, and not a temporary one or none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def _is_stream(path: Path) -> bool:
    """Whether a path is a pipe, a device or this process's own output, which are written to, not replaced."""
    if not path.exists() or path.is_dir():
        return False
    with suppress(OSError):
        if any(os.path.samestat(path.stat(), os.fstat(descriptor)) for descriptor in (1, 2)):
            return True
    return not path.is_file()


def _check_writable(path: Path) -> None:
    real = Path(os.path.realpath(path))
    if not real.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, f"there is no folder {real.parent}")
    if real.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    # Renaming needs only the folder's permission, but a file is made read-only to keep it.
    if not all(os.access(each, os.W_OK) for each in (real.parent, real) if each.exists()):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _put(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place, and rename them only when all are on the disk."""
    staged: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            with _naming(path):
                if _is_stream(path):
                    with path.open("ab") as file:
                        file.write(data)
                    continue
                _check_writable(path)
                staged[path] = path.resolve().with_name(f".fsqlab-{secrets.token_hex(8)}.tmp")
                with staged[path].open("xb") as file:
                    with suppress(OSError):  # there may be no old file, or no modes on this file system
                        shutil.copymode(path, staged[path])
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
        for path, temporary in staged.items():
            with _naming(path):
                temporary.replace(path.resolve())
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def write_atomically(path: str | os.PathLike[str], text: str) -> None:
    """Replace whatever `path` holds by `text`, in UTF-8. After any failure it holds what it held before.

    A symbolic link is followed, and the file keeps its permissions. An `OSError` names `path`.
    """
    _put({Path(path): text.encode()})


def _checksum(data: bytes) -> bytes:
    # Git may change the ends of lines, which is no change by the user.
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest().encode()


def _receipt(path: Path) -> Path:
    """Where the checksum is kept of a file, such as a CSV table, that has no room for its own."""
    from platformdirs import user_state_path

    return user_state_path("fsqlab", appauthor=False) / _checksum(os.fsencode(path.resolve())).decode()


def _is_unchanged_output(path: Path, recognises: Recogniser | None) -> bool:
    if path.stat().st_size > _MOST_BYTES:
        return False
    data = path.read_bytes()
    if seal := _SEALED.match(data):
        return seal[2] == _checksum(seal[1] + b"0" * 64 + data[seal.end() :])
    with suppress(OSError):
        return _receipt(path).read_bytes() == _checksum(data)
    return bool(recognises and recognises(data.replace(b"\r\n", b"\n")))


def check_output(path: Path, *, force: bool = False, recognises: Recogniser | None = None) -> None:
    """Raise the `OSError` that `write_output` would, so that a command can stop before its work."""
    with _naming(path):
        if _is_stream(path):
            return
        _check_writable(path)
        if not force and path.exists() and path.stat().st_size and not _is_unchanged_output(path, recognises):
            raise FileExistsError(
                errno.EEXIST,
                "this file is not fsqlab's own output, or has been changed since; "
                "write to another name, or give --force to replace it",
            )


def write_output(
    texts: Mapping[Path, str], *, force: bool = False, recognises: Recogniser | None = None
) -> None:
    """Write each text to its path, as `write_atomically` does. If one cannot be written, none is.

    Parameters
    ----------
    texts : mapping of Path to str
        A format that has comments should have `SEAL` in one, at the start.
    force : bool
        Without it, only an empty file or fsqlab's own unchanged output is replaced.
    recognises : callable, optional
        Judges the contents of a file of which no checksum is known, such as one from release 0.2.0.
    """
    contents, unsealed = {}, []
    for path, text in texts.items():
        check_output(path, force=force, recognises=recognises)
        data = text.encode(errors="replace")  # a file's name, shown in a page, need not be valid text
        if seal := _SEALED.match(data):
            data = seal[1] + _checksum(data) + data[seal.end() :]
        elif not _is_stream(path):
            unsealed.append(path)
        contents[path] = data
    _put(contents)
    for path in unsealed:
        with suppress(OSError):  # with no home to write in, `recognises` judges the file next time
            _receipt(path).parent.mkdir(parents=True, exist_ok=True)
            _put({_receipt(path): _checksum(contents[path])})
