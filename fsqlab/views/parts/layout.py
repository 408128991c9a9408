"""Where things stand on a page, whether it is live or exported."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from html import escape
from itertools import groupby

from fsqlab.models.registry import Page
from fsqlab.views.parts.basic import Fold, Html, Part, box
from fsqlab.views.parts.cards import Card

#: A link to a page: what stands before its address, the page's name, what stands after, and its text.
PAGE_LINK = re.compile(r'<a([^>]*)href="\?page=([\w-]+)[^"]*"([^>]*)>(.*?)</a>', re.DOTALL)


def linked_within(markup: str, pages: Collection[str]) -> str:
    """Turn each link to a page that is not among `pages` into plain text."""
    return PAGE_LINK.sub(lambda link: link[0] if link[2] in pages else link[4], markup)


def _skip(selector: str, name: str) -> str:
    return f'<button type="button" class="skip" data-skip="{selector}">Skip to {name}</button>'


def menu(current: str, pages: Mapping[str, Page]) -> str:
    """Links to `pages`, by chapter."""

    def link(page: Page) -> str:
        mark = " aria-current=page" * (page.name == current)
        return f'<a href="?page={page.name}"{mark}>{escape(page.title)}</a>'

    chapters = "".join(
        f'<div role="group" aria-label="{title}"><span>{title}</span>{"".join(map(link, chapter))}</div>'
        for title, chapter in groupby(pages.values(), lambda page: escape(page.chapter))
    )
    skip = _skip(".side", "the controls")
    return f'{skip}<nav class="menu" aria-label="Pages"><b>fsqlab</b>{chapters}</nav>'


def turns(current: str, pages: Mapping[str, Page]) -> str:
    """Links to the previous and the next of `pages`."""
    order = [(name, escape(page.title)) for name, page in pages.items()]
    place = list(pages).index(current)
    before = [f'<a rel="prev" href="?page={p}">← Previous: {title}</a>' for p, title in order[:place][-1:]]
    after = [f'<a rel="next" href="?page={p}">Next: {title} →</a>' for p, title in order[place + 1 :][:1]]
    return f'<nav class="turns" aria-label="Lesson">{"".join(before + after)}</nav>'


def lay_out(
    cards: Sequence[Card],
    *,
    n_main: int,
    question: str,
    idea: str,
    lesson: str,
    message: Callable[[], str],
    code: Callable[[], str],
    side: Part,
    editor: Callable[[], Part] | None = None,
) -> Part:
    """The words, the first screen's `n_main` figures, the controls at the `side`, and then the rest."""
    main, *others = cards
    companions, later = others[: n_main - 1], others[n_main - 1 :]
    beside = [] if main.exhibit.wide else [card for card in companions if not card.exhibit.wide]
    under = [card for card in companions if card not in beside]
    first_screen = box(
        Html(message, "message"),
        main,
        box(*beside, kind="companions"),
        box(*under, kind="companions under"),
        kind="main beside" if beside else "main",
    )
    checks = [card for card in later if card.exhibit.folded]
    mathematics = box(Html(lesson), box(*checks, kind="cards"))
    listing = Html(lambda: f'<pre tabindex="0"><code>{escape(code())}</code></pre>')
    rest = box(
        Fold("Edit the signal", editor) if editor else None,
        box(*(card for card in later if card not in checks), kind="cards"),
        # A page that has no words at its head is explained by its lesson alone.
        Fold("The mathematics", lambda: mathematics, is_open=not idea) if lesson or checks else None,
        Fold("The code for this page", lambda: listing),
        kind="rest",
    )
    words = f'<h1 tabindex="-1">{escape(question)}</h1>' + (f'<p class="idea">{idea}</p>' if idea else "")
    # The keyboard comes to the controls first, since a figure may have dozens of knobs.
    return box(Html(words + _skip(".main", "the figures"), "head"), side, first_screen, rest, kind="page")
