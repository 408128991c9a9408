"""Recover a signal made of a few tones from very few noisy samples.

fsqlab implements *Improved Reconstruction for Fourier-Sparse Signals* by Yeqi Gao, Zhao Song, Baocheng Sun,
Omri Weinstein and Ruizhe Zhang. Frequencies are in cycles per unit of time.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fsqlab.io import read
    from fsqlab.recovery.estimation import estimate
    from fsqlab.recovery.interpolation import interpolate
    from fsqlab.recovery.records import find_tones
    from fsqlab.recovery.set_query import set_query
    from fsqlab.recovery.sparse_fft import sparse_fft
    from fsqlab.sampling.sketches import sketch
    from fsqlab.signals.tones import Tones
    from fsqlab.support.results import ConvergenceWarning
    from fsqlab.views import lab

__version__ = "0.2.0"
__all__ = [
    "ConvergenceWarning",
    "Tones",
    "estimate",
    "find_tones",
    "interpolate",
    "lab",
    "read",
    "set_query",
    "sketch",
    "sparse_fft",
]

# Each name loads on first use, so that a script which only computes never waits for pandas or Panel.
_HOMES = {
    "ConvergenceWarning": "support.results",
    "Tones": "signals.tones",
    "estimate": "recovery.estimation",
    "find_tones": "recovery.records",
    "interpolate": "recovery.interpolation",
    "lab": "views",
    "read": "io",
    "set_query": "recovery.set_query",
    "sketch": "sampling.sketches",
    "sparse_fft": "recovery.sparse_fft",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fsqlab' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"fsqlab.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
