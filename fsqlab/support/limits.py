"""Limits shared by several entry points. docs/limits.md lists these and the rest."""

MAX_TONES = 512
# Past this, the rounding of one time in double precision moves a phase by a thousandth of a radian.
MAX_CYCLES = 1e12
