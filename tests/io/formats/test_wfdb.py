from datetime import datetime, time

import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.annotations import write_annotations
from stream.io.formats import wfdb_segment
from stream.io.sources import open_recording
from tests.io.files import assert_same, counts, ecg, load, write_wfdb
from tests.io.oracle import uses_wfdb, wfdb

pytestmark = uses_wfdb
SIGNAL = ecg()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("record", "leads", "fs"),
    [
        ("formats/03700181", ("MCL1",), 500),
        ("formats/041s", ("III", "V"), 500),
        ("formats/a103l", ("II", "V"), 250),
        ("formats/s0010_re", ("ii", "v1"), 1000),
        ("formats/test01_00s", ("ECG 1", "ECG 2"), 500),
        ("formats/v102s", ("II", "V"), 250),
        ("mitdb/114", ("MLII", "V5"), 360),
        ("svdb/800", ("ECG1", "ECG2"), 128),
        ("nstdb/bw", ("noise1", "noise2"), 360),
        ("nstdb/em", ("noise1", "noise2"), 360),
        ("nstdb/ma", ("noise1", "noise2"), 360),
    ],
)
def test_public_records_read_as_in_wfdb(data, record, leads, fs):
    recording, signal = load(data / record, frames=9999)
    assert (recording.lead_names, recording.fs) == (leads, fs)
    theirs = wfdb.rdrecord(str(data / record), channel_names=list(leads), smooth_frames=False)
    assert_same(signal, np.transpose(theirs.e_p_signal))


def test_skew_start_and_comments(data):
    with pytest.warns(InputWarning, match="does not look like ECG"):
        recording, signal = load(data / "formats/03700181", leads="RESP")
    theirs = wfdb.rdrecord(str(data / "formats/03700181"), channel_names=["RESP"])
    assert_same(signal, theirs.p_signal)
    assert recording.start == datetime(1994, 8, 15, 17, 27, 45)
    assert open_recording(data / "formats/a103l.mat").comments == ["Asystole", "False alarm"]


@pytest.mark.parametrize("storage", ["16", "24", "32", "80", "212", "516"])
def test_formats_that_wfdb_writes(tmp_path, storage):
    signal = np.column_stack([SIGNAL, SIGNAL[:, 0]])[:-1]  # an odd number of samples
    signal[100, 1] = np.nan
    wfdb.wrsamp(
        "r", 360, ["mV"] * 3, ["II", "V1", "I"], signal, fmt=[storage] * 3,
        adc_gain=[50] * 3, baseline=[-3] * 3, write_dir=str(tmp_path),
    )  # fmt: skip
    assert_same(load(tmp_path / "r")[1], signal[:, :2], 0.0101)


@pytest.mark.parametrize(
    ("storage", "pack"),
    [
        ("61", lambda values: values.astype(">i2")),
        ("160", lambda values: (values.astype(int) + 32768).astype("<u2")),
        ("8", lambda values: np.diff(values, axis=0, prepend=0).astype("i1")),
    ],
)
def test_formats_that_wfdb_does_not_write(tmp_path, storage, pack):
    edit(write_wfdb(tmp_path / "r", SIGNAL), ".dat 16", f".dat {storage}")
    (tmp_path / "r.dat").write_bytes(pack(counts(SIGNAL)).tobytes())
    assert_same(load(tmp_path / "r")[1], SIGNAL)


def test_no_length_and_no_gain(tmp_path):
    header = write_wfdb(tmp_path / "r", SIGNAL)
    edit(header, " 360 3600", " 360")
    edit(header, "200/mV", "0")
    assert_same(load(header)[1], SIGNAL)
    assert_same(load(header, gain=100)[1], 2 * SIGNAL)
    assert not open_recording(header).length_stated


def test_segments_with_a_layout_a_gap_and_other_units(tmp_path):
    write_wfdb(tmp_path / "a", SIGNAL[:1000])
    edit(write_wfdb(tmp_path / "b", SIGNAL[1500:, 1:], names=["V1"]), "200/mV", "0.2/uV")
    (tmp_path / "l.hea").write_text("l 2 360 0\n~ 0 200 16 0 0 0 0 V1\n~ 0 200 16 0 0 0 0 MLII\n")
    (tmp_path / "r.hea").write_text("r/4 2 360 3600\nl 0\na 1000\n~ 500\nb 2100\n")
    expected = SIGNAL.copy()
    expected[1000:, 0] = expected[1000:1500, 1] = np.nan
    assert_same(load(tmp_path / "r")[1], expected)


