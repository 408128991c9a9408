"""Formats that are known but not read, so that each is refused by name and with a way out."""

import re
from collections.abc import Collection

#: What is read, wherever that is told to a user.
FORMATS = "CSV or text, xlsx, audio, MATLAB, HDF5, netCDF, Parquet, EDF, TDMS, LVM, FITS, NPY and NPZ"
READABLE = f"fsqlab reads {FORMATS} files"
_CSV = "export it as CSV"
_FRAME = "load it in Python and give fsqlab.read the DataFrame, or export it as CSV"
_WAV = "convert its sound to WAV or FLAC"
_UNPACK = "unpack it first"

# What a file starts with, what that makes it, and what to do.
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old (xls) or password-protected Excel file", "save it as plain xlsx or CSV"),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _FRAME),
    (rb"\xcd\xf3\x00\x01|\xcd\xf2\x60\x02", "a NASA CDF file", _FRAME),
    (rb"GRIB...[\x01\x02]", "a GRIB file", _FRAME),
    (rb"ARROW1|FEA1\x00", "an Arrow or Feather file", _FRAME),
    (rb"SQLite format 3", "an SQLite database", _FRAME),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][c}\](]", "a Python pickle, which is unsafe to load", _FRAME),
    (rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]", "an R data file", _CSV),
    (rb"<stata_dta>", "a Stata file", _FRAME),
    (rb"\$FL[23]@", "an SPSS file", _FRAME),
    (rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _FRAME),
    (rb"root\x00", "a ROOT file", _FRAME),
    (rb"TDSh.{0,3}\x00", "the index of a TDMS file", "give the tdms file beside it"),
    (rb"MDF {5}\d|UnFinMF ", "an ASAM MDF file", _CSV),
    (rb"ABF[ 2].{0,3}\x00", "an Axon ABF recording", _CSV),
    (rb"\d{6}[DRQMV][ \x00][\w ]{12}[\x07\x08\x00-\xff].{0,40}\x00|MS\x03", "a SEED or miniSEED file", _CSV),
    (rb"IGWD\x00", "a gravitational-wave frame file", _CSV),
    (rb".{0,16}WAVEDESC\x00", "a LeCroy waveform (trc)", _CSV),
    (rb"..:WFM#|:?WFMP(RE)?:", "a Tektronix waveform (wfm or isf)", _CSV),
    (rb"(AG|RG)[01]\d.{0,3}\x00", "a Keysight or Rigol binary waveform", _CSV),
    (rb"\xa5\xa5[\x00\x38]\x00|\x01\xff\xff\xff", "a Rigol waveform (wfm)", _CSV),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", _UNPACK),
    (rb"\x1f\x9d", "compressed with Unix compress (.Z)", _UNPACK),
    (rb"\x00...ftyp", "an MP4, M4A or QuickTime file", _WAV),
    (rb"\xff[\xf0\xf1\xf8\xf9]", "AAC audio", _WAV),
    (rb"\x30\x26\xb2\x75", "a Windows Media file", _WAV),
    (rb"\x1a\x45\xdf\xa3", "a Matroska or WebM file", _WAV),
    (rb"RIFF....AVI ", "an AVI video", _WAV),
    (rb"#!AMR", "AMR audio", _WAV),
    (rb"wvpk", "WavPack audio", _WAV),
    (rb"MThd\x00", "a MIDI file, which holds notes and no sound", READABLE),
    (rb"%PDF", "a PDF document", READABLE),
    (rb"\x89PNG", "a PNG picture", READABLE),
    (rb"\xff\xd8\xff", "a JPEG picture", READABLE),
    (rb"GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}", "a picture", READABLE),
)
# What a text starts with and ends with. A table under a header in JSON ends otherwise, and is read.
_TEXT = (
    (r"\{\\rtf", "", "an RTF document", "save it as plain text"),
    (r'\{\s*"|\[\s*[-\d"\[{]', ("]", "}"), "JSON", _FRAME),
    (r"(?i)<!doctype html|<html|<table", ">", "a web page (HTML)", "download the data themselves, as CSV"),
    (r"(?is)<\?xml.{0,500}<VOTABLE", ">", "a VOTable (XML)", "save it as FITS or CSV"),
    (r"<\?xml|<\w+[ >]", ">", "XML", _FRAME),
    (r"version https://git-lfs", "", "a Git LFS pointer, and not the data", "fetch them with git lfs pull"),
    (r"# Created by Octave", "", "in Octave's text format", "save it again with save -v7"),
    (r"(?s)Title:.{0,500}\nPlotname:", "", "a SPICE raw file", _CSV),
    (r"-1\s*\n +(58b?|151|164)\s", "", "in Universal File Format (UFF)", _CSV),
)
_MEMBERS = {
    "xl/workbook.bin": ("a binary Excel workbook (xlsb)", "save it as xlsx or CSV"),
    "META-INF/manifest.xml": ("an OpenDocument file (ods)", "save it as xlsx or CSV"),
    "Index/Document.iwa": ("an Apple Numbers file", "export it as xlsx or CSV"),
    "word/document.xml": ("a Word document", READABLE),
    "ppt/presentation.xml": ("a PowerPoint presentation", READABLE),
}


def _refusal(what: str, remedy: str) -> ValueError:
    return ValueError(f"the file is {what}; {remedy}")


def check_binary(data: bytes) -> None:
    for magic, what, remedy in _BINARY:
        if re.match(magic, data, re.DOTALL):
            raise _refusal(what, remedy)


def check_text(text: str) -> None:
    head, tail = text[:4096].lstrip(), text[-4096:].rstrip()
    for start, end, what, remedy in _TEXT:
        # One variable saved by Octave is a plain table under comments.
        if re.match(start, head) and tail.endswith(end) and text.count("\n# name: ") != 1:
            raise _refusal(what, remedy)


def check_members(names: Collection[str]) -> None:
    for name, (what, remedy) in _MEMBERS.items():
        if name in names:
            raise _refusal(what, remedy)
