"""How few samples can recover this signal?"""

import math

import numpy as np
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, series, tidy
from fsqlab.models.scene import MAX_SCENE_TONES
from fsqlab.models.timeline import Timeline
from fsqlab.recovery.interpolation import Interpolation, interpolate
from fsqlab.signals.norms import distance, norm
from fsqlab.signals.tones import Tones
from fsqlab.support.types import Signal

#: Enough to measure a norm to about 2%, and quick enough to follow a slider.
NORM_POINTS = 4000
_STAGES = {"survey": "look for tones", "hash": "locate them", "sketch": "fit them"}


class StartModel(PageModel):
    """Recover the scene with `interpolate`, and count the samples.

    Examples
    --------
    >>> StartModel(k=4).run().numbers["n_samples"] < 2000
    True
    """

    k = param.Integer(8, bounds=(1, MAX_SCENE_TONES), label="Tones allowed, k", doc="An upper bound.")
    eps = param.Number(0.1, bounds=(0.02, 0.12), step=0.01, label="Accuracy ε", doc="Smaller reads more.")

    tries = (
        Try(
            "A band 1,000 times wider",
            "The Nyquist count grew a thousandfold, and the samples read hardly moved. The close-up holds "
            "almost no sample, yet the recovery follows every wave.",
            {"scene.preset": "huge band"},
        ),
        Try(
            "Noise as loud as the signal",
            "The points read look like a cloud, but noise spreads over the whole band and a tone does not.",
            {"scene.snr_db": 0},
        ),
        Try(
            "Tones too close to tell apart",
            "Six tones lie within 1/T. The recovery gets the curve right without finding them: it uses one "
            "carrier and a slow envelope.",
            {"scene.preset": "tight cluster", "scene.snr_db": 30},
        ),
    )

    def compute(self) -> Outcome:
        scene = self.scene
        truth, noise, x = scene.signals()
        y = interpolate(
            self.interruptible(x),
            k=self.k,
            bandlimit=scene.bandlimit,
            duration=scene.duration,
            eps=self.eps,
            rng=scene.seed,
        )
        error = distance(y, truth, scene.duration, n_points=NORM_POINTS)
        noise_norm = norm(noise, scene.duration, n_points=NORM_POINTS)
        code = scene.code("from fsqlab.signals.norms import distance") + (
            f"\ny = fq.interpolate(x, k={self.k}, bandlimit=F, duration=T, eps={self.eps}, "
            f"rng={scene.seed})\n"
            f"n_samples, error = y.n_samples, distance(y, truth, T, n_points={NORM_POINTS})\n"
        )
        return Outcome(
            figures={
                "time": self._in_time(truth, x, y, error, noise_norm),
                "spectrum": _in_frequency(truth, y, noise_norm, scene.duration),
                "samples": _samples(y, scene.bandlimit * scene.duration),
            },
            code=code,
            numbers={"n_samples": y.n_samples, "error": error},
            sounds={"truth": truth, "with noise": x, "recovery": y},
        )

    def _in_time(self, truth: Tones, x: Signal, y: Interpolation, error: float, noise_norm: float) -> Figure:
        line = Timeline.of(self.scene, around=float(np.sort(y.sketch_times)[len(y.sketch_times) // 2]))
        seen = line.holds(y.times)
        table = tidy(
            series("with noise", time=line.place(), value=x(line.times).real),
            series("truth", time=line.place(), value=truth(line.times).real),
            series("recovery", time=line.place(), value=y(line.times).real),
            series("points read", time=line.place(y.times[seen]), value=y.values[seen].real),
        )
        beside = f"the noise is {noise_norm:.2g}" if noise_norm else "there is no noise"
        caption = (
            f"From {y.n_samples:,} samples the recovery misses the truth by {error:.2g}, where {beside}."
        )
        if not line.whole:
            caption += (
                f" The waves are too fast to draw whole; this close-up holds {plural(seen.sum(), 'sample')}."
            )
        if not y.converged:
            caption += f" It did not converge: structure is left beyond the {plural(self.k, 'tone')} allowed."
        return Figure(table, caption, x_label=line.label)


def _in_frequency(truth: Tones, y: Interpolation, noise_norm: float, duration: float) -> Figure:
    found = y.to_frame()
    table = tidy(
        series("truth", frequency=truth.freqs, amplitude=np.abs(truth.amplitudes)),
        series("recovery", frequency=found["frequency"], amplitude=found["amplitude"]),
        series("size of the noise", amplitude=[noise_norm] if noise_norm else []),
    )
    lone = int((found["degree"] == 0).sum())
    caption = f"The truth has {plural(len(truth), 'tone')}. The recovery has {plural(lone, 'pure tone')}"
    if lone < len(found):
        caption += f" and {plural(len(found) - lone, 'cluster')}"
    # A stray far across the band would squeeze the true tones into one pixel.
    room = max(np.ptp(truth.freqs) / 8, 1 / duration)
    shown = truth.freqs.min() - room, truth.freqs.max() + room
    if strays := int((~found["frequency"].between(*shown)).sum()):
        caption += f", counting {plural(strays, 'stray')} off the axis, fitted to the noise"
    return Figure(table, caption + ".", x_range=shown)


def _samples(y: Interpolation, cycles: float) -> Figure:
    nyquist = math.ceil(2 * cycles)
    table = tidy(series("Nyquist", row=1, samples=nyquist), series("read", row=0, samples=y.n_samples))
    table["text"] = table["samples"].map("{:,}".format)
    ratio = nyquist / y.n_samples
    if ratio >= 2:
        caption = f"An FFT of the band needs {ratio:,.0f} times as many."
    else:
        caption = "In so narrow a band there is little or nothing to save."
    stages = ", ".join(f"{(y.stages == stage).sum():,} to {job}" for stage, job in _STAGES.items())
    return Figure(
        table,
        f"{caption} Read here: {stages}.",
        x_range=(1, max(nyquist, y.n_samples) ** 1.5),
        y_range=(-0.6, 1.6),
        y_ticks={0: "read", 1: "Nyquist"},
    )
