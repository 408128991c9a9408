"""What the models of all pages share."""

import math
import time
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, TypeVar

import param

from fsqlab.models.faults import explain
from fsqlab.models.figures import Figure
from fsqlab.models.guided import Seen, Step, Try
from fsqlab.models.scene import Scene
from fsqlab.models.settings import Derived, Numbers, Settings, nearest_allowed
from fsqlab.models.study import Study
from fsqlab.models.wording import in_page_words
from fsqlab.support import checks
from fsqlab.support.results import ConvergenceWarning, Result
from fsqlab.support.threads import one_blas_thread
from fsqlab.support.types import Array, Signal

__all__ = ["AbandonedError", "Outcome", "PageModel", "Step", "Try"]

Kept = TypeVar("Kept")

# A page says in its caption that a recovery did not converge. `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=ConvergenceWarning, module=r"fsqlab\.models\.")


class AbandonedError(Exception):
    """The settings have changed, and nobody wants this computation any more."""


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Result):
    """Everything that a page shows for one state of its controls.

    Attributes
    ----------
    figures : dict of str to Figure
        The figures that are ready at once.
    code : str
        A few lines of `fsqlab` code that reproduce the page.
    numbers : dict
        Variables that `code` defines, with the values that the page found for them.
    sounds : dict of str to callable
        Signals on [0, `duration`] that can be played, by name.
    duration : float, optional
        The length of those signals, if it is not the scene's.
    study : Study, optional
        Repeated trials, which give the remaining figures.
    message : str
        Why these settings give nothing else.
    lengths : dict of str to int
        How many frames there are to play, by the name of the setting that counts them from 0.
    is_preview : bool
        Whether this came of `PageModel.preview`, and lacks something that `compute` would give.
    """

    figures: dict[str, Figure] = field(default_factory=dict)
    code: str = ""
    numbers: dict[str, Any] = field(default_factory=dict)
    sounds: dict[str, Signal] = field(default_factory=dict)
    duration: float | None = None
    study: Study | None = None
    message: str = ""
    lengths: dict[str, int] = field(default_factory=dict)
    is_preview: bool = field(default=False, kw_only=True)

    def _summary(self) -> dict[str, object]:
        return {"message": self.message} if self.message else {"figures": list(self.figures), **self.numbers}