def test_reference_counts_frames_unless_it_states_a_rate(tmp_path):
    (tmp_path / "r.dat").write_bytes(counts(SIGNAL[:, 0]).tobytes())
    (tmp_path / "r.hea").write_text("r 1 90 900\nr.dat 16x4 200 16 0 0 0 0 II\n")
    write_annotations(tmp_path / "r.atr", [(100, "N")])
    write_annotations(tmp_path / "r.fine", [(401, "N")], fs=360)
    recording = open_recording(tmp_path / "r")
    assert recording.reference().sample.tolist() == [400]
    assert recording.reference("fine").sample.tolist() == [401]
    assert recording.reference("none") is None


@pytest.mark.parametrize("name", ["my récord", "visit.2024.03", "-x"])
def test_names_with_spaces_dots_and_accents(tmp_path, name):
    write_wfdb(tmp_path / name, SIGNAL)
    for spec in (name, f"{name}.hea", f"{name}.dat"):
        recording, signal = load(tmp_path / spec)
        assert recording.name == name
        assert_same(signal, SIGNAL)


def test_a_renamed_pair_and_a_header_saved_on_windows(tmp_path):
    text = write_wfdb(tmp_path / "100", SIGNAL).read_text()
    (tmp_path / "100.dat").rename(tmp_path / "new name.dat")
    (tmp_path / "new name.hea").write_text(text, encoding="utf-16", newline="\r\n")
    assert_same(load(tmp_path / "new name")[1], SIGNAL)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 360 3600", "", "--fs"),
        (" 360 3600", " 49 3600", "outside 50 to 20000 Hz; resample it, or export"),
        ("r 2 ", "r 3 ", "declares 3 signals and describes 2"),
        ("r 2 ", "r 99999999 ", "over the limit"),
        (".dat 16", ".dat 17", "no signal format 17"),
        (".dat 16", ".dat 16x999999999", "over the limit"),
        ("200/mV", "nan/mV", "not WFDB"),
        ("200/mV", "200/mmHg", "no channel looks like ECG"),
        ("r.dat", "other.sig", "'other.sig' is missing"),
    ],
)
def test_bad_headers_are_refused_on_opening(tmp_path, old, new, message):
    edit(write_wfdb(tmp_path / "r", SIGNAL), old, new)
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / "r")


@pytest.mark.parametrize("gone", ["r.dat", "r.hea"])
def test_half_a_record_names_the_other_half(tmp_path, gone):
    write_wfdb(tmp_path / "r", SIGNAL)
    (tmp_path / gone).unlink()
    with pytest.raises(InputError, match=f"{gone}'? is missing"):
        open_recording(tmp_path / "r")


def test_a_signal_file_of_another_record_is_noticed(tmp_path):
    write_wfdb(tmp_path / "r", SIGNAL)
    (tmp_path / "r.dat").write_bytes(counts(-SIGNAL).tobytes())
    with pytest.warns(InputWarning, match="fails the checksum"):
        load(tmp_path / "r")


@pytest.mark.parametrize(
    "null", ["n 2 360 500\nn.dat 0\nn.dat 0\n", "n 2 360\n~ 0\n~ 0\n", "n 0 360 500\n"]
)
def test_a_null_segment_is_a_gap_even_at_the_start(tmp_path, null):
    write_wfdb(tmp_path / "a", SIGNAL)
    (tmp_path / "n.hea").write_text(null)
    (tmp_path / "r.hea").write_text("r/4 2 360 8200\nn 500\na 3600\nn 500\na 3600\n")
    recording, signal = load(tmp_path / "r")
    assert recording.lead_names == ("MLII", "V1")
    assert_same(signal, np.concatenate([np.full((500, 2), np.nan), SIGNAL] * 2))


