"""Which tones can be found at all?"""

from itertools import pairwise

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure, decibels, plural, readable, series, tidy
from fsqlab.models.settings import LogNumber
from fsqlab.recovery.filters import HFilter, paper_constants
from fsqlab.recovery.heavy_clusters import GRADES, HeavyClusters, heavy_clusters
from fsqlab.signals.tones import Tones

_EXTENT, _POWER = 0.99, 2
_N_POINTS = 8192
_POINTS_DRAWN = 1500
_MAX_NAMED_BANDS = 6
_MEANINGS = {
    "light": "too weak to matter",
    "heavy": "cancelled by the noise",
    "recoverable": "drowned by noise in its band",
    "high-SNR": "can be found",
}


class ClustersModel(PageModel):
    """The scene's clusters under H, graded against its noise.

    Examples
    --------
    >>> ClustersModel().run().numbers["findable"]
    4
    """

    sharpness = param.Integer(6, bounds=(5, 100), label="Sharpness of H, s₁", doc="A sharper H is wider.")
    heavy = LogNumber(0.1, bounds=(1e-3, 10), label="Heavy threshold, ε₁", doc="In units of N²/k.")
    recoverable = LogNumber(
        0.05, bounds=(1e-3, 0.5), label="Share that must remain, ε₂", doc="Of that threshold."
    )

    tries = (
        Try(
            "Noise that erases a tone",
            "The noise is the exact opposite of the weakest tone, so nothing of that tone is observed and no "
            "method can find it. But the noise is now spent: none is left to disturb the fit.",
            {"scene.noise": "cancels a tone", "scene.snr_db": 9},
        ),
        Try(
            "A tone too light to matter",
            "The weak tone lies under the threshold. Leaving it out costs less than the noise does already. "
            "Raise the signal over the noise and it becomes heavy.",
            {"scene.preset": "weak beside strong"},
        ),
        Try(
            "A sharper window merges them",
            "A sharper H keeps more of the signal but spreads each tone further, so the four become one "
            "cluster. The fit then needs a polynomial envelope of high degree.",
            {"sharpness": 30},
        ),
    )

    def compute(self) -> Outcome:
        scene = self.scene
        truth, noise, x = scene.signals()
        h = HFilter(self.sharpness, _EXTENT, _POWER)
        found = heavy_clusters(
            truth,
            noise,
            duration=scene.duration,
            h=h,
            heavy=self.heavy,
            recoverable=self.recoverable,
            n_points=_N_POINTS,
            rng=scene.seed,
        )
        code = scene.code(
            "from fsqlab.recovery.filters import HFilter",
            "from fsqlab.recovery.heavy_clusters import heavy_clusters",
        ) + (
            f"\nH = HFilter({self.sharpness}, {_EXTENT}, {_POWER})\n"
            f"found = heavy_clusters(truth, g, duration=T, h=H, heavy={self.heavy}, "
            f"recoverable={self.recoverable}, n_points={_N_POINTS}, rng={scene.seed})\n"
            'findable = sum(found.grades == "high-SNR")\n'
            "left, right = found.cancellation.measured, found.cancellation.bound\n"
        )
        findable = found.grades == GRADES[-1]
        return Outcome(
            figures={
                "spectrum": _spectrum(found, h.bandwidth / scene.duration),
                "cancellation": _cancellation(found),
                "budget": _budget(found),
                "tones": _tones(truth, found, h),
                "lemmas": _lemmas(found),
            },
            code=code,
            numbers={
                "findable": int(findable.sum()),
                "left": found.cancellation.measured,
                "right": found.cancellation.bound,
            },
            sounds={"truth": truth, "with noise": x, "findable tones": truth.select(findable)},
        )


def _level(energy: float) -> float:
    return float(decibels(np.sqrt(energy), -300))


