"""Edit the scene: drag its tones, type them, or load a file."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fsqlab.models.base import PageModel
from fsqlab.models.faults import reason
from fsqlab.models.figures import Figure, readable, series
from fsqlab.models.scene import MAX_FILE_BYTES, MAX_SCENE_TONES, TONE_LIMITS, Scene
from fsqlab.views.charts import Chart
from fsqlab.views.layers import Handle, Stems
from fsqlab.views.parts.basic import Box, Button, Part, box, download
from fsqlab.views.parts.cards import Card
from fsqlab.views.parts.controls import control

_SPECTRUM = Chart(
    "scene",
    "The tones",
    [
        Stems("tones"),
        Handle("tones", label="Tone", sets_x="scene.tones.frequency", sets_y="scene.tones.amplitude"),
    ],
    x=("frequency", "frequency (Hz)"),
    y=("amplitude", "amplitude"),
    height=240,
)


class _Spectrum(Card):
    """The scene's tones as they are now, with no wait for the page's computation."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(_SPECTRUM, PageModel(scene))
        self._scene, self._drawn = scene, None

    def properties(self) -> dict[str, Any]:
        if self._scene.tones is not self._drawn:
            self._drawn = self._scene.tones
            freqs, sizes, _ = np.array(self._scene.tones, dtype=float).T
            room = max(np.ptp(freqs) / 4, 1 / self._scene.duration)
            table = series("tones", frequency=freqs, amplitude=sizes)
            caption = "Drag a tone, or type its numbers. The signal then goes with you to the other pages."
            x_range = freqs.min() - room, freqs.max() + room
            self.show(Figure(table, caption, x_range=x_range, y_range=(0, 1.4 * sizes.max())))
        return super().properties()


class _Entry(Part):
    """A part whose whole work is done by two functions."""

    edits = True

    def __init__(self, show: Callable[[], dict[str, Any]], take: Callable[[Any], None]) -> None:
        super().__init__()
        self._show, self._take = show, take

    def properties(self) -> dict[str, Any]:
        return self._show()

    def receive(self, value: Any) -> None:
        self._take(value)


class _ToneTable(_Entry):
    kind = "tones"


class _FileButton(_Entry):
    kind = "file"


class SceneEditor(Box):
    """The spectrum, the table and the settings of a scene. A bad edit is refused whole, with the reason."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        buttons = box(
            Button("Add a tone", self._add, enabled=lambda: len(scene.tones) < MAX_SCENE_TONES, edits=True),
            download("Save scene", "scene.json", scene.to_json),
            _FileButton(lambda: {"label": "Load scene", "limit": MAX_FILE_BYTES}, self.load),
            kind="buttons",
        )
        table = box(_ToneTable(lambda: {"rows": scene.tones}, self.set_tones), buttons)
        settings = [control(scene.param[name]) for name in scene.param if name not in ("name", "tones")]
        super().__init__([box(_Spectrum(scene), table, kind="cards"), box(*settings, kind="cells")])

    def set_tones(self, rows: Any) -> None:
        """Take edited rows, if they are valid."""
        if not rows:
            raise ValueError("The signal needs at least one tone.")
        for row in rows:
            for (name, (low, high)), value in zip(TONE_LIMITS.items(), row, strict=True):
                if value is None or not low <= value <= high:
                    span = f"from {readable(low)} to {readable(high)}"
                    raise ValueError(f"That edit was undone: a tone's {name} is a number {span}.")
        self.scene.assign("tones", rows)

    def load(self, content: str) -> None:
        """Take a scene file, if it is valid."""
        try:
            loaded = Scene.from_json(content)
        except ValueError as error:
            raise ValueError(f"That file was not loaded: {reason(error)}.") from None
        self.scene.param.update(**loaded.settings())

    def _add(self) -> None:
        self.set_tones([*self.scene.tones, (self.scene.free_frequency(), 0.5, 0.0)])