class PageModel(Settings):
    """The settings of one page, and the figures that follow from them. It needs no view.

    A subclass declares its parameters, `steps` and `tries`, and implements `compute`. Wherever a setting is
    named, ``"scene.seed"`` names one of the scene's.

    Any setting may be given a reference, such as a widget or another model's parameter. `outcome` follows
    the settings and the scene. It is computed when it is read, or at once if anything watches it.

    Examples
    --------
    >>> from fsqlab.models.pages.noise import NoiseModel
    >>> first = NoiseModel()
    >>> second = NoiseModel(inside=first.param.inside)
    >>> ratio = second.param.outcome.rx().numbers["ratio"]
    >>> first.inside = 1.0
    >>> round(ratio.rx.value, 6)
    1.0
    """

    scene: Scene = param.ClassSelector(class_=Scene, precedence=-1, doc="The signal that pages share.")  # type: ignore[assignment]
    outcome: Outcome = Derived(Outcome(), doc="What `run` gives for the present settings.")  # type: ignore[assignment]

    #: How the scene that shows this page's effect differs from `Scene()`.
    default_scene: ClassVar[Mapping[str, Any]] = {}
    steps: ClassVar[tuple[Step, ...]] = ()
    tries: ClassVar[tuple[Try, ...]] = ()
    uses_scene: ClassVar[bool] = True
    #: Settings that choose only what is looked at, so that they end no replay and spoil no guided step.
    of_the_display: ClassVar[tuple[str, ...]] = ()
    #: Numbers that the visitor has won. A link holds them, but no control, step or undo changes them.
    earned: ClassVar[tuple[str, ...]] = ()
    _seen: ClassVar[dict[str, Seen]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls._seen = {}

    def __init__(self, scene: Scene | None = None, **values: Any) -> None:
        self._kept: dict[str, tuple[dict[str, Any], list[Any], Any]] = {}
        self._deadline, self._is_held = math.inf, True
        self._on_scene: Any = None
        scene = Scene(**self.default_scene) if scene is None else scene
        super().__init__(scene=scene, outcome=Outcome(), **values)
        self._is_held = False
        # After any watcher by which one setting adjusts another.
        self.param.watch(self._announce, [*self.linked(), *self.unlinked], precedence=1)
        self.param.watch(self._follow_scene, "scene", onlychanged=False)
        self._follow_scene()

    def _follow_scene(self, *_: object) -> None:
        if self._on_scene:
            self._on_scene.inst.param.unwatch(self._on_scene)
        self._on_scene = self.scene.param.watch(self._announce, Scene.linked(), precedence=1)
        self._announce()

    def _announce(self, *_: object) -> None:
        if self.param.watchers.get("outcome", {}).get("value"):
            self._derive()

    def _derive(self) -> None:
        if self._is_held:
            return
        # A study reads its model's settings as it runs, so it gets a copy that stands still.
        outcome = self.remember("outcome", lambda: self.snapshot().run())
        if outcome is not self.param.get_value_generator("outcome"):
            with param.parameterized.edit_constant(self):
                self.outcome = outcome

    @contextmanager
    def _as_one_change(self) -> Iterator[None]:
        was_held, self._is_held = self._is_held, True
        try:
            yield
        finally:
            self._is_held = was_held
        self._announce()

    @classmethod
    def linked(cls) -> list[str]:
        """The page's own stored parameters; the scene is stored once for all pages."""
        return [name for name in super().linked() if name not in ("scene", *cls.earned)]

    def _settable(self) -> list[str]:
        return list(self.all_settings())

    def all_settings(self) -> dict[str, Any]:
        """The page's stored settings and, if it uses one, its scene's."""
        scene = self.scene.settings() if self.uses_scene else {}
        return self.settings() | {f"scene.{name}": value for name, value in scene.items()}

    @classmethod
    def set_up(cls, settings: Mapping[str, Any]) -> Self:
        """A new model, with a scene of its own, that differs from the defaults by `settings`."""
        model = cls()
        model.update(settings)
        return model

    @classmethod
    def seen(cls, settings: Mapping[str, Any]) -> Seen:
        """What every visitor sees under a step's or a try's `settings`, before any trials. It is kept."""
        if (key := repr(settings)) not in cls._seen:
            model = cls.set_up(settings)
            cls._seen[key] = Seen(model.all_settings(), model.run().figures)
        return cls._seen[key]

    def compute(self) -> Outcome:
        """The page's figures. It changes no parameter, and may raise a `ValueError` to advise a visitor."""
        raise NotImplementedError

    def preview(self) -> Outcome:
        """What a live page shows while a control moves. Override it to leave out what is slow to compute."""
        return self.compute()

    def run(self, *, preview: bool = False) -> Outcome:
        """The figures for the current settings, or their `preview`, or else a plain message."""
        try:
            with one_blas_thread():
                return self.preview() if preview else self.compute()
        except ValueError as error:
            return Outcome(message=self.in_own_words(explain(error, self)))

    @classmethod
    def in_own_words(cls, text: str) -> str:
        """A message of the library's, with this page's controls in place of the arguments that they set."""
        return in_page_words(text, {name: cls.param[name] for name in cls.linked()})

    def figures(self) -> dict[str, Figure]:
        """Every figure, after running the page's trials to the end. Bad settings raise `ValueError`."""
        with one_blas_thread():
            outcome = self.compute()
        if outcome.message:
            raise ValueError(outcome.message)
        return outcome.figures | (outcome.study.finish() if outcome.study else {})

    def parameter(self, name: str) -> param.Parameter:
        """The parameter behind ``"k"`` or ``"scene.seed"``."""
        owner = self.scene if name.startswith("scene.") else self
        return owner.param[name.removeprefix("scene.")]

    def update(self, settings: Mapping[str, Any]) -> None:
        """Change several settings. A scene's preset goes first, so that the others can amend it."""
        shared = {name[6:]: value for name, value in settings.items() if name.startswith("scene.")}
        with self._as_one_change():
            if "preset" in shared:
                self.scene.preset = shared.pop("preset")
            self.scene.param.update(**shared)
            self.param.update(
                **{name: value for name, value in settings.items() if not name.startswith("scene.")}
            )

    def restart(self, settings: Mapping[str, Any]) -> None:
        """Return to the page's defaults, scene included, and then `update`."""
        fresh = type(self)()
        with self._as_one_change():
            self.update(fresh.all_settings())
            self.update(settings)

    def attempt(self, example: Try | Step) -> None:
        """Set up one of `tries` or `steps`. All else returns to its default, so it shows what it promises."""
        self.restart(example.settings)

    def drag(self, name: str, value: float, index: int = 0) -> None:
        """Follow handle number `index` to `value`, which is in the units of the figure's axis.

        `name` is a numeric setting, a `Numbers`, or a column such as ``"scene.tones.frequency"``. Extend
        this where the axis is not in the setting's units, or where a drag changes more than one setting.
        """
        if name.startswith("scene.tones."):
            self.scene.move_tone(index, name.removeprefix("scene.tones."), value)
            return
        parameter: Any = self.parameter(name)
        owner, name = parameter.owner, parameter.name
        new: Any = nearest_allowed(parameter, value)
        if isinstance(parameter, Numbers | param.Range):
            old = getattr(owner, name)
            index = checks.integer("index", index, at_least=0, at_most=len(old) - 1)
            new = [*old[:index], new, *old[index + 1 :]]
            if isinstance(parameter, param.Range):
                new.sort()
        owner.assign(name, new)

    def snapshot(self) -> Self:
        """A copy that a thread can compute on while the controls move."""
        values = {name: getattr(self, name) for name in (*self.linked(), *self.unlinked)}
        copy = type(self)(Scene(**self.scene.settings()), **values)
        copy._kept = self._kept
        return copy

    def abandon(self, *, after: float) -> None:
        """Make this snapshot's `interruptible` signals raise, once so many seconds have passed."""
        self._deadline = min(self._deadline, time.monotonic() + after)

    def interruptible(self, signal: Signal) -> Signal:
        """The signal to give an algorithm that may run for seconds, so that a moved control can stop it."""

        def read(times: Array) -> Any:
            if time.monotonic() > self._deadline:
                raise AbandonedError
            return signal(times)

        return read

    def remember(self, key: str, make: Callable[[], Kept], *, ignoring: Collection[str] = ()) -> Kept:
        """`make()`, called again only when a setting outside `ignoring` has changed.

        This keeps a scrubber quick, and keeps a `Study` running while an unrelated control moves.
        """
        settings = {name: repr(value) for name, value in self.all_settings().items() if name not in ignoring}
        objects = [getattr(self, name) for name in self.unlinked if name not in ignoring]
        old = self._kept.get(key)
        if not old or old[0] != settings or any(a is not b for a, b in zip(old[1], objects, strict=True)):
            old = self._kept[key] = settings, objects, make()
        return old[2]
