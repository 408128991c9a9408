"""What the views of all pages share."""

import asyncio
from functools import partial
from html import escape
from typing import Any, ClassVar

import panel as pn
from panel.viewable import Viewable, Viewer

from fsqlab.models.base import Outcome, PageModel, Try
from fsqlab.models.figures import Figure
from fsqlab.models.sound import wav
from fsqlab.views.browser import Browser, redraw, tab_is_closed
from fsqlab.views.charts import Exhibit
from fsqlab.views.controls import control
from fsqlab.views.parts import box, button, fold, html, lesson, notice
from fsqlab.views.plots import Card
from fsqlab.views.runner import Runner
from fsqlab.views.scene_editor import SceneEditor


class PageView(Viewer):
    """One page. A subclass states its `question`, `exhibits` and `controls`, and holds no mathematics.

    The first `n_main` exhibits stand beside the controls and the others follow the lesson. Settings that
    `controls` leaves out are folded away under "More settings".
    """

    question: ClassVar[str]
    exhibits: ClassVar[tuple[Exhibit, ...]]
    #: At most five.
    controls: ClassVar[tuple[str, ...]]
    n_main: ClassVar[int] = 1

    def __init__(self, model: PageModel, browser: Browser) -> None:
        super().__init__()
        self.model, self._browser = model, browser
        #: What the page shows now.
        self.outcome = Outcome()
        self.cards = {exhibit.name: Card(exhibit) for exhibit in self.exhibits}
        self._runner = Runner(model, self, lambda draw: redraw(self._layout, draw))
        self._message, self._hint, self._code = html(), html(), html()
        self._sounds = box(kind="buttons")
        self._sound_names: list[str] = []
        self._layout = self._lay_out()

    def __panel__(self) -> Viewable:
        return self._layout

    def control(self, name: str) -> Any:
        """The widget for a setting. Override it for one that needs more than a slider, a list or a field."""
        return control(self.model.parameter(name))

    def extras(self) -> list[Any]:
        """What else stands under the controls, such as downloads."""
        return []

    def refresh(self) -> None:
        """Bring the page up to date with its settings."""
        self._hint.object = ""
        self._runner.refresh(in_background=self._browser.attached)

    def stop(self) -> None:
        """Stop working, since nobody is looking."""
        self._runner.stop()

    def draw(self, outcome: Outcome) -> None:
        """Draw an outcome. Extend it to update a page's own widgets."""
        self.outcome = outcome
        self._message.object = notice(outcome.message)
        for name, card in self.cards.items():
            # Old numbers must not stand beside new settings.
            card.layout.visible = not outcome.message
            if name in outcome.figures:
                card.show(outcome.figures[name])
                card.show_progress(0, 0)
        self._code.object = f'<pre tabindex="0"><code>{escape(outcome.code)}</code></pre>'
        if list(outcome.sounds) != self._sound_names and not outcome.message:
            self._sound_names = list(outcome.sounds)
            self._sounds[:] = [button(f"♪ {name}", partial(self._play, name)) for name in outcome.sounds]

    def draw_first(self, figures: dict[str, Figure]) -> None:
        """Draw the main figure ahead of the rest."""
        if (name := self.exhibits[0].name) in figures:
            self.cards[name].preview(figures[name])

    def draw_busy(self) -> None:
        """Say that new figures are on their way."""
        self._message.object = '<label class="progress"><progress></progress> Working…</label>'

    def draw_study(self, figures: dict[str, Figure], done: int, total: int) -> None:
        """Draw the figures of the trials so far."""
        if tab_is_closed():
            self.stop()
        for name, card in self.cards.items():
            if name in figures:
                card.show(figures[name])
            if name in figures or name not in self.outcome.figures:
                card.show_progress(done, total)

    def _play(self, name: str) -> None:
        sounds, duration = self.outcome.sounds, self.outcome.duration or self.model.scene.duration

        async def play() -> None:
            sound = await asyncio.to_thread(wav, sounds, name, duration)
            redraw(self._layout, partial(self._browser.play, sound))

        if name in sounds:
            pn.state.execute(play)

    def _attempt(self, example: Try) -> None:
        self.model.attempt(example)
        self._hint.object = notice(example.lesson, kind="hint")

    def _side(self) -> pn.Column:
        model = self.model
        side = box(*map(self.control, self.controls), kind="side")
        if more := [name for name in model.linked() if name not in self.controls]:
            side.append(
                fold("More settings", lambda: box(*(w for w in map(self.control, more) if w is not None)))
            )
        side.extend(self.extras())
        tries = [button(example.label, partial(self._attempt, example)) for example in model.tries]
        side.extend([html("<h2>Try this</h2>"), box(*tries, kind="buttons"), self._hint, self._sounds])
        return side

    def _lay_out(self) -> pn.Column:
        cards = [card.layout for card in self.cards.values()]
        for card in cards[1 : self.n_main]:
            card.css_classes = [*card.css_classes, "after-controls"]
        main = box(self._message, box(*cards[: self.n_main], kind="cards main-cards"), kind="main")
        if self.model.uses_scene:
            main.append(fold("Edit the signal", lambda: SceneEditor(self.model.scene).layout))
        rest = box(
            lesson(type(self).__module__.rpartition(".")[2]),
            box(*cards[self.n_main :], kind="cards"),
            fold("The code for this page", lambda: self._code),
            kind="rest",
        )
        question = html(f"<h1>{escape(self.question)}</h1>")
        return box(question, box(main, self._side(), rest, kind="columns"), kind="page")
