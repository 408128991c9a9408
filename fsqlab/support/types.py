"""Type aliases shared by the whole package."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Element types are left open: most arrays here are real or complex according to the input.
Array = NDArray[Any]
Signal = Callable[[Array], Any]
Seed = int | np.random.Generator | np.random.SeedSequence | None
