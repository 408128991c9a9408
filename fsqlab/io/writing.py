"""The tones of a record as JSON, or as a table for a person to read."""

import json
import math
from dataclasses import asdict
from itertools import groupby

import pandas as pd

from fsqlab.io.axis import UNKNOWN_UNIT
from fsqlab.io.record import Record
from fsqlab.recovery.records import FoundTones

JSON_FORMAT = 1
# Candidates are worth showing beside tones once one of them explains this share of the variance.
_LARGE_SHARE = 0.1
# So many outliers are named by their times.
_MOST_NAMED = 5


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _plain(number: complex) -> float | list[float]:
    return [number.real, number.imag] if isinstance(number, complex) else float(number)


def to_json(found: FoundTones, record: Record) -> str:
    """One object, in a format that later releases only add to."""
    numbers = found.to_frame().drop(columns="remark").to_dict("records")
    tones = [
        {str(name): _finite(number) for name, number in row.items()}
        | {
            "kind": found.kinds[i],
            "q_factor": _finite(found.q_factors[i]),
            "onset": float(found.onsets[i]),
            "significant": bool(found.significant[i]),
            "envelope_degree": int(found.degrees[i]),
            "aliases": found.aliases[i].tolist(),
            "ambiguous": bool(found.ambiguous[i]),
            "remark": found.remarks[i],
        }
        for i, row in enumerate(numbers)
    ]
    document = {
        "format": JSON_FORMAT,
        "time_unit": record.time_unit,
        "frequency_unit": record.frequency_unit,
        "tones": tones,
        "fundamentals": [asdict(fundamental) for fundamental in found.fundamentals],
        "candidates": [asdict(candidate) for candidate in found.candidates],
        "outliers": record.times[found.outliers].tolist(),
        "offsets": {str(label): _plain(offset) for label, offset in found.offsets.items()},
        "steps": [{"time": time, "size": _plain(size)} for time, size in found.steps],
        "reference_time": found.reference_time,
        "epoch": None if record.epoch is None else str(record.epoch),
        "band": list(found.band),
        "mean": _plain(found.mean),
        "trend_degree": found.trend_degree,
        "residual_rms": found.residual_rms,
        "reduced_chi2": None if found.reduced_chi2 is None else _finite(found.reduced_chi2),
        "converged": found.converged,
        "columns": record.columns,
        "rows_used": len(record),
        "rows_left_out": record.n_left_out,
        "notes": [*record.notes, *found.notes],
    }
    return json.dumps(document, indent=2, allow_nan=False)


def with_error(value: float, error: float) -> str:
    """A value to the second digit of its error.

    Examples
    --------
    >>> with_error(1.9322083, 0.000019), with_error(176.19, 1.76), with_error(2.5e-9, 3e-11)
    ('1.932208 ± 0.000019', '176.2 ± 1.8', '2.500e-09 ± 3.0e-11')
    """
    if not value or not math.isfinite(value) or not 0 < error < math.inf:
        return f"{value:.6g} ± {error:.2g}"
    size, doubt = math.floor(math.log10(abs(value))), math.floor(math.log10(error))
    digits = min(max(size - doubt + 1, 0), 11)
    if -5 < size < 9 and -11 < doubt < 9 and digits < 11:
        places = max(1 - doubt, 0)
        return f"{value:.{places}f} ± {error:.{places}f}"
    return f"{value:.{digits}g} ± {error:.1e}" if digits == 11 else f"{value:.{digits}e} ± {error:.1e}"


def _units(record: Record, strongest: float) -> tuple[str, str, float]:
    """The units of frequency and period, and a factor for periods: those of under two days are in hours."""
    if record.time_unit == UNKNOWN_UNIT:
        return "", "", 1.0
    if record.time_unit == "day" and abs(strongest) > 0.5:
        return record.frequency_unit, "hour", 24.0
    return record.frequency_unit, record.time_unit, 1.0


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def tone_table(found: FoundTones, record: Record) -> pd.DataFrame:
    """The tones as text, rounded as their errors allow. A column that no tone has a use for is left out."""
    numbers, kinds = found.to_frame(), found.kinds
    frequency_unit, period_unit, factor = _units(record, found.freqs[0] if len(found) else 0.0)
    numbers[["period", "period_error"]] *= factor

    def column(name: str, *only: str) -> list[str]:
        rows = zip(numbers[name], numbers[f"{name}_error"], kinds, strict=True)
        return [with_error(value, error) if kind in only or not only else "" for value, error, kind in rows]

    table = {"tone": [str(i + 1) for i in range(len(found))]}
    units = {"frequency": frequency_unit, "period": period_unit, "amplitude": "", "phase": "rad"}
    table |= {_heading(name, unit): column(name) for name, unit in units.items()}
    table["S/N"] = [f"{ratio:.0f}" if 100 <= ratio < 1e6 else f"{ratio:.3g}" for ratio in found.snr]
    if set(kinds) - {"tone"}:
        table["kind"] = list(kinds)
    if "damped" in kinds:
        table["first amplitude"] = column("first_amplitude", "damped")
        table[_heading("decay rate", period_unit and f"1/{record.time_unit}")] = column(
            "decay_rate", "damped"
        )
    if "broad" in kinds:
        table["width"] = column("width", "broad")
    return pd.DataFrame(table | {"remark": [remark.replace("envelope: ", "") for remark in found.remarks]})


