"""Live input cannot be read again, so `classify` saves it however it ends."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from stream import InputError, Recording, classify_records, open_recording
from stream.io.annotations import read_annotations
from tests.batch.test_failures import COMMAND
from tests.io.files import counts, csv_text, ecg
from tests.needs import need_module

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")

SIGNAL = ecg(30)
STOPS = ("SIGINT", "SIGTERM", "SIGHUP")


@pytest.fixture
def start():
    started = []

    def usual_signals():  # run in the background, the tests would hand down ignored ones
        for name in STOPS:
            signal.signal(getattr(signal, name), signal.SIG_DFL)

    def invoke(line):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        options = {"start_new_session": True, "preexec_fn": usual_signals}
        started.append(subprocess.Popen([*COMMAND, *line.split()], **pipes, **options))
        return started[-1]

    yield invoke
    for process in started:
        with suppress(ProcessLookupError), process:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def serial_port():
    """Gives the device's end and the port's name."""
    need_module("serial")
    opened = []

    def plug_in():
        opened.extend(os.openpty())
        return opened[-2], os.ttyname(opened[-1])

    yield plug_in
    for descriptor in opened:
        os.close(descriptor)


def wait_until_writing(process, records=1):
    while len(list(Path("out").glob(".*.part"))) < 2 * records:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)


def table_of_file(content, **settings):
    Path("file.txt").write_bytes(content)
    (outcome,) = classify_records("file.txt", "expected", **settings)
    assert sum(outcome.beats.values()) > 20
    return outcome.files[1].read_text()


@pytest.mark.parametrize("stop", STOPS)
def test_a_signal_flushes_and_saves_a_pipe_and_begins_nothing_new(start, stop):
    content = (csv_text(SIGNAL) + "\n").encode()
    expected = table_of_file(content, fs=360)
    process = start("classify - file.txt --fs 360 --out out")
    process.stdin.write(content + b"90,9")  # and the start of another line
    process.stdin.flush()
    wait_until_writing(process)
    for _ in range(2):  # as `timeout` does
        process.send_signal(getattr(signal, stop))
    assert process.wait(60) == 128 + getattr(signal, stop)
    assert b"wrote out/stdin.bst and out/stdin.csv" in process.stdout.read()
    assert sorted(file.name for file in Path("out").iterdir()) == ["stdin.bst", "stdin.csv"]
    assert Path("out/stdin.csv").read_text() == expected
    assert len(read_annotations("out/stdin.bst").beats()) == expected.count("\n") - 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_saves_serial_ports(start, serial_port, jobs):
    content = counts(SIGNAL).tobytes()
    devices, names = zip(*(serial_port() for _ in range(jobs)), strict=True)
    process = start(f"classify {' '.join(names)} --raw 2 --fs 360 --baud 9600 --out out -j {jobs}")
    wait_until_writing(process, jobs)
    for device in devices:
        with open(device, "wb", closefd=False) as wire:
            wire.write(content)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 130
    tables = [Path("out", f"{Path(name).name}.csv").read_text() for name in names]
    assert tables == [table_of_file(content, fs=360, raw=2)] * jobs


@pytest.fixture
def live_until(monkeypatch):
    """Standard input gives a minute of ECG, and then raises."""

    def arrange(failure):
        def blocks(recording):
            yield ecg(60)
            raise failure

        monkeypatch.setattr(Recording, "blocks", blocks)

    with Path(os.devnull).open() as piped:
        monkeypatch.setattr("sys.stdin", piped)
        yield arrange


def test_a_fault_in_live_input_keeps_what_came_before(run, live_until):
    live_until(InputError("it went wrong"))
    status, _, err = run("classify - --raw 2 --fs 360 --out out")
    assert status == 2 and "what came before it is in out/stdin.csv" in err[-1]
    assert len(read_annotations("out/stdin.bst").beats()) > 40


def test_a_program_that_is_interrupted_keeps_its_live_input_too(live_until):
    live_until(KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        classify_records("-", "out", raw=2, fs=360)
    assert len(read_annotations("out/stdin.bst").beats()) > 40


def test_a_serial_port_has_one_reader_at_a_time(serial_port):
    _, name = serial_port()
    for _ in range(2):
        with (
            open_recording(name, fs=360, raw=1),
            pytest.raises(InputError, match="another program"),
        ):
            open_recording(name, fs=360, raw=1)
