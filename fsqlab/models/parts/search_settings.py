"""The settings of `interpolate` that the pages ``start`` and ``interpolation`` both offer."""

from typing import Any

import param

from fsqlab.models.scene import MAX_SCENE_TONES


def tones_to_expect(doc: str) -> Any:
    """The parameter `k`."""
    return param.Integer(8, bounds=(1, MAX_SCENE_TONES), label="Tones to expect, at most", doc=doc)


def noise_let_in() -> Any:
    """The parameter `eps`."""
    doc = "The paper's ε. A smaller share takes more samples."
    return param.Number(0.1, bounds=(0.02, 0.12), step=0.01, label="Share of the noise let in", doc=doc)
