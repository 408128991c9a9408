"""Which method would have found these tones?"""

from collections.abc import Collection
from functools import partial
from typing import Any

import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.parts import method_figures, phase_maps
from fsqlab.models.parts.verdicts import PAPER, Contest, Verdict, too_slow
from fsqlab.models.paths.methods import STEPS, TRIES
from fsqlab.models.study import Study
from fsqlab.studies.methods import METHODS, method_trial

#: These can take tenths of a second, so a preview goes without them.
_SLOW = ("basis pursuit", PAPER)


class MethodsModel(PageModel):
    """Give the scene to eight methods on one budget, and map where one of them works.

    Examples
    --------
    >>> model = MethodsModel.set_up({"budget": 8, "scene.noise": "none"})
    >>> model.run().figures["summary"].table.set_index("method")["tones found"]["Prony"].item()
    4
    """

    budget = param.Integer(
        100, bounds=(4, 400), label="Budget of samples", doc="Only the paper's algorithm may read more."
    )
    mapped: Any = param.Selector(
        default="matching pursuit",
        objects=list(METHODS),
        label="Method to map",
        doc="The method whose trials fill the maps under the main figure.",
    )

    default_scene = {"bandlimit": 100.0, "snr_db": 40.0}  # noqa: RUF012
    steps = STEPS
    tries = TRIES

    def preview(self) -> Outcome:
        return self._outcome(skipping=_SLOW)

    def compute(self) -> Outcome:
        return self._outcome(skipping=())

    def _outcome(self, *, skipping: Collection[str]) -> Outcome:
        scene = self.scene
        truth, _, x = self.remember("signals", scene.signals, ignoring=self.linked())
        contest = Contest(truth, x, self.budget, scene.bandlimit, scene.duration, scene.seed)
        no_maps = too_slow(self.mapped, 1, scene.bandlimit, scene.duration)
        study = None if no_maps else self.remember("maps", self._maps, ignoring=["budget", "scene.tones"])
        known: dict[str, Verdict] = self.remember("verdicts", dict, ignoring=["mapped"])
        for name in METHODS:
            if name not in known and name not in skipping:
                known[name] = contest.verdict(name, self.interruptible)
        verdicts = {name: known[name] for name in METHODS if name in known}
        ran = {name: each.score["found"] for name, each in verdicts.items() if each.score}
        figures = {
            "tones": method_figures.lanes(contest, verdicts),
            "reads": method_figures.reads(contest, verdicts),
            "summary": method_figures.summary(verdicts),
        }
        if no_maps:
            reason = f"No map of {self.mapped}: {no_maps}. Choose a narrower band, or another method."
            figures |= dict.fromkeys(phase_maps.MAPS, Figure.absent(reason))
        return Outcome(
            figures=figures,
            code=self._code(list(ran)),
            numbers={"found": list(ran.values())},
            study=study,
            is_preview=len(verdicts) < len(METHODS),
        )

    def _maps(self) -> Study:
        scene, method = self.scene, self.mapped
        shared = {name: getattr(scene, name) for name in ("noise", "snr_db", "bandlimit", "duration")}
        return Study(
            partial(method_trial, method=method, **shared),
            phase_maps.cases(method),
            range(scene.seed, scene.seed + phase_maps.TRIALS),
            partial(phase_maps.maps, method),
        )

    def _code(self, methods: list[str]) -> str:
        budgets = {name: Contest.budget_of(name, self.budget) for name in methods}
        return self.scene.code("from fsqlab.studies.methods import attempt, score") + (
            f"\nbudgets, found = {budgets}, []\n"
            "for method, budget in budgets.items():\n"
            f"    result = attempt(method, x, k=len(truth), budget=budget, bandlimit=F, duration=T, "
            f"rng={self.scene.seed})\n"
            '    found.append(score(result, truth, T)["found"])\n'
            "    print(method, result.freqs)\n"
        )
