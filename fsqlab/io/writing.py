"""The tones of a record as JSON, or as a table for a person to read."""

import json
import math

import pandas as pd

from fsqlab.io.axis import UNKNOWN_UNIT
from fsqlab.io.record import Record
from fsqlab.recovery.records import FoundTones

JSON_FORMAT = 1


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def to_json(found: FoundTones, record: Record) -> str:
    """One object, in a format that later releases only add to."""
    numbers = found.to_frame().drop(columns="remark").to_dict("records")
    tones = [
        {str(name): _finite(number) for name, number in row.items()}
        | {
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
        "reference_time": found.reference_time,
        "epoch": None if record.epoch is None else str(record.epoch),
        "band": list(found.band),
        "mean": found.mean if found.is_real else [found.mean.real, found.mean.imag],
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


def tone_table(found: FoundTones, record: Record) -> pd.DataFrame:
    """The tones as text, rounded as their errors allow. Periods of under two days are given in hours."""
    numbers = found.to_frame()
    period_unit = "" if record.time_unit == UNKNOWN_UNIT else f" ({record.time_unit})"
    if record.time_unit == "day" and len(found) and numbers["period"].iloc[0] < 2:
        numbers[["period", "period_error"]] *= 24
        period_unit = " (hour)"
    frequency_unit = "" if record.time_unit == UNKNOWN_UNIT else f" ({record.frequency_unit})"
    units = {"frequency": frequency_unit, "period": period_unit, "amplitude": "", "phase": " (rad)"}
    table = {"tone": [str(i + 1) for i in range(len(found))]}
    for name, unit in units.items():
        table[name + unit] = list(map(with_error, numbers[name], numbers[f"{name}_error"]))
    table["S/N"] = [f"{ratio:.0f}" if 100 <= ratio < 1e6 else f"{ratio:.3g}" for ratio in found.snr]
    return pd.DataFrame(table | {"remark": list(found.remarks)})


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
