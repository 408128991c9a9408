"""Sound, in any format that libsndfile opens."""

import io
import re
from typing import Any

import numpy as np

from fsqlab.io import table as limits
from fsqlab.io.formats.refused import READABLE
from fsqlab.io.table import Column, Table, check_size
from fsqlab.support.types import Array

# Any file that is not text is offered to libsndfile. These are the ones whose bytes might pass for text.
_MAGIC = re.compile(
    rb"(RIF[FX]|RF64|riff|fLaC|FORM|OggS|ID3|caff|\.snd|dns\.|2BIT| paf|fap |\x64\xa3).{0,60}\x00"
    rb"|NIST_1A\n|PVF1\n|Creative Voice File|ALawSoundFile|Extended Instrument|\xf0\x7e.\x01"
    rb"|\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd]",  # a frame of MPEG audio; FF FE starts UTF-16
    re.DOTALL,
)
_GSM_FRAME_BYTES = 33
_BLOCK_FRAMES = 1 << 16
#: What libsndfile gives as the length of a stream that states none.
_UNKNOWN_LENGTH = 2**63 - 1


def _is_bare_gsm(data: bytes) -> bool:
    """GSM 6.10 has no header, but each of its frames starts with the same four bits."""
    starts = data[: 100 * _GSM_FRAME_BYTES : _GSM_FRAME_BYTES]
    return len(data) % _GSM_FRAME_BYTES == 0 and len(starts) > 3 and all(x >> 4 == 0xD for x in starts)


def recognises(data: bytes) -> bool:
    return bool(_MAGIC.match(data)) or (_is_bare_gsm(data) and min(data[:4096]) < ord("\t"))


def _with_lead_in(data: bytes) -> tuple[bytes, int]:
    """An MP3 file that states no length, after one silent frame; and the samples in that. Others are left.

    libsndfile estimates the length from the size of the first frame and stops there, which can be a fraction
    of a file whose bit rate varies. A first frame of the smallest size makes the estimate long enough.
    """
    start = 10 + sum(x << 7 * (3 - i) for i, x in enumerate(data[6:10])) if data.startswith(b"ID3") else 0
    head = data[start : start + 64]
    if not re.match(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..", head, re.DOTALL) or re.search(rb"Xing|Info", head):
        return data, 0
    version, rate_index = head[1] >> 3 & 3, head[2] >> 2 & 3
    rate = (44100, 48000, 32000, 44100)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    n_samples, least_bit_rate = (1152, 32000) if version == 3 else (576, 8000)
    header = bytes([0xFF, head[1] | 1, 0x10 | rate_index << 2, head[3]])
    return header.ljust(n_samples * least_bit_rate // 8 // rate, b"\0") + data[start:], n_samples


def _decode(sound: Any, *, is_estimate: bool) -> tuple[Array, bool]:
    """Every frame that can be decoded, and whether the decoder then failed."""
    import soundfile

    # Single precision holds 24 bits exactly, in half the memory.
    dtype = np.float64 if sound.subtype in ("PCM_32", "DOUBLE", "ALAC_32") else np.float32
    blocks, count, size = [], 0, _BLOCK_FRAMES
    if sound.frames != _UNKNOWN_LENGTH:
        # soundfile seeks after each read, which upsets the MP3 decoder, so one read takes all if it can.
        size = min(sound.frames, limits.MAX_CELLS // sound.channels) + 1
        check_size(0 if is_estimate else sound.frames * sound.channels)
    while True:
        block = np.full((size, sound.channels), np.nan, dtype)
        try:
            blocks.append(sound.read(out=block))
        except soundfile.LibsndfileError:
            # The frames before the fault have been written, and the rest are still NaN.
            return np.concatenate([*blocks, block[np.isfinite(block).all(axis=1)]]), True
        check_size(count := count + blocks[-1].size)
        if len(blocks[-1]) < size:
            return np.concatenate(blocks) if blocks[1:] else blocks[0], False


def load(data: bytes) -> Table:
    """A column for each channel."""
    import soundfile

    data, lead_in = _with_lead_in(data)
    bare = {"format": "RAW", "subtype": "GSM610", "samplerate": 8000, "channels": 1}
    try:
        with soundfile.SoundFile(io.BytesIO(data), **(bare if _is_bare_gsm(data) else {})) as sound:
            frames, failed = _decode(sound, is_estimate=lead_in > 0)
            rate, stated, log, kind = sound.samplerate, sound.frames, sound.extra_info, sound.format
    except soundfile.LibsndfileError as error:
        if recognises(data):
            raise ValueError(f"the file is not audio that can be read: {error.error_string}") from None
        raise ValueError(f"the file is of an unknown binary kind; {READABLE}") from None
    if lead_in:
        frames, stated = frames[lead_in:].copy(), _UNKNOWN_LENGTH
    if not len(frames):
        raise ValueError("the audio file holds no samples that can be decoded")

    read = f"{len(frames):,} samples ({len(frames) / rate:.4g} s)"
    sizes = re.findall(r"(?im)^\s*(?:data|SSND|data size|riff|BODY)\s*: (\d+) \(should be (\d+)\)", log)
    is_short = len(frames) < stated != _UNKNOWN_LENGTH
    notes = []
    if is_short or any(int(said) > int(found) + 8 for said, found in sizes) or "truncated" in log:
        notes.append(f"The audio is cut short: its header promises more than the {read} that were read.")
    elif failed:
        notes.append(f"The audio states no length, and decoding failed in its last block, after {read}.")
    if kind == "RAW":
        notes.append("Took the file for GSM audio, which has no header, at its usual 8,000 samples a second.")
    channels = [Column(i, f"channel {i}", "number", cells) for i, cells in enumerate(frames.T, 1)]
    return Table(channels, rate=float(rate), notes=tuple(notes), has_channels=True)
