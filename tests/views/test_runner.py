"""The runner, on a model whose work waits at gates, so that no test depends on how long anything takes."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import param

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.faults import FAULT
from fsqlab.models.figures import Figure
from fsqlab.models.study import Study
from fsqlab.views.runner import Runner

PATIENCE = 60


class Page:
    """A model, a display that records what it is given, and the runner between them."""

    awaits_trials = True

    def __init__(self, compute):
        class Model(PageModel):
            n = param.Integer(0)

        Model.compute = compute
        self.model, self.outcomes, self.progress = Model(), [], []
        self.runner = Runner(self.model, self)

    def draw_busy(self):
        self.progress.append("busy")

    def draw(self, outcome):
        self.outcomes.append(outcome)

    def draw_study(self, figures, done, total):
        self.progress.append((done, total))

    def set(self, n):
        self.model.n = n
        self.runner.refresh()


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not condition():
            await asyncio.sleep(0.005)


def run(scenario):
    # Playwright keeps an event loop running on the main thread.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, scenario()).result()


def study(trial, seeds):
    return Study(trial, [{}], seeds, lambda rows: {"rows": Figure(pd.DataFrame(rows), "")})


def test_a_slow_page_holds_up_nobody_and_skips_the_settings_it_missed():
    gate, computed = threading.Event(), []

    def slow(model):
        computed.append(model.n)
        gate.wait(PATIENCE)
        return Outcome(numbers={"n": model.n})

    async def scenario():
        page, other = Page(slow), Page(lambda model: Outcome())
        page.set(1)
        await until(lambda: computed)
        for n in (2, 3, 4):
            page.set(n)
        other.set(1)
        await until(lambda: other.outcomes)
        assert not page.outcomes
        gate.set()
        await until(lambda: len(page.outcomes) == 2)
        assert [outcome.numbers["n"] for outcome in page.outcomes] == computed == [1, 4]

    run(scenario)


def test_endless_work_is_marked_and_then_dropped_when_a_control_moves():
    def compute(model):
        signal, end = model.interruptible(abs), time.monotonic() + 2 * PATIENCE
        while model.n == 1 and time.monotonic() < end:
            time.sleep(signal(0.001))
        return Outcome(numbers={"n": model.n})

    async def scenario():
        page = Page(compute)
        page.set(1)
        await until(lambda: "busy" in page.progress)
        page.set(2)
        await until(lambda: page.outcomes)
        assert [outcome.numbers for outcome in page.outcomes] == [{"n": 2}]

    run(scenario)


def test_a_moved_control_cancels_the_study_and_the_next_one_finishes():
    gate, ran = threading.Event(), []

    def compute(model):
        return Outcome(study=study(lambda seed: ran.append(model.n) or {"passed": gate.wait(PATIENCE)}, 5))

    async def scenario():
        page = Page(compute)
        page.set(1)
        await until(lambda: ran)
        page.set(2)
        gate.set()
        await until(lambda: (5, 5) in page.progress)
        assert ran == [1] + [2] * 5
        assert (0, 5) in page.progress

    run(scenario)


def test_a_preview_is_drawn_while_the_rest_of_an_older_one_is_still_at_work():
    gate, begun = threading.Event(), []

    def compute(model):
        begun.append(model.n)
        gate.wait(PATIENCE)
        return Outcome(numbers={"whole": model.n}, study=study(lambda seed: {}, 1))

    async def scenario():
        page = Page(compute)
        type(page.model).preview = lambda model: Outcome(numbers={"preview": model.n}, is_preview=True)
        page.set(1)
        await until(lambda: begun)
        page.set(2)
        await until(lambda: len(page.outcomes) == 2)
        assert page.runner.behind
        gate.set()
        await until(lambda: (1, 1) in page.progress)
        assert [each.numbers for each in page.outcomes] == [{"preview": 1}, {"preview": 2}, {"whole": 2}]
        assert not page.runner.behind

    run(scenario)


def test_a_fault_becomes_a_message_and_the_page_goes_on(caplog):
    def compute(model):
        return Outcome(numbers={"inverse": 1 / model.n}, study=study(lambda seed: {"n": int("many")}, 1))

    async def scenario():
        page = Page(compute)
        page.set(0)
        await until(lambda: page.outcomes)
        page.set(1)
        await until(lambda: len(page.outcomes) == 3)
        crashed, good, refused = page.outcomes
        assert crashed.message == refused.message == FAULT
        assert good.numbers == {"inverse": 1}

    run(scenario)
    assert "ZeroDivisionError" in caplog.text
    assert "invalid literal" in caplog.text
