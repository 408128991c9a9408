"""`fsqlab plan`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from fsqlab.cli.errors import BadInput, plain_errors
from fsqlab.cli.output import aligned, check_target, force_option, note, show
from fsqlab.support.files import write_output

if TYPE_CHECKING:
    import pandas as pd

    from fsqlab.support.types import Array

_FILE = click.Path(dir_okay=False, path_type=Path)


def _as_file(text: str | None) -> Path | None:
    is_list = text is None or not text.strip("0123456789.,;:@/eE+- ")
    return None if text is None or is_list else Path(text)


def _allowed(text: str, duration: float) -> "Array":
    import numpy as np

    from fsqlab.io.formats import load
    from fsqlab.io.lists import parse_allowed

    file = _as_file(text)
    if file is None:
        return parse_allowed(text, duration)
    columns = load(file).columns
    if len(columns) > 2 or any(column.kind != "number" for column in columns):
        raise BadInput(f"{file} must hold one column of times, or two of starts and stops, as numbers")
    rows = np.column_stack([column.cells for column in columns])
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[:, 0] if len(columns) == 1 else rows


def _is_laid_out_as_ours(data: bytes) -> bool:
    """Whether a file has the header of a plan or a fit, and every number as Python writes it."""
    header, *rows = [line.split(",") for line in data.decode("latin-1").splitlines()]
    try:
        if not rows or any(
            len(row) != len(header) or any(x and repr(float(x)) != x for x in row) for row in rows
        ):
            return False
        if header == ["time", "weight"]:
            # The weights add up to the energy that the plan gives to a tone of energy 1.
            return 0 < sum(float(weight) for _, weight in rows) < 2.001
    except ValueError:
        return False
    return header == ["frequency", "amplitude", "amplitude_error", "phase", "phase_error"]


def _save(table: "pd.DataFrame", out: Path, force: bool) -> None:
    write_output({out: table.to_csv(index=False)}, force=force, recognises=_is_laid_out_as_ours)


def _fit(freqs: "Array", duration: float, real: bool, file: Path, value: str | None) -> "pd.DataFrame":
    from fsqlab.io.measured import read_measured
    from fsqlab.io.writing import with_error
    from fsqlab.recovery.planning import fit_measured, planned_family
    from fsqlab.sampling.sketches import Sketch
    from fsqlab.support.results import frame

    freqs, family = planned_family(freqs, duration, real=real)
    times, weights, values, account = read_measured(file, value)
    sketch = Sketch(family, times, weights)
    fit = fit_measured(freqs, sketch, values, real=real)
    note(
        account,
        f"Distortion {sketch.distortion:.3g}; residual rms {fit.residual_rms:.3g}. Phases are at time 0.",
    )
    if not real and values.dtype.kind != "c":
        note("The values are real: add --real to fit cosines.")
    table = {
        "frequency": [f"{freq:.12g}" for freq in freqs],
        "amplitude": list(map(with_error, fit.amplitudes, fit.amplitude_errors)),
        "phase (rad)": list(map(with_error, fit.phases, fit.phase_errors)),
    }
    show(aligned(frame(table)))
    return fit.to_frame()


@click.command()
@click.option("--freqs", required=True, metavar="F,F,...", help="The frequencies expected; 0 is a mean.")
@click.option("--duration", required=True, type=float, metavar="T", help="Times lie between 0 and T.")
@click.option("--samples", type=int, metavar="N", help="How many measurements can be made.")
@click.option("--real", is_flag=True, help="The values are real, so each frequency is a cosine.")
@click.option(
    "--allowed",
    metavar="TIMES",
    help="When one can measure: times (1,2,5), windows (0:8,20:30), a window that repeats (9:17@24), "
    "or a file of times or of starts and stops.",
)
@click.option(
    "--seed", type=click.IntRange(0), default=0, metavar="N", help="Another seed gives another plan."
)
@click.option("--out", type=_FILE, metavar="CSV", help="Write the schedule, or the fit, to this file.")
@click.option(
    "--fit", "measured", type=_FILE, metavar="CSV", help="Fit a schedule with a column of values added."
)
@click.option("--value", metavar="COL", help="With --fit, the column of values.")
@force_option
@plain_errors()
def plan(
    freqs: str,
    duration: float,
    samples: int | None,
    real: bool,
    allowed: str | None,
    seed: int,
    out: Path | None,
    measured: Path | None,
    value: str | None,
    force: bool,
) -> None:
    """Say when to measure a signal of known frequencies, or fit what was measured.

    The distortion is the worst relative error in the energy of any such signal: 0 is perfect, and at 1 some
    signal can be missed altogether.
    """
    from fsqlab.io.lists import parse_numbers
    from fsqlab.recovery import planning

    check_target(out, measured, _as_file(allowed), force=force, recognises=_is_laid_out_as_ours)
    expected = parse_numbers("freqs", freqs)
    if measured is not None:
        source = click.get_current_context().get_parameter_source
        # Adding --fit to the command that made the plan is natural, so these are not refused.
        for name in ("samples", "allowed", "seed"):
            if source(name) is not ParameterSource.DEFAULT:
                note(f"--{name} is not used with --fit, which takes its times from {measured}.")
        fit = _fit(expected, duration, real, measured, value)
        if out is not None:
            _save(fit, out, force)
            note(f"Wrote {out}.")
        return
    if value is not None:
        raise BadInput("--value names a column of measured values; give their file with --fit")
    if samples is None:
        raise BadInput("give the number of measurements with --samples, or measured values with --fit")
    windows = None if allowed is None else _allowed(allowed, duration)
    result = planning.plan(
        expected, duration=duration, n_samples=samples, real=real, allowed=windows, rng=seed
    )
    show(
        f"distortion: plan {result.distortion:.4g}, even spacing {result.even.distortion:.4g}, "
        f"random times {result.random.distortion:.4g}"
    )
    if result.distortion > planning.POOR_DISTORTION:
        note("Even this plan can nearly miss some signal; allow more samples or more times.")
    if out is None:
        show(aligned(result.to_frame().map(repr)))
    else:
        _save(result.to_frame(), out, force)
        note(f"Wrote {samples:,} times and weights to {out}.")
