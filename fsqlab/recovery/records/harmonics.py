"""Fundamentals: frequencies of which several lines are whole multiples (the paper's rank-1 lattice)."""

from dataclasses import dataclass, replace

import numpy as np

from fsqlab.recovery.records.measure import Measured
from fsqlab.recovery.records.rhythm import Rhythm
from fsqlab.support.types import Array

# A fundamental is looked for under each of so many of the strongest lines, at up to this multiple.
_ANCHORS, _HIGHEST_ANCHOR = 6, 8
# Real waveforms are not steady enough for their harmonics to agree to better than this many bins.
_SLACK = 0.1
# The partials of a string or a pipe that rings freely stray from whole multiples by about this share.
_INHARMONICITY = 0.004
# Faint lines between the harmonics, such as aliases of higher ones, do not make the period longer.
_FINER = 0.02
# The density of lines is measured over so many neighbours.
_NEIGHBOURS = 6
# The log-odds against chance that a lattice needs.
_EVIDENCE = np.log(50)


@dataclass(frozen=True, eq=False)
class Family:
    """A fundamental with its error, and the multiple and amplitude of each harmonic that is present.

    `members` maps the index of each line that is a harmonic to its multiple.
    """

    freq: float
    error: float
    multiples: Array
    amplitudes: Array
    members: dict[int, int]

    @property
    def power(self) -> float:
        return float(self.amplitudes @ self.amplitudes)


def _tolerances(found: list[Measured]) -> Array:
    """How far each line may be from a whole multiple."""
    return np.array(
        [
            3 * x.freq[1]
            + _SLACK
            + (0 if x.kind == "tone" else x.width[0] / 4 + _INHARMONICITY * abs(x.freq[0]))
            for x in found
        ]
    )


def _spacings(freqs: Array) -> Array:
    """The mean distance between lines around each one, which says how often a place is hit by chance."""
    if len(freqs) < 2:
        return np.abs(freqs)
    near = min(_NEIGHBOURS, len(freqs) - 1)
    reach = np.sort(np.abs(freqs[:, None] - freqs), axis=1)[:, near]
    return np.minimum(2 * reach / near, np.abs(freqs).max() / len(freqs)) + 1e-9


def _lattice(
    freqs: Array, tolerances: Array, spacings: Array, anchor: int, multiple: int
) -> tuple[float, dict[int, int]]:
    """The evidence that one line is this multiple of a fundamental, and the lines that are other multiples.

    Each place in the lattice is taken to be filled with even odds. A line that falls in one gains the odds
    against its falling there by chance.
    """
    members, evidence = {anchor: multiple}, {anchor: 0.0}
    freq, error = freqs[anchor] / multiple, tolerances[anchor] / multiple
    # The nearest multiples come first, so that each sharpens the fundamental for the next.
    for i in np.argsort(np.abs(freqs - freqs[anchor])).tolist():
        m = round(freqs[i] / freq)
        slack = np.hypot(tolerances[i], m * error)
        if m >= 1 and abs(freqs[i] - m * freq) < slack < abs(freq) / 4 and i != anchor:
            evidence[i] = 0.0 if m in members.values() else np.log(spacings[i] / (2 * slack))
            members[i] = m
            share = (m * error / slack) ** 2
            freq, error = freq + share * (freqs[i] / m - freq), error * np.sqrt(1 - share)
    # Past a long run of empty places, a match is more likely chance.
    order = sorted(members, key=members.__getitem__)
    totals = np.cumsum([evidence[i] for i in order]) - np.log(2) * np.array([members[i] for i in order])
    last = max(int(totals.argmax()), order.index(anchor))
    members = {i: members[i] for i in order[: last + 1]}
    distinct = sorted(set(members.values()))
    # Any two frequencies are near multiples of something, so a fundamental that is absent needs three.
    is_family = len(distinct) >= (2 if distinct[0] == 1 else 3) and np.gcd.reduce(distinct) == 1
    return float(totals[last]) if is_family else -np.inf, members


def _merit(found: list[Measured], evidence: float, members: dict[int, int]) -> float:
    """The better lattice explains more power, by more the higher it puts its strongest line."""
    power = sum(found[i].amplitude[0] ** 2 for i in members)
    return float(np.log(power) - _FINER * (members[min(members)] - 1) ** 1.5 + 1e-6 * evidence)


def _family(found: list[Measured], members: dict[int, int]) -> Family:
    multiples = np.array(list(members.values()))
    freqs, errors, amplitudes = np.array([(*found[i].freq, found[i].amplitude[0]) for i in members]).T
    estimates, errors = freqs / multiples, errors / multiples + 1e-100
    weights = (errors.min() / errors) ** 2
    freq, error = weights @ estimates / weights.sum(), errors.min() / np.sqrt(weights.sum())
    if any(found[i].kind != "tone" or found[i].line.multiple for i in members):
        # Harmonics that wander or are fitted together share their error, and the strong ones set the pitch.
        weights = amplitudes**2 / (amplitudes @ amplitudes)
        freq, error = weights @ estimates, weights @ errors
    # Harmonics that disagree by more than their errors say that the errors are too small.
    scatter = np.sqrt(weights @ (estimates - freq) ** 2 / weights.sum() / (len(members) - 1))
    distinct = np.unique(multiples)
    sizes = np.sqrt(np.bincount(multiples, amplitudes**2)[distinct])
    return Family(float(freq), float(max(error, scatter * (scatter > 2 * error))), distinct, sizes, members)


