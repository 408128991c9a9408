import pytest

from fsqlab.models.pages.filters import FiltersModel


def tried(cls, label):
    model = cls()
    model.attempt(next(example for example in cls.tries if label in example.label))
    return model


def failing(model):
    checks = model.figures()["checks"].table
    return set(checks["property"][checks["holds"] != "✓"])


def test_the_filters_keep_their_promises_until_a_button_breaks_one():
    assert failing(FiltersModel()) == set()
    assert "G III" in failing(tried(FiltersModel, "low power"))
    assert failing(tried(FiltersModel, "hides")) == {"H VI"}


def test_the_locator_finds_a_lone_tone_and_too_few_bins_collide():
    assert FiltersModel().run().numbers["estimate"] == pytest.approx(3.0, abs=1)
    figures = tried(FiltersModel, "few bins").figures()
    assert len(figures["bins"].rows("tone in a collision")) >= 2
    assert "mixture" in figures["locator"].caption
