"""One visitor's whole state, and the link that holds it."""

import base64
import time
import zlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs, urlsplit

from fsqlab.models.base import PageModel
from fsqlab.models.guided import differences
from fsqlab.models.registry import Page, course
from fsqlab.models.scene import Scene
from fsqlab.models.settings import from_json, to_json
from fsqlab.support import checks

VERSION = 1
MAX_STATE_BYTES = 100_000
_UNDO_DEPTH = 50
#: Changes by one control that follow each other this closely are one gesture, and are undone together.
_GESTURE_SECONDS = 1.5


def _pack(state: dict[str, Any]) -> str:
    return base64.urlsafe_b64encode(zlib.compress(to_json(state).encode(), 9)).decode().rstrip("=")


def _unpack(text: str) -> dict[str, Any]:
    reader = zlib.decompressobj()
    try:
        packed = base64.b64decode(text + "=" * (-len(text) % 4), altchars="-_", validate=True)
        data = reader.decompress(packed, MAX_STATE_BYTES)
    except (ValueError, zlib.error):
        data = b""
    if not reader.eof or reader.unused_data:
        raise ValueError("it is damaged or cut short")
    return from_json(data)


@lru_cache(maxsize=64)
def _default_scene(model_class: Any) -> dict[str, Any]:
    return Scene(**model_class.default_scene).settings()


@dataclass(frozen=True)
class _Moment:
    """What `undo` returns to: a page, its scene, the one that the lab set up there, and its settings."""

    page: str
    scene: dict[str, Any]
    offered: dict[str, Any]
    travels: bool
    settings: dict[str, Any]


