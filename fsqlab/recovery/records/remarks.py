"""What was found, in words."""

import numpy as np

from fsqlab.recovery.records.aliases import Aliases
from fsqlab.recovery.records.harmonics import Family
from fsqlab.recovery.records.lines import Line
from fsqlab.recovery.records.measure import Measured
from fsqlab.recovery.records.noise import Noise
from fsqlab.recovery.records.series import Series

# Under this many cycles, red noise looks like a tone.
_FEW_CYCLES = 6
# A blend pulls the lines within this many bins of it.
_PULLED = 2.5
# Two lines within a bin of each other can absorb a third, and leave no trace of it.
_CROWDED = 1.0
# A hump in the residual is worth a note if it holds this share of the variance, and is this many times the
# level on both sides of it.
_MUCH, _HUMP = 0.3, 4.0

LIMIT_NOTE = "The search reached its limit. These are the strongest lines, and weaker ones remain."


def _range(low: float, high: float) -> str:
    digits = int(np.clip(np.log10(max(abs(low), abs(high)) / (high - low)) + 3, 3, 15))
    return f"{low:.{digits}g} to {high:.{digits}g}"


def time_text(series: Series, time: float) -> str:
    """A time of a series in the user's unit, to a ten-thousandth of the record."""
    places = int(np.ceil(4 - np.log10(series.span)))
    return f"{round(series.origin + series.span * time, places) + 0.0:.15g}"


def envelope_remark(found: Measured, series: Series) -> str:
    """How a line changes; nothing for a pure tone."""
    scale, span = series.scale, series.span
    start = f" at time {time_text(series, found.onset)}" if found.onset else ""
    low, high = found.amplitude_range
    if found.kind == "damped":
        quality = np.pi * abs(found.freq[0]) / found.decay[0]
        return (
            f"envelope: decays from {found.first_amplitude[0] * scale:.3g}{start}, "
            f"Q {quality:.{0 if quality >= 100 else 1}f}, time constant {span / found.decay[0]:.3g}"
        )
    if found.kind == "broad":
        return f"envelope: no steady phase, width {found.width[0] / span:.2g}"
    if found.kind == "drifting":
        remark = f"envelope: amplitude {low * scale:.3g}" + (f" to {high * scale:.3g}" if high > low else "")
        remark += f", starts{start}" if start else ""
        return remark + (
            f", frequency {_range(*np.divide(found.freq_range, span))}" if found.width[0] > 0.5 else ""
        )
    return ""


def blend_remarks(lines: list[Measured]) -> list[str]:
    """For each line, why it may not be one line, or may be pulled by a neighbour that is not."""
    freqs = np.array([x.freq[0] for x in lines])
    gaps = np.abs(freqs[:, None] - freqs) + np.diag(np.full(len(lines), np.inf))

    def own(i: int) -> str:
        if lines[i].is_blended:
            return "may be a blend, or beside one: errors widened"
        if lines[i].could_be_a_beat:
            return "may be a blend: close steady tones fit as well"
        if gaps[i].min() < _CROWDED:
            return f"barely resolved from tone {gaps[i].argmin() + 1}: may be a blend of more"
        return ""

    found = [own(i) for i in range(len(lines))]
    to_blends = np.where([bool(x) for x in found], gaps, np.inf)
    return [
        remark or (f"beside tone {row.argmin() + 1}, which may be a blend" if row.min() < _PULLED else "")
        for remark, row in zip(found, to_blends, strict=True)
    ]


def blend_note(span: float) -> str:
    return (
        f"Tones under about {1 / span:.2g} apart can blend into one line in a record of this length. A blend "
        "can shift its line and its neighbours by more than their errors, unless those were widened for it."
    )


def hump_note(noise: Noise, share: float, span: float) -> str:
    """Where the residual, which has this share of the variance, gathers in a band too wide for a line."""
    if noise.is_white or share < _MUCH:
        return ""
    grid = noise.band.periodogram
    freqs = np.linspace(grid.low, grid.high, 1000)
    curve = noise.curve(freqs)
    top = int(curve.argmax())
    below, above = (np.flatnonzero(side < curve[top] / _HUMP) for side in (curve[top::-1], curve[top:]))
    if not len(below) or not len(above):
        return ""
    low, high = freqs[top - below[0]], freqs[top + above[0]]
    share *= noise.power[grid.index(low) : grid.index(high)].sum() / noise.power.sum()
    if share < _MUCH or low * high <= 0 or not noise.band.holds(freqs[top]):
        return ""
    return (
        f"{share:.0%} of the variance is spread from {_range(low / span, high / span)} and fits no line. It "
        "may be a cycle that soon loses its phase, a band of noise, or a wide sweep, which shorter "
        "stretches would show."
    )


def dropout_note(series: Series, dropouts: list[slice]) -> str:
    if not dropouts:
        return ""
    longest = max(dropouts, key=lambda run: run.stop - run.start)
    first, last = (time_text(series, time) for time in series.times[longest][[0, -1]])
    which = "a dropout" if len(dropouts) == 1 else f"{len(dropouts):,} dropouts, the longest"
    return (
        f"{sum(run.stop - run.start for run in dropouts):,} rows that repeat one value were left out, and "
        f"are counted as outliers: {which} from time {first} to {last}."
    )


def harmonic_remark(index: int, families: list[Family], span: float) -> str:
    for family in families:
        if family.members.get(index, 1) > 1:
            return f"harmonic {family.members[index]} of {family.freq / span:.6g}"
    return ""


def alias_remark(found: Aliases, span: float) -> str:
    listed = ", ".join(f"{freq / span:.6g}" for freq in found.freqs[:2])
    if found.is_ambiguous:
        return f"ambiguous: the alias {found.freqs[0] / span:.6g} fits about as well"
    return f"weaker aliases at {listed}" if listed else ""


def candidate_reason(
    line: Line, noise: Noise, families: list[Family], span: float, *, converged: bool
) -> str:
    """Why a peak is not a tone."""
    freq = abs(line.freq)
    for family in families:
        multiple = round(line.freq / family.freq)
        if multiple > 0 and abs(line.freq / family.freq - multiple) < min(0.05 * multiple, 0.25):
            return f"near harmonic {multiple} of {family.freq / span:.4g}, but not steady"
    if freq < _FEW_CYCLES and not (noise.is_white and line.gain < 10 * noise.curve(line.freq)):
        return f"{freq:.1f} cycles: could be drift"
    level = float(noise.level_at([line], cautious=True).power[0])
    snr, needed = np.sqrt(line.gain / level), np.sqrt(float(noise.thresholds([line])[0]) / level)
    if snr >= needed:
        return (
            "beside a stronger line, or not steady"
            if converged
            else "not examined: the search reached its limit"
        )
    where = "could be noise" if noise.is_white else "the noise around it is as strong"
    return f"S/N {snr:.1f} where {needed:.1f} is needed: {where}"
