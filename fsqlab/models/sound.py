"""Any signal as a short sound."""

import io
import wave
from collections.abc import Mapping

import numpy as np

from fsqlab.support.types import Signal

RATE = 16_000
SECONDS = 1.5
#: A complex signal's frequency 0 sounds at this pitch, with negative frequencies below it.
CARRIER_HZ = 440.0
_FADE_SECONDS = 0.02


def wav(sounds: Mapping[str, Signal], name: str, duration: float) -> bytes:
    """One of a page's sounds as a WAV file. All share one volume, so that they can be compared.

    [0, duration] is played in `SECONDS`. Tones too high for that fold down, alike in truth and recovery.
    """
    clock = np.arange(int(RATE * SECONDS)) / RATE
    values = {key: np.asarray(signal(clock * (duration / SECONDS))) for key, signal in sounds.items()}
    peak = max(np.abs(each).max() for each in values.values()) or 1.0
    fade = np.minimum(1.0, np.minimum(clock, SECONDS - clock) / _FADE_SECONDS)
    sound = (values[name] / peak * np.exp(2j * np.pi * CARRIER_HZ * clock)).real * fade
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, RATE, 0, "NONE", ""))
        writer.writeframes((0.6 * 32767 * sound).astype("<i2").tobytes())
    return file.getvalue()
