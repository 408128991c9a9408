"""One round of hashing and locating, as the page ``filters`` shows it."""

import numpy as np

from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.scene import Scene
from fsqlab.recovery.interpolation.hashing import draw_hashing, hash_to_bins
from fsqlab.recovery.interpolation.location import draw_shifts, locate
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Signal


class HashedScene:
    """The scene's signal `x` in about `size` bins, read at shifts that grow by `ratio`."""

    def __init__(
        self, scene: Scene, truth: Tones, x: Signal, size: int, bin_filter: str, ratio: float
    ) -> None:
        self._scene, self._truth = scene, truth
        self._size, self._bin_filter, self._ratio = size, bin_filter, ratio
        rng = np.random.default_rng(scene.seed)
        self._hashing = hashing = draw_hashing(size, 0.0, scene.duration, rng, bin_filter=bin_filter)
        self._shifts = draw_shifts(hashing, scene.bandlimit, ratio, rng)
        self._outputs = hash_to_bins(x, hashing, self._shifts)
        #: The bands that the filter tells apart. The short filter has several overlapping outputs for each.
        self.n_bands = min(hashing.n_bins, len(hashing.taps))
        self._places = hashing.position(truth.freqs) * self.n_bands / hashing.n_bins
        if bin_filter == "paper":
            together = np.equal.outer(*[hashing.bin_of(truth.freqs)] * 2)
        else:
            gaps = np.abs(np.subtract.outer(self._places, self._places))
            together = np.minimum(gaps, self.n_bands - gaps) < 1
        self._collides = together.sum(axis=1) > 1

    def bins(self) -> Figure:
        """What each bin holds, and where each tone fell."""
        hashing, collides = self._hashing, self._collides
        width = self.n_bands / hashing.n_bins
        centres = np.arange(hashing.n_bins) * width
        heights = np.sqrt((np.abs(self._outputs) ** 2).mean(axis=0))
        places = (self._places + width / 2) % self.n_bands - width / 2
        sizes = np.abs(self._truth.amplitudes)
        table = tidy(
            series("bin output", bin=centres - 0.45 * width, x_end=centres + 0.45 * width, amplitude=heights),
            series("tone alone", bin=places[~collides], amplitude=sizes[~collides]),
            series("tone in a collision", bin=places[collides], amplitude=sizes[collides]),
        )
        caption = (
            f"{len(hashing.taps):,} samples sort the whole band into {self.n_bands} bins. Of "
            f"{plural(len(sizes), 'tone')}, {collides.sum() or 'none'} collide{'s' * (not collides.any())}. "
            "The seed draws the hash function, and up to a quarter more bins than B."
        )
        return Figure(table, caption)

    def locator(self, tone: int) -> tuple[Figure, float]:
        """The locator at work in one tone's bin, and its last estimate."""
        freq, band = self._truth.freqs[tone], self._scene.bandlimit
        steps = locate(self._hashing, self._shifts, self._outputs, self._hashing.bin_of([freq]), band).steps
        number = np.arange(1, len(steps) + 1)
        estimates = np.array([step.freqs[0, 0] for step in steps])
        widths = np.array([step.half_width for step in steps])
        # An exact estimate has no place on a logarithmic axis.
        misses = np.maximum(np.abs(estimates - freq), 1e-6 * widths[-1])
        table = tidy(
            series("still in doubt", shift=number, hertz=widths),
            series("error of the estimate", shift=number, hertz=misses),
        )
        caption = (
            f"{plural(len(steps), 'shift')} narrow ±{readable(band)} Hz down to {estimates[-1]:,.2f} Hz; "
            f"the tone is at {freq:,.2f} Hz."
        )
        if self._collides[tone]:
            caption += " It shares its bin, so the phases are those of a mixture."
        elif misses[-1] > widths[-1]:
            caption += " The tone is too faint in its bin, and a phase slipped by a whole turn."
        return Figure(table, caption), float(estimates[-1])

    def code(self, tone: int) -> str:
        """The lines that repeat `locator`, after those of the scene."""
        return (
            f"rng = np.random.default_rng({self._scene.seed})\n"
            f'hashing = draw_hashing({self._size}, 0.0, T, rng, bin_filter="{self._bin_filter}")\n'
            f"shifts = draw_shifts(hashing, F, {self._ratio}, rng)\n"
            "bins = hash_to_bins(x, hashing, shifts)\n"
            f"located = locate(hashing, shifts, bins, hashing.bin_of([truth.freqs[{tone}]]), F)\n"
            "estimate = located.steps[-1].freqs[0, 0]\n"
        )
