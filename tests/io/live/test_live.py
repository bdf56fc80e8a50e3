import os
import select
import sys
import threading

import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.live import ports
from stream.io.sources import open_recording
from tests.io.files import assert_same, counts, csv_text, ecg, load
from tests.needs import need_module

SIGNAL = ecg(5)
LINES = csv_text(SIGNAL, "").splitlines(keepends=True)


@pytest.fixture(autouse=True)
def short_polls(monkeypatch):
    monkeypatch.setattr(ports, "_POLL_S", 0.02)


@pytest.fixture
def pipe(monkeypatch):
    """The writing end of standard input."""
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", buffering=0) as writer:
        monkeypatch.setattr(sys, "stdin", stdin)
        yield writer


def load_piped(pipe, content, piece=777, **options):
    def feed():
        for at in range(0, len(content), piece):
            pipe.write(content[at : at + piece])
        pipe.close()

    feeder = threading.Thread(target=feed)
    feeder.start()
    try:
        return load("-", **options)
    finally:
        feeder.join()


def take(blocks, frames):
    taken = []
    while sum(map(len, taken)) < frames:
        taken.append(next(blocks))
    return np.concatenate(taken)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("".join(LINES).encode(), {"fs": 360}),
        (csv_text(counts(SIGNAL), "boot\n" * 80, "{a} {b}\r").encode(), {"fs": 360}),
        (csv_text(SIGNAL, "t;II;V1", "{t:.3f};{a};{b}").encode("utf-16"), {}),
        (counts(SIGNAL).tobytes(), {"fs": 360, "raw": 2}),
    ],
    ids=["millivolts", "counts after a greeting", "timed utf-16", "int16"],
)
def test_a_pipe_gives_the_signal_however_it_is_cut(pipe, content, options):
    recording, signal = load_piped(pipe, content, **options)
    assert (recording.name, recording.live, recording.length) == ("stdin", True, None)
    assert (recording.fs, recording.torn_lines) == (360, 0)
    assert_same(signal, SIGNAL)


def test_torn_lines_are_counted_and_keep_their_place(pipe):
    lines, expected = [line.encode() for line in LINES], SIGNAL.copy()
    torn = {
        9: b"0.1\n",
        500: b"0.1,0.20.3,0.4\n",
        501: b"\xff\x00,7\n",
        1500: b"7" * 70_000 + b"\n",
    }
    for index, line in torn.items():
        lines[index], expected[index] = line, np.nan
    recording, signal = load_piped(pipe, b"".join(lines), fs=360)
    assert recording.torn_lines == len(torn)
    assert_same(signal, expected)


def test_samples_come_at_once_and_a_stall_is_counted_once(pipe):
    pipe.write("".join(LINES[:100]).encode())
    with open_recording("-", fs=360) as recording:
        blocks = recording.blocks()
        assert_same(take(blocks, 100), SIGNAL[:100])
        assert [len(next(blocks)) for _ in range(9)] == [0] * 9
        pipe.write(LINES[100].encode())
        assert_same(take(blocks, 1), SIGNAL[100:101])
        assert recording.stalls == 1
        with pytest.raises(InputError, match="only once"):
            recording.read(0, 10)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "no samples"), ("".join(LINES).encode(), "--fs"), (counts(SIGNAL).tobytes(), "--raw")],
    ids=["empty", "no rate", "binary"],
)
def test_a_pipe_that_cannot_be_read_says_why(pipe, content, message):
    with pytest.raises(InputError, match=f"^stdin: .*{message}"):
        load_piped(pipe, content)


def test_a_fast_writer_is_held_back_rather_than_buffered(pipe):
    os.set_blocking(pipe.fileno(), False)
    written = 0
    with open_recording("-", fs=360, raw=1):
        while written < 1 << 25 and select.select([], [pipe], [], 0.2)[1]:
            written += pipe.write(bytes(1 << 16)) or 0
    assert 0 < written < 1 << 23


def test_a_serial_port_is_read_until_it_is_unplugged():
    need_module("serial")
    device, port = os.openpty()
    name = os.ttyname(port)
    os.close(port)
    with open_recording(name, fs=360, raw=2, baud=57600) as recording:
        blocks = recording.blocks()
        os.write(device, counts(SIGNAL[:500]).tobytes())
        assert_same(take(blocks, 500), SIGNAL[:500])
        os.close(device)
        with pytest.warns(InputWarning, match="disconnected"):
            assert sum(map(len, blocks)) == 0


def test_a_serial_port_without_the_extra_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    with pytest.raises(InputError, match=r"beatstream\[serial\]"):
        open_recording(os.devnull, fs=360)


COUNTS = counts(SIGNAL[:, 0]) + 400
NOISE = np.random.default_rng(1).bytes(700)
BOOTS = {
    "another baud rate": NOISE + b"\r\n",
    "like a byte-order mark": b"\xff\xfe" + NOISE + b"\n7\n\0\xf8\n",
    "a break": bytes(200) + b"\n",
    "a boot loader": NOISE
    + b"\nrst:0x1 (POWERON_RESET),boot:0x13\nload:0x3fff0018,len:4\nentry 0x40\n",
    "a greeting": b"AD8232 heart rate monitor\r\n",
    "the end of a line": b"7\r\n",
}


@pytest.mark.parametrize("row", ["{}\r\n", "ECG:{}\r\n"])
@pytest.mark.parametrize("boot", BOOTS)
def test_what_comes_before_the_first_good_line_is_skipped(pipe, boot, row):
    content = BOOTS[boot] + "".join(map(row.format, COUNTS)).encode()
    recording, signal = load_piped(pipe, content, piece=50, fs=360)
    assert recording.torn_lines == 0
    assert_same(signal[:, 0], COUNTS / 200)


@pytest.mark.parametrize("row", ["{}", "{0},{0}", "ECG:{}"])
def test_lead_off_lines_keep_their_time_however_long_they_last(pipe, row):
    off = (np.arange(len(COUNTS)) < 1200) | (np.arange(len(COUNTS)) // 100 == 15)
    lines = ("!" if lost else row.format(count) for count, lost in zip(COUNTS, off, strict=True))
    recording, signal = load_piped(pipe, NOISE + "\n".join(["", *lines]).encode(), fs=360)
    assert recording.torn_lines == 0
    assert_same(signal[:, 0], np.where(off, np.nan, COUNTS / 200))


def test_live_channels_are_chosen_by_their_heartbeats_and_nothing_is_lost(pipe):
    signal = ecg(8)
    content = csv_text(signal, "", "0.5,1,{a}").encode()
    recording, read = load_piped(pipe, content, fs=360)
    assert recording.lead_names == ("column 2",)
    assert_same(read, signal[:, :1])


@pytest.mark.parametrize("flat", [0, 300])
def test_frames_joined_at_an_odd_byte(pipe, tmp_path, flat):
    values = np.concatenate([np.zeros(flat), COUNTS]).astype("<i2")
    content = b"\0" + values.tobytes()
    (tmp_path / "r.bin").write_bytes(content)
    with pytest.warns(InputWarning, match="middle of a sample"):
        assert_same(load(tmp_path / "r.bin", fs=360, raw=1)[1][:, 0], values / 200)
    with pytest.warns(InputWarning, match="middle of a sample"):
        signal = load_piped(pipe, content, piece=5000, fs=360, raw=1)[1]
    assert_same(signal[:, 0], values / 200)