@pytest.mark.parametrize(
    ("stated", "start", "start_time"),
    [
        ("13:5:7", None, time(13, 5, 7)),
        ("13:05:07.25 0/0/0", None, time(13, 5, 7, 250_000)),
        ("5:07", None, time(0, 5, 7)),
        ("0:0:0", None, None),
        ("", None, None),
        ("0:0:0 2/1/2003", datetime(2003, 1, 2), time(0)),
    ],
)
def test_a_base_time_needs_no_date(tmp_path, stated, start, start_time):
    edit(write_wfdb(tmp_path / "r", SIGNAL), " 360 3600", f" 360 3600 {stated}")
    recording = open_recording(tmp_path / "r")
    assert (recording.start, recording.start_time) == (start, start_time)
    assert recording.length_stated


def test_differences_start_from_the_initial_value_and_are_read_once(tmp_path, monkeypatch):
    values = np.tile(counts(SIGNAL), (100, 1)).astype(int)
    values[:, 1] -= 128  # no sample of this format means "missing"
    (tmp_path / "r.dat").write_bytes(np.diff(values, axis=0, prepend=[[7, -99]]).astype("i1").data)
    (tmp_path / "r.hea").write_text(
        "r 2 360\nr.dat 8 200 10 0 7 0 0 II\nr.dat 8 200 10 0 -99 0 0 V\n"
    )
    assert_same(open_recording(tmp_path / "r").read(300_000, 300_009), values[300_000:][:9] / 200)
    sizes, read = [], wfdb_segment.read_exactly
    monkeypatch.setattr(wfdb_segment, "read_exactly", lambda *a: sizes.append(a[2]) or read(*a))
    assert_same(np.concatenate(list(open_recording(tmp_path / "r").blocks())), values / 200)
    assert sum(sizes) < 2 * 3 * values.size  # a lead: the block, the sums, and a stretch at most


@pytest.mark.parametrize("name", ["r", "joined"])
def test_a_cut_signal_file_gives_its_whole_frames(tmp_path, name):
    write_wfdb(tmp_path / "r", SIGNAL)
    (tmp_path / "r.dat").write_bytes(counts(SIGNAL).tobytes()[:4003])
    (tmp_path / "joined.hea").write_text("joined/2 2 360 7200\nr 3600\nr 3600\n")
    before = [SIGNAL[:1000], np.full((2600, 2), np.nan)] * (name == "joined")
    with pytest.warns(InputWarning, match="cut short: it has 1,000 frames of 3,600"):
        assert_same(load(tmp_path / name)[1], np.concatenate([*before, SIGNAL[:1000]]))
    (tmp_path / "r.dat").write_bytes(b"123")
    with pytest.raises(InputError, match="cut short"):
        open_recording(tmp_path / name)


@pytest.mark.parametrize(
    "parts", ["a 3600|~ {0}|~ {0}|a 3600", "a 3600|n {0}|~ {0}", "~ {0}|~ {0}|a 3600"]
)
def test_null_segments_of_over_a_week_are_refused_on_opening(tmp_path, parts):
    four_days = 4 * 86_400 * 360
    write_wfdb(tmp_path / "a", SIGNAL)
    (tmp_path / "n.hea").write_text(f"n 2 360 {four_days}\n~ 0\n~ 0\n")
    lines = parts.format(four_days).split("|")
    (tmp_path / "r.hea").write_text("\n".join([f"r/{len(lines)} 2 360", *lines]))
    with pytest.raises(InputError, match="gap of 8 days"):
        open_recording(tmp_path / "r")


def test_signals_of_one_name_in_a_variable_layout_keep_their_order(tmp_path):
    write_wfdb(tmp_path / "a", SIGNAL, names=("ECG", "ECG"))
    write_wfdb(tmp_path / "b", SIGNAL[:, :1], names=("ECG",))
    (tmp_path / "layout.hea").write_text("layout 2 360 0\n" + "~ 0 200/mV 16 0 0 0 0 ECG\n" * 2)
    (tmp_path / "r.hea").write_text("r/3 2 360 7200\nlayout 0\na 3600\nb 3600\n")
    assert_same(load(tmp_path / "r")[1], np.concatenate([SIGNAL, SIGNAL * [1, np.nan]]))
