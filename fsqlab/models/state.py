"""One visitor's whole state, and the link that holds it."""

import base64
import zlib
from typing import Any
from urllib.parse import parse_qs, urlsplit

from fsqlab.models.base import PageModel
from fsqlab.models.registry import PAGES, model_class
from fsqlab.models.scene import Scene
from fsqlab.models.settings import from_json, to_json
from fsqlab.support import checks

VERSION = 1
MAX_STATE_BYTES = 100_000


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


class LabState:
    """The page in view, the scene, and the model of each page visited.

    Examples
    --------
    >>> state = LabState()
    >>> state.scene.seed = 7
    >>> LabState.from_link(state.link()).scene.seed
    7
    """

    def __init__(self, page: str = "start", scene: Scene | None = None) -> None:
        self.page = checks.choice("page", page, PAGES)
        self.scene = Scene() if scene is None else scene
        self._models: dict[str, PageModel] = {}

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
        return f"?page={self.page}&v={VERSION}&state={state}"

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
        for name, settings in stored["pages"].items():
            model = state.model(name)
            model.param.update(**model.checked(settings))
        return state
