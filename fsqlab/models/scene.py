"""The signal that all synthetic pages look at."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import param

from fsqlab.models.settings import Count, LogNumber, Settings, from_json, to_json
from fsqlab.signals.examples import NOISE_KINDS, random_noise
from fsqlab.signals.noise import Sum
from fsqlab.signals.tones import Tones
from fsqlab.support import checks
from fsqlab.support.limits import MAX_CYCLES
from fsqlab.support.types import Signal

#: Frequency in hertz, amplitude, and phase in degrees at t = 0.
ToneRow = tuple[float, float, float]

FORMAT = 1
MAX_SCENE_TONES = 32
#: The columns of a `ToneRow`, with the least and the most that each may be.
TONE_LIMITS = {"frequency": (-MAX_CYCLES, MAX_CYCLES), "amplitude": (1e-6, 1e6), "phase": (-360, 360)}
MAX_FILE_BYTES = 100_000
CUSTOM = "your own"


def _preset(*tones: ToneRow, bandlimit: float = 1e6) -> dict[str, Any]:
    return {"tones": tones, "duration": 1.0, "bandlimit": bandlimit}


PRESETS = {
    "well separated": _preset((-23.0, 0.5, 40.0), (-9.4, 0.8, 200.0), (3.0, 1.0, 0.0), (16.7, 0.6, 110.0)),
    "tight cluster": _preset(
        (5.0, 1.0, 0.0),
        (5.15, 0.8, 130.0),
        (5.3, 0.9, 300.0),
        (5.45, 0.7, 70.0),
        (5.6, 1.0, 210.0),
        (5.75, 0.6, 20.0),
    ),
    "cancelling pair": _preset((8.0, 1.0, 0.0), (8.1, 1.0, 162.0)),
    "weak beside strong": _preset((-14.0, 0.7, 90.0), (6.0, 1.0, 0.0), (19.5, 0.03, 45.0)),
    "huge band": _preset(
        (-731_402_118.3, 0.5, 40.0),
        (-204_977_350.6, 0.8, 200.0),
        (118_260_493.1, 1.0, 0.0),
        (655_031_877.9, 0.6, 110.0),
        bandlimit=1e9,
    ),
    "four fast tones": _preset(
        (-412.3, 0.35, 40.0), (-171.6, 0.5, 200.0), (263.4, 0.6, 0.0), (437.7, 1.0, 110.0), bandlimit=1000.0
    ),
    "ten close tones": _preset(*((round(5 + i / 10, 1), 1.0, 0.0) for i in range(10))),
    "loud and faint tones": _preset(
        (20.0, 1.0, 0.0), (21.5, 0.6, 70.0), (50.0, 0.45, 200.0), (80.0, 0.7, 40.0), (110.0, 0.1, 110.0)
    ),
    "four tones to sort": _preset(
        (14.0, 0.7, 0.0), (65.0, 0.8, 200.0), (125.0, 1.0, 40.0), (190.0, 0.6, 110.0)
    ),
}


class ToneRows(param.Parameter):
    """One to `MAX_SCENE_TONES` rows of frequency, amplitude and phase."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        shape = "(frequency, amplitude, phase)"
        if not isinstance(value, tuple | list) or not 1 <= len(value) <= MAX_SCENE_TONES:
            raise checks.refuse("tones", value, f"1 to {MAX_SCENE_TONES} rows of {shape}")
        for row in value:
            if not isinstance(row, tuple | list) or len(row) != 3:
                raise checks.refuse("tone", row, shape)
            for (name, (low, high)), number in zip(TONE_LIMITS.items(), row, strict=True):
                checks.number(name, number, at_least=low, at_most=high)


def tone_rows(tones: Tones) -> tuple[ToneRow, ...]:
    """The rows of `Scene.tones` for a signal."""
    columns = tones.freqs, np.abs(tones.amplitudes), np.angle(tones.amplitudes, deg=True)
    return tuple(zip(*(column.tolist() for column in columns), strict=True))


