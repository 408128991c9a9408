"""The pages of the lab."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fsqlab.views.shell import Lab

__all__ = ["lab"]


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
        return visit(state.page)
    # Inline resources let a notebook work without the internet.
    pn.extension("katex", inline=True)
    return Lab(state)
