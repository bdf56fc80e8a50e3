import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from stream.errors import InputError, InputWarning
from stream.io.annotations import write_annotations
from stream.io.datasets import DS1, DS2, PACED, resolve_set
from stream.io.sources import open_recording
from tests.io.files import assert_same, ecg, load, write_wfdb

SIGNAL = ecg(3)


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """Empty folders, and for a mirror a port of our own on which nothing listens."""
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        monkeypatch.setenv("BEATSTREAM_MIRROR", f"http://127.0.0.1:{unheard.getsockname()[1]}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("BEATSTREAM_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("BEATSTREAM_CACHE", str(tmp_path / "cache"))
        monkeypatch.chdir(tmp_path)
        yield


@pytest.fixture
def served(tmp_path, monkeypatch, offline):
    """The folder of a small svdb on a local server."""
    folder = tmp_path / "site/svdb/1.0.0"
    write_wfdb(folder / "800", SIGNAL)
    write_annotations(folder / "800.atr", [(100, "N")])
    (folder / "joined.hea").write_text("joined/2 2 360 2160\n800 1080\n800 1080\n")
    (folder / "stray.hea").write_text("stray 1 360 10\n../800.dat 16\n")
    (folder / "RECORDS").write_text("800\n")
    sums = [f"{hashlib.sha256(f.read_bytes()).hexdigest()} {f.name}" for f in folder.iterdir()]
    (folder / "SHA256SUMS.txt").write_text("\n".join([*sums, f"{'0' * 64} ../800.dat"]))
    with HTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path / "site")) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("BEATSTREAM_MIRROR", f"http://127.0.0.1:{server.server_port}")
        yield folder
        server.shutdown()


def cached(tmp_path):
    return sorted(file.name for file in (tmp_path / "cache").rglob("*") if file.is_file())


def test_a_named_record_is_downloaded_once(served, tmp_path, capsys):
    recording, signal = load("svdb/800")
    assert_same(signal, SIGNAL)
    assert recording.reference().symbol == ["N"]
    assert cached(tmp_path) == ["800.atr", "800.dat", "800.hea"]
    assert "downloading svdb/800.dat" in capsys.readouterr().err
    (served / "800.dat").unlink()
    assert_same(load("svdb/800.dat")[1], SIGNAL)


def test_segments_and_the_list_of_records_are_downloaded(served):
    assert open_recording("svdb/joined").length == 2 * len(SIGNAL)
    assert resolve_set("svdb") == ["svdb/800"]


def test_a_damaged_download_is_not_kept(served, tmp_path, monkeypatch):
    monkeypatch.setattr("stream.io.downloads.sleep", lambda _: None)
    whole = (served / "800.dat").read_bytes()
    (served / "800.dat").write_bytes(whole[:-2])
    with pytest.raises(InputError, match="arrived damaged"):
        open_recording("svdb/800")
    assert cached(tmp_path) == ["800.atr"]
    (served / "800.dat").write_bytes(whole)
    assert_same(load("svdb/800")[1], SIGNAL)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("svdb/999", "has no '999.hea'"),
        ("nodb/1", "no database 'nodb'"),
        ("svdb/stray", r"has no '\.\./800.dat'"),
        ("svdb/../800", "no such recording"),
        ("folder/ecg.csv", "no such recording"),
    ],
)
def test_what_is_not_there_leaves_nothing(served, tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        open_recording(name)
    assert cached(tmp_path) == []


def test_offline_the_error_says_where_to_put_the_files(tmp_path):
    with pytest.raises(InputError, match="no connection") as raised:
        open_recording("mitdb/208")
    assert f"put 208.* in {tmp_path / 'cache/mitdb'}, or set BEATSTREAM_DATA" in str(raised.value)


def test_the_data_folder_comes_before_the_cache(tmp_path):
    write_wfdb(tmp_path / "cache/mitdb/208", -SIGNAL)
    assert_same(load("mitdb/208")[1], -SIGNAL)
    write_wfdb(tmp_path / "data/mitdb/208", SIGNAL)
    assert_same(load("mitdb/208")[1], SIGNAL)


def test_the_splits_share_no_record():
    assert (len(DS1), len(DS2), len(PACED), len(set(resolve_set("mitdb")))) == (22, 22, 4, 48)
    assert resolve_set("DS2") == list(DS2)


def test_a_folder_gives_each_recording_once(tmp_path):
    folder = tmp_path / "data/study"
    for name in ("a", "part"):
        write_wfdb(folder / name, SIGNAL)
    (folder / "whole.hea").write_text("whole/1 2 360 1080\npart 1080\n")
    for name in ("b.CSV", "README.txt", ".hidden.csv", "photo.png"):
        (folder / name).write_text("1\n")
    assert resolve_set(folder) == [str(folder / name) for name in ("a.hea", "b.CSV", "whole.hea")]
    (folder / "RECORDS").write_text("whole\r\nabsent\r\n", encoding="utf-16")
    with pytest.warns(InputWarning, match="not there: absent"):
        assert resolve_set("study") == ["study/whole"]
    with pytest.raises(InputError, match="holds no recordings"):
        resolve_set(tmp_path / "data")
