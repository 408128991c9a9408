"""How each method does on one scene, and why, for the page ``methods``."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from fsqlab.models.figures import plural, readable
from fsqlab.signals.tones import Tones
from fsqlab.studies.methods import METHODS, Attempt, attempt, gaps, hits, score
from fsqlab.studies.trials import Row
from fsqlab.support.types import Signal

PAPER = "paper's algorithm"
#: A recovery within this share of the signal's size counts as having the signal.
GOOD_ERROR = 0.1
# Past these, one run takes seconds: band × duration for a pursuit, and tones for the paper's algorithm.
_MOST_CYCLES, _MOST_TONES = 25_000, 6
#: Tones within this many cycles of each other, over the time that is read, share a main lobe.
_CLOSE = 2


def too_slow(method: str, k: int, bandlimit: float, duration: float) -> str:
    """Why a page cannot wait for this method, or nothing if it can."""
    if METHODS[method].sampling == "random" and bandlimit * duration > _MOST_CYCLES:
        widest = readable(_MOST_CYCLES / duration)
        return f"it scans the whole band, which past ±{widest} Hz is too slow for this page"
    if method == PAPER and k > _MOST_TONES:
        return f"past {_MOST_TONES} tones it reads thousands of samples, and is too slow for this page"
    return ""


def _percent(share: float) -> str:
    return "under 0.01%" if share < 1e-4 else f"only {readable(100 * share, 2)}%"


@dataclass(frozen=True)
class Verdict:
    """A method's `result` and its `score`, if it ran, and the `cause` of any tone that it missed."""

    cause: str
    result: Attempt | None = None
    score: Row = field(default_factory=dict)


@dataclass(frozen=True)
class Contest:
    """What all methods are given, and the truth that they are judged by."""

    truth: Tones
    x: Signal
    budget: int
    bandlimit: float
    duration: float
    seed: int

    @staticmethod
    def budget_of(method: str, budget: int) -> int | None:
        """The paper's algorithm needs far more than any budget of the page, so it reads what it wants."""
        return None if method == PAPER else budget

    @property
    def window(self) -> float:
        """The time that the budget covers at the Nyquist rate, up to the duration."""
        return min(self.duration, self.budget / (2 * self.bandlimit))

    def verdict(self, method: str, guard: Callable[[Signal], Signal]) -> Verdict:
        """Run a method. `guard` wraps each signal that it reads, as `PageModel.interruptible` does."""
        truth, duration, k = self.truth, self.duration, len(self.truth)
        if excuse := too_slow(method, k, self.bandlimit, duration):
            return Verdict(excuse)
        budget = self.budget_of(method, self.budget)
        run = partial(
            attempt, method, k=k, budget=budget, bandlimit=self.bandlimit, duration=duration, rng=self.seed
        )
        result = run(guard(self.x))
        if not len(result.times):
            return Verdict(f"it needs {METHODS[method].per_tone * k} samples for {plural(k, 'tone')}")
        scored = score(result, truth, duration)
        if scored["found"] == k:
            return Verdict("", result, scored)
        if scored["error"] <= GOOD_ERROR:
            return Verdict(f"yet the signal is {_percent(scored['error'])} off", result, scored)
        # The noise is to blame only if the same method succeeds without it.
        is_noise = bool(hits(run(guard(truth)).freqs, truth, duration).any(axis=0).all())
        return Verdict(self._cause(method, result, is_noise), result, scored)

    def _cause(self, method: str, result: Attempt, is_noise: bool) -> str:
        truth = self.truth
        missed = ~hits(result.freqs, truth, self.duration).any(axis=0)
        span = self.window if METHODS[method].sampling == "even" else self.duration
        if (gap := np.min(gaps(truth.freqs)[missed])) * span <= _CLOSE:
            tones = f"tones {readable(gap, 2)} Hz apart"
            return f"the noise blurs {tones}" if is_noise else f"it cannot part {tones}, even without noise"
        if len(result.freqs) < len(truth):
            off = f"it gives {plural(len(result.freqs), 'answer')}"
        else:
            off = f"up to {readable(np.abs(result.freqs[:, None] - truth.freqs).min(axis=0).max(), 2)} Hz off"
        return f"{off}, because of the noise" if is_noise else f"{off}, and it fails without noise too"
