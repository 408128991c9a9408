"""The guided path and the tries of the page ``start``, and what their words claim."""

import numpy as np

from fsqlab.models.figures import readable
from fsqlab.models.guided import Drag, Facts, Seen, Step, Try, near
from fsqlab.models.scene import PRESETS

_TONES = PRESETS["four fast tones"]["tones"]


def _error(seen: Seen) -> float:
    """The recovery's distance from the truth, in per cent of its size."""
    return seen.number("time", "recovery", "error")


def _reads(seen: Seen) -> int:
    return round(seen.number("samples", "read", "samples"))


def _result(seen: Seen) -> dict[str, str]:
    return {"reads": f"{_reads(seen):,}", "error": f"{readable(_error(seen), 2)}%"}


def _alias(seen: Seen) -> dict[str, float]:
    """The tallest tone, the FFT's rate, and the frequency within the FFT's reach that the tone passes for."""
    tones = seen.rows("spectrum", "truth")
    tone, rate = (
        float(tones["frequency"].to_numpy()[tones["amplitude"].argmax()]),
        len(seen.rows("spectrum", "FFT")),
    )
    return {"tone": tone, "rate": rate, "alias": (tone + rate / 2) % rate - rate / 2}


def _alias_in_words(seen: Seen) -> dict[str, str]:
    return {name: readable(round(value)) for name, value in _alias(seen).items()}


def _breaks(before: Seen, after: Seen) -> Facts:
    return {
        "the recovery was good": _error(before) < 15,
        "there are now no more samples than unknowns": _reads(after) <= 12,
        "it is broken": _error(after) > 30,
    }


def _fft_folds_it(before: Seen, after: Seen) -> Facts:
    found, bins = _alias(after), after.rows("spectrum", "FFT")
    beside = (
        np.abs(np.sin(np.pi * (bins["frequency"] - found["alias"]) / found["rate"])) <= np.pi / found["rate"]
    )
    return {
        "the tallest tone has moved to about 500 Hz": near(found["tone"], 500, 0.08),
        "the FFT reaches far lower": bins["frequency"].max() < found["tone"] / 3,
        "it has a tall peak at the alias": bins["amplitude"][beside].max() > 0.5 * bins["amplitude"].max(),
    }


def _band_costs_little(before: Seen, after: Seen) -> Facts:
    bands = [seen.number("samples", "Nyquist", "samples") for seen in (before, after)]
    return {
        "the band is a million times wider": near(bands[1] / bands[0], 1e6),
        "the recovery is good": _error(after) < 15,
        "it took under ten times as many samples": _reads(after) < 10 * _reads(before),
    }


def _noise_is_removed(before: Seen, after: Seen) -> Facts:
    return {"the error is well under the noise's 50%": _error(before) < _error(after) < 35}


def _merged(before: Seen, after: Seen) -> Facts:
    tones = after.column("spectrum", "truth", "frequency")
    return {
        "six tones lie within 1 Hz": len(tones) == 6 and np.ptp(tones) < 1,
        "fewer are found": len(after.rows("spectrum", "recovery")) < 6,
        "the curve is right": _error(after) < 10,
    }


STEPS = (
    Step(
        predict="The budget falls from 160 samples to 10. What happens to the recovery?",
        choices=("It blurs a little", "It breaks"),
        answer="It breaks",
        do="Drag the budget slowly down to 10.",
        why="Four tones are 12 unknown numbers: a frequency, a size and a phase each. Well above that "
        "count the recovery hardly changes. Near it, wrong tones fit the samples too.",
        settings={"budget": 10.0},
        drags=(Drag("budget", 10.0),),
        claim=_breaks,
    ),
    Step(
        predict="The tallest tone moves up from {tone} Hz to about 500 Hz. Where does the FFT put it?",
        choices=("Near 500 Hz", "Far lower", "Nowhere"),
        answer="Far lower",
        do="Drag the tallest tone right, to about 500 Hz, and watch the FFT's tallest peak.",
        why="At {rate} even samples a second, tones {rate} Hz apart give the same samples, so {tone} Hz "
        "passes for {alias} Hz. Uneven times tell them apart.",
        settings={"scene.tones": (*_TONES[:3], (498.0, *_TONES[3][1:]))},
        drags=(Drag("scene.tones.frequency", 505.0, 3),),
        claim=_fft_folds_it,
        quote=_alias_in_words,
    ),
    Step(
        predict="The tones become a million times faster, and so does the band to search. The search "
        "took {reads} samples. How many times as many does it need now?",
        choices=("Under 10", "About 1,000", "A million"),
        answer="Under 10",
        do="Choose the signal “huge band”, and raise the budget to 500.",
        why="It took {reads}. A few more samples give one more digit of every frequency. So the cost "
        "follows the number of digits, while the FFT's follows the frequency itself.",
        settings={"scene.preset": "huge band", "budget": 500.0},
        claim=_band_costs_little,
        quote=_result,
    ),
)


TRIES = (
    Try(
        "Noise half as large as the signal",
        "The samples lie far off the wave, yet from {reads} of them the recovery is only {error} off. Noise "
        "spreads over the whole band, and a tone does not.",
        {"scene.snr_db": 6, "budget": 400.0},
        claim=_noise_is_removed,
        quote=_result,
    ),
    Try(
        "Tones too close to tell apart",
        "Six tones lie within 1 Hz, and one second cannot separate them. The recovery has fewer "
        "tones, and is still only {error} off.",
        {"scene.preset": "tight cluster", "scene.snr_db": 30, "budget": 500.0},
        claim=_merged,
        quote=_result,
    ),
)
