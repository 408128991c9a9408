"""One visitor's whole state, and the link that holds it."""

import base64
import time
import zlib
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qs, urlsplit

from fsqlab.models.base import PageModel
from fsqlab.models.registry import PAGES, model_class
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


@dataclass(frozen=True)
class _Moment:
    """What `undo` returns to. `settings` are those of `page`, if they were replaced too."""

    page: str
    scene: dict[str, Any]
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

    def __init__(self, page: str = "start", scene: Scene | None = None) -> None:
        self.page = checks.choice("page", page, PAGES)
        self.scene = Scene(**model_class(page).default_scene) if scene is None else scene
        self._models: dict[str, PageModel] = {}
        #: The scene that the lab itself last set up on each page.
        self._offered = {self.page: self.scene.settings()}
        self._chosen = scene is not None
        self._history: deque[_Moment] = deque(maxlen=_UNDO_DEPTH)
        self._gesture: tuple[object, float] = None, 0.0

    @property
    def travels(self) -> bool:
        """Whether the visitor has chosen or edited the scene, so that it goes with them from page to page."""
        return self._chosen or self.scene.settings() != self._offered[self.page]

    @property
    def can_undo(self) -> bool:
        """Whether there is a change to take back."""
        return bool(self._history)

    def turn(self, page: str) -> None:
        """Go to a page. It shows its own scene, unless the visitor's travels."""
        own = Scene(**model_class(page).default_scene).settings()
        self._chosen, self.page = self.travels, page
        offered = self._offered.setdefault(page, own)
        if not self._chosen:
            self.scene.param.update(**offered)

    def restart(self, settings: Mapping[str, Any]) -> None:
        """Set up a step or a try on the page in view. It can be undone, and its scene does not travel."""
        model = self.model()
        before = self._now(model.settings())
        model.restart(settings)
        if model.uses_scene:
            self._offered[self.page], self._chosen = self.scene.settings(), False
        self._record(before, self._now(model.settings()))

    def use_own_scene(self) -> None:
        """Put the visitor's scene aside for the page's own. It can be undone."""
        before = self._now({})
        self._offered[self.page], self._chosen = Scene(**self.model().default_scene).settings(), False
        self.scene.param.update(**self._offered[self.page])
        self._record(before, self._now({}))

    @contextmanager
    def editing(self, control: object) -> Iterator[None]:
        """Let a change of scene that `control` makes within this block be undone."""
        before = self._now({})
        yield
        if self.scene.settings() != before.scene:
            last, when = self._gesture
            if control != last or time.monotonic() - when > _GESTURE_SECONDS:
                self._history.append(before)
            self._chosen, self._gesture = True, (control, time.monotonic())

    def undo(self) -> None:
        """Take back the last change of scene, step or try, if there is one."""
        if not self._history:
            return
        moment, self._gesture = self._history.pop(), (None, 0.0)
        self.model(moment.page).param.update(**moment.settings)
        self._chosen = moment.travels
        if not moment.travels:
            self._offered[moment.page] = moment.scene
        self.scene.param.update(**(moment.scene if moment.travels else self._offered[self.page]))

    def _now(self, settings: dict[str, Any]) -> _Moment:
        return _Moment(self.page, self.scene.settings(), self.travels, settings)

    def _record(self, before: _Moment, after: _Moment) -> None:
        self._gesture = None, 0.0
        if before != after:
            self._history.append(before)

    def model(self, page: str | None = None) -> PageModel:
        """The model of a page, by default of the one in view. It is imported and made on first use."""
        page = self.page if page is None else page
        if page not in self._models:
            self._models[page] = model_class(page)(self.scene)
        return self._models[page]

    def link(self) -> str:
        """The query string that restores this state. Defaults are written too, so that they may change."""
        self.model()
        pages = {page: model.settings() for page, model in self._models.items()}
        state = _pack({"scene": self.scene.settings(), "pages": pages})
        return f"?page={self.page}{'' if self.travels else '&scene=page'}&v={VERSION}&state={state}"

    @classmethod
    def from_link(cls, link: str, *, page: str = "start") -> "LabState":
        """The state in a URL or query string. Any fault raises `ValueError`, so half a link is never used."""
        query = parse_qs(urlsplit(link).query, keep_blank_values=True)
        if repeated := [name for name in ("page", "v", "state") if len(query.get(name, ())) > 1]:
            raise ValueError(f"it gives {repeated[0]} twice")
        page = query.get("page", [page])[0]
        if "state" not in query and "v" not in query:
            return cls(page)
        if query.get("v") != [str(VERSION)]:
            raise ValueError(f"it is not of version {VERSION}, and may come from a newer fsqlab")
        stored = _unpack(query.get("state", [""])[0])
        if set(stored) != {"scene", "pages"} or not isinstance(stored["pages"], dict):
            raise ValueError("it must hold a scene and the settings of pages")
        state = cls(page, Scene(**Scene.checked(stored["scene"])))
        state._chosen = query.get("scene") != ["page"]
        for name, settings in stored["pages"].items():
            model = state.model(name)
            model.param.update(**model.checked(settings))
        return state
