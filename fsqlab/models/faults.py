"""Tell a refusal, which a visitor can act on, from a bug that happens to raise `ValueError`."""

import dis
import logging

_log = logging.getLogger("fsqlab")

FAULT = "The lab has a fault here. It is nothing that you did, and the server's log has the details."


def is_refusal(error: BaseException, page: object = None) -> bool:
    """Whether this is a `ValueError` from a ``raise`` in fsqlab, or in the package that defines `page`.

    Somebody wrote those words for a reader. Python's and numpy's own errors mean that the code is wrong.

    Examples
    --------
    >>> try:
    ...     int("many")
    ... except ValueError as error:
    ...     is_refusal(error)
    False
    """
    last = error.__traceback__
    if not isinstance(error, ValueError) or last is None:
        return False
    while last.tb_next:
        last = last.tb_next
    package = last.tb_frame.f_globals.get("__name__", "").partition(".")[0]
    authors = {cls.__module__.partition(".")[0] for cls in type(page).__mro__} - {"param", "builtins"}
    return (
        package in {"fsqlab", *authors}
        and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    )


def reason(error: ValueError) -> str:
    """The words of a refusal by fsqlab, for a page that has caught one. Any other error is raised again."""
    if not is_refusal(error):
        raise error
    return str(error)


def explain(error: Exception, page: object = None) -> str:
    """What to tell a visitor: a refusal's own words, or else that it is a fault, which is logged."""
    if is_refusal(error, page):
        return str(error)
    _log.error("A page failed", exc_info=error)
    return FAULT
