"""Where things stand on a page, whether it is live or exported."""

from collections.abc import Callable, Collection, Sequence
from html import escape

from fsqlab.models.registry import CHAPTERS, PAGES
from fsqlab.views.parts.basic import Fold, Html, Part, box
from fsqlab.views.parts.cards import Card


def menu(current: str, pages: Collection[str]) -> str:
    """Links to `pages`, by chapter."""

    def link(page: str) -> str:
        return f'<a href="?page={page}"{" aria-current=page" * (page == current)}>{escape(PAGES[page])}</a>'

    chapters = "".join(
        f'<div role="group" aria-label="{title}"><span>{title}</span>{links}</div>'
        for title, chapter in CHAPTERS.items()
        if (links := "".join(link(page) for page in chapter if page in pages))
    )
    return f'<nav class="menu" aria-label="Pages"><b>fsqlab</b>{chapters}</nav>'


def turns(current: str, pages: Collection[str]) -> str:
    """Links to the previous and the next of `pages`."""
    order = list(pages)
    place = order.index(current)
    before = [f'<a rel="prev" href="?page={p}">← Previous: {PAGES[p]}</a>' for p in order[:place][-1:]]
    after = [f'<a rel="next" href="?page={p}">Next: {PAGES[p]} →</a>' for p in order[place + 1 :][:1]]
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
    words = f"<h1>{escape(question)}</h1>" + (f'<p class="idea">{idea}</p>' if idea else "")
    return box(Html(words, "head"), first_screen, side, rest, kind="page")
