"""Arguments and options that several commands share. Each is named by its parameter."""

from pathlib import Path
from typing import Annotated

import typer

__all__ = [
    "Baud",
    "Fs",
    "Gain",
    "Hindsight",
    "Jobs",
    "Json",
    "Leads",
    "Method",
    "ModelFile",
    "Raw",
    "Record",
    "Records",
    "Reference",
    "RejectCost",
    "Start",
    "Teach",
    "Units",
]


def _input(flag: str, metavar: str, text: str, least: int | None = None) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Input", min=least)


def _classifier(flag: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Classifier")


Record = Annotated[
    str,
    typer.Argument(
        metavar="RECORD", help="A file, with or without its extension, or a name such as mitdb/208."
    ),
]
Records = Annotated[
    list[str],
    typer.Argument(
        metavar="RECORD...",
        help="Files, folders, names such as mitdb/208, or ds1, ds2, paced, mitdb, svdb, nstdb.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", min=1, metavar="N", help="Records to work on at once.")
]
Reference = Annotated[
    str,
    typer.Option(
        "--reference",
        metavar="EXT|DIR",
        help="Extension of the reference annotations, or a folder of corrected NAME.bst.",
    ),
]
Start = Annotated[
    int, typer.Option("--start", min=0, metavar="SECONDS", help="Score from this time on.")
]

Fs = Annotated[
    float | None, _input("--fs", "HZ", "Sampling rate, 50 to 20000, if the input does not say.")
]
Leads = Annotated[
    str | None,
    _input(
        "--leads",
        "A,B",
        "One or two channels, by name or index from 0. Default: the ECG, lead II first.",
    ),
]
Units = Annotated[
    str | None, _input("--units", "UNIT", "V, mV, uV or counts, if the input does not say.")
]
Gain = Annotated[
    float | None,
    _input("--gain", "COUNTS", "ADC counts per mV, for input in counts. Default: 200."),
]
Raw = Annotated[
    int | None,
    _input("--raw", "CHANNELS", "Read bare little-endian int16 with this many channels.", least=1),
]
Baud = Annotated[int, _input("--baud", "RATE", "Speed of a serial port.", least=1)]

Method = Annotated[
    str | None,
    _classifier(
        "--method",
        "NAME",
        "template-lda (default), rr-lda, ar-centroid, similarity, waveshape-lda or reject-svm.",
    ),
]
ModelFile = Annotated[
    Path | None, _classifier("--model", "FILE", "A model file, in place of the shipped one.")
]
RejectCost = Annotated[
    float | None,
    _classifier(
        "--reject-cost",
        "COST",
        "Label a beat Q when its chance of being wrong is above this, between 0 and 1.",
    ),
]
Hindsight = Annotated[
    bool,
    typer.Option(
        "--hindsight",
        help="Take a second look at each whole record, which a device cannot.",
        rich_help_panel="Classifier",
    ),
]
Teach = Annotated[
    str | None,
    _classifier(
        "--teach",
        "EXT|DIR",
        "With --method similarity: learn from each record's first five minutes of these labels.",
    ),
]
