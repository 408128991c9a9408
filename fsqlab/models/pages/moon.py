"""Can 500 looks in a century find the Moon's months?"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.replay import OF_THE_DISPLAY, CloseUp, Moment, cost
from fsqlab.models.paths.moon import STEPS
from fsqlab.models.settings import Count, LogNumber
from fsqlab.models.study import Study
from fsqlab.recovery.clusters import Cluster
from fsqlab.recovery.interpolation import Interpolation, interpolate
from fsqlab.signals.moon import CENTURY, moon_distance
from fsqlab.studies.trials import Row, grid
from fsqlab.support.types import Array

#: All that the search is told: a mean and four cosines, none faster than 12 cycles a day.
K, BANDLIMIT = 9, 12
_ANOMALISTIC, _SYNODIC = 27.554550, 29.530589
#: The periods that astronomers know, in days. They only name and grade what the search has found.
KNOWN = {
    "oval orbit": _ANOMALISTIC,
    "evection": 1 / (2 / _SYNODIC - 1 / _ANOMALISTIC),
    "variation": _SYNODIC / 2,
    "orbit's overtone": _ANOMALISTIC / 2,
}
#: A period counts as found if it is right to one part in this many.
PARTS = 5000
_YEAR = CENTURY / 100
_DAYS_SHOWN = 2 * _YEAR
_BUDGETS = (20, 40, 70, 100, 150, 200, 300, 400, 500)
_SEEDS = 8


def _search(budget: int, seed: int) -> Interpolation:
    return interpolate(
        moon_distance, k=K, bandlimit=BANDLIMIT, duration=CENTURY, max_samples=budget, rng=seed
    )


class MoonModel(PageModel):
    """Find the cycles in the Moon's distance from a few looks in a century.

    Examples
    --------
    >>> MoonModel().run().numbers["n_samples"] <= 500
    True
    """

    budget = LogNumber(500.0, bounds=(10, 3000), label="Budget of looks", doc="The search takes no more.")
    seed = Count(0, bounds=(0, 999_999), label="Seed (picks the times to look)")
    close_up = param.Number(0.26, bounds=(0, 1), step=0.002, label="Close-up at (share of the century)")
    frame = Count(None, bounds=(0, 999), allow_None=True, label="Search step", doc="The search so far.")

    uses_scene = False
    of_the_display = ("close_up",)
    steps = STEPS

    def drag(self, name: str, value: float, index: int = 0) -> None:
        super().drag(name, value / _DAYS_SHOWN if name == "close_up" else value, index)

    def compute(self) -> Outcome:
        budget = round(self.budget)
        y = self.remember("recovery", partial(_search, budget, self.seed), ignoring=OF_THE_DISPLAY)
        now = Moment.of(y, self.frame)
        code = (
            "import fsqlab as fq\nfrom fsqlab.signals.moon import CENTURY, moon_distance\n\n"
            f"y = fq.interpolate(moon_distance, k={K}, bandlimit={BANDLIMIT}, duration=CENTURY, "
            f"max_samples={budget}, rng={self.seed})\n"
            "n_samples = y.n_samples\n"
            "periods = [1 / c.carrier for c in y.clusters if c.carrier > 1 / CENTURY]  # in days\n"
        )
        return Outcome(
            figures={
                "distance": self._in_time(y, now),
                "months": _months(now.clusters),
                "samples": _cost(len(now.times), budget),
                "cycles": _all_cycles(now.clusters),
            },
            code=code,
            numbers={"n_samples": y.n_samples, "periods": _cycles(y.clusters)[0]},
            lengths={"frame": now.n_frames},
            study=self.remember(
                "study",
                lambda: Study(partial(_trial, self.seed), grid(budget=_BUDGETS), _SEEDS, _against_budget),
                ignoring=[*OF_THE_DISPLAY, "budget"],
            ),
        )

    def _in_time(self, y: Interpolation, now: Moment) -> Figure:
        view = CloseUp.at(self.close_up, _DAYS_SHOWN, CENTURY, y.times)
        t, looks = view.times(600), plural(len(now.times), "look")
        seen = view.holds(now.times)
        low, high = 350.0, 412.0

        def row(name: str, days: Array, km: Array) -> Marks:
            return marks(
                name, time=view.place(days), distance=np.clip(km / 1000, low - 5, high), at=days, km=km
            )

        table = tidy(
            *view.strip(
                now.times,
                f"All {looks}, from 2000 to 2100",
                "distance",
                422,
                427,
            ),
            row("truth", t, moon_distance(t)),
            row("recovery", t, now(t).real),
            row("looks", now.times[seen], now.values[seen].real),
        )
        if now.is_last:
            days, distances = _unseen()
            miss = f"{readable(np.sqrt(np.mean((y(days) - distances) ** 2)), 2)} km"
            caption = f"At times that it never saw, the recovery is typically {miss} off. "
            if y.converged:
                caption += "It took the Moon's many smaller cycles for noise."
            elif np.isfinite(_matched(y.clusters)).all():
                caption += "That is the Moon's many smaller cycles, and the search reports that some remain."
            else:
                caption += "The search warns that it is not finished, and rightly: main cycles are missing."
        else:
            caption = f"The search is looking {now.job}. Its answer changes when a batch is complete."
        return Figure(
            table,
            caption,
            x_label=f"days into the close-up, which starts in {2000 + int(view.start / _YEAR)}",
            x_range=view.x_range,
            y_range=(low, 434),
            y_ticks={km: str(km) for km in range(360, 411, 10)},
        )


def _cost(n_read: int, budget: int) -> Figure:
    shortest = min(KNOWN.values())
    needed = np.ceil(2 * CENTURY / shortest)
    informed = f"Told that no period is under {shortest:.1f} days, an FFT still needs {needed:,.0f}."
    return cost(n_read, budget, BANDLIMIT * CENTURY, f"periods down to {24 / BANDLIMIT:g} hours", informed)


@cache
def _unseen() -> tuple[Array, Array]:
    """Days on which to grade a recovery, and the Moon's distance on them."""
    days = np.random.default_rng(2000).uniform(0, CENTURY, 1000)
    return days, moon_distance(days)


