"""Which part of the noise hurts?"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.samplers import DEFAULT_SAMPLER, SAMPLERS, spread
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.models.timeline import Timeline
from fsqlab.sampling.energy import tallest_signal
from fsqlab.sampling.families import exponentials
from fsqlab.sampling.noise_split import NoiseSplit, split_noise
from fsqlab.sampling.sketches import Sampler, Sketch, sketch
from fsqlab.signals.norms import norm
from fsqlab.studies.trials import Row
from fsqlab.support.types import Array

_N_POINTS = 8000
_SEEDS = 30
_SIZES = (32, 64, 128, 256, 512)
# Less than this share of the noise's energy is rounding error.
_NOTHING = 1e-12
_LANES = ("g", "g∥", "g⊥")


class NoiseModel(PageModel):
    """Split the scene's noise against its tones, and follow each part through a fit.

    Examples
    --------
    >>> round(NoiseModel(inside=1.0).run().numbers["ratio"], 6)
    1.0
    """

    inside = param.Number(
        0.3,
        bounds=(0, 1),
        step=0.05,
        label="Share of look-alike noise",
        doc="Replaces this share of the noise's energy by a signal made of the true tones.",
    )
    n_samples = LogNumber(100.0, bounds=(32, 1000), label="Samples, m", doc="The size of the sketch.")
    eps = param.Number(0.1, bounds=(0.01, 0.5), step=0.01, label="Accuracy ε", doc="The leak allowed.")
    sampler: Any = param.Selector(
        default=DEFAULT_SAMPLER, objects=list(SAMPLERS), label="Sampler", doc="How the times are drawn."
    )

    tries = (
        Try(
            "Deafening, yet harmless",
            "White noise as loud as the signal is almost all orthogonal to the tones. Only about k/m of its "
            "energy reaches the fit.",
            {"scene.snr_db": 0, "inside": 0.0, "n_samples": 400.0},
        ),
        Try(
            "Noise that erases a tone",
            "This noise is the negative of one true tone, so it lies wholly in the family. The error "
            "equals the noise, and no number of samples can help.",
            {"scene.noise": "cancels a tone", "scene.snr_db": 5, "inside": 0.0, "n_samples": 1000.0},
        ),
        Try(
            "A burst at the end of a cluster",
            "Close tones can imitate a spike at an end, so a large part of this burst counts as signal.",
            {"scene.preset": "tight cluster", "scene.noise": "burst at an end", "inside": 0.0},
        ),
    )

    def compute(self) -> Outcome:
        scene, m = self.scene, round(self.n_samples)
        split = self.remember("split", self._split, ignoring=("n_samples", "eps", "sampler"))
        family, method = split.parallel.family, SAMPLERS[self.sampler]
        drawn = sketch(family, n_samples=m, method=method, rng=scene.seed)
        error, truth = split.error(drawn), scene.truth()
        leak = np.abs(split.leak(drawn)) ** 2
        code = scene.code(
            "from fsqlab.sampling.energy import tallest_signal",
            "from fsqlab.sampling.noise_split import split_noise",
            "from fsqlab.signals.norms import norm",
        ) + (
            f'\ns = fq.sketch(truth.freqs, duration=T, n_samples={m}, method="{method}", rng={scene.seed})\n'
            f"share, level = {self.inside}, norm(g, T, n_points={_N_POINTS})\n"
            "alike = tallest_signal(s.family, T / 3)\n"
            "noise = lambda t: (1 - share) ** 0.5 * g(t) + share**0.5 * level * alike(t)\n"
            f"split = split_noise(noise, s.family, n_points={_N_POINTS})\n"
            "leaked = np.sum(abs(split.leak(s)) ** 2)\n"
            "ratio = (split.error(s).norm / split.norm) ** 2\n"
        )
        leaked = float(np.sum(np.abs(error.coordinates - split.parallel.coordinates) ** 2))
        trial = partial(_leaks, split, Sampler(family, method), scene.seed)
        return Outcome(
            figures={
                "split": _parts(split, Timeline.of(scene, n_points=700)),
                "leak": _per_vector(split, leak, self.eps),
                "budget": _budget(split, leaked, error.norm**2, self.eps),
            },
            code=code,
            numbers={"leaked": leak.sum(), "ratio": (error.norm / split.norm) ** 2},
            sounds={
                "truth": truth,
                "with noise": lambda t: truth(t) + split.noise(t),
                "recovery": lambda t: truth(t) + error(t),
                "noise inside": split.parallel,
                "noise orthogonal": split.orthogonal,
            },
            study=self.remember(
                "study",
                lambda: Study(trial, [{}], _SEEDS, partial(_against_size, split, self.eps)),
                ignoring=["n_samples"],
            ),
        )

    def _split(self) -> NoiseSplit:
        truth, g, _ = self.scene.signals()
        family, share = exponentials(truth.freqs, duration=self.scene.duration), self.inside
        alike, level = (
            tallest_signal(family, self.scene.duration / 3),
            norm(g, self.scene.duration, n_points=_N_POINTS),
        )

        def noise(t: Array) -> Array:
            return np.asarray((1 - share) ** 0.5 * g(t) + share**0.5 * level * alike(t))

        split = split_noise(noise, family, n_points=_N_POINTS)
        if not split.norm:
            raise ValueError("There is no noise to split. Choose a kind of noise.")
        return split


def _has_orthogonal_part(split: NoiseSplit) -> bool:
    return split.orthogonal_norm**2 > _NOTHING * split.norm**2


def _parts(split: NoiseSplit, line: Timeline) -> Figure:
    whole, inside = np.real(split.noise(line.times)), split.parallel(line.times).real
    waves = whole, inside, whole - inside
    # One scale for all three lanes, so that their sizes can be compared by eye.
    scale = 0.47 / max(np.abs(waves).max(), split.norm)
    parts = (
        series(name, time=line.place(), value=wave, lane=wave * scale - lane)
        for lane, (name, wave) in enumerate(zip(_LANES, waves, strict=True))
    )
    share = (split.parallel.norm / split.norm) ** 2
    caption = (
        f"{share:.1%} of the noise's energy lies inside the family of the "
        f"{plural(split.parallel.family.dim, 'true tone')} and passes any fit. The other {1 - share:.1%} is "
        "orthogonal, and can be averaged away."
    )
    ticks = {0.0: "g", -1.0: f"= g∥ ({share:.0%})", -2.0: f"+ g⊥ ({1 - share:.0%})"}
    return Figure(tidy(*parts), caption, x_label=line.label, y_ticks=ticks, y_range=(-2.55, 0.55))


def _per_vector(split: NoiseSplit, leak: Array, eps: float) -> Figure:
    present = _has_orthogonal_part(split)
    shares = leak / split.orthogonal_norm**2 if present else np.zeros(len(leak))
    numbers = np.arange(1, len(leak) + 1)
    table = tidy(
        series("each vector", vector=numbers, leak=shares),
        series("running total", vector=numbers, leak=shares.cumsum()),
        series("ε", leak=eps),
    )
    caption = (
        f"In all, {readable(shares.sum(), 2)} of g⊥'s energy looks like signal on this sketch: "
        f"{'within' if shares.sum() <= eps else 'more than'} ε."
        if present
        else "This noise has no orthogonal part, so nothing leaks."
    )
    ticks = {float(n): str(n) for n in numbers[:: -(-len(leak) // 8)]}
    return Figure(table, caption, x_ticks=ticks, y_range=(0, 1.15 * max(eps, shares.sum())))


def _budget(split: NoiseSplit, leaked: float, error: float, eps: float) -> Figure:
    energies = {"g∥, all of it": split.parallel.norm**2, "leaked from g⊥": leaked, "error ‖y − x*‖²": error}
    shares = {name: energy / split.norm**2 for name, energy in energies.items()}
    bars = (series(name, row=-row, energy=share) for row, (name, share) in enumerate(shares.items()))
    ratio = error / split.norm**2
    return Figure(
        tidy(*bars, series("(1 + ε)‖g‖²", energy=1 + eps)),
        f"The error is {readable(ratio)} ‖g‖², {'within' if ratio <= 1 + eps else 'beyond'} the promise of "
        f"{1 + eps:.2f} ‖g‖². The two parts add as vectors, not as energies.",
        x_range=(0, 1.08 * max(1 + eps, *shares.values())),
        y_range=(-2.6, 0.6),
        y_ticks={-float(row): f"{name}: {share:.3f}" for row, (name, share) in enumerate(shares.items())},
    )


def _leaks(split: NoiseSplit, sampler: Sampler, scene_seed: int, *, seed: int) -> Row:
    rng = np.random.default_rng([scene_seed, seed, 2])

    def share(drawn: Sketch) -> float:
        return float(np.sum(np.abs(split.leak(drawn)) ** 2) / split.norm**2)

    return {"curve": {m: share(sampler.draw(m, rng)) for m in _SIZES}}


def _against_size(split: NoiseSplit, eps: float, rows: pd.DataFrame) -> dict[str, Figure]:
    if not _has_orthogonal_part(split):
        return {
            "size": Figure.absent("This noise has no orthogonal part, so the number of samples is no help.")
        }
    band = spread("leak", rows["curve"], "samples", "leak")
    band[["leak", "low", "high"]] *= (split.norm / split.orthogonal_norm) ** 2
    expected = series("k / m", samples=_SIZES, leak=split.parallel.family.dim / np.array(_SIZES))
    caption = (
        f"Over {plural(len(rows), 'trial')}, the median leak goes from {readable(band['leak'].iloc[0], 2)} "
        f"at {_SIZES[0]} samples to {readable(band['leak'].iloc[-1], 2)} at {_SIZES[-1]}. The band holds 8 "
        "in 10."
    )
    table = tidy(band, expected, series("ε", leak=eps))
    return {"size": Figure(table, caption, x_ticks={m: str(m) for m in _SIZES})}
