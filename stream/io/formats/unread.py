"""Formats that are not read, known by their first bytes or their extension, and what to do."""

import re
from pathlib import Path
from typing import NamedTuple

from stream.errors import InputError
from stream.io.text.decoding import decode

__all__ = ["refuse_unread"]


class _Format(NamedTuple):
    name: str
    remedy: str
    start: bytes = b""
    """A pattern for its first bytes."""
    suffixes: str = ""


_BIOSIG = "convert it to EDF, as with BioSig's `save2gdf -f=EDF`"
_AS_TABLE = "save the samples as CSV, one row a sample"
_BINARY = (
    _Format(
        "DICOM",
        "convert it: save pydicom's `dcmread(file).waveform_array(0)` as CSV",
        rb".{128}DICM",
        ".dcm .dicom",
    ),
    _Format(
        "a BIOPAC AcqKnowledge .acq file",
        "export it from AcqKnowledge as text, .mat or EDF, or convert it with bioread's `acq2txt`",
        suffixes=".acq",
    ),
    _Format("a LabChart document", "export it from LabChart as text", b"", ".adicht .adidat"),
    _Format("SCP-ECG", _BIOSIG, rb".{16}SCPECG", ".scp"),
    _Format("GDF", _BIOSIG, rb"GDF \d", ".gdf"),
    _Format("MFER", _BIOSIG, rb"@ MFR ", ".mwf"),
    _Format("a MATLAB 7.3 file", "save it again with `save(file, '-v7')`", rb"MATLAB 7\.3"),
    _Format("HDF5", f"export it as text, or with h5py {_AS_TABLE}", rb"\x89HDF", ".h5 .hdf5"),
    _Format("LabVIEW's TDMS", "export it as .lvm, or convert it to CSV with npTDMS", b"TDSm"),
    _Format("XDF", f"with pyxdf, {_AS_TABLE}", b"XDF:"),
    _Format("an EEG program's file", "export it as EDF, as with MNE", b"", ".fif .eeg .fdt .set"),
    _Format(
        "a spreadsheet", "save the sheet as CSV or .xlsx", b"", ".xlsx .xlsb .xls .ods .numbers"
    ),
    _Format("a NumPy .npz archive", "save the one array with `numpy.save`", suffixes=".npz"),
    _Format("Parquet", _AS_TABLE, b"PAR1"),
    _Format("a Python pickle", f"{_AS_TABLE}, or with `numpy.save`", b"", ".pkl .pickle"),
    _Format("a compressed sound file", "save it as WAV", b"OggS", ".mp3 .m4a .aac"),
    _Format(
        "an archive, neither text nor a recording",
        "unpack it, and name a recording in it",
        rb"PK\x03\x04|\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
        ".tar",
    ),
    _Format(
        "a PDF or a picture",
        "export the samples from the device's app (Apple Health: Export All Health Data)",
        rb"%PDF-|\x89PNG|\xff\xd8\xff[\xe0\xe1\xdb]",
    ),
)
_XML = _Format(
    "XML",
    f"for HL7 aECG {_BIOSIG}; otherwise export CSV or EDF from the program that made it "
    "(Apple Health's ECGs are the CSV files in its electrocardiograms folder)",
)
_JSON = _Format("JSON", _AS_TABLE)
_BRAINVISION = _Format("a BrainVision header", "export it as EDF, as with MNE")


def refuse_unread(path: Path, head: bytes) -> None:
    """An extension counts only if the content is binary, as text is read under any name."""
    suffix, text = path.suffix.lower(), decode(head).lstrip()
    binary = re.search(r"[\x00-\x08]", text) is not None
    known = [each for each in _BINARY if binary and suffix in each.suffixes.split()]
    known += [each for each in _BINARY if each.start and re.match(each.start, head, re.DOTALL)]
    if re.match(r"<(\?xml|!DOCTYPE|!--|[A-Za-z][\w:.-]*(\s+[\w:]+\s*=|>\s*<))", text):
        known.append(_XML)
    if re.match(r"\[\s*\{\s*\"|\{\s*\n\s*\"|\{\s*\"[^\n]*$", text) or (
        suffix in (".json", ".jsonl") and text.startswith(("{", "["))
    ):
        known.append(_JSON)
    if re.match(r"Brain ?Vision", text):
        known.append(_BRAINVISION)
    if known:
        raise InputError(f"it is {known[0].name}, which is not read; {known[0].remedy}")