def _from_lines(found: list[Measured]) -> list[Family]:
    locked = {i: x.line.multiple for i, x in enumerate(found) if x.line.multiple and not x.line.degree}
    families = [_family(found, locked)] if len(locked) > 1 else []
    freqs, tolerances = np.array([x.freq[0] for x in found]), _tolerances(found)
    left = [i for i, x in enumerate(found) if x.line.is_significant and not x.line.multiple]
    spacings = _spacings(freqs)
    if families:
        freq = families[0].freq
        more = {
            i: round(freqs[i] / freq)
            for i in left
            if abs(freqs[i] - round(freqs[i] / freq) * freq) < tolerances[i]
        }
        families[0].members.update({i: m for i, m in more.items() if m})
        left = [i for i in left if i not in more]
    while len(left) > 1 and len(families) < _ANCHORS:
        options = [
            _lattice(freqs[left], tolerances[left], spacings[left], anchor, multiple)
            for anchor in range(min(len(left), _ANCHORS))
            for multiple in range(1, _HIGHEST_ANCHOR + 1)
            if abs(freqs[left[anchor]]) > 1.5 * multiple
        ]
        passed = [
            (evidence, members)
            for evidence, members in options
            if evidence > _EVIDENCE + np.log(len(left) / 2)
        ]
        if not passed:
            break
        _, members = max(passed, key=lambda option: _merit([found[i] for i in left], *option))
        families.append(_family(found, {left[i]: m for i, m in members.items()}))
        left = [i for i in left if i not in families[-1].members]
    return families


def _with_timing_error(family: Family, step: float) -> Family:
    """An edge that is sharper than the sampling is placed only to within a step, however faint the noise."""
    # An edge fills the spectrum with harmonics. A stray high one, fitted to noise, shows no edge.
    highest = min(family.multiples[-1], 2 * np.median(family.multiples))
    if len(family.multiples) < 8 or (highest * abs(family.freq) * step < 0.15 and highest < 100):
        return family
    # This is the error of a slope through the times of the edges, each uniform within its step.
    edges = max(abs(family.freq), 2.0)
    return replace(
        family, error=float(np.hypot(family.error, abs(family.freq) * step * np.sqrt(edges / (edges**2 - 1))))
    )


def find_families(found: list[Measured], rhythm: Rhythm | None, step: float) -> list[Family]:
    """The fundamentals among some lines, which come strongest first; and that of the record's own rhythm.

    `step` is that of the grid of times, or 0.
    """
    families = [_with_timing_error(family, step) for family in _from_lines(found)]
    if rhythm is not None:
        ratios = np.array([line.freq[0] for line in found]) / rhythm.freq
        members = {
            i: round(r) for i, r in enumerate(ratios) if r > 0.5 and abs(r - round(r)) < min(0.06 * r, 0.3)
        }
        multiples, amplitudes = map(
            np.array, zip(*((x.multiple, x.amplitude) for x in rhythm.harmonics), strict=True)
        )
        family = Family(float(rhythm.freq), rhythm.error, multiples, amplitudes, members)
        same = [x for x in families if abs(x.freq / family.freq - 1) < 0.03 and x.power > 0.9 * family.power]
        if same:  # its lines show more harmonics, but not how the rate varies
            family = replace(same[0], error=max(same[0].error, rhythm.error))
        families = [
            family,
            *(x for x in families if x not in same and not x.members.keys() <= members.keys()),
        ]
    kept: list[Family] = []
    for family in sorted(families, key=lambda family: -family.power):
        # Harmonics that strayed too far to join their fundamental are not a second one.
        ratios = np.array([family.freq / other.freq for other in kept])
        if not ((ratios > 0.5) & (np.abs(ratios - np.rint(ratios)) < _INHARMONICITY * ratios)).any():
            kept.append(family)
    return kept


def folded_harmonics(freqs: Array, errors: Array, rate: float) -> dict[int, tuple[int, int]]:
    """{tone: (stronger tone, multiple)} for cosines on a grid that are harmonics folded back at Nyquist."""
    found: dict[int, tuple[int, int]] = {}
    for parent in range(min(len(freqs), 3)):
        for multiple in range(2, 8):
            harmonic = multiple * freqs[parent]
            miss = np.abs(freqs - abs(harmonic - round(harmonic / rate) * rate))
            tolerance = 3 * np.hypot(errors, multiple * errors[parent]) + 1e-12 * rate
            plain = np.abs(freqs - np.rint(freqs / freqs[parent]) * freqs[parent]) < tolerance
            for tone in np.flatnonzero((miss < tolerance) & (tolerance < 1e-3 * rate) & ~plain):
                if harmonic > rate / 2 and tone > parent:
                    found.setdefault(int(tone), (parent, multiple))
    return found
