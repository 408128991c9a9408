"""Can a signal hide between the samples?"""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.power import curve_times, evenly, misjudged
from fsqlab.models.parts.samplers import DEFAULT_SAMPLER, NOT_THE_FAMILY, SAMPLERS, spread
from fsqlab.models.paths.energy import STEPS, TRIES
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.sampling import energy
from fsqlab.sampling.families import ContinuousFamily, GridFamily, exponentials
from fsqlab.sampling.sketches import Sampler, Sketch
from fsqlab.studies.sketches import distortion_trial
from fsqlab.studies.trials import Row, grid
from fsqlab.support.limits import MAX_CYCLES
from fsqlab.support.types import Array

_SEEDS = 20
_SAMPLES_PER_TONE = (1, 2, 4, 8, 16, 32, 64, 128, 256)
# RandBSS chooses one point at a time, and a longer run would hold up the page.
_MOST_DISTILLED = 200
# Even times alias at single counts, so every count is tried up to this many for each tone.
_EVERY_COUNT_UP_TO = 10
_PREDICTED = ("uniform", "paper's density", "leverage, independent")
#: The two samplers that stand beside even times on the first screen, and their plain names.
_PLAIN = {"uniform": "random", DEFAULT_SAMPLER: "tailored"}
#: Smaller errors are drawn at this level, so that an exact count stays in the figure.
_FLOOR = 0.01
_WIDEST = 30.0
_ORDER = tuple(dict.fromkeys([*_PLAIN, *SAMPLERS]))
_GRID = 128


class _Schedules:
    """The ways to sample one family. What only the trials need is made when they first ask for it."""

    def __init__(self, family: ContinuousFamily, seed: int) -> None:
        self.family, self.peak = family, energy.peak_leverage(family)[1]
        self.sampler = cache(lambda name: Sampler(family, SAMPLERS[name]))
        self.trial = cache(partial(_curve, self.sampler, seed))
        self.even_curve = cache(partial(_even_curve, family))
        size = 2 * family.dim
        self.examples = {"even": evenly(family, size)} | {
            plain: self.sampler(name).draw(size, np.random.default_rng(seed))
            for name, plain in _PLAIN.items()
        }