class Scene(Settings):
    """Tones, noise, duration, band and seed. Time is in seconds and frequency in hertz.

    Examples
    --------
    >>> scene = Scene(preset="cancelling pair", noise="none")
    >>> scene.truth().freqs.tolist()
    [8.0, 8.1]
    >>> Scene.from_json(scene.to_json()).preset
    'cancelling pair'
    """

    preset: Any = param.Selector(objects=[*PRESETS, CUSTOM], label="Signal", doc="A named set of tones.")
    tones: Any = ToneRows(PRESETS["well separated"]["tones"], doc="Rows of frequency, amplitude and degrees.")
    noise: Any = param.Selector(
        default="white", objects=list(NOISE_KINDS), label="Noise", doc="The kind of g."
    )
    snr_db = param.Number(
        15.0, bounds=(-10, 80), step=1, label="Signal over noise (dB)", doc="20 log₁₀ of ‖x*‖ / ‖g‖."
    )
    duration = LogNumber(1.0, bounds=(1e-3, 1e3), label="Duration T (s)", doc="Samples lie in [0, T].")
    bandlimit = LogNumber(1e6, bounds=(1, 1e12), label="Band F (Hz)", doc="Frequencies lie in [−F, F].")
    seed = Count(0, bounds=(0, 999_999), label="Seed", doc="Fixes the noise and every random draw.")

    unlinked = ("preset",)

    def __init__(self, **values: Any) -> None:
        preset = values.pop("preset", CUSTOM)
        named = checks.choice("preset", param.parameterized.resolve_value(preset), [*PRESETS, CUSTOM])
        super().__init__(**(PRESETS.get(named, {}) | values))
        self._name_tones()
        if named is not preset:
            self.preset = preset

    @param.depends("preset", watch=True)
    def _apply_preset(self) -> None:
        if self.preset not in (CUSTOM, self._matching_preset()):
            self.update_changed(PRESETS[self.preset])

    @param.depends("tones", watch=True)
    def _name_tones(self) -> None:
        self.update_changed({"preset": self._matching_preset()})

    def _matching_preset(self) -> str:
        rows = tuple(map(tuple, self.tones))
        return next((name for name, preset in PRESETS.items() if preset["tones"] == rows), CUSTOM)

    def free_frequency(self) -> float:
        """A place for one more tone: a little above the others if the band allows, else in the widest gap."""
        freqs = sorted(row[0] for row in self.tones)
        above = freqs[-1] + max(5 / self.duration, (freqs[-1] - freqs[0]) / 8)
        if above <= self.bandlimit:
            return round(above, 6)
        edges = np.unique(np.clip([-np.inf, *freqs, np.inf], -self.bandlimit, self.bandlimit))
        widest = np.diff(edges).argmax()
        return float(edges[widest : widest + 2].mean())

    def move_tone(self, index: int, column: str, value: float) -> None:
        """Set the "frequency", "amplitude" or "phase" of one tone to the allowed value nearest `value`."""
        limits = TONE_LIMITS | {"frequency": (-self.bandlimit, self.bandlimit)}
        low, high = limits[checks.choice("column", column, limits)]
        rows = [list(row) for row in self.tones]
        index = checks.integer("index", index, at_least=0, at_most=len(rows) - 1)
        rows[index][list(limits).index(column)] = min(max(value, low), high)
        self.assign("tones", rows)

    def _arrays(self) -> tuple[list[float], list[complex]]:
        freqs, sizes, degrees = np.array(self.tones, dtype=float).T
        return freqs.tolist(), (sizes * np.exp(1j * np.radians(degrees))).tolist()

    def truth(self) -> Tones:
        """The signal x*, or a `ValueError` if the tones, the band and the duration do not go together."""
        freqs, amplitudes = self._arrays()
        highest = max(freqs, key=abs)
        if abs(highest) > self.bandlimit:
            raise ValueError(
                f"The tone at {highest:,.10g} Hz lies outside the band of ±{self.bandlimit:,.10g} Hz. "
                "Widen the band, or move the tone."
            )
        if self.bandlimit * self.duration > MAX_CYCLES:
            raise ValueError(f"Band × duration may be at most {MAX_CYCLES:g}. Lower one of them.")
        if len(set(freqs)) < len(freqs):
            raise ValueError(f"Two tones share {max(freqs, key=freqs.count):,.10g} Hz. Move one of them.")
        return Tones(freqs, amplitudes)

    def signals(self) -> tuple[Tones, Signal, Signal]:
        """The truth x*, the noise g, and their sum x, which is all that an algorithm may read."""
        truth = self.truth()
        noise = random_noise(
            self.noise,
            truth,
            snr_db=self.snr_db,
            bandlimit=self.bandlimit,
            duration=self.duration,
            rng=[self.seed, 1],  # type: ignore[arg-type]  # a stream apart from the algorithm's own
        )
        return truth, noise, Sum(truth, noise)

    def code(self, *imports: str, noise: bool = True) -> str:
        """Lines that define `np`, `fq`, `T`, `F` and `truth`, and with `noise` also `g` and `x`."""
        freqs, sizes, degrees = (_listed(column) for column in zip(*self.tones, strict=True))
        if noise:
            imports = (*imports, "from fsqlab.signals.examples import random_noise")
        lines = [
            "import numpy as np",
            "import fsqlab as fq",
            *sorted(imports),
            "",
            f"T, F = {float(self.duration)!r}, {float(self.bandlimit)!r}",
            f"amplitudes = np.array({sizes}) * np.exp(1j * np.radians({degrees}))",
            f"truth = fq.Tones({freqs}, amplitudes)",
        ]
        if noise:
            lines += [
                f'g = random_noise("{self.noise}", truth, snr_db={self.snr_db}, bandlimit=F, duration=T, '
                f"rng=[{self.seed}, 1])",
                "x = lambda t: truth(t) + g(t)",
            ]
        return "\n".join(lines) + "\n"

    def to_json(self) -> str:
        """The scene as a file."""
        return to_json({"format": FORMAT, **self.settings()}, indent=1) + "\n"

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        """As `Settings.checked`, but a scene without its tones or its noise is no scene."""
        settings = super().checked(stored)
        if missing := [name for name in _FORMAT_1 if name not in stored]:  # type: ignore[operator]
            raise ValueError(f"the scene lacks {', '.join(missing)}")
        return settings

    @classmethod
    def from_json(cls, text: str | bytes) -> "Scene":
        """The scene in a file, or a `ValueError` that says what is wrong with the file."""
        if len(text) > MAX_FILE_BYTES:
            raise ValueError(f"a scene file holds at most {MAX_FILE_BYTES:,} bytes")
        stored = from_json(text)
        checks.integer("format", stored.pop("format", None), at_most=FORMAT)
        return cls(**cls.checked(stored))


_FORMAT_1 = ("tones", "noise", "snr_db", "duration", "bandlimit", "seed")


def _listed(values: Iterable[float]) -> str:
    return "[" + ", ".join(repr(float(value)).removesuffix(".0") for value in values) + "]"
