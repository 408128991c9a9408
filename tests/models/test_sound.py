import io

import numpy as np
import pytest
import soundfile

from fsqlab import Tones
from fsqlab.models.sound import CARRIER_HZ, SECONDS, wav


def test_a_tone_sounds_at_its_pitch_and_sounds_share_one_volume():
    sounds = {"loud": Tones([-75.0], [4.0]), "soft": Tones([150.0], [1.0])}
    (loud, rate), (soft, _) = (soundfile.read(io.BytesIO(wav(sounds, name, 2.0))) for name in sounds)
    pitch = np.fft.rfftfreq(len(soft), 1 / rate)[np.abs(np.fft.rfft(soft)).argmax()]
    assert pitch == pytest.approx(CARRIER_HZ + 150 * 2.0 / SECONDS)
    assert loud.std() == pytest.approx(4 * soft.std(), rel=0.01)
