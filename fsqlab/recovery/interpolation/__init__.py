"""High-accuracy Fourier interpolation: hash, locate, fit and peel."""

from fsqlab.recovery.interpolation.api import interpolate
from fsqlab.recovery.interpolation.result import Interpolation

__all__ = ["Interpolation", "interpolate"]
