"""The tones of a record whose times are already fixed, even or not."""

from fsqlab.recovery.records.finder import find_tones
from fsqlab.recovery.records.result import FoundTones

__all__ = ["FoundTones", "find_tones"]
