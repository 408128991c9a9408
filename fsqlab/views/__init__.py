"""The lab: its pages are in `pages`, and the rest is what they are built of."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fsqlab.models.registry import Page, add_short_names

if TYPE_CHECKING:
    from fsqlab.models.base import PageModel
    from fsqlab.views.charts import Chart
    from fsqlab.views.shell import Lab

__all__ = ["Page", "lab", "plot"]

add_short_names(__name__)


def lab(page: str | None = None, *, pages: Iterable[str | Page] | None = None) -> "Lab":
    """The lab as a Panel object: live in a notebook, and servable from a script.

    Parameters
    ----------
    page : str, optional
        The page to open at, such as ``"energy"``, or a whole link copied from the address bar. By default,
        the first.
    pages : list of str or Page, optional
        The pages of the menu, in order: names of the lab's own, or a `fsqlab.views.Page` for one of yours.

    Returns
    -------
    Lab
        Its ``scene`` and ``model`` are `param` objects; setting one of their parameters updates the page.

    Examples
    --------
    >>> lab().model.k
    8
    >>> lab(pages=["noise", "start"]).state.page
    'noise'
    """
    import panel as pn

    from fsqlab.models.state import LabState
    from fsqlab.views.shell import Lab, visit

    if isinstance(page, str) and "?" in page:
        state = LabState.from_link(page, pages=pages)
    else:
        state = LabState(page, pages=pages)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.extension("katex")
        return visit(state)
    # Inline resources let a notebook work without the internet.
    pn.extension("katex", inline=True)
    return Lab(state)


def plot(model: "PageModel", name: "str | Chart", *, dynamic: bool = False, seconds: float = 0.3) -> Any:
    """One figure of a page in HoloViews, to show in a cell, combine with others or save.

    Parameters
    ----------
    model : PageModel
        A page's model, such as ``StartModel()``.
    name : str or Chart
        A key of ``model.figures()`` that the page draws as a chart. For a model of your own, the `Chart`.
    dynamic : bool
        Give a `DynamicMap` that follows the model, in place of an `Overlay` of its present settings.
    seconds : float
        With `dynamic`, a figure that comes of repeated trials gets this much processor time at each change,
        and its title says how many ran. An `Overlay` waits for them all. No other figure runs the trials.

    Examples
    --------
    >>> from fsqlab.models.pages.start import StartModel
    >>> plot(StartModel(), "time").Curve.Recovery.shape
    (900, 2)
    """
    from fsqlab.views.static import following, overlay

    return following(model, name, seconds) if dynamic else overlay(model, name)
