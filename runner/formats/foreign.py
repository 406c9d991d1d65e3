"""Formats that are not read, but that their first bytes give away."""

import re
from pathlib import Path

from runner.core.errors import InputError

_UNPACK = "Unpack it, or save the sheet as CSV."
_AS_CSV = "Save its samples as a CSV table, with one column for each channel."
_AS_EDF = "Export it as EDF from the program that wrote it, or open it in MNE and save it as FIF."
_NO_RECORDING = "Give the file that the recording program saved."

_FORMATS = (
    (
        rb"(?:%[^\n]*\n|\s)*(?:[0-9A-F]{1,8}\r?\n(?:%[^\n]*\n)*)*(?:[0-9A-F]{2}(?:,[0-9A-F]{6}){8}[,0-9A-F]*\r?\n){2}",
        "an OpenBCI Cyton's SD-card file, in hexadecimal",
        "Convert it with the OpenBCI GUI, and give the file that it saves.",
    ),
    (rb"version https://git-lfs", "a Git LFS pointer, and not the file itself", "Fetch the file with `git lfs pull`."),
    (rb"(?:\.\./)*\.git/annex/|/annex/objects/", "a git-annex pointer, and not the file itself", "Run `datalad get`."),
    (rb"(?i)\s*<(?:!doctype html|html)", "a web page", "Download the file itself, and not the page that shows it."),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "In MATLAB, save it again with -v7. From EEGLAB, export it as EDF."),
    (rb"\x89HDF", "an HDF5 file", _AS_CSV),
    (rb"PK\x03\x04.{26}[^/]{1,80}?\.npy", "a packed file of NumPy arrays", "Save the samples alone, with numpy.save."),
    (rb"PK\x03\x04.{26}(?:\[Content_Types|_rels|docProps|xl/|mimetype)|\xd0\xcf\x11\xe0", "a workbook", _AS_CSV),
    (rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!|BZh[1-9]|\xfd7zXZ|.{257}ustar", "a packed file or a workbook", _UNPACK),
    (rb"\x80[\x02-\x05][\x95c}\]]", "a Python pickle, which is unsafe to open", _AS_CSV),
    (rb"PAR1|ARROW1", "a Parquet or Arrow table", _AS_CSV),
    (rb"SQLite format 3", "an SQLite database", _AS_CSV),
    (rb"TDSm", "a LabVIEW TDMS file", _AS_CSV),
    (rb'\s*(?:\[\s*)?\{\s*"', "JSON", _AS_CSV),
    (rb"BCI2000V|HeaderLen=", "a BCI2000 file", "Convert it with BCI2000Export to BrainVision."),
    (rb"Version 3\.0\0", "a Neuroscan file", _AS_EDF),
    (rb"(?:RIFF.{4}|RF64.{8})CNT ", "an ANT Neuro file", _AS_EDF),
    (rb"(?:EEG-[12]\d00|QI-403)[A-C]", "a Nihon Kohden file", _AS_EDF),
    (rb"\* MICROMED", "a Micromed file", _AS_EDF),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a", "a document or a picture", _NO_RECORDING),
    (rb"ID3[\x02-\x04]|OggS|fLaC|.{4}ftyp", "compressed sound or video", "If it holds EEG, convert it to WAV."),
)


def foreign_format(head: bytes, path: Path) -> InputError | None:
    for pattern, name, fix in _FORMATS:
        if re.match(pattern, head[:1024], re.DOTALL):
            return InputError(f"This is {name}.", fix, path)
    return None