def _runs(numbers: tuple[int, ...]) -> str:
    """Rising whole numbers, with each run of three or more as a range.

    Examples
    --------
    >>> _runs((1, 2, 3, 4, 6, 7, 9))
    '1–4, 6, 7, 9'
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda item: item[1] - item[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def fundamental_sentences(found: FoundTones, record: Record) -> list[str]:
    """One sentence for each fundamental."""
    sentences = []
    for fundamental in found.fundamentals:
        freq, error, harmonics = fundamental.frequency, fundamental.frequency_error, fundamental.harmonics
        frequency_unit, period_unit, factor = _units(record, freq)
        period = f"{with_error(factor / abs(freq), factor * error / freq / freq)} {period_unit}".rstrip()
        listed = _runs(harmonics)
        if len(listed) > 40:
            listed = f"{_runs(harmonics[:5])} and {len(harmonics) - 5} more, up to {harmonics[-1]}"
        distortion = fundamental.distortion
        rest = (
            "the fundamental itself is absent"
            if distortion is None
            else f"total harmonic distortion {100 * distortion:.3g}%"
        )
        rate = f"{with_error(freq, error)} {frequency_unit}".rstrip()
        sentences.append(f"Fundamental {rate} (period {period}), with harmonics {listed}; {rest}.")
    return sentences


def candidates_matter(found: FoundTones) -> bool:
    """Whether to show the candidates: there is no tone, or one of them is a large part of the record."""
    return any(
        not found.significant.any() or candidate.share > _LARGE_SHARE for candidate in found.candidates
    )


def candidate_table(found: FoundTones, record: Record) -> pd.DataFrame:
    """The candidates as text."""
    candidates = found.candidates
    frequency_unit, period_unit, factor = _units(record, candidates[0].frequency if candidates else 0.0)
    return pd.DataFrame(
        {
            "candidate": [str(i + 1) for i in range(len(candidates))],
            _heading("frequency", frequency_unit): [f"{x.frequency:.5g}" for x in candidates],
            _heading("period", period_unit): [f"{factor / abs(x.frequency):.5g}" for x in candidates],
            "amplitude": [f"{x.amplitude:.3g}" for x in candidates],
            "share of variance": [f"{x.share:.0%}" if x.share >= 0.01 else "under 1%" for x in candidates],
            "why not a tone": [x.reason for x in candidates],
        }
    )


def baseline_notes(found: FoundTones, record: Record) -> list[str]:
    """The groups' zero points, and when the outliers were."""
    notes = []
    if found.offsets:
        zero_points = [f"{label} {found.mean + offset:.6g}" for label, offset in found.offsets.items()]
        more = f" and {len(zero_points) - 10} more" if len(zero_points) > 10 else ""
        notes.append(f"Zero points: {', '.join(zero_points[:10])}{more}.")
    if len(found.outliers):
        times = ", ".join(record.when(time) for time in record.times[found.outliers[:_MOST_NAMED]])
        more = f" and {len(found.outliers) - _MOST_NAMED:,} more" if len(found.outliers) > _MOST_NAMED else ""
        notes.append(f"Outliers at time {times}{more}.")
    return notes


def fit_summary(found: FoundTones, record: Record) -> str:
    """The band searched, the trend, the residual, and the time that the phases refer to."""
    trend = "no trend" if not found.trend_degree else f"a trend of degree {found.trend_degree}"
    chi2 = "" if found.reduced_chi2 is None else f" (reduced χ² {found.reduced_chi2:.3g})"
    phases = f" Phases are of a cosine at time {record.when(found.reference_time)}." if len(found) else ""
    if not found.is_real:
        phases = phases.replace("a cosine", "a complex exponential")
    return (
        f"Searched {found.band[0]:.6g} to {found.band[1]:.6g} {record.frequency_unit}. "
        f"Mean {found.mean:.6g}, with {trend}; residual rms {found.residual_rms:.3g}{chi2}.{phases}"
    )
