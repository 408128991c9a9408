"""The lab: its pages are in `pages`, and the rest is what they are built of."""

from typing import TYPE_CHECKING, Any

from fsqlab.models.registry import add_short_names

if TYPE_CHECKING:
    from fsqlab.models.base import PageModel
    from fsqlab.views.shell import Lab

__all__ = ["lab", "plot"]

add_short_names(__name__)


def lab(page: str | None = None) -> "Lab":
    """The lab as a Panel object: live in a notebook, and servable from a script.

    Parameters
    ----------
    page : str, optional
        The page to open at, such as ``"energy"``, or a whole link copied from the address bar.

    Returns
    -------
    Lab
        Its ``scene`` and ``model`` are `param` objects; setting one of their parameters updates the page.

    Examples
    --------
    >>> lab().model.k
    8
    """
    import panel as pn

    from fsqlab.models.state import LabState
    from fsqlab.views.shell import Lab, visit

    page = "start" if page is None else page
    state = LabState.from_link(page) if isinstance(page, str) and "?" in page else LabState(page)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.extension("katex")
        return visit(state)
    # Inline resources let a notebook work without the internet.
    pn.extension("katex", inline=True)
    return Lab(state)


def plot(model: "PageModel", name: str) -> Any:
    """One figure of a page as a HoloViews overlay, to show in a cell, combine with others or save.

    Parameters
    ----------
    model : PageModel
        A page's model, such as ``StartModel()``. If the figure needs trials, they are run first.
    name : str
        A key of ``model.figures()`` that the page draws as a chart.

    Examples
    --------
    >>> from fsqlab.models.pages.start import StartModel
    >>> plot(StartModel(), "time").Curve.Recovery.shape
    (900, 2)
    """
    from fsqlab.views.static import overlay

    return overlay(model, name)
