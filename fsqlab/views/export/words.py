"""A page's words, for a reader who has the guided path and one slider, and nothing to drag."""

import re
from collections.abc import Mapping
from itertools import takewhile
from typing import Any

from fsqlab.models.base import PageModel
from fsqlab.models.figures import readable
from fsqlab.models.scene import PRESETS
from fsqlab.views.parts.layout import PAGE_LINK, linked_within

#: What marks a clause as one that only the live lab can follow.
LIVE_ONLY = re.compile(
    r"\b(drag\w*|knobs?|upload\w*|the challenge|press Play|More settings|Edit the signal)\b", re.I
)
#: Beside a figure these are orders to use a control. In a lesson they may be steps of an algorithm.
_ORDER = re.compile(r"(Bring|Choose|Move|Place|Press|Push|Shape)\b")
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z<“\"])")
_CLAUSE_START = re.compile(r"(?=[:;]\s)")
_PARAGRAPH = re.compile(r"(?<=<p>).*?(?=</p>)|(?<=<li>)(?!\s*<p>).*?(?=</li>)", re.DOTALL)


def _until_live(sentence: str) -> str:
    """A sentence, cut short before its first clause that only the live lab can follow."""
    kept = "".join(takewhile(lambda clause: not LIVE_ONLY.search(clause), _CLAUSE_START.split(sentence)))
    return kept + "." if kept and kept != sentence and sentence.endswith(".") else kept


def for_reading(text: str, *, keep_orders: bool = False) -> str:
    """A paragraph without what only the live lab can follow."""
    sentences = (each for each in _SENTENCE_END.split(text.strip()) if keep_orders or not _ORDER.match(each))
    return " ".join(filter(None, map(_until_live, sentences)))


def lesson_for_reading(markup: str) -> str:
    """The same for each paragraph of a lesson."""
    return _PARAGRAPH.sub(lambda found: for_reading(found[0], keep_orders=True), markup)


def reworded(text: str) -> str:
    """A question or a reason, from which nothing can be cut, with "move" for "drag"."""
    endings = {"": "e", "s": "es", "ged": "ed", "ging": "ing"}
    return re.sub(
        r"\b([Dd])rag(s|ged|ging|)\b", lambda m: ("Mov" if m[1] == "D" else "mov") + endings[m[2]], text
    )


def with_file_links(markup: str, files: Mapping[str, str]) -> str:
    """Point each link at its page's file. One to a page that is not exported becomes plain text."""

    return PAGE_LINK.sub(
        lambda link: f'<a{link[1]}href="{files[link[2]]}"{link[3]}>{link[4]}</a>',
        linked_within(markup, files),
    )


def value_text(parameter: Any, value: Any) -> str:
    """A setting's value, as its control would show it."""
    if hasattr(parameter, "get_range"):
        return next((str(name) for name, each in parameter.get_range().items() if each == value), str(value))
    if isinstance(value, bool):
        return "on" if value else "off"
    return readable(value, 5) if isinstance(value, int | float) else str(value)


def change_text(model: PageModel, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """What a guided step does, in place of its instruction to drag."""
    changes = []
    for name, value in after.items():
        if value == before[name] or name == "scene.tones":
            continue
        parameter = model.parameter(name)
        if name == "scene.preset" and value not in PRESETS:
            changes.append("move the tones")
        elif value is None or isinstance(value, tuple | list):
            changes.append(f"change “{parameter.label}”")
        else:
            changes.append(f"set “{parameter.label}” to {value_text(parameter, value)}")
    if not changes and before != after:
        changes.append("move the tones")
    return f"Press “Show me” to {', and '.join(changes) or 'see the answer'}."
