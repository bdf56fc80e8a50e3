from datetime import datetime, time

import edfio
import numpy as np
import pyedflib.highlevel
import pytest

from stream.errors import InputError, InputWarning
from stream.io.sources import open_recording
from tests.io.files import assert_same, counts, ecg, ishne_bytes, load

SIGNAL = ecg()


def write_edf_plus(path):
    signals = [
        edfio.EdfSignal(SIGNAL[::4, 0], 90, label="Resp", physical_dimension="mV"),
        edfio.EdfSignal(SIGNAL[:, 1] / 1e3, 360, label="ECG V1", physical_dimension="V"),
        edfio.EdfSignal(SIGNAL[:, 0] * 1e3, 360, label="ECG II", physical_dimension="uV"),
    ]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(1, None, "note")]).write(path)
    return path.read_bytes()


def test_edf_plus_with_several_rates_and_units(tmp_path):
    write_edf_plus(tmp_path / "r.EDF")
    recording, signal = load(tmp_path / "r")
    assert (recording.lead_names, recording.fs) == (("ECG II", "ECG V1"), 360)
    assert_same(signal, SIGNAL, 1e-3)
    with pytest.raises(InputError, match="different rates"):
        open_recording(tmp_path / "r", leads="0,1")


def test_the_public_edf(data):
    path = data / "formats/test_generator_2.edf"
    recording, signal = load(path, frames=9999)
    assert recording.lead_names == ("ECG",)
    assert recording.start == datetime(2009, 12, 10, 12, 44, 2)
    assert_same(signal[:, 0], edfio.read_edf(path).get_signal("ECG").data / 1e3)


def test_bdf(tmp_path):
    headers = pyedflib.highlevel.make_signal_headers(
        ["EKG1", "EKG2"], "mV", 360, -20, 20, -(1 << 23), (1 << 23) - 1
    )
    pyedflib.highlevel.write_edf(str(tmp_path / "r.bdf"), SIGNAL.T.copy(), headers)
    assert_same(load(tmp_path / "r.bdf")[1], SIGNAL)


def test_a_discontinuous_edf_keeps_its_gaps(tmp_path):
    path = tmp_path / "r.edf"
    content = write_edf_plus(path).replace(b"EDF+C", b"EDF+D")
    content = content.replace(b"+8\x14\x14\0\0\0", b"+10.5\x14\x14")
    path.write_bytes(content.replace(b"+9\x14\x14\0\0\0", b"+11.5\x14\x14"))
    assert_same(load(path)[1], np.insert(SIGNAL, [8 * 360] * 900, np.nan, axis=0), 1e-3)


@pytest.mark.parametrize("declared", [b"-1", b"0", b"", b"4", b"10"])
def test_an_unfinished_edf_gives_its_whole_records(tmp_path, declared):
    path = tmp_path / "r.edf"
    content = write_edf_plus(path)
    path.write_bytes(content[:236] + declared.ljust(8) + content[244:-10])
    with pytest.warns(InputWarning, match="unfinished or cut short: it has 9 data records"):
        assert_same(load(path)[1], SIGNAL[:-360], 1e-3)


def test_padding_after_edf_records_is_left_out(tmp_path):
    path = tmp_path / "r.edf"
    path.write_bytes(write_edf_plus(path) + bytes(9000))
    assert_same(load(path)[1], SIGNAL, 1e-3)


def test_a_gap_of_weeks_in_an_edf_is_refused_on_opening(tmp_path):
    path = tmp_path / "r.edf"
    content = write_edf_plus(path).replace(b"EDF+C", b"EDF+D")
    path.write_bytes(content.replace(b"+9\x14\x14" + bytes(6), b"+2592009\x14\x14"))
    with pytest.raises(InputError, match="gap of 30 days"):
        open_recording(path)


@pytest.mark.parametrize(
    ("recording", "stated", "start", "start_time"),
    [
        (b"Startdate X X X X", b"01.01.8510.00.00", None, time(10)),
        (b"Startdate X X X X", b"01.01.0000.00.00", None, None),
        (b"", b"01.01.8510.00.00", None, time(10)),
        (b"", b"02.01.8510.00.00", datetime(1985, 1, 2, 10), time(10)),
        (b"Startdate 01-JAN-1985", b"01.01.8510.00.00", datetime(1985, 1, 1, 10), time(10)),
        (b"Startdate 03-FEB-1979", b"03.02.yy10.00.00", datetime(1979, 2, 3, 10), time(10)),
    ],
)
def test_a_withheld_edf_date_is_no_date(tmp_path, recording, stated, start, start_time):
    path = tmp_path / "r.edf"
    content = write_edf_plus(path)
    path.write_bytes(content[:88] + recording.ljust(80) + stated + content[184:])
    opened = open_recording(path)
    assert (opened.start, opened.start_time) == (start, start_time)


