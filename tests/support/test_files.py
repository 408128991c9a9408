import errno
import os

import pytest

from fsqlab.support.files import SEAL, write_atomically, write_output

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


def test_a_full_disk_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    paths = [tmp_path / "a", tmp_path / "b"]
    write_output(dict.fromkeys(paths, "old"))
    room = iter([True, False])

    def fsync(descriptor):
        if not next(room, False):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    for write in (
        lambda: write_output(dict.fromkeys(paths, "new")),
        lambda: write_atomically(paths[1], "new"),
    ):
        with pytest.raises(OSError, match="No space") as caught:
            write()
        assert caught.value.filename == str(paths[1])
        assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(paths, "old")


@posix
def test_links_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "run.json", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "né")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, "né".encode(), 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_output({pipe: "text"})
        assert (reader.read(), pipe.is_fifo()) == (b"text", True)


@pytest.mark.parametrize("head", ["", f"// {SEAL}\n"])
def test_only_an_empty_file_or_unchanged_output_is_replaced(tmp_path, head):
    (path := tmp_path / "out").touch()
    for text in ("1\n", "2\n"):
        write_output({path: head + text})
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    write_output({path: head + "three"})
    path.write_text(edited := path.read_text().replace("three", "four"))
    with pytest.raises(FileExistsError, match="--force"):
        write_output({path: "lost"}, recognises=lambda data: True)
    assert path.read_text() == edited
    write_output({path: "forced"}, force=True)
    assert path.read_text() == "forced"


def test_a_sealed_file_is_known_wherever_it_is_moved(tmp_path):
    write_output({tmp_path / "a": f"<!-- {SEAL} -->old"})
    write_output({(tmp_path / "a").rename(tmp_path / "b"): "new"})
    assert (tmp_path / "b").read_text() == "new"


def test_output_is_written_with_nowhere_to_keep_its_checksum(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    for text in ("old", "new"):
        write_output({tmp_path / "out": text}, recognises=lambda data: data == b"old")
    assert (tmp_path / "out").read_text() == "new"
