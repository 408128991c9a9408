"""Keep a page's figures up to date without ever holding up the event loop, which all visitors share."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from fsqlab.models.base import AbandonedError, Outcome, PageModel
from fsqlab.models.faults import explain
from fsqlab.models.figures import Figure
from fsqlab.models.study import Study

# Every visitor's trials take turns on one thread, so that no number of studies can crowd out a control.
_TRIALS = ThreadPoolExecutor(1, "fsqlab-trials")
_FIGURES = ThreadPoolExecutor(4, "fsqlab-figures")
#: Figures are marked as out of date when new ones take longer than this.
_BUSY_SECONDS = 0.2
#: Trials, and what a preview lacks, wait for the controls to rest this long, so as not to slow a drag.
_REST_SECONDS = 0.25
#: And this long if nobody can see their figures yet, since a running trial slows the next control.
_UNSEEN_REST_SECONDS = 1.5
_REDRAW_SECONDS = 0.6
#: Work that ends within this time is shown even if a control has moved on, so that a drag is followed.
#: Work that does not is dropped if it can be.
_PATIENCE_SECONDS = 0.4
_ABANDONED = Outcome()


class Display(Protocol):
    """Where a runner's results go. Each method is called on the event loop."""

    @property
    def awaits_trials(self) -> bool:
        """Whether a figure in view comes from the study."""

    def draw_busy(self) -> None:
        """Say that the figures on display are out of date."""

    def draw(self, outcome: Outcome) -> None:
        """Draw a whole outcome."""

    def draw_study(self, figures: dict[str, Figure], done: int, total: int) -> None:
        """Draw a study's figures so far."""


class Runner:
    """Computes a model in a thread, always for its latest settings: its preview, the rest, and its study."""

    def __init__(self, model: PageModel, display: Display) -> None:
        self._model, self._display = model, display
        #: Whether the display has yet to be given the outcome of the latest settings.
        self.behind = False
        self._stale = self._stopped = False
        self._snapshot: PageModel | None = None
        self._computing: asyncio.Task[None] | None = None
        self._following: asyncio.Task[None] | None = None

    def refresh(self, *, in_background: bool = True) -> None:
        """Drop the running study and compute again. Changes made meanwhile are merged into one more pass."""
        self.stop()
        self._stale, self._stopped = True, False
        if not in_background or not loop_is_running():
            # No page is on display yet, so nobody is kept waiting and nothing could show a study's progress.
            self._display.draw(_outcome(self._model))
            return
        self.behind = True
        if self._computing is None or self._computing.done():
            self._computing = asyncio.create_task(self._compute())

    def stop(self) -> None:
        """Start no more trials."""
        self._stale, self._stopped = False, True
        if self._snapshot:
            self._snapshot.abandon(after=_PATIENCE_SECONDS)
        if self._following:
            self._following.cancel()

    async def _compute(self) -> None:
        while self._stale:
            self._stale = False
            self._snapshot = snapshot = self._model.snapshot()
            work = asyncio.wrap_future(_FIGURES.submit(_outcome, snapshot, preview=True))
            await asyncio.wait([work], timeout=_BUSY_SECONDS)
            if slow := not work.done():
                self._display.draw_busy()
            outcome = await work
            self.behind = self._stale or outcome.is_preview
            if outcome is _ABANDONED:
                continue
            self._display.draw(outcome)
            if slow and self._stale:
                self._display.draw_busy()
            if not self._stale and not self._stopped:
                self._follow(outcome, snapshot)

    def _follow(self, outcome: Outcome, snapshot: PageModel) -> None:
        """Start on what an outcome still lacks. A moved control cancels that, and does not wait for it."""
        if outcome.is_preview:
            self._following = asyncio.create_task(self._complete(snapshot))
        elif outcome.study:
            self._following = asyncio.create_task(self._study(outcome.study))
            if not outcome.study.done:  # now, so that it goes in one message with the figures
                self._display.draw_study({}, 0, outcome.study.total)

    async def _complete(self, snapshot: PageModel) -> None:
        await asyncio.sleep(_REST_SECONDS)
        outcome = await asyncio.wrap_future(_TRIALS.submit(_outcome, snapshot))
        self.behind = False
        self._display.draw(outcome)
        self._follow(outcome, snapshot)

    async def _study(self, study: Study) -> None:
        try:
            await asyncio.sleep(_REST_SECONDS if self._display.awaits_trials else _UNSEEN_REST_SECONDS)
            drawn = time.monotonic() - 0.8 * _REDRAW_SECONDS  # the first sight comes sooner
            while True:
                if study.done < study.total:
                    await asyncio.wrap_future(_TRIALS.submit(study.step))
                done = study.done
                if done == study.total or time.monotonic() - drawn > _REDRAW_SECONDS:
                    figures = await asyncio.wrap_future(_FIGURES.submit(study.figures))
                    self._display.draw_study(figures, done, study.total)
                    drawn = time.monotonic()
                if done == study.total:
                    return
        except Exception as error:
            self._display.draw(Outcome(message=explain(error, self._model)))


def loop_is_running() -> bool:
    """Whether this is a server or a kernel, and not a plain script."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _outcome(model: PageModel, *, preview: bool = False) -> Outcome:
    try:
        return model.run(preview=preview)
    except AbandonedError:
        return _ABANDONED
    except Exception as error:
        return Outcome(message=explain(error, model))
