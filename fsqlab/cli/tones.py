"""`fsqlab tones`."""

import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fsqlab.cli.errors import BadInput, plain_errors
from fsqlab.cli.output import aligned, check_target, force_option, note, show
from fsqlab.support.files import SEAL, write_output

if TYPE_CHECKING:
    from fsqlab.io import Record
    from fsqlab.recovery.records import FoundTones


def _text(found: "FoundTones", record: "Record") -> str:
    """The table of tones, then any fundamentals, then the candidates if they matter."""
    from fsqlab.io import writing

    parts = [aligned(writing.tone_table(found, record)) if len(found) else "No tone stands above the noise."]
    if found.fundamentals:
        parts.append("\n".join(writing.fundamental_sentences(found, record)))
    if writing.candidates_matter(found):
        parts.append(
            "Tall peaks that are not significant:\n" + aligned(writing.candidate_table(found, record))
        )
    return "\n\n".join(parts)


def _is_unsealed_plot(data: bytes) -> bool:
    """Whether a file is a plot of release 0.1.0 or 0.2.0, which has no checksum."""
    head = b'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Tones in '
    return data.startswith(head) and data.endswith(b"</p></section></body></html>")


@click.command()
@click.argument("file", type=click.Path(allow_dash=True, path_type=Path))
@click.option(
    "-k", type=int, metavar="N", help="Report the N strongest. By default, all that are significant."
)
@click.option("--fmin", type=float, metavar="F", help="The lowest frequency to search.")
@click.option("--fmax", type=float, metavar="F", help="The highest frequency to search.")
@click.option("--time", metavar="COL", help="The column of times. COL is a name, or a number from 1.")
@click.option("--value", metavar="COL", help="The column of values, or the audio channel.")
@click.option("--imag", metavar="COL", help="The column of imaginary parts, for complex values.")
@click.option("--error", metavar="COL", help="The column of standard errors; 'none' ignores it.")
@click.option(
    "--group",
    metavar="COL",
    help="The column of instruments or filters, each with its own zero point; 'none' ignores it.",
)
@click.option("--keep-outliers", is_flag=True, help="Fit every row, even isolated spikes and dropouts.")
@click.option(
    "--time-unit",
    metavar="UNIT",
    help="The unit of numeric times or of --rate, or the one to convert dates to: ps, ns, us, ms, s, minute, "
    "hour, day or year.",
)
@click.option(
    "--rate",
    type=float,
    metavar="HZ",
    help="Samples per second (or per --time-unit), in place of the file's times.",
)
@click.option("--start", metavar="S", help="Leave out rows before this time or date.")
@click.option("--stop", metavar="S", help="Leave out rows after this time or date.")
@click.option("--day-first/--month-first", default=None, help="How to read a date such as 01/02/2024.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--missing", type=float, metavar="X", help="The number that stands for a missing value.")
@click.option(
    "--sheet",
    metavar="NAME",
    help="A workbook's sheet, an archive's file, a FITS table, or a variable or group, by name or number.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the table.")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT.html",
    help="Also write the record, fit and spectrum as a page that opens offline.",
)
@force_option
@plain_errors()
def tones(
    file: Path,
    k: int | None,
    fmin: float | None,
    fmax: float | None,
    keep_outliers: bool,
    as_json: bool,
    plot: Path | None,
    force: bool,
    **reading: Any,
) -> None:
    """List the tones in FILE, strongest first, with standard errors.

    FILE is a text table, an xlsx workbook, audio, or a LabVIEW, MATLAB, HDF5, netCDF, Parquet, EDF, FITS, NPY
    or NPZ file, packed or not; - reads standard input. Dates give cycles per day. Audio, times of day and a
    stated interval give hertz. Other times keep their own unit.
    """
    from tqdm import tqdm

    from fsqlab.io import read, writing
    from fsqlab.recovery.records import find_tones
    from fsqlab.recovery.records.constants import MAX_SAMPLES
    from fsqlab.support.results import ConvergenceWarning

    check_target(plot, file, force=force, recognises=_is_unsealed_plot)
    record = read(sys.stdin.buffer if str(file) == "-" else file, **reading)
    note(record.describe(), *record.notes)
    if len(record) > MAX_SAMPLES:
        raise BadInput(
            f"a record may have at most {MAX_SAMPLES:,} rows; choose part of it with --start and --stop"
        )

    # The number of steps is not known beforehand, so the bar is a clock and a line of text.
    with (
        tqdm(
            bar_format="{elapsed} {desc}",
            delay=2,
            mininterval=0.5,
            disable=not sys.stderr.isatty(),
            leave=False,
            miniters=0,
        ) as bar,
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always", ConvergenceWarning)

        def progress(stage: str, n_lines: int) -> None:
            bar.set_description_str(f"{stage}; lines so far: {n_lines}", refresh=False)
            bar.update()

        found = find_tones(
            record.times,
            record.values,
            k=k,
            errors=record.errors,
            fmin=fmin,
            fmax=fmax,
            groups=record.groups,
            outliers="keep" if keep_outliers else "drop",
            progress=progress,
        )
    note(
        writing.fit_summary(found, record),
        *found.notes,
        *writing.baseline_notes(found, record),
        *(f"Warning: {x.message}." for x in caught),
    )
    show(writing.to_json(found, record) if as_json else _text(found, record))
    if plot is not None:
        from fsqlab.views.data_file import standalone_page

        page = standalone_page(file.name, record, found).replace(">", f"><!-- {SEAL} -->", 1)
        write_output({plot: page}, force=force, recognises=_is_unsealed_plot)
        note(f"Wrote {plot}.")
