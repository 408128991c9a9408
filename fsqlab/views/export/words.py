"""A page's words, for a reader who has the guided path and one slider, and nothing to drag."""

import re
from collections.abc import Mapping
from typing import Any

from fsqlab.models.base import PageModel
from fsqlab.models.figures import readable
from fsqlab.models.scene import PRESETS

#: What marks a sentence as an instruction that only the live lab can follow.
LIVE_ONLY = re.compile(r"\b(drag\w*|knobs?|upload\w*|More settings|Edit the signal)\b", re.IGNORECASE)
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+(?=[A-Z<“\"])")
_PARAGRAPH = re.compile(r"(?<=<p>).*?(?=</p>)|(?<=<li>)(?!\s*<p>).*?(?=</li>)", re.DOTALL)


def for_reading(text: str) -> str:
    """A paragraph without the sentences that only the live lab can follow."""
    return " ".join(each for each in _SENTENCE_END.split(text.strip()) if not LIVE_ONLY.search(each))


def lesson_for_reading(markup: str) -> str:
    """The same for each paragraph of a lesson."""
    return _PARAGRAPH.sub(lambda found: for_reading(found[0]), markup)


def with_file_links(markup: str, files: Mapping[str, str]) -> str:
    """Point each link at its page's file. One to a page that is not exported becomes plain text."""

    def link(found: re.Match[str]) -> str:
        before, page, after, text = found.groups()
        return f'<a{before}href="{files[page]}"{after}>{text}</a>' if page in files else text

    return re.sub(r'<a([^>]*)href="\?page=([\w-]+)[^"]*"([^>]*)>(.*?)</a>', link, markup, flags=re.DOTALL)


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
