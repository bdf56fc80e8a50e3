from datetime import UTC, datetime

import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.sources import open_recording
from stream.io.text import table_file
from tests.io import exports
from tests.io.exports import BREATH, ECG, EXPORTS, FS, PULSE, TIME, table
from tests.io.files import assert_same, load


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "r.txt").write_text(text, encoding="utf-8")
        return tmp_path / "r.txt"

    return write


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_option(save, name):
    text, *leads = EXPORTS[name]
    recording = open_recording(save(text))
    assert (recording.fs, list(recording.lead_names)) == (FS, leads)
    offset = 5 * name.startswith("openbci")
    assert_same(recording.read()[:, 0], ECG + offset, 0.002)
    assert recording.torn_lines == 0


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("bitalino", datetime(2020, 1, 2, 9, 5, 7, 250_000)),
        ("labchart, commas", datetime(2020, 1, 1, 12)),
        ("labview, commas", datetime(2020, 1, 1, 12, 0, 0, 500_000)),
        ("acqknowledge", datetime(2020, 1, 1, 12)),
        ("shimmer", datetime(2020, 1, 1, 12)),
        ("shimmer, commas", datetime(2020, 1, 1, 12, tzinfo=UTC)),
        ("apple", datetime(2020, 1, 1, 11, tzinfo=UTC)),
    ],
)
def test_the_start_is_read(save, name, start):
    assert open_recording(save(EXPORTS[name][0])).start == start


def test_a_watch_export_keeps_its_odd_rate_and_not_its_wearer(save):
    recording = open_recording(save(exports.apple("511,562 Hertz")))
    assert recording.describe() == "lead Lead I at 511.562 Hz in µV"
    assert recording.comments[0] == "Key,2020-01-01 12:00:00 +0100"


BLOCKS = {
    "labchart": exports.labchart(TIME, PULSE, ECG[:1500])
    + exports.labchart(TIME, PULSE, ECG[1500:], day=43831.5 + 10 / 86_400),
    "labview": exports.LABVIEW_TOP
    + exports.labview_segment(TIME, BREATH, ECG[:1500])
    + exports.labview_segment(TIME, BREATH, ECG[1500:], second=10.5),
}


@pytest.mark.parametrize("chunk", [4000, 1 << 20])
@pytest.mark.parametrize("name", BLOCKS)
def test_the_time_between_blocks_is_a_gap(save, monkeypatch, name, chunk):
    monkeypatch.setattr(table_file, "_CHUNK_BYTES", chunk)
    assert_same(load(save(BLOCKS[name]))[1][:, 0], np.insert(ECG, [1500] * 1000, np.nan))


@pytest.mark.parametrize(("name", "lost"), [("bitalino", 11), ("openbci", 200)])
def test_lost_packets_are_gaps(save, name, lost):
    lines = EXPORTS[name][0].splitlines(keepends=True)
    del lines[-1000 : lost - 1000]
    signal = open_recording(save("".join(lines))).read()
    assert len(signal) == len(ECG)
    assert np.flatnonzero(np.isnan(signal)).tolist() == list(range(1000, 1000 + lost))


def test_an_amplifiers_volts_are_read_with_a_warning(save):
    text = exports.LABVIEW_TOP + exports.labview_segment(TIME, BREATH, ECG + 1)
    path = save(text.replace("mV", "Volts"))
    with pytest.warns(InputWarning, match="units are taken as an amplifier's"):
        assert_same(load(path)[1][:, 0], ECG + 1)
    assert_same(load(path, gain=0.5)[1][:, 0], 2 * ECG + 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EXPORTS["bitalino"][0].replace('"column"', "column"), "header is damaged"),
        (exports.opensignals([exports.bitalino()], PULSE, ECG), "do not match its OpenSignals"),
        (exports.labchart(ECG), "do not match its LabChart"),
        (exports.labchart(PULSE, ECG) + exports.labchart(ECG, titles="ECG"), "blocks differ"),
        (EXPORTS["labview"][0] + exports.labview_segment(TIME, TIME, ECG, interval=2), "differ"),
        (exports.acqknowledge(PULSE, ECG).replace("ECG", "EMG"), "no ECG channel"),
    ],
    ids=range(6),
)
def test_an_export_that_cannot_be_read_says_why(save, text, message):
    with pytest.raises(InputError, match=message):
        load(save(text))


COUNTS = [f"{200 * value + 400:.0f}" for value in ECG]
STAMPS = [f"12:00:{t:06.3f}" for t in TIME]
SKETCHES = {
    "bare": "{0}",
    "two columns": "{0},512",
    "milliseconds": "{2},{0}",
    "serial monitor": "{1} -> {0}",
    "plotter": "ECG:{0}",
    "plotter, several": "Min:0,ECG:{0},Max:1023",
    "plotter, spaced": "heart rate: 72 raw ecg: {0}",
    "plotter, equals": "t={2}\tecg={0}",
    "plotter, stamped": "{1} -> ECG:{0}",
    "teleplot": ">bpm:72\n>ecg:{0}",
}


@pytest.mark.parametrize("lead_off", ["!", "Leads off!"])
@pytest.mark.parametrize("sketch", SKETCHES)
def test_lead_off_lines_are_missing_samples(save, sketch, lead_off):
    form, expected = SKETCHES[sketch], ECG + 2
    lines = [
        form.format(*cells) for cells in zip(COUNTS, STAMPS, 4 * exports.SEQUENCE, strict=True)
    ]
    for index in [*range(1100), *range(1500, 1600), 1999][: -1 if "{2}" in form else None]:
        lines[index] = f"{STAMPS[index]} -> " * ("->" in form) + lead_off
        expected[index] = np.nan
    recording = open_recording(save("\n".join(["Starting", *lines])), fs=FS)
    assert_same(recording.read()[:, 0], expected)
    assert recording.torn_lines == 0


def test_a_devices_other_reports_keep_their_place(save):
    lines = ["Heart rate monitor", *COUNTS[:500], *["Sensor fora do corpo"] * 300, *COUNTS[800:]]
    with pytest.warns(InputWarning, match="count as missing samples"):
        signal = open_recording(save(table(lines)), fs=FS).read()
    assert_same(signal[:, 0], np.where((TIME >= 2) & (TIME < 3.2), np.nan, ECG + 2))
