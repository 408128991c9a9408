"""Reading records as people save them, and writing what was found in them."""

from fsqlab.io.grids import read_array
from fsqlab.io.record import Record, read

__all__ = ["Record", "read", "read_array"]
