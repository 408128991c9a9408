"""Keep a page's figures up to date without ever holding up the event loop, which all visitors share."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.study import Study

_log = logging.getLogger(__name__)

# Every visitor's trials take turns on one thread, so that no number of studies can crowd out a control.
_TRIALS = ThreadPoolExecutor(1, "fsqlab-trials")
_FIGURES = ThreadPoolExecutor(4, "fsqlab-figures")
#: A study waits this long before it starts, since a control that has just moved often moves again.
_SETTLE_SECONDS = 0.15
_REDRAW_SECONDS = 0.6
_UNEXPECTED = "These settings could not be computed. Try others; the server's log has the details."


class Runner:
    """Computes a model in a thread, always for its latest settings, and then runs its study.

    `show` receives each outcome, and `show_study` the study's figures so far with the trials done and due.
    """

    def __init__(
        self,
        model: PageModel,
        show: Callable[[Outcome], None],
        show_study: Callable[[dict[str, Figure], int, int], None],
    ) -> None:
        self._model, self._show, self._show_study = model, show, show_study
        self._stale = self._stopped = False
        self._computing: asyncio.Task[None] | None = None
        self._studying: asyncio.Task[None] | None = None

    def refresh(self, *, in_background: bool = True) -> None:
        """Drop the running study and compute again. Changes made meanwhile are merged into one more pass."""
        self.stop()
        self._stale, self._stopped = True, False
        if not in_background or not _loop_is_running():
            # No page is on display yet, so nobody is kept waiting and nothing could show a study's progress.
            self._show(_outcome(self._model))
        elif self._computing is None or self._computing.done():
            self._computing = asyncio.create_task(self._compute())

    def stop(self) -> None:
        """Start no more trials."""
        self._stale, self._stopped = False, True
        if self._studying:
            self._studying.cancel()

    async def _compute(self) -> None:
        while self._stale:
            self._stale = False
            outcome = await asyncio.wrap_future(_FIGURES.submit(_outcome, self._model.snapshot()))
            self._show(outcome)
            if outcome.study and not self._stale and not self._stopped:
                self._studying = asyncio.create_task(self._study(outcome.study))

    async def _study(self, study: Study) -> None:
        try:
            if not study.done:
                self._show_study({}, 0, study.total)
                await asyncio.sleep(_SETTLE_SECONDS)
            drawn = time.monotonic() - _REDRAW_SECONDS / 2
            while True:
                if study.done < study.total:
                    await asyncio.wrap_future(_TRIALS.submit(study.step))
                done = study.done
                if done == study.total or time.monotonic() - drawn > _REDRAW_SECONDS:
                    figures = await asyncio.wrap_future(_FIGURES.submit(study.figures))
                    self._show_study(figures, done, study.total)
                    drawn = time.monotonic()
                if done == study.total:
                    return
        except Exception as error:
            self._show(_failure(error))


def _loop_is_running() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True


def _failure(error: Exception) -> Outcome:
    if isinstance(error, ValueError):
        return Outcome(message=str(error))
    _log.error("A page failed", exc_info=error)
    return Outcome(message=_UNEXPECTED)


def _outcome(model: PageModel) -> Outcome:
    try:
        return model.run()
    except Exception as error:
        return _failure(error)
