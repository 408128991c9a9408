"""What the views of all pages share."""

import base64
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from fsqlab.models.base import Outcome, PageModel
from fsqlab.models.figures import Figure
from fsqlab.models.guided import Seen, Try, differences
from fsqlab.models.sound import wav
from fsqlab.views.charts import Exhibit
from fsqlab.views.frame import Frame
from fsqlab.views.parts.basic import Box, Button, Errand, Fold, Html, Part, box, lesson, notice
from fsqlab.views.parts.cards import Card
from fsqlab.views.parts.controls import control
from fsqlab.views.parts.guide import Guide
from fsqlab.views.parts.layout import lay_out, linked_within
from fsqlab.views.parts.scene_editor import SceneEditor
from fsqlab.views.runner import Runner
from fsqlab.views.style import asset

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
    #: The mathematics, as Markdown. Each of the lab's own pages has it in a file of `lessons`.
    lesson: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        package, _, stem = cls.__module__.rpartition(".")
        if package == "fsqlab.views.pages" and not cls.lesson:
            with suppress(FileNotFoundError):
                cls.lesson = asset(f"lessons/{stem}.md")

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
        self._played = [exhibit.player.setting for exhibit in self.exhibits if exhibit.player]
        self._last_settings: dict[str, Any] = {}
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
        changed = differences(self._last_settings, settings := self.model.all_settings())
        self._last_settings = settings
        if changed:
            self._hint = ""
        if changed - {*self._played, *self.model.of_the_display}:
            # A frame of the last film would pass for the result of these settings.
            ended = {name: self.model.param[name].default for name in self._played if name not in changed}
            self.model.param.update(**ended)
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

    def _look(self) -> Seen | None:
        shown = {name: card.figure for name, card in self.cards.items() if card.figure and not card.stale}
        return Seen(self.model.all_settings(), shown) if self.is_current else None

    def _try(self, example: Try) -> None:
        self._state.restart(example.settings)
        self._hint = example.filled(example.lesson, partial(self.model.seen, example.settings))

    def _undo_label(self) -> str:
        state = self._state
        return (
            "↶ Undo"
            if state.undo_page in (None, state.page)
            else f"↶ Undo on {state.pages[state.undo_page].title}"
        )

    def _side(self) -> Part:
        model, state = self.model, self._state
        more = [name for name in model.linked() if name not in (*self.controls, *self._played)]
        undo = Button(
            self._undo_label, self.frame.content.undo, enabled=lambda: bool(state.undo_page), look="quiet"
        )
        own = Button("Back to this page's signal", state.use_own_scene, look="quiet")
        tries = [Button(each.label, partial(self._try, each)) for each in model.tries]
        return box(
            *map(self.control, self.controls),
            Box(lambda: [undo, own if model.uses_scene and state.travels else None], "buttons"),
            *self.extras(),
            Guide(state, model, self._look) if model.steps else None,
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
            idea=linked_within(self.idea, self._state.pages),
            lesson=linked_within(lesson(self.lesson), self._state.pages),
            message=lambda: _WORKING if self._busy else notice(self.outcome.message),
            code=lambda: self.outcome.code,
            side=self._side(),
            editor=(lambda: SceneEditor(self.model.scene)) if self.model.uses_scene else None,
        )