class LabState:
    """The page in view, the scene, and the model of each page visited.

    All models share one `Scene`. It holds each page's own scene in turn, until the visitor changes it.

    Examples
    --------
    >>> state = LabState()
    >>> state.scene.seed = 7
    >>> LabState.from_link(state.link()).scene.seed
    7
    """

    def __init__(
        self,
        page: str | None = None,
        scene: Scene | None = None,
        *,
        pages: Iterable[str | Page] | None = None,
    ) -> None:
        #: The pages in the menu, by name.
        self.pages = course(pages)
        # A link from another course may hold the settings of any of the lab's pages.
        self._known = course() | self.pages
        self.page = next(iter(self.pages)) if page is None else checks.choice("page", page, self.pages)
        self.scene = Scene(**self._own_scene(self.page)) if scene is None else scene
        #: On each page, the settings that a guided step has asked the visitor to change.
        self.asked_for: dict[str, set[str]] = {}
        self._models: dict[str, PageModel] = {}
        #: The scene that the lab itself last set up on each page.
        self._offered = {self.page: self._own_scene(self.page)}
        self._chosen = scene is not None
        self._history: deque[_Moment] = deque(maxlen=_UNDO_DEPTH)
        self._gesture: tuple[object, float] = None, 0.0

    def _page(self, name: str) -> Page:
        return self._known[checks.choice("page", name, self._known)]

    def _own_scene(self, page: str) -> dict[str, Any]:
        return _default_scene(self._page(page).model_class)

    @property
    def travels(self) -> bool:
        """Whether the visitor has chosen or edited the scene, so that it goes with them from page to page."""
        return self._chosen or self.scene.settings() != self._offered[self.page]

    @property
    def undo_page(self) -> str | None:
        """The page of the last change, if there is one to take back."""
        return self._history[-1].page if self._history else None

    def turn(self, page: str) -> None:
        """Go to a page. It shows its own scene, unless the visitor's travels."""
        own = self._own_scene(checks.choice("page", page, self.pages))
        self._chosen, self.page = self.travels, page
        offered = self._offered.setdefault(page, own)
        if not self._chosen:
            self.scene.param.update(**offered)

    def restart(self, settings: Mapping[str, Any]) -> None:
        """Set up a step or a try on the page in view. It can be undone, and its scene does not travel."""
        before = self._now()
        self.model().restart(settings)
        if self.model().uses_scene:
            self._offer(self.scene.settings())
        self._record(before)

    def use_own_scene(self) -> None:
        """Put the visitor's scene aside for the page's own. It can be undone."""
        before = self._now()
        self._offer(self._own_scene(self.page))
        self._record(before)

    def _offer(self, scene: dict[str, Any]) -> None:
        self._offered[self.page], self._chosen = scene, False
        self.scene.param.update(**scene)

    @contextmanager
    def editing(self, control: object) -> Iterator[None]:
        """Let what `control` changes within this block be undone."""
        before = self._now()
        yield
        if self._now() == before:
            return
        if edited := {f"scene.{name}" for name in differences(before.scene, self.scene.settings())}:
            # What a guided step asks for belongs to its lesson, and is no choice of the visitor's.
            if not before.travels and edited <= self.asked_for.get(self.page, set()):
                self._offer(self.scene.settings())
            else:
                self._chosen = True
        last, when = self._gesture
        if control != last or time.monotonic() - when > _GESTURE_SECONDS:
            self._history.append(before)
        self._gesture = control, time.monotonic()

    def undo(self) -> None:
        """Go to the page of the last change, if there is one, and take it back."""
        if not self._history:
            return
        moment, self._gesture = self._history.pop(), (None, 0.0)
        self.turn(moment.page)
        self._offered[self.page], self._chosen = moment.offered, moment.travels
        self.scene.param.update(**moment.scene)
        self.model().param.update(**moment.settings)

    def _now(self) -> _Moment:
        return _Moment(
            self.page, self.scene.settings(), self._offered[self.page], self.travels, self.model().settings()
        )

    def _record(self, before: _Moment) -> None:
        self._gesture = None, 0.0
        if before != self._now():
            self._history.append(before)

    def model(self, page: str | None = None) -> PageModel:
        """The model of a page, by default of the one in view. It is imported and made on first use."""
        page = self.page if page is None else page
        if page not in self._models:
            self._models[page] = model = self._page(page).model_class(self.scene)
            model.param.watch(self._adopt, "scene")
            if model.unlinked:
                model.param.watch(lambda *_: self._forget(page), list(model.unlinked))
        return self._models[page]

    def _adopt(self, event: Any) -> None:
        """A model that is given another scene takes its values, since all pages must go on sharing one."""
        if event.new is not self.scene:
            event.obj.scene = self.scene
            self.scene.param.update(**event.new.settings())

    def _forget(self, page: str) -> None:
        """Settings that were made for one upload must not be brought back under another."""
        self._history = deque((each for each in self._history if each.page != page), maxlen=_UNDO_DEPTH)

    def link(self) -> str:
        """The query string that restores this state. Defaults are written too, so that they may change."""
        self.model()
        travels, models = self.travels, self._models.items()
        state = {"scene": self.scene.settings(), "pages": {page: model.settings() for page, model in models}}
        scenes = {
            page: scene
            for page, scene in self._offered.items()
            if (travels or page != self.page) and scene != self._own_scene(page)
        }
        earned = {
            page: won
            for page, model in models
            if (won := {name: getattr(model, name) for name in model.earned if getattr(model, name)})
        }
        state |= {key: held for key, held in (("scenes", scenes), ("earned", earned)) if held}
        return f"?page={self.page}{'' if travels else '&scene=page'}&v={VERSION}&state={_pack(state)}"

    @classmethod
    def from_link(
        cls, link: str, *, page: str | None = None, pages: Iterable[str | Page] | None = None
    ) -> "LabState":
        """The state in a URL or query string. Any fault raises `ValueError`, so half a link is never used."""
        query = parse_qs(urlsplit(link).query, keep_blank_values=True)
        if repeated := [name for name in ("page", "v", "state") if len(query.get(name, ())) > 1]:
            raise ValueError(f"it gives {repeated[0]} twice")
        page = query["page"][0] if "page" in query else page
        if "state" not in query and "v" not in query:
            return cls(page, pages=pages)
        if query.get("v") != [str(VERSION)]:
            raise ValueError(f"it is not of version {VERSION}, and may come from a newer fsqlab")
        stored: dict[str, Any] = {"scenes": {}, "earned": {}} | _unpack(query.get("state", [""])[0])
        by_page = "pages", "scenes", "earned"
        if set(stored) != {"scene", *by_page} or not all(isinstance(stored[key], dict) for key in by_page):
            raise ValueError("it must hold a scene and the settings of pages")
        state = cls(page, Scene(**Scene.checked(stored["scene"])), pages=pages)
        for name, scene in stored["scenes"].items():
            state._offered[state._page(name).name] = Scene.checked(scene)
        if query.get("scene") == ["page"]:
            state._offer(state.scene.settings())
        for name, settings in stored["pages"].items():
            model = state.model(name)
            model.param.update(**model.checked(settings))
        for name, won in stored["earned"].items():
            model = state.model(name)
            if not isinstance(won, dict):
                raise checks.refuse("earned", won, "an object of names and values")
            for key, value in won.items():
                model.assign(checks.choice("earned", key, model.earned), value)
        return state
