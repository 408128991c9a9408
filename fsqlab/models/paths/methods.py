"""The guided path and the tries of the page ``methods``, and what their words claim."""

import numpy as np

from fsqlab.models.figures import readable
from fsqlab.models.guided import Drag, Facts, Seen, Step, Try
from fsqlab.models.scene import PRESETS

_TONES = PRESETS["well separated"]["tones"]
_EVEN, _PURSUITS = ["FFT", "Prony", "ESPRIT", "MUSIC"], ["matching pursuit", "basis pursuit"]
#: Equal tones about 3 Hz apart, at uneven places and phases.
_CROWD = tuple(
    (round(3 * i - 46.5 + 0.3 * float(np.sin(i * i)), 1), 1.0, 137.0 * i * i % 360) for i in range(32)
)


def _of(seen: Seen, methods: str | list[str], column: str) -> np.ndarray:
    return np.asarray(seen.rows("summary", None).set_index("method")[column][methods])


def _tones(seen: Seen) -> np.ndarray:
    return seen.column("tones", "truth", "frequency")


def _finds_all(seen: Seen, methods: str | list[str]) -> np.ndarray:
    return _of(seen, methods, "tones found") == len(_tones(seen))


def _misses(seen: Seen, methods: str | list[str]) -> np.ndarray:
    """One that was not run has not missed."""
    return _of(seen, methods, "tones found") < len(_tones(seen))


def _gap(seen: Seen) -> float:
    return float(np.diff(np.sort(_tones(seen))).min())


def _window(seen: Seen) -> float:
    """The time that the even samples cover."""
    times = seen.rows("reads", "samples").query("sampling == 'even'")["time"].to_numpy()
    return float(len(times) * times[1])


def _numbers(seen: Seen) -> dict[str, str]:
    numbers = {"gap": _gap(seen), "window": _window(seen), "peak": 1 / _window(seen)}
    numbers["pursued"] = float(_of(seen, "matching pursuit", "tones found"))
    numbers["reads"] = float(_of(seen, "default search", "samples"))
    return {name: readable(value, 2 if name == "gap" else 3) for name, value in numbers.items()}


def _esprit_parts_them(before: Seen, after: Seen) -> Facts:
    return {
        "both had all the tones": _finds_all(before, ["FFT", "ESPRIT"]),
        "two tones are now within one peak": _gap(after) * _window(after) < 1,
        "the FFT loses one": _misses(after, "FFT"),
        "ESPRIT does not": _finds_all(after, "ESPRIT"),
    }


def _averaging_survives(before: Seen, after: Seen) -> Facts:
    return {
        "the noise is about a third of the signal": 8 <= after.settings["scene.snr_db"] <= 12,
        "Prony is lost, before and after": _misses(before, "Prony") & _misses(after, "Prony"),
        "the other five find every tone": _finds_all(after, ["FFT", "ESPRIT", "MUSIC", *_PURSUITS]),
    }


def _random_times_survive(before: Seen, after: Seen) -> Facts:
    return {
        "the even samples cover less than one beat of the tones": _gap(after) * _window(after) < 0.5,
        "all four even methods fail": _misses(after, _EVEN),
        "the pursuits find every tone": _finds_all(after, _PURSUITS),
    }


def _edge_is_at_two_a_tone(before: Seen, after: Seen) -> Facts:
    prony, pursuit = (seen.rows("tone map", "success") for seen in (after, before))
    is_enough = prony["budget"] >= 2 * prony["tones"]
    return {
        "Prony succeeds from two samples a tone, and not below": (prony["success"] > 50) == is_enough,
        "the pursuit fails there": pursuit.query("tones == 16 and budget == 32")["success"] < 50,
    }


def _eight_are_enough(before: Seen, after: Seen) -> Facts:
    exact = ["Prony", "ESPRIT", "MUSIC"]
    return {
        "they read 8 samples": _of(after, exact, "samples") == 8,
        "they are exact": _finds_all(after, exact) & (_of(after, exact, "signal's error (%)") < 0.01),
        "the FFT and the pursuits are lost": _misses(after, ["FFT", *_PURSUITS]),
    }


def _esprit_parts_three(before: Seen, after: Seen) -> Facts:
    return {
        "the tones are within one peak of the FFT": np.ptp(_tones(after)) * _window(after) <= 1.001,
        "ESPRIT finds all three": _finds_all(after, "ESPRIT"),
        "the FFT and the pursuits do not": _misses(after, ["FFT", *_PURSUITS]),
    }


def _fft_takes_a_crowd(before: Seen, after: Seen) -> Facts:
    return {
        "the FFT finds 32 tones": _of(after, "FFT", "tones found") == 32,
        "even samples cover the whole second": _window(after) > 0.999,
        "matching pursuit does not": _misses(after, "matching pursuit"),
    }


