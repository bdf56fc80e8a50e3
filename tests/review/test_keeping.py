"""Nothing is lost: a slow or full disk, two tabs, two servers, and a server that is killed."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from bench.analysis.browser import review_command
from stream.analysis.edits_file import EditsFile
from stream.cli.app import main
from tests.io.files import write_wfdb


def saved(file):
    return [(edit["action"], edit["label"]) for edit in json.loads(file.read_text())["edits"]]


def test_an_edit_shows_only_once_it_is_on_disk(tab, served, record, monkeypatch):
    writing, may_finish, write = threading.Event(), threading.Event(), EditsFile.write

    def slowly(*arguments):
        writing.set()
        may_finish.wait()
        write(*arguments)

    monkeypatch.setattr(EditsFile, "write", slowly)
    tab.press("2").page.keyboard.press("f")
    try:
        assert writing.wait(180)
        assert (tab.text("#count-F"), tab.text("#status")) == ("0", "")
        assert served.session.summary()["counts"] == record.counts  # nor in any other tab
        tab.page.keyboard.press("ArrowRight")
        tab.page.keyboard.press("q")
    finally:
        may_finish.set()
    assert tab.settle().text("#count-F") == "1"
    assert served.analysis.label[:3].tolist() == [*"FQN"]  # keys typed ahead act in order
    assert saved(served.session.edits_file) == [("relabel", "F"), ("relabel", "Q")]


def test_an_edit_that_cannot_be_saved_is_not_made(tab, served, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    tab.press("2 f ArrowRight q z")
    before = served.session.edits_file.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        tab.press("f")
    assert "Not saved" in tab.text("#status") and "free some space" in tab.text("#status")
    assert tab.text("#count-F") == "1" and served.session.edits_file.read_bytes() == before
    assert tab.press("y").text("#count-Q") == "1"
    assert saved(served.session.edits_file) == [("relabel", "F"), ("relabel", "Q")]


def test_two_tabs_follow_each_other_and_neither_overwrites_the_other(tab, served, new_tab):
    other = new_tab().open(served.gate.address).press("2")
    tab.press("2 f")
    other.page.wait_for_selector("#count-F:text-is('1')")
    assert "Fusion" in other.settle().text("#cursor")

    other.page.route("**/status*", lambda route: route.fulfill(json={"revision": 2}))
    with other.page.expect_response(
        lambda answer: "status" in answer.url and "stage" not in answer.json()
    ):
        pass  # from here on it hears of nothing
    tab.press("ArrowRight q")
    other.press("z")  # it would take back an edit that it has not shown
    assert "another tab" in other.text("#status") and other.text("#count-Q") == "1"
    assert saved(served.session.edits_file) == [("relabel", "F"), ("relabel", "Q")]
    other.press("x")
    assert saved(served.session.edits_file)[2:] == [("remove", "")]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_a_killed_server_loses_nothing_and_leaves_no_lock(record, new_tab, tmp_path, capsys):
    arguments = [str(record.header), "--out", str(tmp_path)]
    with review_command(*arguments, "--no-browser") as (process, address):
        tab = new_tab().open(address).press("2 f ArrowRight x ArrowRight q z")
        shown = tab.text("#counts"), tab.text("#changes")
        assert main(["review", *arguments, "--no-browser"]) == 2
        assert "already being reviewed" in capsys.readouterr().err
        process.kill()
        process.wait()
    assert "may not be saved" in tab.press("v").text("#status")
    tab.page.wait_for_selector("#alarm:has-text('has stopped')")
    assert (tab.text("#counts"), tab.text("#changes")) == shown

    browser = tmp_path / "browser"  # it passes on the address that it is given
    browser.write_text('#!/bin/sh\necho "$1"\n')
    browser.chmod(0o755)
    options = {"env": os.environ | {"BROWSER": str(browser)}, "stderr": subprocess.PIPE}
    with review_command(*arguments, **options) as (process, second_address):
        ticket = process.stdout.readline().strip()
        assert tab.open(ticket).page.url == second_address != address
        assert (tab.text("#counts"), tab.text("#changes")) == shown
        assert "Redone" in tab.press("y").text("#status")
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert process.returncode == 0 and "press W" in said and second_address not in said
    assert saved(tmp_path / "ecg.edits.json") == [
        ("relabel", "F"),
        ("remove", ""),
        ("relabel", "Q"),
    ]


def test_the_edits_of_another_recording_or_a_damaged_file_are_refused_and_kept(
    served, record, tmp_path, capsys
):
    served.session.edit({"action": "remove", "samples": [int(record.samples[0])], "revision": 1})
    other = write_wfdb(tmp_path / "other" / "ecg", record.signal[5000:20000])
    edits = tmp_path / "ecg.edits.json"
    shutil.copy(served.session.edits_file, edits)
    for content, reason in [(edits.read_bytes(), "another recording"), (b'{"format', "damaged")]:
        edits.write_bytes(content)
        assert main(["review", str(other), "--out", str(tmp_path), "--no-browser"]) == 2
        assert reason in capsys.readouterr().err and edits.read_bytes() == content
