"""What the views of all pages share."""

import base64
from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.sound import wav
from fsqlab.views.charts import Exhibit
from fsqlab.views.frame import Frame
from fsqlab.views.parts.basic import Box, Button, Errand, Fold, Html, Part, box, lesson, notice
from fsqlab.views.parts.cards import Card
from fsqlab.views.parts.controls import control
from fsqlab.views.parts.guide import Guide
from fsqlab.views.parts.layout import lay_out
from fsqlab.views.parts.scene_editor import SceneEditor
from fsqlab.views.runner import Runner

_WORKING = '<label class="note progress" role="status"><progress></progress> Working…</label>'


class PageView:
    """One page. A subclass states its `question`, `idea`, `exhibits` and `controls`, and has no mathematics.

    The first exhibit is the main figure, and the first `n_main` make the first screen. Settings that
    `controls` leaves out are folded away under "More settings".
    """

    question: ClassVar[str]
    #: Two or three plain sentences, as markup.
    idea: ClassVar[str] = ""
    exhibits: ClassVar[tuple[Exhibit, ...]]
    #: At most five.
    controls: ClassVar[tuple[str, ...]]
    n_main: ClassVar[int] = 1

    def __init__(self, model: PageModel, browser: Frame) -> None:
        self.model, self.frame, self._state = model, browser, browser.content.state
        #: What the page shows now.
        self.outcome = Outcome()
        self.cards = {
            exhibit.name: Card(
                exhibit, model, main=not place, in_view=place < self.n_main or not browser.owns_tab
            )
            for place, exhibit in enumerate(self.exhibits)
        }
        self.runner = Runner(model, self)
        self._busy, self._hint = False, ""
        self._sounds: dict[str, Button] = {}
        self.layout = self._lay_out()

    @property
    def is_current(self) -> bool:
        """Whether `outcome` has figures, and they belong to the present settings."""
        return bool(self.outcome.figures) and not self.runner.behind

    @property
    def awaits_trials(self) -> bool:
        """Whether a figure in view comes from the study."""
        return any(card.in_view and name not in self.outcome.figures for name, card in self.cards.items())

    def control(self, name: str) -> Any:
        """The control for a setting. Override it for one that needs more than a slider, a list or a field."""
        return control(self.model.parameter(name))

    def extras(self) -> list[Any]:
        """What else stands under the controls, such as downloads."""
        return []

    def refresh(self) -> None:
        """Bring the page up to date with its settings."""
        self._hint = ""
        self.runner.refresh(in_background=self.frame.attached)

    def stop(self) -> None:
        """Stop working, since nobody is looking."""
        self.runner.stop()

    def draw(self, outcome: Outcome) -> None:
        """Draw an outcome. Extend it to update a page's own parts."""
        same_study = outcome.study is not None and outcome.study is self.outcome.study
        self.outcome, self._busy = outcome, False
        for name, card in self.cards.items():
            if name in outcome.figures:
                card.show(outcome.figures[name])
            elif not same_study:
                # It stays in place, so that the page does not jump and a handle can be dragged back.
                card.stale = True
            if not same_study:
                card.progress = 0, 0
            if card.playback and not outcome.message:
                card.playback.length = outcome.lengths.get(card.playback.player.setting, 0)
        if not outcome.message and list(outcome.sounds) != list(self._sounds):
            self._sounds = {name: Button(f"♪ {name}", partial(self._sound, name)) for name in outcome.sounds}
        self.frame.update()

    def draw_busy(self) -> None:
        """Say that the figures are out of date, and new ones on their way."""
        self._busy = True
        for card in self.cards.values():
            card.stale = True
        self.frame.update()

    def draw_study(self, figures: dict[str, Figure], done: int, total: int) -> None:
        """Draw the figures of the trials so far."""
        if self.frame.away:
            self.stop()
        for name, card in self.cards.items():
            if name in figures:
                card.show(figures[name])
            if name in figures or name not in self.outcome.figures:
                card.progress = done, total
        self.frame.update()

    def _sound(self, name: str) -> Errand | None:
        sounds, duration = self.outcome.sounds, self.outcome.duration or self.model.scene.duration
        if name not in sounds:
            return None
        return lambda: {"sound": base64.b64encode(wav(sounds, name, duration)).decode()}

    def _set_up(self, settings: Mapping[str, Any], hint: str = "") -> None:
        self._state.restart(settings)
        self._hint = hint

    def _side(self) -> Part:
        model, state = self.model, self._state
        played = [exhibit.player.setting for exhibit in self.exhibits if exhibit.player]
        more = [name for name in model.linked() if name not in (*self.controls, *played)]
        undo = Button("↶ Undo", state.undo, enabled=lambda: state.can_undo, look="quiet")
        own = Button("Back to this page's signal", state.use_own_scene, look="quiet")
        tries = [
            Button(each.label, partial(self._set_up, each.settings, each.lesson)) for each in model.tries
        ]
        return box(
            *map(self.control, self.controls),
            Box(lambda: [undo, own if model.uses_scene and state.travels else None], "buttons"),
            *self.extras(),
            Guide(type(model).__name__, model.steps, self._set_up) if model.steps else None,
            box(Html("<h2>Try this</h2>"), box(*tries, kind="buttons")) if tries else None,
            Html(lambda: notice(self._hint, kind="hint")),
            Fold("More settings", lambda: box(*map(self.control, more))) if more else None,
            Box(lambda: list(self._sounds.values()), "buttons"),
            kind="side",
        )

    def _lay_out(self) -> Part:
        return lay_out(
            list(self.cards.values()),
            n_main=self.n_main,
            question=self.question,
            idea=self.idea,
            lesson=lesson(type(self).__module__.rpartition(".")[2]),
            message=lambda: _WORKING if self._busy else notice(self.outcome.message),
            code=lambda: self.outcome.code,
            side=self._side(),
            editor=(lambda: SceneEditor(self.model.scene)) if self.model.uses_scene else None,
        )
