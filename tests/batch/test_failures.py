"""Every failure that is not a bug ends in one line on standard error."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from stream import BeatStream
from stream.batch.settings import Settings

COMMAND = [sys.executable, "-c", "import sys; from stream.cli.app import main; sys.exit(main())"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("clasify", "Did you mean 'classify'"),
        ("classify r", "Missing option '--out'"),
        ("classify r --out o --jobs 0", "'beatstream classify --help'"),
        ("classify r --out o --fs fast", "'--fs'"),
        ("classify r --out o --fs nan", "outside 50 to 20000"),
        ("classify r --out o --gain 0", "--gain 0"),
        ("classify r --out o --units miles", "give V, mV, uV or counts"),
        ("classify r --out o --leads V9", "0 'MLII', 1 'V1'"),
        ("classify r --out r.dat", "a file is where a folder is needed"),
        ("classify r r2 --out o --method magic", "unknown method 'magic'"),
        ("classify r r2 --out o --model r.hea", "is not a model"),
        ("classify r r2 --out o --reject-cost 7", "out of range"),
        ("classify r --out o --method template-lda --teach atr", "--method similarity"),
        ("classify r --out o --save-library l.json", "--teach"),
        ("classify absent --out o", "absent: no such recording"),
        ("classify - r --out o --jobs 2", "standard input"),
        ("score r --test absent", "not a folder"),
        ("score r --test .", "r.bst: no such annotation file"),
        ("score r --test . --annotator dat", "not a WFDB annotation file"),
        ("evaluate ds3", "no such recording"),
    ],
)
def test_bad_input(run, record, line, cause):
    record("r")
    status, out, err = run(line)
    assert (status, out, len(err)) == (2, "", 1)
    assert err[0].startswith("error: ")
    assert cause in err[0]


def test_no_arguments_show_the_commands(run):
    status, out, _ = run("")
    assert status == 0
    assert "classify" in out


def test_classifying_a_wfdb_record_imports_no_heavy_library_and_no_other_command(record):
    record("r")
    program = "import sys; from stream.cli.app import main; main(); print(*sys.modules)"
    line = [sys.executable, "-c", program, "classify", "r", "--out", "out"]
    BeatStream(360)  # compiling would import more
    loaded = set(subprocess.run(line, check=True, capture_output=True, text=True).stdout.split())
    heavy = {"scipy.linalg", "scipy.signal", "wfdb", "pandas", "rich", "requests", "matplotlib"}
    others = {"stream.cli.replay", "stream.analysis", "stream.training", "firmware_sim", "flask"}
    assert "stream.beatstream" in loaded and not loaded & (heavy | others)


def test_a_files_text_cannot_drive_the_terminal(run, record):
    record("r")
    Path("r.hea").write_text(Path("r.hea").read_text().replace("V1", "V1 \x1b[2J"))
    assert run("classify r --out o")[2] == [r"r: leads MLII, V1 \x1b[2J at 360 Hz in mV"]


def test_a_full_disk_ends_the_batch_and_keeps_earlier_results(run, record, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    record("a")
    record("b")
    run("classify a --out o")
    before = {file: file.read_bytes() for file in Path("o").iterdir()}
    monkeypatch.setattr(os, "fsync", full)
    status, _, err = run("classify a b --out o --leads V1")
    assert status == 2
    assert err == ["error: o/a.csv: no space left on device; free some space or write elsewhere"]
    assert {file: file.read_bytes() for file in Path("o").iterdir()} == before


def test_an_interrupt(run, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Settings, "prepared", interrupt)
    assert run("classify r --out o") == (130, "", ["error: interrupted"])


@pytest.mark.parametrize("line", ["score r --test . --annotator atr --start 0", "--help"])
def test_a_closed_pipe(record, line):
    record("r")
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *line.split()], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert b"Traceback" not in done.stderr
    assert done.returncode != 0
    if line != "--help":
        assert (done.returncode, done.stderr.count(b"\n")) == (141, 1)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_standard_output_on_a_full_disk():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert b"no space left" in done.stderr
