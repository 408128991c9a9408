"""The library's messages, with a page's controls in place of command-line flags and names of arguments."""

import re
from collections.abc import Mapping
from typing import Any

import param

_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*\""""
_CODE = re.compile(
    rf"(?P<quoted>{_QUOTED})"
    r"|(?<![\w-])--(?P<flag>[a-z][a-z-]*)(?P<value> (?:none|-?\d[\d.]*\d?(?:e[-+]?\d+)?))?"
    r"|\b(?P<name>[a-z]\w*)(?P<equals>=)?"
)
#: Arguments whose names are no English words. The others count as names only before "=", "must" or "may be".
_UNWORDLIKE = re.compile(r"k|fmin|fmax|freqs|\w+_\w+")


def in_page_words(text: str, controls: Mapping[str, Any]) -> str:
    """`text`, naming each argument by its parameter in `controls`. A visitor's own quoted words stay.

    Examples
    --------
    >>> top = param.Number(label="Highest frequency (Hz)")
    >>> in_page_words("fmax must be above 2; got fmax=1. Give --fmax 3.", {"fmax": top})
    '“Highest frequency” must be above 2; got 1. Give “Highest frequency” = 3.'
    """

    text = re.sub(r"^(.+?)( must .*; got )\1=", r"\1\2", text)

    def label(name: str) -> str:
        control = controls.get(name.replace("-", "_"))
        words = control.label if isinstance(control, param.Parameter) else control or name.replace("-", " ")
        return f"“{re.split(r' [(]|, ', str(words))[0]}”"

    def reworded(found: re.Match[str]) -> str:
        if found["flag"]:
            return label(found["flag"]) + (f" ={found['value']}" if found["value"] else "")
        name = found["name"]
        if name not in controls:
            return found[0]
        if found["equals"]:
            return f"{label(name)} = "
        is_name = _UNWORDLIKE.fullmatch(name) or text.startswith((" must ", " may be "), found.end())
        return label(name) if is_name else name

    return _CODE.sub(reworded, text)