@pytest.mark.parametrize("size", [len(SIGNAL), SIGNAL.size])
def test_a_cut_ishne_gives_its_whole_frames(tmp_path, size):
    (tmp_path / "r.ecg").write_bytes(ishne_bytes(SIGNAL[:, ::-1], size=size)[:-9])
    with pytest.warns(InputWarning, match="cut short"):
        assert_same(load(tmp_path / "r.ecg")[1], SIGNAL[:-3])


@pytest.mark.parametrize("size", [len(SIGNAL), SIGNAL.size])
def test_ishne_with_either_reading_of_its_size(tmp_path, size):
    signal = SIGNAL.copy()
    signal[50:60, 0] = np.nan
    (tmp_path / "r.ecg").write_bytes(ishne_bytes(signal[:, ::-1], size=size))
    recording, read = load(tmp_path / "r")
    assert (recording.lead_names, recording.fs) == (("II", "V1"), 360)
    assert recording.start == datetime(2024, 2, 29, 23, 5, 7)
    assert_same(read, signal)


def test_an_edited_ishne_header_is_noticed(tmp_path):
    (tmp_path / "r.ecg").write_bytes(ishne_bytes(SIGNAL).replace(b"a note", b"b note"))
    with pytest.warns(InputWarning, match="checksum"):
        open_recording(tmp_path / "r.ecg")


@pytest.mark.parametrize(
    "array",
    [
        SIGNAL,
        SIGNAL.T.copy(),
        SIGNAL.T,
        np.asfortranarray(SIGNAL),
        SIGNAL.astype(">f4"),
        counts(SIGNAL),
        np.column_stack([np.arange(len(SIGNAL)) / 360, SIGNAL]),
    ],
)
def test_npy_in_any_order_and_type(tmp_path, array):
    np.save(tmp_path / "r.npy", array)
    assert_same(load(tmp_path / "r.npy", fs=360)[1], SIGNAL)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (SIGNAL[:, 0], "--fs"),
        (np.array([{}, {}]), "save numbers"),
        (np.zeros((4, 4, 4)), "save numbers"),
        (np.zeros((0, 2)), "no samples"),
        (np.zeros((1100, 1100), dtype="i1"), "over the limit"),
    ],
)
def test_npy_that_cannot_be_used(tmp_path, array, message):
    np.save(tmp_path / "r.npy", array)
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / "r.npy")


def test_bare_int16(tmp_path):
    path = tmp_path / "r.bin"
    path.write_bytes(counts(SIGNAL).tobytes())
    assert_same(load(path, raw=2, fs=360)[1], SIGNAL)
    with pytest.raises(InputError, match="--raw CHANNELS"):
        open_recording(path, fs=360)
    with pytest.raises(InputError, match="check --raw"):
        open_recording(path, fs=360, raw=7)


@pytest.mark.parametrize("name", ["r.edf", "r.ecg", "r.npy"])
@pytest.mark.parametrize(("keep", "message"), [(0, "empty"), (99, "again"), (530, "cut short")])
def test_files_cut_before_a_whole_frame_or_array_are_refused_on_opening(
    tmp_path, name, keep, message
):
    write_edf_plus(tmp_path / "r.edf")
    (tmp_path / "r.ecg").write_bytes(ishne_bytes(SIGNAL))
    np.save(tmp_path / "r.npy", SIGNAL)
    path = tmp_path / name
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(InputError, match=message):
        open_recording(path, fs=360)


@pytest.mark.parametrize("size", [len(SIGNAL), SIGNAL.size])
@pytest.mark.parametrize("padding", [b"\0" * 3, b"END" * 99, b"\xff" * 4096])
def test_padding_after_ishne_samples_is_left_out(tmp_path, size, padding):
    (tmp_path / "r.ecg").write_bytes(ishne_bytes(SIGNAL[:, ::-1], size=size) + padding)
    assert_same(load(tmp_path / "r.ecg")[1], SIGNAL)


@pytest.mark.parametrize("fs", [50, 64, 2048, 20_000])
def test_a_recording_keeps_its_own_rate(tmp_path, fs):
    signal = ecg(3, fs)[:, 0]
    lead = edfio.EdfSignal(signal, fs, label="ECG", physical_dimension="mV")
    edfio.Edf([lead]).write(tmp_path / "r.edf")
    recording, read = load(tmp_path / "r.edf")
    assert recording.fs == fs
    assert_same(read[:, 0], signal, 1e-3)
