"""Text as known devices and programs export it. Each holds `ECG`, at 250 Hz, and other signals."""

import json
import re

import numpy as np

from tests.io.files import ecg

FS = 250
ECG = ecg(8, FS)[:, 0]
TIME = np.arange(len(ECG)) / FS
PULSE = np.round(np.sin(7 * TIME) + 0.3 * np.sin(14 * TIME), 3)
BREATH = np.round(np.sin(1.5 * TIME), 3)


def table(*columns, between="\t", end=""):
    """A column that is one string is repeated."""
    length = min(len(column) for column in columns if not isinstance(column, str))
    texts = (
        [column] * length if isinstance(column, str) else [cell(value) for value in column[:length]]
        for column in columns
    )
    return "".join(between.join(row) + end + "\n" for row in zip(*texts, strict=True))


def cell(value):
    return value if isinstance(value, str) else f"{value:.15g}"


def with_commas(text):
    return text.replace(".", ",")


def bitalino(**changes):
    return {
        "sensor": ["EDA", "ECGBIT"],
        "column": ["nSeq", "I1", "I2", "O1", "O2", "A1", "A2"],
        "label": ["A1", "A2"],
        "resolution": [4, 1, 1, 1, 1, 10, 10],
        "device": "bitalino_rev",
        "sampling rate": FS,
        "date": "2020-1-2",
        "time": "9:5:7.25",
    } | changes


PLUX = {
    "sensor": ["ECG"],
    "column": ["nSeq", "DI", "CH1"],
    "label": ["CH1"],
    "resolution": [16],
    "device": "biosignalsplux",
    "sampling rate": FS,
}
SEQUENCE = np.arange(len(ECG))
BITALINO_COLUMNS = SEQUENCE % 16, "1", "1", "0", "0", np.rint(500 + 99 * BREATH)
BITALINO_ECG = np.rint(512 + ECG * 1024 / 3)


def opensignals(devices, *columns):
    described = json.dumps({f"00:0{index}": device for index, device in enumerate(devices)})
    header = f"# OpenSignals Text File Format. Version 1\n# {described}\n# EndOfHeader\n"
    return header + table(*columns, end="\t")


def labchart(*columns, day=43831.5, titles="Pulse\tECG", ranges="10.000 V\t5.000 mV", more=""):
    return (
        f"Interval=\t0.004 s\nExcelDateTime=\t{day:.16e}\t01/01/2020 12:00:00\n"
        f"TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\t{titles}\nRange=\t{ranges}\n{more}"
    ) + table(*columns)


LABVIEW_TOP = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\n"
    "Decimal_Separator\t.\nMulti_Headings\tYes\nDate\t2020/01/01\nTime\t12:00:00.5\n"
    "***End_of_Header***\t\n"
)


def labview_segment(*columns, second=0.5, names="Resp\tECG", interval="0.004000"):
    gap = "\t\t" if "X_Value" in names else "\t"
    stated = {"Samples": 100, "Date": "2020/01/01", "Time": f"12:00:{second:09.6f}"}
    stated |= {"Y_Unit_Label": "mV", "X_Dimension": "Time", "X0": "0.0E+0", "Delta_X": interval}
    lines = "".join(f"{key}\t{value}{gap}{value}\t\n" for key, value in stated.items())
    heading = f"\t\nChannels\t2\t\t\n{lines}***End_of_Header***\t\t\t\nX_Value\t{names}\tComment\n"
    return heading + table(*columns)


def acqknowledge(*columns, sockets="sec\tCH1\tCH2\t\n\t2000\t2000\t\n", between="\t"):
    return (
        "test.acq\nRecording on: 2020-01-01 12:00:00.000\n4 msec/sample\n2 channels\n"
        f"PPG100C\nVolts\nECG (.5 - 35 Hz)\nmV\n{sockets}".replace("\t", between)
    ) + table(*columns, between=between, end=between)


def openbci(header, channels, between=", "):
    exg = ["-187500.02"] * channels
    exg[1:3] = np.round(900 * BREATH, 2), np.round(5000 + 1000 * ECG, 2)
    arrived = [f"12:00:{second // 0.1 / 10:06.3f}" for second in TIME]
    return header + table(SEQUENCE % 256, *exg, "0.04", "0.42", PULSE, arrived, between=between)


OPENBCI_OLD = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n"
OPENBCI_NEW = (
    "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 250 Hz\nSample Index, "
    + "".join(f"EXG Channel {index}, " for index in range(4))
    + "Accel Channel 0, Accel Channel 1, Analog Channel 0, Timestamp (Formatted)\n"
)


def consensys(stamps, unit, between="\t"):
    signals = ["ECG_EMG_Status1", "ECG_LA-RA_24BIT", "ECG_RESP_24BIT", "ECG_LL-RA_24BIT"]
    names = "".join(f"S_1_{name}_CAL\t" for name in ["Timestamp_Unix", *signals])
    header = f'"sep=\t"\n{names}\n{unit}\tno_units\tmV\tmV\tmV\t\n'
    return (header + table(stamps, "128", ECG / 2, BREATH, ECG, end="\t")).replace("\t", between)


