"""The best description of one neighbourhood of frequencies.

The rivals are steady tones, damped tones, and one envelope. Each leaves a residual that is taken as flat
noise or as a hump of noise, whichever costs less. A hump that outweighs the lines in it is a broad line.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import fft

from fsqlab.recovery.records import likelihood, pencil
from fsqlab.recovery.records.constants import MAX_TERMS
from fsqlab.recovery.records.fitting import Envelopes, Fit, Samples, fit_exponentials
from fsqlab.recovery.records.likelihood import Cells
from fsqlab.recovery.records.lines import BINS_PER_DEGREE, PLAIN_DEGREE, Line, Lorentzian, decays
from fsqlab.recovery.records.model import Model
from fsqlab.signals.phases import unit
from fsqlab.support.types import Array

#: A residual peak of fewer times the noise than this could not pay for any change of description.
WORTH_A_LOOK = 4.5
#: Decimation blurs the residual, so that what is under this share of its tallest peak waits for a later look.
FIDELITY = 1e-5
#: A description has at most this many lines, and their number times its width in bins is at most this.
MOST_LINES, LARGEST = 24, 2000
# At one look lines are added in at most this many steps, and no more after this many in a row gain nothing.
_MOST_STEPS, _PATIENCE = 6, 2
# Each step adds the peaks that have this share of the tallest's power.
_AS_TALL = 0.5
# Two lines are resolved when they are a bin apart, or this many standard errors.
_RESOLVED = 5.0
_MOST_CELLS = 96
# A term of an envelope is worth having if it takes more than twice what noise would give it (Akaike's rule).
_AKAIKE = 2.0
# A hump with less than this share of the power of the lines in it is only their skirt.
_SKIRT = 0.1
# A hump is no decay if its first half outweighs its second by under this share of its power.
_EARLY = 0.5
# A new line is damped at once if that takes this many times the power that a steady one would.
_CLEARLY_DAMPED = 1.25
# A decay of exactly 0 marks a steady tone, so one that is free to move starts from this.
_NO_DECAY_YET = 1e-9
# An envelope of up to this degree may be the beat of a few tones.
_LONGEST_BEAT = 24
# A beat dips by at least this share of its amplitude, as it does with a second tone a tenth as strong.
_DIP = 0.18
# Tones that leave under this share of a beating envelope's power are what it is made of.
_LEFT_BY_A_BLEND = 0.01


@dataclass(frozen=True, eq=False)
class Description:
    """Lines, the noise that they leave (a level and perhaps a hump), and the cost of it all."""

    fit: Fit
    level: float
    hump: Lorentzian | None
    cost: float

    def noise_at(self, freq: float) -> float:
        return self.level + (float(self.hump(freq)) if self.hump else 0.0)

    def lines_in_noise(self) -> list[Line]:
        """The lines, each with the level of any hump under it."""
        return [replace(x, hump_level=self.noise_at(x.freq)) if self.hump else x for x in self.fit.lines]


def _beats(envelope: Line) -> bool:
    """Whether the amplitude dips and recovers, which that of a drift, a decay or a burst does not."""
    size = np.abs(envelope.envelope(np.linspace(0, 1, 100)))
    rim = np.minimum(np.maximum.accumulate(size), np.maximum.accumulate(size[::-1])[::-1])
    return bool((rim - size).max() > _DIP * size.max())


def _cheaper(first: Description, second: Description | None) -> Description:
    return second if second and second.cost < first.cost else first


class Neighbourhood:
    """The frequencies from `low` to `high`, where `lines` now lie and the noise is at least `floor`."""

    def __init__(self, model: Model, lines: Sequence[Line], low: float, high: float, floor: float) -> None:
        self._model, self._lines, self._low, self._high = model, list(lines), low, high
        self._spare = model.spare + sum(x.n_parameters for x in lines)
        self._samples = samples = model.zoom(lines, low, high)

        # Spectra here are FFTs of the samples moved to the nearest of some even slots.
        centre, n_slots = (low + high) / 2, fft.next_fast_len(int(8 * (high - low)) + 32)
        slots = np.rint(samples.times * n_slots).astype(np.intp)
        self._starts = np.flatnonzero(np.diff(slots, prepend=-1))
        self._slots, self._length = slots[self._starts], 2 * n_slots
        self._turn = unit((samples.shift - centre) * samples.times) * samples.root_weights
        self._offsets = np.arange(-int(high - low), int(high - low) + 1)
        self._freqs = centre + self._offsets / 2
        # Where the times have gaps, neighbouring bins are not independent: the spectral window says how far.
        weights = samples.root_weights**2
        window = np.abs(self._transform(weights[None])[0] / weights.sum()) ** 2
        self._independent = min(1.0, 2 / window.sum())

        self.floor = max(floor, FIDELITY * float(self._power(samples.less(lines).target).max()))
        #: False if the best description was still growing when the look ended.
        self.is_finished = True

    def _transform(self, rows: Array) -> Array:
        slots = np.zeros((len(rows), self._length), dtype=complex)
        slots[:, self._slots] = np.add.reduceat(rows, self._starts, axis=1)
        self._model.work.add_pass(slots.size, 20)
        return fft.fft(slots, overwrite_x=True)[:, self._offsets]

    def _power(self, residual: Array, shapes: Array | None = None) -> Array:
        """The power that a line of each shape would take from a residual, at each half bin."""
        shapes = np.ones((1, len(residual))) if shapes is None else shapes
        norms = np.square(shapes) @ np.square(self._samples.root_weights) / (1 + self._samples.is_real)
        return np.abs(self._transform(shapes * (residual * self._turn))) ** 2 / (norms[:, None] + 1e-290)

    def _cells(self, residual: Array) -> Cells:
        power = self._power(residual)[0]
        size = -(-len(power) // _MOST_CELLS)
        whole = len(power) // size * size
        freqs, power = (x[:whole].reshape(-1, size).sum(axis=1) / size for x in (self._freqs, power))
        return Cells(freqs, power, size * self._independent / 2)

    def _strongest(
        self, residual: Array, *, may_decay: bool, fitted: Sequence[Line] = ()
    ) -> tuple[list[Line], float]:
        """The exponential that would take most power from a residual, by a bank of matched filters.

        Tones that are about as strong, and well apart from it and from those `fitted`, follow it.
        """
        rates = [0.0]
        while may_decay and rates[-1] < (self._high - self._low) / 3:
            rates.append(max(3.0, 3 * rates[-1]))
        onsets = [0.0, self._model.onset] if may_decay and self._model.onset else [0.0]
        bank = np.array([(rate, onset) for onset in onsets for rate in rates])
        power = self._power(residual, decays(bank[:, 0], bank[:, 1], self._samples.times))
        power[1:] /= _CLEARLY_DAMPED
        shape, at = np.unravel_index(power.argmax(), power.shape)
        tallest = float(power[shape, at])
        # Beside a damped line, or where gaps spread a tone, the next peaks may be only its sidelobes.
        others = power[0] * (not shape and self._independent > 0.7)
        lines: list[Line] = []
        for line in fitted:
            others[np.abs(self._freqs - line.freq) < 2.5] = 0
        while not lines or others[at] > _AS_TALL * tallest:
            freq = self._model.series.off_mirror(float(self._freqs[at]))
            lines.append(Line(freq, decay=float(bank[shape, 0]), onset=float(bank[shape, 1])))
            others[max(at - 4, 0) : at + 5] = 0
            at = others.argmax()
        return lines, tallest

    def _fit(self, lines: Sequence[Line]) -> Fit:
        """Exponentials, fitted well enough to be compared."""
        return fit_exponentials(
            self._samples, lines, 0.05 * self.floor, steps=8, share=0.1 / (self._high - self._low)
        )

    def _is_sound(self, fit: Fit) -> bool:
        """Whether the lines have stayed in the neighbourhood, oscillate, and have not run into each other."""
        for x, y in pairwise(sorted(fit.lines, key=lambda line: line.freq)):
            # Modes do not grow. One that does, beside another, is half of a drift.
            if y.freq - x.freq < (2 if min(x.decay, y.decay) < -0.5 else 0.02):
                return False
        return all(
            self._low - 1 < x.freq < self._high + 1
            and x.decay < 3 * (self._high - self._low)
            and self._model.is_oscillation(x)
            for x in fit.lines
        )

    def first_line(self, needed: float) -> list[Line]:
        """One exponential for a new peak, if it takes at least the power `needed`."""
        (line, *_), power = self._strongest(self._samples.target, may_decay=True)
        if power < needed / 2.5:
            return []
        for start in [line] if line.is_steady else [line, Line(line.freq)]:
            fit = fit_exponentials(self._samples, [start], max(self.floor, 1e-3 * power), steps=5)
            if self._is_sound(fit):
                return fit.lines if fit.lines[0].gain > needed else []
        return []

    def _describe(self, fit: Fit, gains: Array | None = None) -> Description:
        """The cost of a fit. An envelope, which comes first, needs the `gains` of its terms."""

        def costed(level: float, hump: Lorentzian | None, cost: float) -> Description:
            noise = Description(fit, level, hump, 0.0).noise_at
            for line in fit.lines:
                if line.degree and gains is not None:
                    cost += likelihood.envelope_penalty(gains, noise(line.freq))
                else:
                    cost += likelihood.penalty(line, noise(line.freq), may_start_late=bool(self._model.onset))
            return Description(fit, level, hump, cost)

        cells = self._cells(fit.residual)
        level = cells.flat_level(self.floor, sum(x.n_parameters for x in fit.lines))
        flat_cost = float(cells.cost(level))
        flat = costed(level, None, flat_cost)
        # No spectrum fits better than the periodogram itself.
        if gains is not None or flat_cost - cells.cost(np.maximum(cells.power, self.floor)) < likelihood.HUMP:
            return flat
        centres = [cells.freqs[cells.power.argmax()], *(x.freq for x in fit.lines[:2])]
        hump, cost = likelihood.fit_hump(cells, self.floor, centres)
        self._model.work.add_pass(len(cells.freqs), 6000)
        return min(flat, costed(self.floor, hump, cost + likelihood.HUMP), key=lambda x: x.cost)

    def _is_resolved(self, description: Description) -> bool:
        """Whether every two neighbouring lines are told apart, by their frequencies or their decay rates."""
        lines = sorted(description.fit.lines, key=lambda x: x.freq)
        for x, y in pairwise(lines):
            spread = description.noise_at(x.freq) * (x.covariance[2, 2] + y.covariance[2, 2])
            apart = np.hypot(x.freq - y.freq, (x.decay - y.decay) / (2 * np.pi))
            if apart < 1 + min(x.half_width, y.half_width) and apart**2 < _RESOLVED**2 * spread:
                return False
        return True

    def _grown(self, start: Sequence[Line], rival: float, *, may_decay: bool) -> Description | None:
        """The best of adding exponentials to `start`. It gives up sooner while a `rival` costs less."""
        best, misses, lines = None, 0, list(start)
        most = max(len(start) + 2, min(MOST_LINES, int(LARGEST / (self._high - self._low))))
        for step in range(_MOST_STEPS + 1):
            if may_decay:
                lines = [replace(x, decay=x.decay or _NO_DECAY_YET) for x in lines]
            if sum(x.n_parameters for x in lines) > self._spare or (step and self._model.work.is_spent):
                break
            fit = self._fit(lines)
            now = self._describe(fit) if lines and self._is_sound(fit) else None
            is_better = now and self._is_resolved(now) and (best is None or now.cost < best.cost)
            best = now if is_better else best
            # Lines that only stand in for a hump or an envelope cost more with every step.
            is_gaining = now is not None and is_better and (now.cost < rival or now.hump is None)
            # In a wide neighbourhood each fit is slow, so a step that gains nothing counts twice.
            is_wasted = most < MOST_LINES and not is_better
            misses = 0 if is_gaining or not lines else misses + 1 + is_wasted
            new, power = self._strongest(fit.residual, may_decay=may_decay, fitted=fit.lines)
            if misses >= _PATIENCE or power < WORTH_A_LOOK * self.floor or len(lines) >= most:
                break
            if step == _MOST_STEPS and is_gaining and best is not None and best.cost < rival:
                self.is_finished = False
            lines = [*fit.lines, *new][:most]
        return best

    def _simplified(self, best: Description) -> Description:
        """Drop the lines and the decays that do not pay for themselves, least useful first."""
        while True:
            options: list[tuple[float, Line, list[Line]]] = []
            for line in best.fit.lines:
                noise = best.noise_at(line.freq)
                cost = likelihood.penalty(line, noise)
                options.append((line.gain / noise - cost, line, []))
                if line.decay:
                    options.append((likelihood.decay_surplus(line, noise), line, [replace(line, decay=0.0)]))
            for surplus, line, rest in sorted(options, key=lambda option: option[0])[:3]:
                if surplus > likelihood.LINE:
                    return best
                fit = self._fit([x for x in best.fit.lines if x is not line] + rest)
                if self._is_sound(fit) and (simpler := self._describe(fit)).cost < best.cost:
                    best = simpler
                    break
            else:
                return best

    def _envelope(self, samples: Samples, carrier: float, least: int, most: int) -> tuple[Fit, Array] | None:
        """The best envelope on a carrier, of a degree from `least` to `most`, and the gains of its terms."""
        # An envelope that came near its mirror image, or 0, could follow anything.
        room = min(
            carrier - self._low, self._high - carrier, 0.6 * self._model.series.mirror_distance(carrier)
        )
        most = min(most, int(room / BINS_PER_DEGREE), len(samples.times) // 4)
        if most < least:
            return None
        envelopes = Envelopes(samples, carrier, most, self.floor)
        degree = least + int(np.cumsum(envelopes.gains / self.floor - _AKAIKE)[least:].argmax())
        return envelopes.fit(degree), envelopes.gains[: degree + 1]

    def _enveloped(self, beside: Sequence[Line], hump: Lorentzian | None = None) -> Description | None:
        """One envelope for all but the lines `beside` it. A `hump` says where it is, and how wide."""
        samples = self._samples.less(beside)
        power = self._power(samples.target)[0] / self.floor + 1e-30
        most = min((self._spare - sum(x.n_parameters for x in beside) - 3) // 2, MAX_TERMS - 1)
        # A long envelope is best centred on all that stands above the noise, and a short one on the peak.
        middle, top = (np.average(self._freqs, weights=x**2) for x in (np.log1p(power), power / power.max()))
        long = self._envelope(samples, hump.centre if hump else middle, PLAIN_DEGREE + 1, most)
        short = self._envelope(samples, hump.centre if hump else top, 1, min(most, PLAIN_DEGREE))
        if not (options := [x for x in (short, long) if x]):
            return None
        fit, gains = min(options, key=lambda x: x[0].power / self.floor + _AKAIKE * len(x[1]))
        line = fit.lines[0]
        if not self._model.is_oscillation(line):
            return None
        edges = np.abs(np.abs(self._freqs - line.freq) - 1.25 * line.reach - 2) < 0.25 * line.reach + 1.5
        skirt = float(np.median(self._power(fit.residual)[0][edges])) / np.log(2) if edges.any() else 0.0
        skirt = max(skirt, float(hump(line.freq + line.reach + 1)) if hump else 0.0)
        line = replace(line, skirt=skirt if skirt > 2 * self.floor else 0.0)
        return self._describe(Fit([line, *beside], fit.residual), gains)

    def _proposed(self, lines: list[Line]) -> Description | None:
        """The description that a fit reaches from these exponentials, if it is sound."""
        if not 0 < sum(x.n_parameters for x in lines) <= self._spare:
            return None
        fit = self._fit(lines)
        return self._describe(fit) if self._is_sound(fit) else None

    def _envelope_or_tones(self, drifting: Description, best: Description) -> list[Line]:
        """An envelope that costs less than the `best` exponentials, unless it is only their beat."""
        (line,) = drifting.fit.lines
        if line.degree > _LONGEST_BEAT:
            return [line]
        rivals = sorted(
            filter(None, [best, *map(self._proposed, pencil.tones_within(line))]), key=lambda x: x.cost
        )
        beats = _beats(line)
        for rival in rivals:
            # Tones that hide companions never reach the noise, which an envelope over them all does.
            is_most_of_it = (
                beats
                and rival.fit.power - drifting.fit.power < _LEFT_BY_A_BLEND * line.power
                and sum(x.n_parameters for x in rival.fit.lines) <= line.n_parameters
            )
            if (is_most_of_it or rival.cost < drifting.cost) and self._is_resolved(rival):
                return rival.lines_in_noise()
        is_close = len(rivals[0].fit.lines) > 1 and rivals[0].cost < drifting.cost + likelihood.ABOUT_AS_WELL
        return [replace(line, fits_as_tones=is_close)]

    def _is_sustained(self, steady: Description) -> bool:
        """Whether steady tones leave a hump that lasts to the end, which damped ones cannot explain."""
        hump, samples = steady.hump, self._samples
        if hump is None or self._model.onset or not all(x.is_steady for x in self._lines):
            return False
        if hump.power < _SKIRT * sum(x.gain for x in steady.fit.lines):
            return False
        # A decay fast enough to make a hump has nearly all of its power in the first half of the samples.
        # The tones may have taken up part of it, or may beat with it, so it is sought with and without them.
        weights = samples.root_weights**2
        powers = np.abs([samples.target, steady.fit.residual]) ** 2
        excess = (powers @ np.sign(weights.sum() / 2 - np.cumsum(weights))).max()
        return bool(
            excess + 3 * self.floor * np.sqrt(len(weights)) < _EARLY * min(hump.power, powers[1].sum())
        )

    def best_lines(self) -> list[Line]:
        """The lines of the description that costs least."""
        present = [] if any(x.degree for x in self._lines) else self._lines
        best = self._describe(self._fit([]))
        if all(abs(x.decay) < 3 and not x.onset for x in present):
            best = _cheaper(
                best, self._grown([replace(x, decay=0.0) for x in present], best.cost, may_decay=False)
            )
        damped = None if self._is_sustained(best) else self._grown(present, best.cost, may_decay=True)
        best = self._simplified(best)
        # The damped description still pays for decays that it does not need, and may win without them.
        if damped and damped.cost < best.cost + 3 * likelihood.DECAY * (len(damped.fit.lines) - 1):
            best = _cheaper(best, self._simplified(damped))
        lines, hump = best.fit.lines, best.hump
        if len(lines) == 1 and not hump and self._power(best.fit.residual).max() < WORTH_A_LOOK * self.floor:
            return lines

        drifting = self._enveloped([])
        if drifting and (hump or drifting.cost < best.cost):
            variance = self.floor / np.square(self._samples.root_weights).sum()
            modes = self._proposed(pencil.modes_within(drifting.fit.lines[0], variance))
            if modes and modes.cost < min(drifting.cost, best.cost) and self._is_resolved(modes):
                return self._simplified(modes).lines_in_noise()
        if drifting and drifting.cost < best.cost:
            return self._envelope_or_tones(drifting, best)
        if hump is None:
            return lines
        # Only a steady tone can be told from a hump on whose slopes it lies.
        within = [
            x
            for x in lines
            if abs(x.freq - hump.centre) < (1 if x.is_steady else 3) * hump.width + 1 + x.half_width
        ]
        beside = [x for x in lines if x not in within]
        if hump.power > _SKIRT * sum(x.gain for x in within) and (
            broad := self.broad_line(beside, hump.centre)
        ):
            return [broad, *beside]
        return best.lines_in_noise()

    def broad_line(self, beside: Sequence[Line], centre: float) -> Line | None:
        """All but the lines `beside` it as one broad line, if that is a resonance and not red noise."""
        cells = self._cells(self._samples.less(beside).target)
        # The floor may be the line's own wings, and would then make it seem too narrow.
        fits = [likelihood.fit_hump(cells, self.floor / lower, [centre], zooms=4) for lower in (1, 2, 8)]
        spectrum, _ = min(fits, key=lambda fit: fit[1])
        is_resonant = spectrum.width < abs(spectrum.centre) and self._low < spectrum.centre < self._high
        broad = self._enveloped(beside, spectrum) if is_resonant else None
        return replace(broad.fit.lines[0], spectrum=spectrum) if broad else None
