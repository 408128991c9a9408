"""How tall can a sparse signal spike, and what does that cost?"""

from functools import cache, lru_cache, partial

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, plural, readable, series, tidy
from fsqlab.models.parts.samplers import DEFAULT_SAMPLER, NOT_THE_FAMILY, SAMPLERS, spread
from fsqlab.models.scene import tone_rows
from fsqlab.models.settings import LogNumber
from fsqlab.models.study import Study
from fsqlab.sampling import energy
from fsqlab.sampling.families import ContinuousFamily, GridFamily, exponentials
from fsqlab.sampling.sketches import Sampler
from fsqlab.signals.tones import Tones
from fsqlab.studies.sketches import distortion_trial
from fsqlab.studies.trials import Row, grid

_SEEDS = 20
_SAMPLES_PER_TONE = (2, 4, 8, 16, 32, 64, 128, 256)
# RandBSS chooses one point at a time, and a longer run would hold up the page.
_MOST_DISTILLED = 520
_PREDICTED = ("uniform", "paper's density", "leverage, independent")
_ROUNDING = 1e-16
_DRAWABLE_CYCLES = 150
_GRID = 128


class EnergyModel(PageModel):
    """The leverage of the scene's tones beside its bounds, and the distortion of each sampler.

    Examples
    --------
    >>> round(EnergyModel(spacing=1e-4).run().numbers["peak"])
    16
    """

    spacing = LogNumber(
        1.0, bounds=(1e-4, 1), label="Shrink the gaps to", doc="Multiplies every gap between the tones."
    )
    place = param.Number(
        0.3,
        bounds=(0, 1),
        step=0.01,
        label="Spike at (share of T)",
        doc="Where the tallest signal must peak.",
    )
    eps = param.Number(
        0.5, bounds=(0.05, 0.9), step=0.05, label="Distortion wanted, ε", doc="The worst error in energy."
    )
    spike_tones = param.Integer(
        65, bounds=(2, 257), label="Tones in the corner spike", doc="For the figure on dimension."
    )

    tries = (
        Try(
            "Uniform sampling fails on a cluster",
            "Sixteen close tones can spike to k² = 256 at an end, in a sliver that uniform samples miss or "
            "overweigh. Stratified leverage samples need only a few for each tone.",
            {"scene.tones": tone_rows(Tones(5 + np.arange(16) / 16, np.ones(16))), "place": 0.0},
        ),
        Try(
            "The same cluster, in mid-range",
            "Away from the ends the same sixteen tones cannot even reach k. All the danger lies at the ends.",
            {"scene.tones": tone_rows(Tones(5 + np.arange(16) / 16, np.ones(16))), "place": 0.5},
        ),
        Try(
            "A band of a billion hertz",
            "The leverage is flat at k, and a few dozen random samples do. Energy bounds do not depend on "
            "the band, which is why the Nyquist count never appears.",
            {"scene.preset": "huge band"},
        ),
    )

    def compute(self) -> Outcome:
        self.scene.truth()  # refuses a tone outside the band, which the remembered family would not notice
        ignoring = (*NOT_THE_FAMILY, "place", "spike_tones")
        family, peak, samplers = self.remember("family", self._family, ignoring=(*ignoring, "eps"))
        trial = self.remember(
            "trial", lambda: cache(partial(_curve, samplers, self.scene.seed)), ignoring=(*ignoring, "eps")
        )
        summarise = partial(_cost, samplers, self.eps)
        time = self.place * self.scene.duration
        code = self.scene.code(
            "from fsqlab.sampling.energy import peak_leverage, tallest_signal",
            "from fsqlab.sampling.families import exponentials",
            noise=False,
        ) + (
            f"\nfamily = exponentials((truth.freqs - truth.freqs.min()) * {self.spacing!r}, duration=T)\n"
            "peak = peak_leverage(family)[1]\n"
            f"height = abs(tallest_signal(family, {time!r})({time!r})) ** 2\n"
            "for method in ('uniform', 'leverage'):\n"
            f"    print(fq.sketch(family, eps={self.eps}, method=method, rng={self.scene.seed}))\n"
        )
        return Outcome(
            figures={
                "leverage": _leverage(family, peak, time),
                "grid": _on_a_grid(family, self.place),
                "dimension": _in_dimensions(self.spike_tones),
            },
            code=code,
            numbers={"peak": peak, "height": float(family.leverage(time))},
            study=self.remember(
                "study", lambda: Study(trial, grid(name=SAMPLERS), _SEEDS, summarise), ignoring=ignoring
            ),
        )

    def _family(self) -> tuple[ContinuousFamily, float, dict[str, Sampler]]:
        # Leverage depends only on the gaps, and these keep their digits when they are measured from one tone.
        freqs = self.scene.truth().freqs
        family = exponentials((freqs - freqs.min()) * self.spacing, duration=self.scene.duration)
        samplers = {name: Sampler(family, method) for name, method in SAMPLERS.items()}
        return family, energy.peak_leverage(family)[1], samplers


