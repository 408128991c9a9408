"""What every page's model must do. Run one page with ``-k energy``."""

import math
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import param
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fsqlab.models.base import AbandonedError
from fsqlab.models.faults import FAULT
from fsqlab.models.registry import PAGES, model_class
from fsqlab.models.scene import PRESETS, Scene
from fsqlab.models.settings import LogNumber, Numbers
from fsqlab.models.state import LabState

pytestmark = [
    pytest.mark.parametrize("page", PAGES),
    pytest.mark.filterwarnings("ignore::fsqlab.ConvergenceWarning"),
]


# A flag, or the name of an argument.
CODE = re.compile(r"--[a-z]{3}|\b[a-z]+_[a-z]|got .*[a-z]=|\bfm(in|ax)\b")


def values_of(parameter):
    """Anything that the parameter's control can give, with its bounds as likely as the rest."""
    if isinstance(parameter, param.Boolean):
        return st.booleans()
    if isinstance(parameter, param.Selector):
        return st.sampled_from(list(parameter.objects) or [parameter.default])
    if isinstance(parameter, param.String):
        return st.text("0123456789.,-e nax=<", max_size=12)
    if isinstance(parameter, Numbers):
        sizes = {"min_size": parameter.min_length, "max_size": parameter.max_length}
        return st.lists(st.floats(*parameter.bounds), **sizes).map(tuple)
    if isinstance(parameter, param.Range):
        return st.tuples(*[st.floats(*(parameter.bounds or (-1e6, 1e6)))] * 2).map(
            lambda ends: tuple(sorted(ends))
        )
    if not isinstance(parameter, param.Number):
        return st.just(parameter.default)
    low, high = (
        edge if bound is None else bound
        for bound, edge in zip(parameter.bounds or (None, None), (-(10**15), 10**15), strict=True)
    )
    closed_low, closed_high = parameter.inclusive_bounds
    if isinstance(parameter, param.Integer):
        inside = st.integers(low + (not closed_low), high - (not closed_high))
    elif isinstance(parameter, LogNumber):
        inside = st.floats(math.log(low), math.log(high)).map(lambda x: min(max(math.exp(x), low), high))
    else:
        inside = st.floats(low, high, exclude_min=not closed_low, exclude_max=not closed_high)
    ends = [low] * closed_low + [high] * closed_high + [None] * parameter.allow_None
    return st.sampled_from(ends) | inside if ends else inside


def settings_of(cls, prefix=""):
    return {prefix + name: values_of(cls.param[name]) for name in cls.linked()}


TONES = st.lists(
    st.tuples(
        st.floats(-40, 40) | st.floats(-1e6, 1e6),
        st.sampled_from([1e-6, 0.1, 1.0, 1e6]),
        st.floats(-360, 360),
    ),
    min_size=1,
    max_size=5,
).map(tuple)


def changes(page):
    cls = model_class(page)
    options = settings_of(cls)
    if cls.uses_scene:
        options |= settings_of(Scene, "scene.")
        options |= {"scene.tones": TONES, "scene.preset": st.sampled_from(list(PRESETS))}
    return st.fixed_dictionaries({}, optional=options)


def early_figures(outcome, trials=2):
    """The figures of a page whose study has only begun."""
    figures = dict(outcome.figures)
    if outcome.study:
        for _ in range(trials):
            outcome.study.step()
            figures |= outcome.study.figures()
    return figures


def check_figures(figures):
    assert any(len(figure.table) for figure in figures.values())
    for name, figure in figures.items():
        assert figure.caption.strip(), name
        assert not {"nan", "inf"} & set(figure.caption.replace(",", " ").replace(".", " ").split()), (
            figure.caption
        )
        numbers = figure.table.select_dtypes("number").to_numpy(dtype=float)
        assert not numbers.size or np.isfinite(numbers).any(), name
        for low, high in filter(None, (figure.x_range, figure.y_range)):
            assert math.isfinite(high - low), name
            assert low != high, name


@settings(max_examples=20, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_any_setting_gives_figures_or_a_plain_message_and_survives_a_link(page, data):
    state = LabState(page)
    model = state.model()
    model.update(data.draw(changes(page)))
    restored = LabState.from_link(state.link())
    assert (restored.page, restored.scene.settings()) == (page, state.scene.settings())
    assert restored.model().settings() == model.settings()

    # At the far ends of the controls one recovery takes many seconds. Those are dropped.
    model.abandon(after=1)
    with suppress(AbandonedError):
        outcome = model.run()
        assert outcome.message != FAULT
        assert not CODE.search(re.sub("'.*?'", "", outcome.message)), outcome.message
        if not outcome.message:
            check_figures(outcome.figures)
            check_figures(early_figures(outcome))


def test_a_link_gives_the_same_numbers(page):
    state = LabState(page)
    state.model().attempt((*state.model().tries, *state.model().steps)[0])
    state.scene.seed = 41
    first, second = (early_figures(each.model().run()) for each in (state, LabState.from_link(state.link())))
    assert first.keys() == second.keys()
    for name in first:
        # Only a measured running time may differ.
        timed = [column for column in first[name].table if "seconds" in str(column)]
        pd.testing.assert_frame_equal(*(each[name].table.drop(columns=timed) for each in (first, second)))


def test_each_try_changes_the_page_and_its_code_gives_its_numbers(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = model_class(page)()
    assert 2 - len(model.steps) <= len(model.tries) <= 4
    assert len(model.steps) <= 5
    assert not model.steps[0].before, "the first question is asked of the page as it opens"
    seen = []
    for example in (None, *model.tries):
        if example:
            model.attempt(example)
        outcome = model.run()
        assert outcome.message == ""
        figures = early_figures(outcome, trials=1)
        check_figures(figures)
        seen.append(tuple(figure.to_csv() for figure in figures.values()))

        variables = {}
        exec(outcome.code, variables)
        assert outcome.numbers
        for name, value in outcome.numbers.items():
            np.testing.assert_allclose(variables[name], value, rtol=1e-5, atol=1e-9, err_msg=name)
    assert len(set(seen)) == len(seen)
