"""One exported page as data for assets/exported.js: the live page's parts, described once in each state."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from fsqlab.models.figures import Figure
from fsqlab.models.registry import Page
from fsqlab.views.export.cards import ExportedCard, Store
from fsqlab.views.export.states import Book, State
from fsqlab.views.export.words import (
    change_text,
    for_reading,
    lesson_for_reading,
    reworded,
    value_text,
    with_file_links,
)
from fsqlab.views.parts.basic import Fold, Html, Part, box, lesson, notice
from fsqlab.views.parts.guide import verdict
from fsqlab.views.parts.layout import lay_out, menu, turns

_ABOUT = (
    '<p class="small">This copy shows results computed beforehand. The slider varies the opening picture. '
    "The full lab, <code>fsqlab serve</code>, lets you change everything.</p>"
)


class _Described(Part):
    """A part of any `kind`, whose properties a function gives."""

    def __init__(self, kind: str, properties: Callable[[], dict[str, Any]]) -> None:
        super().__init__()
        self.kind, self.properties = kind, properties  # type: ignore[misc, method-assign]


def _button(label: str, state: int, hint: str = "", look: str = "") -> Part:
    properties = {"label": label, "enabled": True, "look": look, "state": state, "hint": hint}
    return _Described("button", lambda: properties)


class _Page:
    """The parts of a page. They describe whichever state is `shown`."""

    def __init__(self, book: Book, pages: Mapping[str, Page], files: Mapping[str, str]) -> None:
        self.book, self.store, self.shown = book, Store(), 0
        view, self.hint = book.view, Html()
        self.cards = []
        for place, exhibit in enumerate(view.exhibits):
            figures = [state.figures[exhibit.name] for state in book.states if exhibit.name in state.figures]
            card = ExportedCard(exhibit, book.model, figures, self.store, main=not place)
            if exhibit.player and exhibit.player.setting in book.films:
                card.player = self._player(exhibit.player.setting, exhibit.player.seconds)
            self.cards.append(card)
        layout = lay_out(
            self.cards,
            n_main=view.n_main,
            question=view.question,
            idea=with_file_links(for_reading(view.idea), files),
            lesson=with_file_links(lesson_for_reading(lesson(view.lesson)), files),
            message=lambda: notice(self.state.message),
            code=lambda: self.state.code,
            side=self._side(),
        )
        head, foot = (Html(with_file_links(links(book.page.name, pages), files)) for links in (menu, turns))
        self.root = box(head, layout, foot)

    @property
    def state(self) -> State:
        return self.book.states[self.shown]

    def describe(self, number: int) -> dict[int, dict[str, Any]]:
        """The properties of every part in one state."""
        self.shown, described = number, {}
        for card in self.cards:
            card.show(self.state.figures.get(card.exhibit.name) or Figure.absent("Nothing to show here."))

        def visit(part: Part) -> int:
            inside = [part.content()] if isinstance(part, Fold) else part.children()
            described[part.id] = {"kind": part.kind, "children": [*map(visit, inside)], **part.properties()}
            return part.id

        visit(self.root)
        return described

    def _side(self) -> Part:
        book = self.book
        tries = [
            _button(reworded(each.label), state, notice(hint, kind="hint"))
            for each, state in book.tries
            if (hint := for_reading(each.filled(each.lesson, partial(book.model.seen, each.settings))))
        ]
        return box(
            _Described("slider", self._slider) if book.stops else None,
            box(_button("↶ Back to the opening picture", 0, look="quiet"), kind="buttons"),
            self._guide() if book.steps else None,
            box(Html("<h2>Try this</h2>"), box(*tries, kind="buttons")) if tries else None,
            self.hint,
            Html(_ABOUT),
            kind="side",
        )

    def _slider(self) -> dict[str, Any]:
        book = self.book
        parameter, value = book.model.parameter(book.slider), self.state.settings[book.slider]
        values = [book.states[stop].settings[book.slider] for stop in book.stops]
        if value in values:
            place = values.index(value)
        else:  # a step or a try has gone between the stops
            place = 0 if isinstance(value, str) else int(np.abs(np.subtract(values, value)).argmin())
        scale = {"min": 0, "max": len(values) - 1, "step": 1, "value": place, "states": book.stops}
        help_text = for_reading(parameter.doc or "")
        return {"label": parameter.label, "help": help_text, "text": value_text(parameter, value), **scale}

    def _player(self, setting: str, seconds: float) -> Part:
        """Only the opening picture has its frames, so the player stands under that alone."""
        film = self.book.films[setting]
        frames, states = list(film), list(film.values())

        def properties() -> dict[str, Any]:
            frame = self.state.settings[setting]
            frame = frames[-1] if frame is None else min(frame, frames[-1])
            return {
                "label": self.book.model.parameter(setting).label,
                "value": int(np.searchsorted(frames, frame)),
                "last": len(frames) - 1,
                "text": f"{frame} of {frames[-1]}",
                "seconds": seconds,
                "states": states,
                "hidden": self.shown not in (0, *states),
            }

        return _Described("player", properties)

    def _guide(self) -> Part:
        book = self.book
        steps = [
            {
                "predict": reworded(step.filled(step.predict, partial(book.model.seen, step.before))),
                "choices": step.choices,
                "do": change_text(book.model, book.states[before].settings, book.states[after].settings),
                "verdicts": {guess: verdict(step, guess) for guess in step.choices},
                "reason": reworded(step.filled(step.why, partial(book.model.seen, step.settings))),
                "before": before,
                "after": after,
            }
            for step, (before, after) in zip(book.model.steps, book.steps, strict=True)
        ]
        properties = {"steps": steps, "count": len(steps), "place": 0, "guess": "", "why": "", **steps[0]}
        return _Described("guide", lambda: properties)


def describe(
    book: Book, pages: Mapping[str, Page], files: Mapping[str, str]
) -> tuple[dict[str, Any], list[Any]]:
    """The page's content, and the columns that this refers to. `files` names the file of each of `pages`.

    The content has every part's properties on opening, and for each state those that differ.
    """
    page = _Page(book, pages, files)
    opening = page.describe(0)
    states = [
        {
            number: changed
            for number, properties in page.describe(state).items()
            if (changed := {k: v for k, v in properties.items() if opening[number].get(k, opening) != v})
        }
        for state in range(len(book.states))
    ]
    return {
        "parts": opening,
        "states": states,
        "root": page.root.id,
        "hint": page.hint.id,
    }, page.store.columns