class EnergyModel(PageModel):
    """The tallest spike of the scene's tones under its bounds, and the samples that each schedule needs.

    Examples
    --------
    >>> round(EnergyModel(spacing=1e-4).run().numbers["peak"])
    100
    """

    stretch = LogNumber(
        1.0, bounds=(1, _WIDEST), label="Spread the tones apart (×)", doc="Multiplies every gap between them."
    )
    spacing = LogNumber(
        1.0,
        bounds=(1e-4, 1),
        label="Narrow the tones' gaps (×)",
        doc="Multiplies every gap between the tones.",
    )
    place = param.Number(
        1.0,
        bounds=(0, 1),
        step=0.01,
        label="Spike at (share of the time)",
        doc="Where the tallest signal must peak.",
    )
    eps = param.Number(
        0.5, bounds=(0.05, 0.9), step=0.05, label="Error allowed", doc="As a share of the signal's energy."
    )
    spike_tones = param.Integer(
        65, bounds=(2, 257), label="Tones in the corner spike", doc="For the figure on dimension."
    )

    default_scene = {"preset": "ten close tones"}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    @classmethod
    def checked(cls, stored: object) -> dict[str, Any]:
        """A link that names no place means the default of version 1."""
        return super().checked({"place": 0.3, **stored} if isinstance(stored, Mapping) else stored)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The axes are in seconds and hertz. The highest tone carries the others with it, in proportion."""
        freqs = [tone[0] for tone in self.scene.tones]
        if name == "place":
            super().drag(name, value / self.scene.duration)
        elif name != "highest tone":
            super().drag(name, value, index)
        elif span := max(freqs) - min(freqs):
            factor = (value - min(freqs)) / span
            # Each keeps to its own side of 1, so that their product is the factor.
            super().drag("spacing", factor)
            super().drag("stretch", factor)

    def compute(self) -> Outcome:
        freqs = self.scene.truth().freqs
        factor, time = self.spacing * self.stretch, self.place * self.scene.duration
        ignoring = (*NOT_THE_FAMILY, "place", "spike_tones")
        # Leverage depends only on the gaps, and these keep their digits when they are measured from one tone.
        gaps = (freqs - freqs.min()) * factor
        if gaps.max() * self.scene.duration > MAX_CYCLES:
            raise ValueError(f"The tones may span at most {readable(MAX_CYCLES)} cycles. Spread them less.")
        schedules = self.remember(
            "family",
            lambda: _Schedules(exponentials(gaps, duration=self.scene.duration), self.scene.seed),
            ignoring=(*ignoring, "eps"),
        )
        family, peak, trial = schedules.family, schedules.peak, schedules.trial
        summarise = partial(_cost, schedules, self.eps)
        code = self.scene.code(
            "from fsqlab.sampling.energy import peak_leverage, tallest_signal",
            "from fsqlab.sampling.families import exponentials",
            noise=False,
        ) + (
            f"\nfamily = exponentials((truth.freqs - truth.freqs.min()) * {factor!r}, duration=T)\n"
            "peak = peak_leverage(family)[1]\n"
            f"height = abs(tallest_signal(family, {time!r})({time!r})) ** 2\n"
            "for method in ('uniform', 'leverage'):\n"
            f"    print(fq.sketch(family, eps={self.eps}, method=method, rng={self.scene.seed}))\n"
        )
        return Outcome(
            figures={
                "leverage": _spike(family, peak, time, schedules.examples),
                "tones": self.remember("tones", lambda: self._tones(freqs, factor), ignoring=ignoring),
                "bound": self.remember("bound", lambda: _under_the_bound(family, peak), ignoring=ignoring),
                "grid": _on_a_grid(family, self.place),
                "dimension": _in_dimensions(self.spike_tones),
            },
            code=code,
            numbers={"peak": peak, "height": float(family.leverage(time))},
            study=self.remember(
                "study", lambda: Study(trial, grid(name=_ORDER), _SEEDS, summarise), ignoring=ignoring
            ),
        )

    def _tones(self, freqs: Array, factor: float) -> Figure:
        lowest, span, bin_width = freqs.min(), np.ptp(freqs), 1 / self.scene.duration
        moved = lowest + (freqs - lowest) * factor
        parts = [marks("tones", frequency=moved, size=1.0)]
        caption = "One tone alone has the same power at all times."
        if span:
            parts.append(marks("highest tone", frequency=moved.max(), size=1.0))
            gap = np.diff(np.sort(moved)).min()
            caption = f"{len(freqs)} tones, the closest {readable(gap, 2)} Hz apart."
        # The axis follows the tones, so that they stay distinct and there is room to pull them apart.
        width = 2.5 * span * factor or bin_width
        shown = lowest - 0.06 * width, lowest + width
        return Figure(tidy(*parts), caption, x_range=shown, y_range=(0, 1.6), y_ticks={0: ""})


def _spike(family: ContinuousFamily, peak: float, time: float, schedules: dict[str, Sketch]) -> Figure:
    k, height = family.dim, float(family.leverage(time))
    times, resolved = curve_times(family)
    times = np.union1d(times, time)
    spike = energy.tallest_signal(family, time)
    curves = {
        "ceiling": family.leverage(times),
        "spike" if resolved else "spike, at scattered times": np.abs(spike(times)) ** 2,
    }
    parts = [marks(name, time=times, power=power, level=np.sqrt(power)) for name, power in curves.items()]
    parts.append(marks("its peak", time=time, power=height, level=np.sqrt(height)))
    ticks = {float(root): f"{root * root:,}" for root in range(0, k + 1, -(-k // 8))}
    for row, (name, drawn) in enumerate(schedules.items(), 1):
        level = -0.19 * k * row
        seen = drawn.weights @ np.abs(spike(drawn.times)) ** 2
        text = f"{drawn.n_samples} {name} samples: estimate {misjudged(seen)}"
        parts += [
            marks(name, time=drawn.times, level=level, weight=drawn.weights, measured=seen),
            marks("readings", time=0.0, level=level + 0.025 * k, text=text),
        ]
    caption = (
        "The energy is estimated by averaging the power at the samples. Where tailored samples crowd, each "
        "counts for less in that average."
    )
    if not resolved:
        caption += " The signal flickers too fast to draw as a curve."
    return Figure(tidy(*parts), caption, y_range=(-0.65 * k, 1.08 * k), y_ticks=ticks)


def _under_the_bound(family: ContinuousFamily, peak: float) -> Figure:
    k, times = family.dim, curve_times(family)[0]
    bound = np.minimum(
        energy.interior_bound(k, times, duration=float(family.duration)), energy.uniform_bound(k)
    )
    table = tidy(
        marks("bound", time=times, height=bound),
        marks("ceiling", time=times, height=family.leverage(times)),
    )
    caption = (
        f"The ceiling of these frequencies reaches {readable(peak, 2)}. No choice of {plural(k, 'tone')} "
        f"can pass the limit, whose top is {k}² = {k * k:,}."
    )
    return Figure(table, caption, y_range=(0, 1.08 * k * k))


def _even_curve(family: ContinuousFamily) -> Marks:
    k = family.dim
    dense = _EVERY_COUNT_UP_TO * k
    sizes = np.r_[k:dense, np.geomspace(dense, _SAMPLES_PER_TONE[-1] * k, 12).round()].astype(int)
    return marks("even", samples=sizes, distortion=[max(evenly(family, n).distortion, _FLOOR) for n in sizes])


def _curve(sampler: Callable[[str], Sampler], scene_seed: int, *, seed: int, name: str) -> Row:
    sizes = [sampler(name).family.dim * per_tone for per_tone in _SAMPLES_PER_TONE]
    if SAMPLERS[name] == "bss":
        sizes = [n for n in sizes if n <= _MOST_DISTILLED]
    first = (scene_seed * _SEEDS + seed) * len(_SAMPLES_PER_TONE)
    found = (
        distortion_trial({name: sampler(name)}, seed=first + i, method=name, n_samples=n)
        for i, n in enumerate(sizes)
    )
    return {"curve": {n: max(row["distortion"], _FLOOR) for n, row in zip(sizes, found, strict=True)}}


def _crossing(band: Marks, eps: float) -> float:
    """Where the top of a band falls below `eps` for good, between sizes by log-log interpolation."""
    sizes, tops = np.log(band["samples"]), np.log(band["high"] / eps)
    if tops[-1] > 0:
        return np.nan
    if not (above := np.flatnonzero(tops > 0)).size:
        return float(band["samples"][0])
    i = above[-1]
    return float(np.ceil(np.exp(sizes[i] + (sizes[i + 1] - sizes[i]) * tops[i] / (tops[i] - tops[i + 1]))))


def _cost(schedules: _Schedules, eps: float, rows: pd.DataFrame) -> dict[str, Figure]:
    bands = {
        str(name): spread(str(name), group["curve"], "samples", "distortion")
        for name, group in rows.groupby("name", sort=False)
    }
    k, even = schedules.family.dim, schedules.even_curve()
    condition = {name: max(schedules.sampler(name).density.condition_number, k) for name in _PREDICTED}
    predicted = {name: energy.samples_needed(bound, dim=k, eps=eps) for name, bound in condition.items()}
    # An even count that works may be followed by one that aliases, so only those past the last failure do.
    last_failure = max(even["samples"][even["distortion"] > eps], default=0)
    measured = {"even": float(min(even["samples"][even["samples"] > last_failure], default=np.nan))}
    measured |= {name: _crossing(band, eps) for name, band in bands.items()}

    most = _SAMPLES_PER_TONE[-1] * k
    needs = ", ".join(
        f"{plain} {f'over {most:,}' if np.isnan(measured[name]) else f'{measured[name]:,.0f}'}"
        for name, plain in ({"even": "even"} | _PLAIN).items()
        if name in measured
    )
    allowed = marks("allowed", distortion=eps)
    plain = [
        marks(plain, samples=bands[name]["samples"], distortion=bands[name]["high"])
        for name, plain in _PLAIN.items()
        if name in bands
    ]
    predictions = (marks(f"predicted: {name}", samples=n, distortion=eps) for name, n in predicted.items())
    counts = pd.DataFrame(
        {"K": condition, "predicted": predicted, "measured": measured}, ["even", *SAMPLERS], dtype=float
    )
    errors = partial(
        Figure,
        x_ticks={10**i: f"{10**i:,}" for i in range(6)},
        y_range=(0.7 * _FLOOR, 12),
        y_ticks={_FLOOR: "≤ 1%", 0.1: "10%", 1: "100%", 10: "1,000%"},
    )
    return {
        "distortion": errors(
            tidy(even, *plain, allowed),
            f"Samples needed to keep the error under {eps:.0%}, in 9 tries of 10: {needs}.",
        ),
        "samplers": errors(
            tidy(*bands.values(), *predictions, allowed),
            f"Lines are medians of {plural(rows['seed'].nunique(), 'trial')}, and bands hold 8 in 10. On the "
            "first screen, “uniform” is called random and “leverage, stratified” tailored.",
        ),
        "counts": Figure(
            counts.rename_axis("sampler").reset_index(),
            "K is the peak of leverage over density. The prediction is proved for independent samples, so it "
            "errs on the safe side. Even times get the count from which all that were tried work. A dash "
            "under “measured” is past the sizes tried.",
        ),
    }


def _on_a_grid(family: ContinuousFamily, place: float) -> Figure:
    k = family.dim
    wanted = np.sort(np.rint(family.carriers * family.duration) % (_GRID - k)).astype(int)
    on_grid = GridFamily(np.maximum.accumulate(wanted - np.arange(k)) + np.arange(k), _GRID)
    indices = np.arange(_GRID)
    power = np.abs(energy.tallest_signal(on_grid, round(place * (_GRID - 1)))(indices)) ** 2
    table = tidy(
        marks("tallest signal", index=indices, height=power),
        marks("leverage", index=indices, height=on_grid.leverage(indices)),
    )
    caption = (
        f"With each tone moved to an FFT bin of its own, the spike's power is {power.max():.3g} times the "
        "average wherever it stands. The signal wraps around, so no place needs more samples than another."
    )
    return Figure(table, caption)


@lru_cache(maxsize=8)
def _in_dimensions(k: int) -> Figure:
    ds = list(range(1, 7))
    heights = [energy.corner_spike(k - 1, d=d)[1] for d in ds]
    table = tidy(
        marks("corner spike", d=ds, height=heights),
        marks("bound k²ᵈ", d=ds, height=[energy.uniform_bound(k, d=d) for d in ds]),
        marks("k, as on a grid", height=energy.grid_bound(k)),
    )
    caption = (
        f"One signal of {k} tones peaks in a corner at {readable(heights[0])} times its average power on a "
        f"line, and {readable(heights[-1])} times in 6 dimensions. Random samples must grow as fast."
    )
    return Figure(table, caption, y_range=(0.7, 30 * max(heights[-1], k * k)))
