"""Small pieces of a page: boxes, text, buttons and folds."""

from collections.abc import Callable
from functools import cache
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from panel.theme import Design
from panel.viewable import Viewable

from fsqlab.views import style
from fsqlab.views.style import THEME, asset

# The bare design spares every box and paragraph the stylesheets of a theme.
_PLAIN: dict[str, Any] = {"margin": 0, "design": Design}


def box(*parts: Any, kind: str = "", **options: Any) -> pn.Column:
    """A container that assets/layout.css lays out according to `kind`."""
    sheets = [asset("assets/layout.css")]
    return pn.Column(*parts, css_classes=kind.split(), stylesheets=sheets, **_PLAIN, **options)


@cache
def _text_css() -> str:
    meanings = ("truth", "noise", "samples", "recovery")
    colours = "".join(f"--{name}: {getattr(style, name.upper())};" for name in meanings)
    return f":host {{{colours}}}\n{asset('assets/text.css')}"


class _Markup(pn.pane.HTML):
    """Sends only its text when it changes. Panel's own pane resends its stylesheets, as links to a CDN."""

    priority = False

    def _update(self, ref: str, model: Any) -> None:
        model.text = self._transform_object(self.object)["object"]


def html(text: str = "") -> pn.pane.HTML:
    """Markup in the lab's style. Escape whatever a visitor wrote."""
    return _Markup(text, stylesheets=[_text_css()], css_classes=["text"], disable_math=True, **_PLAIN)


def notice(text: str, *, kind: str = "problem") -> str:
    """Plain text as a coloured note, or nothing if it is empty."""
    role = "alert" if kind == "problem" else "status"
    return f'<p class="note {kind}" role="{role}">{escape(text)}</p>' if text else ""


def _formula(tex: str, options: dict[str, Any]) -> str:
    return rf"\[{escape(tex)}\]" if options["display_mode"] else rf"\({escape(tex)}\)"


@cache
def _lesson_html(page_stem: str) -> str:
    markdown = MarkdownIt().enable("table").use(dollarmath_plugin, renderer=_formula)
    return f'<div class="lesson">{markdown.render(asset(f"lessons/{page_stem}.md"))}</div>'


def lesson(page_stem: str) -> pn.pane.LaTeX:
    """A page's Markdown. Its formulas go through KaTeX, which alone works offline in a notebook too."""
    text = _lesson_html(page_stem)
    return pn.pane.LaTeX(text, renderer="katex", stylesheets=[_text_css()], css_classes=["text"], **_PLAIN)


def button(label: str, action: Callable[[], object], *, variant: str = "outlined") -> pmui.Button:
    """A button in the lab's style."""
    return pmui.Button(
        label=label, on_click=lambda _: action(), variant=variant, size="small", margin=0, theme_config=THEME
    )


def fold(title: str, build: Callable[[], Viewable], *, kind: str = "") -> pn.Column:
    """A button that shows and hides more, which is built only when first asked for."""

    def toggle() -> None:
        if len(layout) == 1:
            layout.append(build())
        else:
            layout.objects[1].visible = not layout.objects[1].visible
        handle.label = f"{'▾' if layout.objects[1].visible else '▸'} {title}"

    handle = button(f"▸ {title}", toggle, variant="text")
    layout = box(handle, kind=f"fold {kind}")
    return layout
