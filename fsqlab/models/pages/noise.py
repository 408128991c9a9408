"""Which part of the noise hurts?"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.samplers import DEFAULT_SAMPLER, SAMPLERS, spread
from fsqlab.models.paths.noise import STEPS, TRIES
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.models.timeline import Timeline
from fsqlab.sampling.energy import tallest_signal
from fsqlab.sampling.families import Family, exponentials
from fsqlab.sampling.noise_split import NoiseSplit, split_noise
from fsqlab.sampling.sketches import Sampler, Sketch, sketch
from fsqlab.signals.noise import Burst
from fsqlab.signals.norms import norm
from fsqlab.signals.tones import Tones
from fsqlab.studies.trials import Row
from fsqlab.support.types import Array, Signal

_N_POINTS = 8000
_SEEDS = 30
_SIZES = (32, 64, 128, 256, 512)
# Less than this share of the noise's energy is rounding error.
_NOTHING = 1e-12
#: The noise tone stays within this many cycles of the strongest true tone.
_REACH = 10.0
#: The main figure's three rows, from the top down.
_LANES = ("signal", "look-alike part", "the rest")
_OF_THE_FAMILY = ("scene.noise", "scene.snr_db", "scene.seed", "inside", "n_samples", "eps", "sampler")
_OF_THE_NOISE = ("burst_at", "burst_length", "tone_offset")


class NoiseModel(PageModel):
    """Split the scene's noise against its tones, and follow each part through a fit.

    The scene gives the kind of noise and its size. A "burst" and a "decoy tone" are placed by this page.

    Examples
    --------
    >>> round(NoiseModel(inside=1.0).run().numbers["ratio"], 6)
    1.0
    """

    burst_at = param.Number(
        0.7,
        bounds=(0, 1),
        step=0.005,
        label="Burst at (share of the time)",
        doc="Where the middle of a burst lies, as far as the ends allow.",
    )
    burst_length = param.Number(
        0.06, bounds=(0.01, 1), step=0.01, label="Burst length (share of the time)", doc="Its energy stays."
    )
    tone_offset = param.Number(
        7.0,
        bounds=(-_REACH, _REACH),
        step=0.05,
        label="Noise tone's offset (cycles)",
        doc="How many more cycles a decoy tone makes than the strongest true tone, over the whole duration.",
    )
    inside = param.Number(
        0.0,
        bounds=(0, 1),
        step=0.05,
        label="Share swapped for look-alike noise",
        doc="Replaces this share of the noise's energy by a signal made of the true tones.",
    )
    n_samples = LogNumber(100.0, bounds=(32, 1000), label="Samples", doc="The size of the sketch.")
    eps = param.Number(0.1, bounds=(0.01, 0.5), step=0.01, label="Accuracy ε", doc="The leak allowed.")
    sampler: Any = param.Selector(
        default=DEFAULT_SAMPLER, objects=list(SAMPLERS), label="Sampler", doc="How the times are drawn."
    )

    default_scene = {"preset": "tight cluster", "noise": "burst", "snr_db": 8.0}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The figures' axes are in seconds and hertz. Whichever is dragged becomes the noise."""
        if name == "burst_at":
            self.scene.noise, value = "burst", value / self.scene.duration
        elif name == "tone_offset":
            self.scene.noise, value = "decoy tone", (value - self._strongest()) * self.scene.duration
        super().drag(name, value, index)

    def compute(self) -> Outcome:
        scene, m = self.scene, round(self.n_samples)
        family, likeness = self.remember("family", self._family, ignoring=_OF_THE_FAMILY + _OF_THE_NOISE)
        g, placing = self._noise()
        split = self.remember(
            "split", partial(self._split, family, g), ignoring=("n_samples", "eps", "sampler")
        )
        method = SAMPLERS[self.sampler]
        drawn = sketch(family, n_samples=m, method=method, rng=scene.seed)
        error, truth = split.error(drawn), scene.truth()
        leak = np.abs(split.leak(drawn)) ** 2
        code = scene.code(
            "from fsqlab.sampling.energy import tallest_signal",
            "from fsqlab.sampling.noise_split import split_noise",
            "from fsqlab.signals.noise import Burst",
            "from fsqlab.signals.norms import norm",
        ) + (
            f"{placing}\n"
            f's = fq.sketch(truth.freqs, duration=T, n_samples={m}, method="{method}", rng={scene.seed})\n'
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
                "split": self._in_time(split, g, error, drawn.times),
                "tone": self._in_frequency(likeness),
                "leak": _per_vector(split, leak, self.eps),
                "budget": _budget(split, leaked, m),
            },
            code=code,
            numbers={"leaked": leak.sum(), "ratio": (error.norm / split.norm) ** 2},
            sounds={
                "truth": truth,
                "with noise": lambda t: truth(t) + split.noise(t),
                "recovery": lambda t: truth(t) + error(t),
                "look-alike part": split.parallel,
                "the rest": split.orthogonal,
            },
            study=self.remember(
                "study",
                lambda: Study(trial, [{}], _SEEDS, partial(_against_size, split, self.eps)),
                ignoring=["n_samples"],
            ),
        )

    def _strongest(self) -> float:
        return float(max(self.scene.tones, key=lambda tone: tone[1])[0])

    def _family(self) -> tuple[Family, Marks]:
        """The family of the true tones, and the share of a tone at each nearby frequency that lies in it."""
        duration = self.scene.duration
        family = exponentials(self.scene.truth().freqs, duration=duration)
        dense = Sampler(family, "stratified").draw(_N_POINTS // 4, np.random.default_rng(0))
        freqs = self._strongest() + np.linspace(-_REACH, _REACH, 161) / duration
        tones = np.exp(2j * np.pi * np.outer(dense.times, freqs)) * np.sqrt(dense.weights)[:, None]
        basis = np.linalg.qr(
            np.vstack([part for _, part in family.weighted_blocks(dense.times, dense.weights)])
        )[0]
        share = np.sum(np.abs(basis.conj().T @ tones) ** 2, axis=0) / dense.weights.sum()
        return family, marks("look-alike share", frequency=freqs, percent=100 * share)

    def _noise(self) -> tuple[Signal, str]:
        """The scene's noise, placed as this page's settings say, and the line of code that does the same."""
        g: Any = self.scene.signals()[1]
        duration = float(self.scene.duration)
        if self.scene.noise == "burst":
            start = min(max(self.burst_at - self.burst_length / 2, 0.0), 1 - self.burst_length)
            ends = start * duration, min(start + self.burst_length, 1.0) * duration
            code = f"g = Burst(g.level, g.freq, {ends[0]!r}, {ends[1]!r}, T, g.phase)\n"
            return Burst(g.level, g.freq, *ends, duration, g.phase), code
        if self.scene.noise == "decoy tone":
            freq = self._strongest() + self.tone_offset / duration
            return Tones([freq], g.amplitudes), f"g = fq.Tones([{freq!r}], g.amplitudes)\n"
        return g, ""

    def _split(self, family: Family, g: Signal) -> NoiseSplit:
        noise, share, duration = g, self.inside, self.scene.duration
        if share:
            alike, level = tallest_signal(family, duration / 3), norm(g, duration, n_points=_N_POINTS)

            def noise(t: Array) -> Array:
                return np.asarray((1 - share) ** 0.5 * g(t) + share**0.5 * level * alike(t))

        split = split_noise(noise, family, n_points=_N_POINTS)
        if not split.norm:
            raise ValueError("There is no noise to split. Choose a kind of noise.")
        return split

    def _in_time(self, split: NoiseSplit, g: Signal, error: Signal, read: Array) -> Figure:
        middle = (g.start + g.stop) / 2 if isinstance(g, Burst) else None
        line = Timeline.of(self.scene, around=middle, n_points=700)
        truth, noise, alike, miss = (
            np.real(signal(line.times)) for signal in (self.scene.truth(), split.noise, split.parallel, error)
        )
        waves = {
            "with noise": (0, truth + noise),
            "truth": (0, truth),
            "recovery": (0, truth + miss),
            "look-alike part": (1, alike),
            "the rest": (2, noise - alike),
        }
        # One scale for all three rows, so that sizes can be compared by eye. A drag does not change it.
        sizes = np.abs(self.scene.truth()(line.times)).max(), np.abs(split.noise(line.times)).max()
        scale = 0.62 / max(np.hypot(*sizes), split.norm)
        parts = [
            marks(name, time=line.place(), value=wave, lane=wave * scale - lane)
            for name, (lane, wave) in waves.items()
        ]
        share = (split.parallel.norm / split.norm) ** 2
        names = [
            f"The noise's look-alike part: {share:.0%} of its energy",
            f"The rest of the noise: {1 - share:.0%}",
        ]
        parts += [
            marks(f"name of {lane}", time=0.0, lane=0.3 - row, text=name)
            for row, (lane, name) in enumerate(zip(_LANES[1:], names, strict=True), 1)
        ]
        if line.whole:
            values = np.real(self.scene.truth()(read) + split.noise(read))
            parts.append(marks("samples", time=read, value=values, lane=values * scale))
        # A close-up moves with the burst, so there it is placed by its slider.
        if middle is not None and line.whole:
            parts.append(marks("burst", time=middle))
        caption = (
            f"{share:.0%} of the noise's energy looks like the true tones, and "
            f"pulls the recovery off the truth. The other {1 - share:.0%} can be averaged away."
        )
        if self.inside:
            caption += f" {self.inside:.0%} of the scene's noise was swapped for look-alike noise first."
        if middle is not None and not line.whole:
            caption += (
                " The tones are too fast to draw whole, so this close-up follows the burst; it has no knob, "
                "and moves by “Burst at” under More settings."
            )
        elif middle is None:
            caption += " Choose the noise “burst” to have a knob to drag."
        ticks = {0.0: "signal", -1.0: "look-alike", -2.0: "rest"}
        return Figure(tidy(*parts), caption, x_label=line.label, y_ticks=ticks, y_range=(-2.7, 0.8))

    def _in_frequency(self, likeness: Marks) -> Figure:
        freq = self._strongest() + self.tone_offset / self.scene.duration
        percent = np.interp(freq, likeness["frequency"], likeness["percent"])
        shown = likeness["frequency"][0], likeness["frequency"][-1]
        table = tidy(
            likeness,
            marks("true tones", frequency=[tone[0] for tone in self.scene.tones], percent=100.0),
            marks("noise tone", frequency=freq, percent=percent),
        )
        caption = (
            f"The noise is this tone, and {percent:.0f}% of it is look-alike."
            if self.scene.noise == "decoy tone"
            else f"Drag the knob to replace the noise by a steady tone. "
            f"Here it would be {percent:.0f}% look-alike."
        )
        return Figure(
            table, caption, x_range=shown, y_range=(-8, 128), y_ticks={0: "0", 50: "50", 100: "100"}
        )


def _has_orthogonal_part(split: NoiseSplit) -> bool:
    return split.orthogonal_norm**2 > _NOTHING * split.norm**2


def _per_vector(split: NoiseSplit, leak: Array, eps: float) -> Figure:
    present = _has_orthogonal_part(split)
    shares = leak / split.orthogonal_norm**2 if present else np.zeros(len(leak))
    numbers = np.arange(1, len(leak) + 1)
    table = tidy(
        marks("each vector", vector=numbers, leak=shares),
        marks("running total", vector=numbers, leak=shares.cumsum()),
        marks("ε", leak=eps),
    )
    caption = (
        f"In all, {readable(shares.sum(), 2)} of g⊥'s energy looks like signal on this sketch: "
        f"{'within' if shares.sum() <= eps else 'more than'} ε."
        if present
        else "This noise has no orthogonal part, so nothing leaks."
    )
    ticks = {float(n): str(n) for n in numbers[:: -(-len(leak) // 8)]}
    return Figure(table, caption, x_ticks=ticks, y_range=(0, 1.15 * max(eps, shares.sum())))


def _budget(split: NoiseSplit, leaked: float, n_samples: int) -> Figure:
    """Each part's energy in the noise, and in the fit to that part alone."""
    alike, rest, leak = (
        100 * np.array([split.parallel.norm**2, split.orthogonal_norm**2, leaked]) / split.norm**2
    )
    # The fit is linear and reproduces any sum of the true tones, so the look-alike part passes unchanged.
    bars = {
        "look-alike part": (0.0, alike, "in the noise"),
        "look-alike part, fitted": (-1.0, alike, "in the recovery"),
        "the rest": (-3.0, rest, "in the noise"),
        "leak of the rest": (-4.0, leak, "in the recovery"),
    }
    table = tidy(
        *(
            marks(name, row=row, percent=percent, text=f"{percent:.{0 if percent >= 1 else 1}f}%")
            for name, (row, percent, _) in bars.items()
        ),
        marks("headings", row=[0.4, -2.6], percent=1.0, text=["The look-alike part", "The rest"]),
    )
    return Figure(
        table,
        f"The look-alike part gets through whole. The rest is averaged over {n_samples:,} samples.",
        x_range=(0, 1.2 * max(100, leak)),
        y_range=(-4.7, 1.2),
        x_ticks={0: "0", 50: "50", 100: "100"} if leak <= 100 else {},
        y_ticks={row: place for row, _, place in bars.values()},
    )


def _leaks(split: NoiseSplit, sampler: Sampler, scene_seed: int, *, seed: int) -> Row:
    rng = np.random.default_rng([scene_seed, seed, 2])

    def share(drawn: Sketch) -> float:
        return float(np.sum(np.abs(split.leak(drawn)) ** 2) / split.norm**2)

    return {"curve": {m: share(sampler.draw(m, rng)) for m in _SIZES}}


def _against_size(split: NoiseSplit, eps: float, rows: pd.DataFrame) -> dict[str, Figure]:
    if not _has_orthogonal_part(split):
        return {"size": Figure.absent("All of this noise is look-alike, so more samples are no help.")}
    band = spread("leak", rows["curve"], "samples", "leak")
    scale = (split.norm / split.orthogonal_norm) ** 2
    band |= {name: scale * band[name] for name in ("leak", "low", "high")}
    expected = marks("k / m", samples=_SIZES, leak=split.parallel.family.dim / np.array(_SIZES))
    caption = (
        f"Over {plural(len(rows), 'trial')}, the median leak goes from {readable(band['leak'][0], 2)} "
        f"at {_SIZES[0]} samples to {readable(band['leak'][-1], 2)} at {_SIZES[-1]}. The band holds 8 "
        "in 10."
    )
    table = tidy(band, expected, marks("ε", leak=eps))
    return {"size": Figure(table, caption, x_ticks={m: str(m) for m in _SIZES})}
