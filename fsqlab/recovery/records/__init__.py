"""The tones of a record whose times are already fixed, even or not.

A record is described first and judged afterwards, so judging decides what a peak is called, never whether
the user hears of it. Read `constants` for the units, `lines` and `model` for what a description is, and then
`stages`, which runs steps 2 to 5.

1. **Prepare** (`finder`). `inputs` checks the arrays, `series` sorts and rescales them, `dropouts` finds the
   rows that hold no data, and `band` chooses the frequencies to search.
2. **Clean.** `outliers` finds spikes, and `breaks` finds steps and the onset of a ring-down.
3. **Describe** (`search`). `peaks` says where to look. There `neighbourhood` compares steady tones, damped
   tones, an envelope and a hump of noise, by the one cost in `likelihood`. `trend` chooses the baseline's
   degree, and `aliases` moves a tone to an alias that fits better. Lines so crowded that they pass for noise
   are proposed all at once, by `pencil` and `whole_record`.
4. **Judge** (`judge`). Lines that do not stand above the level from `noise` are dropped, and the tallest
   peaks that remain become candidates. Steps 2 to 4 repeat while the cleaning still changes.
5. **Find a rhythm** (`rhythm`): the mean rate of a pulse or a heartbeat, whose harmonics are not sharp.
6. **Report** (`report`). `measure` gives each line its kind and its errors, `blends` widens those where a
   line hides others, `harmonics` finds fundamentals, and `remarks` puts it in words. `result` and `curves`
   are what the user gets.

The stages share `fitting` and `baseline` (least squares), `zoom` (a few bins as a small problem), `spectrum`
and `nufft` (the periodogram), `repetition` (autocorrelation) and `work` (the limit of work).
"""

from fsqlab.recovery.records.finder import find_tones
from fsqlab.recovery.records.result import FoundTones

__all__ = ["FoundTones", "find_tones"]
