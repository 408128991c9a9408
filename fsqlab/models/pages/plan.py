"""The model of the page ``plan``: when to measure, and what that buys."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

from fsqlab.io.lists import parse_allowed, parse_numbers
from fsqlab.io.writing import with_error
from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.faults import reason
from fsqlab.models.figures import Figure, Marks, marks, plural, readable, tidy
from fsqlab.models.parts.data_figures import RoundedFigure
from fsqlab.models.parts.lookalikes import Lookalikes, score
from fsqlab.models.paths.plan import STEPS, TRIES
from fsqlab.models.scene import Scene
from fsqlab.models.settings import Count, LogNumber, Numbers, Quantity
from fsqlab.models.study import Study
from fsqlab.recovery.planning import Plan, PlanFit, fit_measured, plan, planned_family
from fsqlab.sampling.sketches import Sketch
from fsqlab.signals.phases import phasors, unit
from fsqlab.studies.trials import grid
from fsqlab.support.results import frame
from fsqlab.support.types import Array

MAX_FREQS = 24
MAX_SAMPLES = 200
_MOST_WINDOWS_DRAWN = 400
_MOST_LISTED = 4
# Times that see less than this share of some mix's energy have seen only rounding error.
_UNSEEN = 1e-12
#: The settings that move only the visitor's own times.
_OWN = ("scatter", "moves")
_NOT_THE_PLAN = (*_OWN, "measured", "measured_at", "noise")
_ROWS = {"plan": 2.0, "even spacing": 1.0, "random times": 0.0}


def _schedules(result: Plan) -> dict[str, Any]:
    return dict(zip(_ROWS, (result.sketch, result.even, result.random), strict=True))


def _windows(allowed: Array | None) -> list[Marks]:
    if allowed is None or allowed.ndim != 2 or len(allowed) > _MOST_WINDOWS_DRAWN:
        return []
    return [marks("allowed", time=allowed[:, 0], x_end=allowed[:, 1])]


def _listed(items: list[str], noun: str, nouns: str) -> str:
    more = "; …" * (len(items) > _MOST_LISTED)
    return f"{len(items):,} {noun if len(items) == 1 else nouns} ({'; '.join(items[:_MOST_LISTED])}{more})"


def _understood(freqs: Array, allowed: Array | None) -> str:
    """How the typed lists were read, since "1,500" and "9:30" can each be meant in two ways."""
    text = "Read as " + _listed([f"{freq:.6g}" for freq in freqs], "frequency", "frequencies")
    if allowed is not None and allowed.ndim == 2:
        text += " and " + _listed([f"{start:g} to {stop:g}" for start, stop in allowed], "window", "windows")
    elif allowed is not None:
        text += " and " + _listed([f"{time:g}" for time in allowed], "time", "times")
    return text + "."


def _entries(text: str) -> list[str]:
    return re.findall(r"[^,;\s]+", text)


@dataclass(frozen=True, eq=False, repr=False)
class Planned(Outcome):
    """An outcome that also says how the visitor's lists were `understood`."""

    understood: str = ""