def _cycles(clusters: Sequence[Cluster]) -> tuple[Array, Array]:
    """The period and the amplitude of each cosine, which is a pair of clusters. The mean is left out."""
    rising = [each for each in clusters if each.carrier > 1 / CENTURY]
    return np.array([1 / each.carrier for each in rising]), np.array([2 * each.amplitude for each in rising])


def _matched(clusters: Sequence[Cluster]) -> Array:
    """For each known period, the nearest one found, or NaN if none is near enough."""
    periods, known = np.append(_cycles(clusters)[0], np.inf), np.array(list(KNOWN.values()))
    nearest = periods[np.abs(periods[:, None] - known).argmin(axis=0)]
    return np.where(np.abs(nearest / known - 1) <= 1 / PARTS, nearest, np.nan)


def _months(clusters: Sequence[Cluster]) -> Figure:
    found, known = _matched(clusters), np.array(list(KNOWN.values()))
    table = pd.DataFrame({"cycle": list(KNOWN), "found (days)": found, "known (days)": known})
    misses = np.abs(found / known - 1)[np.isfinite(found)]
    if not len(misses):
        return Figure(table, f"None of the four is found to 1 part in {PARTS:,}.")
    # Rounded down, so that the claim holds.
    parts = int(1 / max(misses.max(), 1e-6) / 1000) * 1000
    return Figure(
        table,
        f"Found {len(misses)} of 4, right to 1 part in {parts:,} or better. Evection and variation are the "
        "Sun's pull on the orbit.",
    )


def _all_cycles(clusters: Sequence[Cluster]) -> Figure:
    periods, sizes = _cycles(clusters)
    if not len(periods):
        return Figure.absent("No cycle has been found.")
    names = dict(zip(_matched(clusters), KNOWN, strict=True))
    texts = np.array([names.get(each, "") for each in periods])
    # The known periods come in two close pairs, so their names are written to either side.
    named, left = texts != "", np.char.find(texts, "orbit") >= 0
    right = named & ~left
    table = tidy(
        marks("main", period=periods[named], size=sizes[named]),
        marks("to the left", period=periods[left], size=sizes[left], text=texts[left]),
        marks("to the right", period=periods[right], size=sizes[right], text=texts[right]),
        marks("other", period=periods[~named], size=sizes[~named]),
    )
    caption = f"The largest moves the Moon {readable(sizes.max())} km each way."
    if not named.all():
        caption += (
            f" The search was told to expect four, and kept {len(periods)}. Those without a name may be "
            "lesser cycles of the Moon, or false."
        )
    x_range = min(5.0, periods.min() / 1.5), max(60.0, 1.5 * periods.max())
    return Figure(table, caption, x_range=x_range, y_range=(min(20, sizes.min() / 2), 4 * sizes.max()))


def _trial(first: int, *, seed: int, budget: int) -> Row:
    return dict(zip(KNOWN, np.isfinite(_matched(_search(budget, first + seed).clusters)), strict=True))


def _against_budget(rows: pd.DataFrame) -> dict[str, Figure]:
    shares = 100 * rows.groupby("budget")[list(KNOWN)].mean()
    last = rows[rows["budget"] == shares.index[-1]][list(KNOWN)].all(axis="columns")
    caption = (
        f"Each run looks at fresh times. With {shares.index[-1]} looks, all four cycles were found in "
        f"{last.sum()} of {plural(len(last), 'run')}."
    )
    table = tidy(*(marks(name, budget=shares.index, found=shares[name]) for name in KNOWN))
    return {"budget": Figure(table, caption, x_range=(0, 520), y_range=(-5, 107))}
