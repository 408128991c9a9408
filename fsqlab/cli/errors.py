"""Bad input ends a command with one line and status 2."""

from collections.abc import Iterator
from contextlib import contextmanager

import click


class BadInput(click.ClickException):
    """Something that the user can mend."""

    exit_code = 2


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show the library's refusals without a traceback. Also a decorator: ``@plain_errors()``."""
    try:
        yield
    except OSError as error:
        raise BadInput(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from None
    except ValueError as error:
        raise BadInput(str(error)) from None
