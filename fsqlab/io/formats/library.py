"""The libraries that read binary formats: asking for one, and putting its failures into plain words."""

import importlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fsqlab.io.table import TooLarge, quoted


def require(module: str, kind: str, extra: str) -> Any:
    """A library that only one of fsqlab's extras installs."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about the version of numpy that it was built with
            importlib.import_module(module.rpartition(".")[0] or module)
            return importlib.import_module(module)
    except ImportError:
        raise ValueError(
            f"reading this {kind} file needs {module.partition('.')[0]}; "
            f"install it with pip install 'fsqlab[{extra}]'"
        ) from None


@contextmanager
def reading(kind: str) -> Iterator[list[warnings.WarningMessage]]:
    """Calls into a library, which raises whatever its parser does. Its warnings are collected, not shown."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield caught
    except TooLarge:
        raise
    except Exception as error:
        raise ValueError(
            f"the {kind} file is damaged or cut short, or cannot be read for another reason ({quoted(error)})"
        ) from None
