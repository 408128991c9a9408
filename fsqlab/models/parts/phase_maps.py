"""The phase transition of the page ``methods``: success against tones and samples."""

import numpy as np
import pandas as pd

from fsqlab.models.figures import Figure, marks, plural, tidy
from fsqlab.models.parts.verdicts import PAPER
from fsqlab.studies.trials import Row, grid

#: For each square of a map.
TRIALS = 8
#: Matching pursuit is about 13% off when it finds every tone, since they lie between the points of its grid.
_MOST_ERROR = 0.2
#: What counts as a success on each map.
MAPS = {"tone map": "finds every tone", "signal map": f"comes within {_MOST_ERROR:.0%} of the signal"}


def _axes(method: str) -> tuple[range, range]:
    """The numbers of tones and the budgets. The paper's algorithm has its edge far from the others'."""
    return (range(1, 5), range(300, 3001, 300)) if method == PAPER else (range(2, 17, 2), range(8, 97, 8))


def cases(method: str) -> list[Row]:
    """The squares of a method's maps."""
    tones, budgets = _axes(method)
    return grid(tones=tones, budget=budgets)


def maps(method: str, rows: pd.DataFrame) -> dict[str, Figure]:
    """Both maps, from the rows of `method_trial` so far. A square with no trial yet is blank."""
    tones, budgets = _axes(method)
    squares = pd.MultiIndex.from_product([tones, budgets])
    across, up = ((axis[0] - axis.step / 2, axis[-1] + axis.step / 2) for axis in (tones, budgets))
    floor = [] if method == PAPER else [marks("two for each tone", tones=across, budget=2 * np.array(across))]
    figures = {}
    for name, wins in zip(MAPS, (rows["found"] == rows["tones"], rows["error"] <= _MOST_ERROR), strict=True):
        share = 100 * wins.groupby([rows["tones"], rows["budget"]]).mean().reindex(squares)
        places = {axis: squares.get_level_values(i) for i, axis in enumerate(("tones", "budget"))}
        caption = (
            f"{method[0].upper()}{method[1:]} {_edge(share, MAPS[name])}. Each square is up to {TRIALS} "
            "trials, on random tones in this page's band and noise."
        )
        figures[name] = Figure(
            tidy(marks("success", **places, success=share), *floor),
            caption,
            y_label=f"samples for {method}",
            x_range=across,
            y_range=up,
            x_ticks={k: str(k) for k in tones},
        )
    return figures


def _edge(share: pd.Series, success: str) -> str:
    """The budget from which on most trials succeed, for the fewest and the most tones that have one."""
    is_above_edge = (share.dropna() > 50)[::-1].groupby(level=0).cummin()
    least = dict(is_above_edge.index[is_above_edge].tolist())
    if not least:
        return f"never reliably {success} on these budgets"
    ends = (f"{least[k]:,} samples for {plural(k, 'tone')}" for k in dict.fromkeys([min(least), max(least)]))
    return f"usually {success} from {', and from '.join(ends)}"
