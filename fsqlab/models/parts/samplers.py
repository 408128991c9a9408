"""What the pages on sampling share: the samplers' names, and how repeated trials become a band."""

import pandas as pd

from fsqlab.models.figures import Marks, marks
from fsqlab.sampling.sketches import Method

#: Each sampler's name on a page, and its `method` in the library.
SAMPLERS: dict[str, Method] = {
    "uniform": "uniform",
    "paper's density": "weighted",
    "leverage, independent": "independent",
    "leverage, stratified": "leverage",
    "distilled by BSS": "bss",
}
DEFAULT_SAMPLER = "leverage, stratified"
#: The settings of the scene that a family of tones does not depend on.
NOT_THE_FAMILY = ("scene.noise", "scene.snr_db", "scene.bandlimit")
#: What a download calls the ends of a `spread`.
PERCENTILES = {"low": "10th percentile", "high": "90th percentile"}


def spread(name: str, trials: pd.Series, x: str, y: str) -> Marks:
    """The median of some trials, as `y`, between their 10th and 90th percentiles.

    Each trial is a dict from places along `x` to what it measured there.
    """
    low, median, high = pd.DataFrame(trials.tolist()).quantile([0.1, 0.5, 0.9]).to_numpy()
    return marks(name, **{x: list(trials.iloc[0]), y: median}, low=low, high=high)