def apple(rate="250 hertz", lead="Lead I", unit="µV", write=str, key="Key"):
    header = (
        f'{key},A Wearer\n{key},"1 Jan 1990"\n{key},2020-01-01 12:00:00 +0100\n{key},\n{key},1.90\n'
        f'{key},"Watch6,2"\n{key},{rate}\n\n\n{key},{lead}\n{key},{unit}\n\n'
    )
    return header + "".join(write(f"{1000 * value + 0.125:,.3f}") + "\n" for value in ECG)


def swapping(old, new):
    return lambda text: text.translate(dict(zip(map(ord, old), new, strict=True)))


_SHIMMER_II, _SHIMMER_I = "S_1_ECG_LL-RA_24BIT_CAL", "S_1_ECG_LA-RA_24BIT_CAL"
_BIOSPPY = "# Simple Text Format\n# Sampling Rate (Hz):= 250.00\n# Resolution:= 12\n# Labels:= "
_EMPTY_FIELDS = opensignals(
    [
        bitalino(
            comments="", keywords="", date="", position=None, sensor=["", "ECG"], label=["", ""]
        )
    ],
    *BITALINO_COLUMNS,
    BITALINO_ECG,
)

EXPORTS = {
    "bitalino": (opensignals([bitalino()], *BITALINO_COLUMNS, BITALINO_ECG), "A2"),
    "bitalino, sensors not set": (
        opensignals([bitalino(sensor=["RAW"] * 2)], *BITALINO_COLUMNS, BITALINO_ECG),
        "A2",
    ),
    "bitalino, converted": (
        opensignals([bitalino(convertedValues=1)], *BITALINO_COLUMNS, ECG),
        "A2",
    ),
    "bitalino, converted and not marked": (opensignals([bitalino()], *BITALINO_COLUMNS, ECG), "A2"),
    "bitalino, another channel converted": (
        opensignals([bitalino(convertedValues=1)], *BITALINO_COLUMNS[:-1], BREATH, BITALINO_ECG),
        "A2",
    ),
    "bitalino, empty fields": (_EMPTY_FIELDS, "A2"),
    "bitalino, quoted by a spreadsheet": (
        re.sub("# {.*", lambda line: '"' + line[0].replace('"', '""') + '"', _EMPTY_FIELDS),
        "A2",
    ),
    "biosignalsplux, thousands marked": (
        opensignals([PLUX], SEQUENCE, "0", [f"{32768 + 22260.4 * value:,.0f}" for value in ECG]),
        "CH1",
    ),
    "two devices": (
        opensignals(
            [PLUX | {"position": 1}, bitalino(sensor=["EDA", "EMG"], position=0)],
            *(*BITALINO_COLUMNS, "500", SEQUENCE, "0", np.rint(32768 + ECG * 65536 * 1019 / 3000)),
        ),
        "CH1 of device 2",
    ),
    "labchart": (labchart(TIME, PULSE, ECG), "ECG"),
    "labchart, no time": (labchart(PULSE, ECG), "ECG"),
    "labchart, markers": (labchart(TIME, PULSE, ECG, "0"), "ECG"),
    "labchart, dates": (labchart(TIME, "01/01/2020", PULSE, ECG), "ECG"),
    "labchart, commas": (with_commas(labchart(TIME, PULSE, ECG)), "ECG"),
    "labchart, comments": (
        labchart(TIME, PULSE, ECG).replace("\n1\t", "\t#* Dose 2, 5 mg \n1\t"),
        "ECG",
    ),
    "labchart, converted": (labchart(TIME, PULSE, 1000 * ECG, more="UnitName=\t*\tµV\n"), "ECG"),
    "labchart, amplified": (labchart(TIME, ECG, titles="ECG", ranges="10.000 V"), "ECG"),
    "labchart, volts": (labchart(TIME, ECG / 1000, titles="ECG", ranges="1.0 V"), "ECG"),
    "labchart, unnamed": (labchart(TIME, PULSE, ECG, titles="Kanal 1\tKanal 2"), "Kanal 2"),
    "labview": (LABVIEW_TOP + labview_segment(TIME, BREATH, ECG), "ECG"),
    "labview, commas": (with_commas(LABVIEW_TOP + labview_segment(TIME, BREATH, ECG)), "ECG"),
    "labview, csv": ((LABVIEW_TOP + labview_segment(TIME, BREATH, ECG)).replace("\t", ","), "ECG"),
    "labview, no x": (LABVIEW_TOP + labview_segment("", BREATH, ECG), "ECG"),
    "labview, csv, no x": (
        (LABVIEW_TOP + labview_segment("", -ECG, ECG)).replace("\t", ","),
        "ECG",
    ),
    "labview, no interval": (LABVIEW_TOP + labview_segment(TIME, BREATH, ECG, interval=1), "ECG"),
    "labview, an x each": (
        LABVIEW_TOP + labview_segment(TIME, BREATH, TIME, ECG, names="Resp\tX_Value\tECG"),
        "ECG",
    ),
    "labview, segments": (
        LABVIEW_TOP
        + labview_segment(TIME, BREATH, ECG[:500])
        + labview_segment(TIME[500:], BREATH, ECG[500:1000], second=2.51)
        + labview_segment(TIME, BREATH, ECG[1000:], second=4.49),
        "ECG",
    ),
    "acqknowledge": (acqknowledge(TIME, PULSE, ECG), "ECG (.5 - 35 Hz)"),
    "acqknowledge, minutes": (
        acqknowledge(
            np.round(TIME / 60, 4),
            PULSE,
            ECG,
            sockets="min,CH1,CH40,\n,2000 samples,2000 samples,\n",
            between=",",
        ),
        "ECG (.5 - 35 Hz)",
    ),
    "acqknowledge, no time": (
        acqknowledge(PULSE, ECG, sockets="CH1\tCH2\t\n2000\t2000\t\n"),
        "ECG (.5 - 35 Hz)",
    ),
    "acqknowledge, old": (acqknowledge(PULSE, ECG, sockets=""), "ECG (.5 - 35 Hz)"),
    "biosppy": (_BIOSPPY + "ECG\n" + table([f"{200 * value:.1f}" for value in ECG]), "ECG"),
    "biosppy, a unit in the label": (_BIOSPPY + "ECG_uV\n" + table(1000 * ECG), "ECG_uV"),
    "biosppy, two": (_BIOSPPY + "BVP\tECG\n" + table(PULSE, ECG), "ECG"),
    "openbci": (openbci(OPENBCI_NEW, 4), "EXG Channel 2"),
    "openbci, old": (openbci(OPENBCI_OLD, 8), "EXG Channel 2"),
    "openbci, old daisy": (openbci(OPENBCI_OLD, 16, ","), "EXG Channel 2"),
    "shimmer": (
        consensys([f"2020/01/01 12:00:{t:06.3f}" for t in TIME], "yyyy/mm/dd hh:mm:ss.000"),
        _SHIMMER_II,
        _SHIMMER_I,
    ),
    "shimmer, commas": (consensys(1577880000e3 + 4 * SEQUENCE, "ms", ","), _SHIMMER_II, _SHIMMER_I),
    "shimmer, raw and calibrated": (
        "Shimmer\tShimmer\tShimmer\tShimmer\nTimestamp\tTimestamp\tECG LL-RA\tECG LL-RA\n"
        "RAW\tCAL\tRAW\tCAL\nNo units\tmSecs\tNo units\tmVolts*\n"
        + table(np.rint(32768 * TIME), 4 * SEQUENCE, np.rint(9000 * ECG), ECG),
        "ECG LL-RA_CAL",
    ),
    "shimmer, a column of text": (
        "S_Timestamp_CAL,S_ECG_LL-RA_24BIT_CAL,Note\nms,mV,\n"
        + table(4 * SEQUENCE, ECG, "rest", between=","),
        "S_ECG_LL-RA_24BIT_CAL",
    ),
    "shimmer, raw": (
        "S_Timestamp_UNCAL,S_ECG_LL-RA_24BIT_UNCAL\nTicks,no_units\n"
        + table(np.rint(32768 * (TIME - 2)) % 2**24, np.rint(ECG * 2**23 / 605), between=","),
        "S_ECG_LL-RA_24BIT_UNCAL",
    ),
    "apple": (apple(), "Lead I"),
    "apple, german": (
        apple("250,000\xa0Hertz", "Ableitung I", write=swapping(".,", ",.")),
        "Ableitung I",
    ),
    "apple, swedish": (
        apple(lead="Avledning I", write=swapping(".,-", ",\u202f\N{MINUS SIGN}")),
        "Avledning I",
    ),
    "apple, split by a spreadsheet": (apple().replace(",", ";").replace(";0", ";"), "Lead I"),
    "apple, german, split": (apple(write=swapping(".,", ",.")).replace(",", "\t"), "Lead I"),
    "plotter, units": (
        "fs = 250\n" + table([f"ECG: {1000 * value:.0f} uV, HR: 70 bpm" for value in ECG]),
        "ECG",
    ),
    "apple, swiss": (apple(write=swapping(",", "\u2019")), "Lead I"),
    "apple, russian": (
        apple("250 герц", "Отведение I", "мкВ", swapping(".,", ",\xa0"), "Ключ"),
        "Отведение I",
    ),
    "apple, chinese": (apple("250赫兹", "导联I", "微伏", key="名称"), "导联I"),
    "apple, arabic": (
        apple(
            "\u200f\u0662\u0665\u0660 هرتز",
            "القطب I",
            write=lambda text: "\u061c" + swapping("0123456789.,", "٠١٢٣٤٥٦٧٨٩\u066b\u066c")(text),
        ),
        "القطب I",
    ),
}
"""The text, and the leads to be chosen."""
