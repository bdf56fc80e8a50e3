"""What is at an output's name already: a link, a device, a private file, or half of a pair."""

import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from stream import classify_records
from stream.io.annotations import read_annotations, read_notes, write_annotations
from stream.io.results.atomic import atomic_path

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and modes")

WRITERS = {
    "classify r --out out": ["r.bst", "r.csv"],
    "evaluate r --out out --start 0": ["r.bst", "r.csv"],
    "report r --out out/r.html": ["r.html"],
    "classify r --out o --teach atr --save-library out/l.json": ["l.json"],
}


def mode(path):
    return stat.S_IMODE(Path(path).stat().st_mode)


def resume():
    return classify_records("r", "out", resume=True)[0].status


@posix
@pytest.mark.parametrize("line", WRITERS)
def test_a_command_writes_through_a_link_and_keeps_the_mode(run, record, line):
    record("r")
    for folder in ("out", "vault"):
        Path(folder).mkdir()
    for name in WRITERS[line]:
        Path("vault", name).touch(0o600)
        Path("out", name).symlink_to(f"../vault/{name}")
    assert run(line)[0] == 0
    assert sorted(file.name for file in Path("vault").iterdir()) == WRITERS[line]
    for name in WRITERS[line]:
        assert Path("out", name).is_symlink()
        assert Path("vault", name).stat().st_size > 100 and mode(f"vault/{name}") == 0o600


@posix
@pytest.mark.parametrize("kept", [0o600, 0o640, 0o666, 0o400])
def test_a_replacement_is_private_until_it_has_the_old_files_mode(kept):
    Path("file").touch()
    Path("file").chmod(kept)
    os.utime("file", (0, 0))
    with atomic_path("file") as partial:
        assert mode(partial) == 0o600
        partial.write_text("new")
    assert (mode("file"), Path("file").read_text()) == (kept, "new")
    assert Path("file").stat().st_mtime > 0


@posix
def test_a_link_to_nothing_yet_makes_its_target_with_the_usual_mode():
    Path("link").symlink_to("deep/target")
    Path("usual").touch()
    with atomic_path("link") as partial:
        partial.write_text("new")
    assert (Path("deep/target").read_text(), mode("deep/target")) == ("new", mode("usual"))


@posix
def test_a_table_can_go_to_a_pipe(record):
    record("r")
    classify_records("r", "plain")
    Path("out").mkdir()
    os.mkfifo("out/r.csv")
    with ThreadPoolExecutor(1) as reader:
        piped = reader.submit(Path("out/r.csv").read_bytes)
        assert resume() == "done"
    assert piped.result() == Path("plain/r.csv").read_bytes()
    assert Path("out/r.bst").read_bytes() == Path("plain/r.bst").read_bytes()


@posix
def test_redirected_standard_output_is_written_and_not_replaced():
    program = "from stream.io.annotations import *; write_annotations('/dev/stdout', [(5, 'V')])"
    with Path("caught").open("w+b") as caught:
        subprocess.run([sys.executable, "-c", program], stdout=caught, check=True)
        assert os.path.samestat(os.fstat(caught.fileno()), Path("caught").stat())
    assert read_annotations("caught").symbol == ["V"]


def test_resuming_keeps_only_the_table_that_was_written_with_the_annotations(record):
    record("r")
    assert [resume(), resume()] == ["done", "kept"]
    right = Path("out/r.csv").read_bytes()
    classify_records("r", "other", leads="V1")
    shutil.copy("other/r.csv", "out/r.csv")  # as if that run had stopped between its two files
    assert resume() == "done"
    os.truncate("out/r.csv", right.index(b"\n", 200) + 1)
    assert resume() == "done"
    assert Path("out/r.csv").read_bytes() == right


def test_a_result_with_no_sum_of_its_table_is_made_again_without_a_warning(record):
    record("r")
    resume()
    released_note = read_notes(Path("out/r.bst"))[1].rpartition(" ")[0]
    write_annotations("out/r.bst", read_annotations("out/r.bst"), 360, released_note)
    (outcome,) = classify_records("r", "out", resume=True)
    assert (outcome.status, outcome.warnings) == ("done", [])
