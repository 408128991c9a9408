"""The folder of exported pages."""

from collections.abc import Callable, Collection
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from bokeh.resources import Resources

from fsqlab.models.registry import PAGES, Page, course
from fsqlab.models.settings import to_json
from fsqlab.support import checks
from fsqlab.support.files import SEAL, check_output, write_output
from fsqlab.views import style
from fsqlab.views.export.page import describe
from fsqlab.views.export.states import Book

_SCRIPT = "fsqlab-lessons.js"


def write_site(
    folder: Path,
    pages: Collection[str | Page] | None = None,
    *,
    force: bool = False,
    report: Callable[[str], object] = lambda line: None,
) -> Path:
    """Write `pages`, by default all, into `folder`, and return the path of ``index.html``, the first of them.

    Nothing is written until all is computed, so an interrupted run leaves an earlier export whole.
    Names alone come in the lab's order, and a list with a `Page` in its own.
    """
    if any(isinstance(page, Page) for page in pages or ()):
        chosen = course(pages)
    else:
        asked = [checks.choice("page", page, PAGES) for page in pages or PAGES]
        chosen = {name: page for name, page in course().items() if name in asked}
    names = {name: f"{name}.html" for name in chosen} | {next(iter(chosen)): "index.html"}
    _claim(folder, [*names.values(), _SCRIPT], force)
    texts = {_SCRIPT: _script()}
    for number, page in enumerate(chosen.values(), 1):
        report(f"Computing {page.name} ({number} of {len(chosen)})")
        texts[names[page.name]] = _document(page.title, *describe(Book(page), chosen, names))
    write_output({folder / name: text for name, text in texts.items()}, force=force, recognises=_is_unsealed)
    for name in sorted({f"{page}.html" for page in (*PAGES, *chosen)} - set(texts)):
        _remove_stale(folder / name, report)
    size = sum((folder / name).stat().st_size for name in texts)
    report(f"Wrote {len(texts)} files, {size / 1e6:.1f} MB in all")
    return folder / "index.html"


def _claim(folder: Path, names: list[str], force: bool) -> None:
    """Make the folder, or say at once why these files cannot go in it."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: name a folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        check_output(folder / name, force=force, recognises=_is_unsealed)


def _remove_stale(path: Path, report: Callable[[str], object]) -> None:
    """Remove a page of an earlier export, which would not work with the new script, unless it was changed."""
    try:
        if path.is_symlink() or f'<script src="{_SCRIPT}"'.encode() not in path.read_bytes():
            return
    except OSError:
        return
    try:
        check_output(path, recognises=_is_unsealed)
        path.unlink()
        report(f"Removed {path.name}, a page of an earlier export")
    except OSError:
        report(f"Left {path.name}, a page of an earlier export that has been changed or cannot be removed")


def _is_unsealed(data: bytes) -> bool:
    """Whether a file is from an export by release 0.2.0, which has a mark and no checksum."""
    is_marked = b"Written by fsqlab export, which may replace this file." in data[:80]
    return is_marked and data.endswith((b"</script>\n</body></html>\n", b"\n}"))


def _script() -> str:
    """BokehJS, the KaTeX that Panel ships, and the lab's own scripts."""
    katex = next(Path(str(files("panel"))).glob("dist/bundled/katex/**/katex.min.js"), None)
    if katex is None:
        raise OSError("this installation of Panel lacks KaTeX, which draws the formulas: reinstall Panel")
    return "\n;\n".join(
        [
            f"// {SEAL}",
            *Resources("inline", components=["bokeh"], log_level="warn").js_raw,
            "/* KaTeX. MIT License. Copyright (c) Khan Academy and other contributors. */",
            katex.read_text(encoding="utf-8"),
            f"{{\n{style.script('exported')}\n}}",
        ]
    )


def _document(title: str, content: dict[str, Any], columns: list[Any]) -> str:
    """The numbers are inside the page, since a browser lets a file fetch nothing."""
    data = "".join(
        f'<script type="application/json" id="{name}">{text}</script>\n'
        for name, value in {"columns": columns, "content": content}.items()
        for text in [to_json(value).replace("<", "\\u003c")]
    )
    return f"""<!DOCTYPE html><!-- {SEAL} -->
<html lang="en"><head><meta charset="utf-8"><title>{escape(title)} · fsqlab</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<meta name="color-scheme" content="light dark"></head>
<body style="margin: 0"><noscript>These lessons need JavaScript.</noscript>
{data}<script src="{_SCRIPT}" onerror="document.body.append('Keep {_SCRIPT} beside this page.')"></script>
</body></html>
"""
