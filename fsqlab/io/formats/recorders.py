"""Recordings whose channels each state their own rate, unit and scale: EDF and BDF, and LabVIEW's TDMS."""

import io
import re
from functools import partial

from fsqlab.io.formats.library import reading, require
from fsqlab.io.formats.variables import Contents, Path, Variable
from fsqlab.io.table import Sampling, quoted
from fsqlab.io.text.settings import stated_sampling

_CUT_SHORT = "The recording is cut short, or was not closed; it was read as far as it goes."


def is_edf(data: bytes) -> bool:
    return bool(
        re.match(rb"0 {7}[^\n]{160}[ \d]\d\D[ \d]\d\D\w\w[ \d]\d\D[ \d]\d\D[ \d]\d|\xffBIOSEMI", data)
    )


def edf_contents(data: bytes) -> Contents:
    edfio = require("edfio", "EDF", "edf")
    with reading("EDF") as complaints:
        file = (edfio.read_bdf if data[0] == 0xFF else edfio.read_edf)(data, header_encoding="latin-1")
        is_broken = file.reserved.endswith("+D") and not file.is_continuous
        variables = [
            Variable(
                (x.label or f"channel {i}",),
                (file.num_data_records * x.samples_per_data_record,),
                partial(getattr, x, "data"),
                unit=x.physical_dimension,
                sampling=Sampling(1 / x.sampling_frequency, 0.0, quoted(f"{x.sampling_frequency:g} Hz")),
            )
            for i, x in enumerate(file.signals, 1)
        ]
    if is_broken:
        raise ValueError(
            "the EDF+ recording has interruptions; split it into continuous files, or export it as CSV"
        )
    is_short = any("record" in str(x.message) for x in complaints)
    return Contents("EDF", variables, has_channels=True, notes=(_CUT_SHORT,) * is_short)


def is_tdms(data: bytes) -> bool:
    return bool(re.match(rb"(?s)TDSm.{0,3}\x00", data))


def tdms_contents(data: bytes) -> Contents:
    nptdms = require("nptdms", "TDMS", "tdms")
    with reading("TDMS"):
        file = nptdms.TdmsFile.open(io.BytesIO(data))
        settings: dict[Path, dict[str, object]] = {(): file.properties}
        settings |= {(group.name,): group.properties for group in file.groups()}
        variables = [
            Variable(
                (group.name, x.name),
                (len(x),),
                x.read_data,
                holds_numbers=x.dtype.kind in "biufc",
                unit=str(x.properties.get("unit_string", "")),
                sampling=stated_sampling(x.properties),
            )
            for group in file.groups()
            for x in group.channels()
        ]
        is_short = file.file_status.incomplete_final_segment
    return Contents("TDMS", variables, settings, has_channels=True, notes=(_CUT_SHORT,) * is_short)