class PlanModel(PageModel):
    """Frequencies and a budget in; a schedule out, beside even and random spacing."""

    freqs: Any = param.String(
        "0, 1, 2.5, 11", label="Frequencies expected (0 is a constant)", doc="Between commas."
    )
    duration: Any = Quantity(2.0, bounds=(1e-9, 1e12), step=1e-3, label="Duration, in the same unit of time")
    n_samples: Any = param.Integer(20, bounds=(1, MAX_SAMPLES), label="Measurements")
    allowed: Any = param.String(
        "",
        label="Times the plan may use (empty: any)",
        doc="Times 1,2,5; a window 0:8; or 9:17@24, which repeats.",
    )
    real: Any = param.Boolean(True, label="Real values, so each tone is a cosine")
    measured: Any = param.String("", label="Measured values, in the schedule's order", doc="Between commas.")
    measured_at: Any = Numbers(
        bounds=(0, 1e12),
        max_length=MAX_SAMPLES,
        label="Times of those values",
        doc="The schedule's when the values were entered. Empty this to take the present schedule's.",
    )
    noise: Any = LogNumber(0.1, bounds=(1e-3, 1.0), label="Noise in the rehearsal")
    seed: Any = Count(0, bounds=(0, 2**31 - 1), label="Seed")
    scatter: Any = param.Number(
        0.0, bounds=(0, 1), step=0.05, label="Scatter your times", doc="At 1, by up to half the even gap."
    )
    moves: Any = Numbers(
        bounds=(-2, 2),
        step=1e-4,
        max_length=MAX_SAMPLES,
        label="Moves of your times (share of the duration)",
        doc="From the first time on. Empty this to undo your drags.",
    )

    uses_scene = False
    steps = STEPS
    tries = TRIES

    def __init__(self, scene: Scene | None = None, **values: Any) -> None:
        super().__init__(scene, **values)
        self._keep_times()
        self.param.watch(self._keep_times, self.linked())

    def _keep_times(self, *events: Any) -> None:
        """Tie values to the schedule that they were entered under. A correction to some keeps their times."""
        changed, values = {event.name: event.old for event in events}, _entries(self.measured)
        if "measured" in changed and "measured_at" not in changed:
            old = _entries(changed["measured"])
            n_kept = sum(a == b for a, b in zip(old, values, strict=False))
            if self.measured_at and 2 * n_kept <= min(len(old), len(values)):
                self.measured_at = ()
        if 0 < len(values) <= self.n_samples and not self.measured_at:
            with suppress(ValueError):  # there is no schedule, and the page says why
                self.measured_at = tuple(self._plan().times.tolist())

    def _inputs(self) -> tuple[Array, dict[str, Any]]:
        freqs = parse_numbers("the frequencies", self.freqs)
        if not 0 < len(freqs) <= MAX_FREQS:
            raise ValueError(f"Give 1 to {MAX_FREQS} frequencies, such as 1, 2.5; the library takes more.")
        allowed = parse_allowed(self.allowed, self.duration) if self.allowed.strip() else None
        return freqs, {"duration": self.duration, "real": self.real, "allowed": allowed, "rng": self.seed}

    def _least(self, freqs: Array) -> int:
        return len(freqs) + self.real * int((freqs > 0).sum())

    def _plan(self) -> Plan:
        freqs, options = self._inputs()
        if self.n_samples < self._least(freqs):
            raise ValueError(
                f"These tones need at least {self._least(freqs)} measurements; raise the budget."
            )
        return self.remember(
            "plan", lambda: plan(freqs, n_samples=self.n_samples, **options), ignoring=_NOT_THE_PLAN
        )

    def _scattered(self, result: Plan) -> Array:
        """The visitor's times before any drag."""
        steps = np.random.default_rng([self.seed, 1]).uniform(-0.5, 0.5, self.n_samples)
        return np.asarray(result.even.times + self.scatter * steps * self.duration / self.n_samples)

    def _moves(self) -> Array:
        return np.r_[self.moves, np.zeros(self.n_samples)][: self.n_samples]

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """The axis shows times, and `moves` holds how far each has been dragged."""
        if name == "moves":
            try:
                value = (value - self._scattered(self._plan())[index]) / self.duration
            except (ValueError, IndexError):
                return  # The knob belongs to a figure that is out of date.
            self.moves = tuple(self._moves().tolist())
        super().drag(name, value, index)

    def _times(self, result: Plan, allowed: Array | None) -> Figure:
        parts = []
        for name, sketch in _schedules(result).items():
            size = 9 * np.sqrt(sketch.weights * sketch.n_samples) * min(1, (40 / sketch.n_samples) ** 0.4)
            parts.append(
                marks(name, time=sketch.times, row=_ROWS[name], weight=sketch.weights, size=size.clip(3, 20))
            )
        parts += _windows(allowed)
        caption = "A dot's area is its weight: how much that measurement counts in the fit."
        ends = (-0.01 * self.duration, 1.01 * self.duration)
        return Figure(
            tidy(*parts), caption, x_range=ends, y_range=(-0.6, 2.6), y_ticks={y: x for x, y in _ROWS.items()}
        )

    def _rehearsal(self, result: Plan) -> tuple[Figure, Array]:
        """Tones of amplitude 1 and random phases, measured on each schedule with the same noise, and fitted.

        Also the values that the plan read.
        """
        rng, freqs = np.random.default_rng(self.seed), result.freqs
        truth = np.where(self.real & (freqs == 0), 1, unit(rng.random(len(freqs))))
        noise = self.noise * rng.standard_normal((2, self.n_samples))
        parts, errors, readings = [marks("size of the tones", error=1.0)], {}, {}
        for name, sketch in _schedules(result).items():
            waves = phasors(freqs, sketch.times)
            values = waves @ truth + (noise[0] + 1j * noise[1]) * (1 if self.real else np.sqrt(0.5))
            design, values = (
                (np.hstack([waves.real, -waves.imag]), values.real) if self.real else (waves, values)
            )
            readings[name] = values
            # The smallest solution, since a schedule that aliases has many.
            root = np.sqrt(sketch.weights)
            found = np.linalg.lstsq(design * root[:, None], values * root, rcond=1e-9)[0]
            found = found[: len(freqs)] + 1j * found[len(freqs) :] if self.real else found
            errors[name] = readable(float(np.abs(found - truth).max()), 2)
            place = np.arange(len(freqs)) + 0.15 * (1 - _ROWS[name])
            parts.append(marks(name, place=place, frequency=freqs, error=np.abs(found - truth) + 1e-9))
        caption = (
            f"Tones of amplitude 1 in noise of {readable(self.noise)} come back with errors of up to "
            f"{errors['plan']} by the plan, {errors['even spacing']} by even spacing and "
            f"{errors['random times']} by random times. This is one draw of noise, in which the plan need "
            "not come first."
        )
        ticks = {float(i): readable(freq, 4) for i, freq in enumerate(freqs)}
        return Figure(tidy(*parts), caption, x_range=(-0.5, len(freqs) - 0.5), x_ticks=ticks), readings[
            "plan"
        ]

    def _own_fit(self, result: Plan) -> tuple[PlanFit, str]:
        """The fit of the visitor's values at their own times, and a sentence on which times those are."""
        values = parse_numbers("the measured values", self.measured)
        times = np.array(self.measured_at or result.times)
        if len(values) != len(times):
            raise ValueError(f"there are {plural(len(times), 'time')}, but {plural(len(values), 'value')}")
        if len(times) == len(result.times) and np.allclose(times, result.times, rtol=1e-12, atol=0):
            return result.fit(values), "Your values are fitted at the times of this schedule."
        if len(times) < (least := self._least(result.freqs)):
            raise ValueError(f"these frequencies need at least {least} values")
        family = planned_family(result.freqs, max(self.duration, times.max()), real=self.real)[1]
        sketch = Sketch(family, times, np.full(len(times), 1 / len(times)))
        if sketch.eigenvalues[0] < _UNSEEN:
            raise ValueError(
                "the times at which your values were measured cannot tell these frequencies apart"
            )
        note = "Your values are fitted at the times that they were entered for, and not at this schedule's."
        return fit_measured(result.freqs, sketch, values, real=self.real), note

    def _fit(self, result: Plan, rehearsed: Array) -> Figure:
        is_own = bool(self.measured.strip())
        try:
            fit, note = self._own_fit(result) if is_own else (result.fit(rehearsed), "")
        except ValueError as error:
            return Figure.absent(f"No fit: {self.in_own_words(reason(error))}.")
        shown = {
            "frequency (per unit of time)": [readable(freq, 8) for freq in fit.freqs],
            "amplitude (values' unit)": list(map(with_error, fit.amplitudes, fit.amplitude_errors)),
            "phase (rad)": list(map(with_error, fit.phases, fit.phase_errors)),
        }
        caption = (
            f"{note} The residual's root mean square is {readable(fit.residual_rms)}. Phases are at time 0."
        )
        if not is_own:
            caption = "These are made-up values, as a rehearsal. Paste your own under More settings."
        units = {
            "frequency_unit": "cycles per unit of time",
            "amplitude_unit": "as the values",
            "phase_unit": "rad",
        }
        return RoundedFigure(fit.to_frame().assign(**units), caption, shown=frame(shown))

    def _budgets(self, freqs: Array, options: dict[str, Any]) -> Study:
        least, allowed = self._least(freqs), options["allowed"]
        most = min(MAX_SAMPLES, max(30, 5 * least))
        most = min(most, len(np.unique(allowed))) if allowed is not None and allowed.ndim == 1 else most

        def trial(seed: int, samples: int) -> dict[str, float]:
            return {x: y.distortion for x, y in _schedules(plan(freqs, n_samples=samples, **options)).items()}

        def summarise(rows: Any) -> dict[str, Figure]:
            curves = [marks(x, samples=rows["samples"], distortion=rows[x]) for x in _ROWS]
            enough = rows["samples"][rows["plan"] <= 0.5]
            caption = (
                f"The plan brings the worst error to 50% with {enough.min()} measurements."
                if len(enough)
                else f"No plan of up to {rows['samples'].max()} measurements brings the worst error to 50%."
            )
            caption += " Even spacing jumps to 100% or more at each count that aliases two tones."
            return {
                "budget": Figure(
                    tidy(*curves, marks("a signal can go unseen", distortion=1.0)),
                    caption,
                    y_range=(-0.08, 2.1),
                    y_ticks={y: f"{y:.0%}" for y in (0, 0.5, 1, 1.5, 2)},
                )
            }

        return Study(trial, grid(samples=range(least, most + 1, -(-(most - least + 1) // 40))), 1, summarise)

    def _lower_figures(self, result: Plan, allowed: Array | None) -> dict[str, Figure]:
        rehearsal, rehearsed = self._rehearsal(result)
        return {
            "times": self._times(result, allowed),
            "rehearsal": rehearsal,
            "schedule": Figure(result.to_frame(), "A weight is how much that time counts in the fit."),
            "fit": self._fit(result, rehearsed),
        }

    def compute(self) -> Outcome:
        (freqs, options), result = self._inputs(), self._plan()
        times = (self._scattered(result) + self._moves() * self.duration).clip(0, self.duration)
        own = Sketch(result.even.family, times, result.even.weights)
        pair = self.remember(
            "pair",
            lambda: Lookalikes(result, self.duration, _windows(options["allowed"])),
            ignoring=_NOT_THE_PLAN,
        )
        lower = self.remember("lower", lambda: self._lower_figures(result, options["allowed"]), ignoring=_OWN)
        allowed = f", allowed=parse_allowed({self.allowed!r}, {self.duration!r})" * bool(self.allowed.strip())
        return Planned(
            understood=_understood(freqs, options["allowed"]),
            figures={
                "waves": pair.figure(own, moved=not np.array_equal(times, result.even.times)),
                "score": score({"yours": own} | _schedules(result)),
                **lower,
            },
            code="from fsqlab.io.lists import parse_allowed\n"
            * bool(allowed)
            + "from fsqlab.recovery.planning import plan\n\n"
            f"freqs = {freqs.tolist()}\n"
            f"p = plan(freqs, duration={self.duration!r}, n_samples={self.n_samples}, "
            f"real={self.real}{allowed}, rng={self.seed})\n"
            "times, distortion, even = p.times, p.distortion, p.even.distortion\n"
            "# After measuring: p.fit(values).to_frame()",
            numbers={"times": result.times, "distortion": result.distortion, "even": result.even.distortion},
            study=self.remember(
                "budget", lambda: self._budgets(freqs, options), ignoring=["n_samples", *_NOT_THE_PLAN]
            ),
        )