def _spectrum(found: HeavyClusters, width: float) -> Figure:
    bands = found.bands
    # Empty stretches are cut down, or the bands of a wide signal would be thinner than a pixel.
    gaps = np.array([after.freqs[0] - before.freqs[-1] for before, after in pairwise(bands)])
    is_cut = gaps.sum() > 2 * width * len(bands)
    cuts = np.cumsum([0, *np.maximum(gaps - width / 8, 0)]) * is_cut
    heavy, recoverable = _level(found.heavy_threshold), _level(found.recoverable_threshold)
    top = max(heavy, *(_level(max(band.signal_energy, band.observed_energy)) for band in bands))
    floor = min(recoverable - 12, top - 40)
    step = max(1, sum(len(band.freqs) for band in bands) // _POINTS_DRAWN)
    curves, ticks = [], {}
    for index, (band, cut) in enumerate(zip(bands, cuts, strict=True)):
        starts = np.arange(0, len(band.freqs), step)
        freqs = band.freqs[starts]
        for name, values in (("truth", band.signal), ("observed", band.signal + band.noise)):
            peaks = decibels(np.maximum.reduceat(np.abs(values), starts), floor)
            curves.append(series(name, cluster=index + 1, frequency=freqs, place=freqs - cut, level=peaks))
        ticks[band.freqs.mean() - cut] = readable(band.freqs.mean())
    low, high = (np.array([band.freqs[end] for band in bands]) - cuts for end in (0, -1))
    grades = np.array([band.grade for band in bands])
    in_truth, observed = (
        np.maximum([_level(getattr(band, name)) for band in bands], floor)
        for name in ("signal_energy", "observed_energy")
    )
    centres, named = (low + high) / 2, len(bands) <= _MAX_NAMED_BANDS
    table = tidy(
        *curves,
        *(series(grade, place=low[grades == grade], x_end=high[grades == grade]) for grade in GRADES),
        series("cluster's energy", place=low, x_end=high, level=in_truth),
        series("energy observed", place=centres, level=observed),
        series("heavy threshold", level=heavy),
        series("recoverable threshold", level=recoverable),
        series("grade", place=centres, level=top + 0.03 * (top - floor), text=grades)[: len(bands) * named],
    )
    counts = [f"{count} {grade}" for grade in GRADES[::-1] if (count := (grades == grade).sum())]
    caption = (
        f"Tones within {readable(width)} Hz of each other merge, "
        f"which leaves {plural(len(bands), 'cluster')}: "
        f"{', '.join(counts)}. Those that can be found hold {(found.grades == GRADES[-1]).sum()} of the "
        f"{plural(len(found.grades), 'tone')}."
    )
    shown = list(ticks.items())[:: -(-len(ticks) // _MAX_NAMED_BANDS)]
    return Figure(
        table,
        caption,
        x_label="frequency (Hz), with empty stretches cut out" if is_cut else None,
        x_ticks=dict(shown) if is_cut else {},
        y_range=(floor - 0.05 * (top - floor), top + 0.16 * (top - floor)),
    )


def _cancellation(found: HeavyClusters) -> Figure:
    claim = found.cancellation
    if not claim.bound:
        return Figure.absent("There is no noise and no light tone, so both sides are zero.")
    table = tidy(
        series("measured", row=1, energy=claim.measured), series("bound", row=0, energy=claim.bound)
    ).assign(text=lambda rows: rows["energy"].map(readable))
    hidden = (found.grades == "heavy").sum()
    caption = (
        f"The left side is {claim.measured / claim.bound:.0%} of the right. "
        f"The noise hides {plural(hidden, 'heavy tone') if hidden else 'no heavy tone'}."
    )
    return Figure(
        table,
        caption,
        x_range=(0, 1.3 * table["energy"].max()),
        y_range=(-0.6, 1.6),
        y_ticks={1: "left side", 0: "right side"},
    )


def _budget(found: HeavyClusters) -> Figure:
    names, norms = list(found.budget), np.array(list(found.budget.values()))
    norms[norms < 1e-12 * found.signal_norm] = 0.0  # rounding
    rows = -np.arange(len(names))
    table = tidy(
        series("part of the error", row=rows, part=names, size=norms, text=[*map(readable, norms)]),
        series("‖g‖", size=found.noise_norm),
    )
    caption = f"A fit to the findable tones errs by at most the sum, {readable(norms.sum())}"
    if found.noise_norm:
        caption += f", which is {readable(norms.sum() / found.noise_norm)} × ‖g‖"
    return Figure(
        table,
        caption + ".",
        x_range=(0, 1.3 * max(norms.max(), found.noise_norm) or 1),
        y_range=(0.4 - len(names), 0.6),
        y_ticks=dict(zip(rows.tolist(), names, strict=True)),
    )


def _tones(truth: Tones, found: HeavyClusters, h: HFilter) -> Figure:
    rows = [
        (truth.freqs[tone], abs(truth.amplitudes[tone]), index + 1, band.grade)
        for index, band in enumerate(found.bands)
        for tone in band.members
    ]
    table = pd.DataFrame(rows, columns=["frequency (Hz)", "amplitude", "cluster", "grade"])
    demanded = paper_constants(len(truth))["bandwidth"]
    caption = (
        f"Tones share their cluster's grade. This H is {readable(h.bandwidth)} cycles wide; for "
        f"{plural(len(truth), 'tone')} the paper's constants would demand {readable(demanded, 2)}."
    )
    return Figure(table.assign(meaning=table["grade"].map(_MEANINGS)), caption)


def _lemmas(found: HeavyClusters) -> Figure:
    claims = found.inequalities
    rows = [(c.statement, c.measured, c.bound, "✓" if c.holds else "✗ no") for c in claims]
    table = pd.DataFrame(rows, columns=["quantity", "measured", "at most", "holds"])
    caption = (
        f"{sum(c.holds for c in claims)} of the {len(claims)} steps of the proof hold here. "
        "A subscript keeps the tones of that grade or better."
    )
    return Figure(table, caption)
