"""A real signal that can be read at any time: the distance from the Earth to the Moon."""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from fsqlab.support import checks
from fsqlab.support.types import Array

#: The days in a century.
CENTURY = 36_525.0


def moon_distance(days: ArrayLike) -> Array:
    """The distance in kilometres, so many days after noon on 1 January 2000, by ERFA's `moon98`.

    Examples
    --------
    >>> round(float(moon_distance(0.0)), -2)
    402400.0
    """
    position = erfa.moon98(erfa.DJ00, checks.finite_array("days", days))["p"]
    return np.asarray(np.linalg.norm(position, axis=-1) * erfa.DAU / 1000)