def _only_chosen_times_reach(before: Seen, after: Seen) -> Facts:
    rows = after.rows("tones", "wrong")
    wrong = rows["frequency"][rows["method"].isin(_EVEN)].to_numpy()
    misses = np.abs(wrong[:, None] - _tones(after)).min(axis=1) if len(wrong) else np.zeros(1)
    return {
        "the even methods fail": _misses(after, _EVEN),
        "by thousands of hertz, which is under a pixel": 1e3 < np.median(misses) < 1e6,
        "the pursuits are not run": np.isnan(_of(after, _PURSUITS, "samples")),
        "the default search finds every tone": _finds_all(after, "default search"),
    }


STEPS = (
    Step(
        predict="Two tones move to just 1 Hz apart. The FFT and ESPRIT read the very same samples. "
        "Which can still tell them apart?",
        choices=("The FFT", "ESPRIT", "Both", "Neither"),
        answer="ESPRIT",
        do="Drag the second tone right, to about 2 Hz, just short of the third.",
        why="From {window} s of samples, each peak of the FFT is {peak} Hz wide, so tones {gap} Hz apart "
        "make one. ESPRIT solves for the tones, and only noise limits it. Much closer, and it fails too.",
        settings={"scene.tones": (_TONES[0], (2.0, *_TONES[1][1:]), *_TONES[2:])},
        drags=(Drag("scene.tones.frequency", 2.15, 1),),
        claim=_esprit_parts_them,
        quote=_numbers,
    ),
    Step(
        predict="Noise of 1% of the signal has already broken Prony. It now grows to about a third of the "
        "signal. How many of the other five textbook methods break?",
        choices=("None", "Two or three", "All five"),
        answer="None",
        do="Lower “Signal over noise” to 10 dB.",
        why="Prony predicts each sample from just the four before it, noise and all. The others compare "
        "each tone with dozens of samples at once, and the noise averages out. Below 0 dB they fail too.",
        settings={"scene.snr_db": 10},
        claim=_averaging_survives,
    ),
    Step(
        predict="The tones stay where they are, but the band to search grows from 100 Hz to 10,000 Hz. On "
        "the same budget, which methods still find them?",
        choices=("Those on even samples", "Those on random samples", "Both kinds"),
        answer="Those on random samples",
        do="Raise “Band F” to 10,000 Hz.",
        why="Even samples must now come 100 times as fast, so they cover only {window} s, in which the "
        "tones look alike. Random samples still span the whole second, and no two frequencies agree "
        "on them all.",
        settings={"scene.bandlimit": 1e4},
        claim=_random_times_survive,
        quote=_numbers,
    ),
    Step(
        before={"scene.noise": "none"},
        predict="Now there is no noise. Scroll down to the maps: they show how many samples matching "
        "pursuit needs. How many does Prony need for 16 tones?",
        choices=("16", "32", "More than the pursuit"),
        answer="32",
        do="Set “Method to map” to Prony, and watch the first map fill in.",
        why="A tone is two unknowns, a frequency and a complex amplitude, and Prony needs just one sample "
        "for each. So its edge is the dashed line. Noise spoils this, as you saw.",
        settings={"scene.noise": "none", "mapped": "Prony"},
        claim=_edge_is_at_two_a_tone,
    ),
)


TRIES = (
    Try(
        "Eight exact samples",
        "With no noise, Prony gets four tones exactly from eight samples, and so do ESPRIT and MUSIC. The "
        "FFT and the pursuits are lost.",
        {"budget": 8, "scene.noise": "none"},
        claim=_eight_are_enough,
    ),
    Try(
        "Close tones, narrow band",
        "Three tones lie within the {peak} Hz of one peak of the FFT. ESPRIT finds all three, with no grid "
        "and no search. The FFT and the pursuits cannot.",
        {
            "scene.tones": ((4.5, 1.0, 0.0), (5.0, 0.8, 130.0), (5.5, 0.9, 300.0)),
            "scene.bandlimit": 10.0,
            "scene.snr_db": 50,
        },
        claim=_esprit_parts_three,
        quote=_numbers,
    ),
    Try(
        "32 tones",
        "Tones fill the band, and even samples cover the whole second. The plain FFT finds all 32 at once. "
        "On as many random samples they mask one another, and matching pursuit finds only {pursued}.",
        {"scene.tones": _CROWD, "scene.bandlimit": 50.0, "scene.snr_db": 20},
        claim=_fft_takes_a_crowd,
        quote=_numbers,
    ),
    Try(
        "A billion hertz",
        "Even samples see only an instant, so their answers look right but are thousands of hertz off. A "
        "pursuit would have billions of frequencies to try. The default search needs {reads} samples.",
        {"scene.preset": "huge band", "budget": 400, "scene.snr_db": 20},
        claim=_only_chosen_times_reach,
        quote=_numbers,
    ),
)