def _leverage(family: ContinuousFamily, peak: float, time: float) -> Figure:
    k, duration, height = family.dim, float(family.duration), float(family.leverage(time))
    times = np.unique(np.r_[np.sin(np.linspace(0, np.pi / 2, 900)) ** 2 * duration, time])
    drawable = np.ptp(family.carriers) * duration <= _DRAWABLE_CYCLES
    floor, ceiling = min(k, 4) / 10, 2.5 * max(energy.uniform_bound(k), 2 * k)
    power = np.abs(energy.tallest_signal(family, time)(times)) ** 2
    table = tidy(
        series("leverage", time=times, height=family.leverage(times)),
        series("tallest signal" if drawable else "tallest signal, sampled", time=times, height=power),
        series("its peak", time=time, height=height),
        series(
            "2k / (1 − |u|)",
            time=times[1:-1],
            height=energy.interior_bound(k, times[1:-1], duration=duration),
        ),
        series("k²", height=energy.uniform_bound(k)),
    )
    caption = (
        f"With k = {k}, the power at {time:.3g} s can reach {readable(height)} times its mean. The most "
        f"anywhere is {readable(peak)}, against the bound k² = {k * k:,}."
    )
    return Figure(table, caption, y_range=(floor, ceiling))


def _curve(samplers: dict[str, Sampler], scene_seed: int, *, seed: int, name: str) -> Row:
    sizes = [samplers[name].family.dim * per_tone for per_tone in _SAMPLES_PER_TONE]
    if SAMPLERS[name] == "bss":
        sizes = [n for n in sizes if n <= _MOST_DISTILLED]
    first = (scene_seed * _SEEDS + seed) * len(_SAMPLES_PER_TONE)
    found = (
        distortion_trial(samplers, seed=first + i, method=name, n_samples=n) for i, n in enumerate(sizes)
    )
    return {"curve": {n: max(row["distortion"], _ROUNDING) for n, row in zip(sizes, found, strict=True)}}


def _crossing(band: pd.DataFrame, eps: float) -> float:
    """Where the top of a band falls below `eps` for good, between sizes by log-log interpolation."""
    sizes, tops = np.log(band["samples"].to_numpy()), np.log(band["high"].to_numpy() / eps)
    if tops[-1] > 0:
        return np.nan
    if not (above := np.flatnonzero(tops > 0)).size:
        return float(band["samples"].iloc[0])
    i = above[-1]
    return float(np.ceil(np.exp(sizes[i] + (sizes[i + 1] - sizes[i]) * tops[i] / (tops[i] - tops[i + 1]))))


def _cost(samplers: dict[str, Sampler], eps: float, rows: pd.DataFrame) -> dict[str, Figure]:
    bands = {
        str(name): spread(str(name), group["curve"], "samples", "distortion")
        for name, group in rows.groupby("name", sort=False)
    }
    k = samplers["uniform"].family.dim
    condition = {name: max(samplers[name].density.condition_number, k) for name in _PREDICTED}
    predicted = {name: energy.samples_needed(bound, dim=k, eps=eps) for name, bound in condition.items()}
    measured = {name: _crossing(band, eps) for name, band in bands.items()}
    marks = (series(f"predicted: {name}", samples=n, distortion=eps) for name, n in predicted.items())
    table = tidy(*bands.values(), *marks, series("ε", distortion=eps))

    def count(name: str) -> str:
        sizes = bands[name]["samples"]
        if np.isnan(measured[name]):
            return f"over {sizes.max():,}"
        return f"{'at most' if measured[name] == sizes.min() else 'about'} {measured[name]:,.0f}"

    caption = f"To reach ε = {eps:.2g} in 9 trials of 10, uniform sampling needs {count('uniform')} samples"
    caption += f" ({predicted['uniform']:,} predicted)"
    if DEFAULT_SAMPLER in bands:
        caption += f" and stratified leverage {count(DEFAULT_SAMPLER)}"
    caption += f". Lines are medians of {plural(rows['seed'].nunique(), 'trial')}; bands hold 8 in 10."
    counts = pd.DataFrame(
        {"K": condition, "predicted": predicted, "measured": measured}, list(SAMPLERS), dtype=float
    )
    shown = 0.8 * min(max(table["low"].min(), eps / 30), eps / 2), 1.3 * max(table["high"].max(), eps)
    return {
        "distortion": Figure(table, caption, y_range=shown),
        "counts": Figure(
            counts.rename_axis("sampler").reset_index(),
            "K is the peak of leverage over density. The prediction is proved for independent samples, so it "
            "errs on the safe side. A dash under “measured” is past the sizes tried.",
        ),
    }


def _on_a_grid(family: ContinuousFamily, place: float) -> Figure:
    k = family.dim
    wanted = np.sort(np.rint(family.carriers * family.duration) % (_GRID - k)).astype(int)
    on_grid = GridFamily(np.maximum.accumulate(wanted - np.arange(k)) + np.arange(k), _GRID)
    indices = np.arange(_GRID)
    power = np.abs(energy.tallest_signal(on_grid, round(place * (_GRID - 1)))(indices)) ** 2
    table = tidy(
        series("tallest signal", index=indices, height=power),
        series("leverage", index=indices, height=on_grid.leverage(indices)),
    )
    caption = (
        f"With each tone moved to a DFT bin of its own, the spike is {power.max():.3g} = k tall wherever it "
        "stands. A grid has no ends, so uniform samples are already the best."
    )
    return Figure(table, caption)


@lru_cache(maxsize=8)
def _in_dimensions(k: int) -> Figure:
    ds = list(range(1, 7))
    heights = [energy.corner_spike(k - 1, d=d)[1] for d in ds]
    table = tidy(
        series("corner spike", d=ds, height=heights),
        series("bound k²ᵈ", d=ds, height=[energy.uniform_bound(k, d=d) for d in ds]),
        series("k, as on a grid", height=energy.grid_bound(k)),
    )
    caption = (
        f"One signal of {k} tones peaks in a corner of the box at {readable(heights[0])} times its mean "
        f"power for d = 1, and {readable(heights[-1])} times for d = 6. Uniform samples must grow as fast."
    )
    return Figure(table, caption, y_range=(0.7, 30 * max(heights[-1], k * k)))
