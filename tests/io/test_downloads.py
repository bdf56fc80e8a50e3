"""Downloads from a local server that is busy, cuts transfers, and holds several versions."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from stream import InputError, open_recording
from stream.io import downloads
from stream.io.annotations import write_annotations
from stream.io.physionet import database_records, fetch_annotations, find_record
from tests.io.files import assert_same, ecg, load, write_wfdb

SIGNAL = ecg(3)


class Unreliable(SimpleHTTPRequestHandler):
    """Answers the next requests for a signal file as `server.faults` says."""

    def do_GET(self):
        faults = self.server.faults
        fault = faults.pop(0) if faults and self.path.endswith(".dat") else None
        if fault is None:
            super().do_GET()
        elif fault != "hang up":
            self.send_response(fault if isinstance(fault, int) else 200)
            self.send_header(*("Content-Length", 999) if fault == "cut" else ("Retry-After", 7))
            self.end_headers()
            self.wfile.write(b"part")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("BEATSTREAM_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("BEATSTREAM_DATA", raising=False)
    with HTTPServer(("127.0.0.1", 0), partial(Unreliable, directory=tmp_path / "site")) as server:
        server.faults, server.waits = [], []
        monkeypatch.setattr(downloads, "sleep", server.waits.append)
        monkeypatch.setenv("BEATSTREAM_MIRROR", f"http://127.0.0.1:{server.server_port}/files")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def publish(tmp_path, server):
    def write(version, scale=1, records=("a", "b"), **lists):
        folder = tmp_path / "site/files/db" / version
        for record in records:
            write_wfdb(folder / record, scale * SIGNAL)
            write_annotations(folder / f"{record}.qrs", [(100 * scale, "N")])
        for place, text in lists.items():
            (folder / place.replace("top", "") / "RECORDS").write_text(text)
        files = (file for file in folder.rglob("*") if file.is_file())
        sums = [
            f"{hashlib.sha256(f.read_bytes()).hexdigest()} {f.relative_to(folder).as_posix()}"
            for f in files
        ]
        (folder / "SHA256SUMS.txt").write_text("\n".join(sums))
        return folder

    return write


@pytest.mark.parametrize("fault", [503, 429, "cut", "cut, with no length", "hang up"])
def test_a_passing_fault_is_tried_again(server, publish, fault):
    publish("1.0.0")
    server.faults += [fault, fault]
    assert_same(load("db/a")[1], SIGNAL)
    assert server.waits == ([7, 7] if isinstance(fault, int) else [0.5, 1])


@pytest.mark.parametrize(("fault", "waits"), [(503, 4), (403, 0)])
def test_a_lasting_fault_is_told_and_leaves_nothing(server, publish, tmp_path, fault, waits):
    publish("1.0.0")
    server.faults += [fault] * 9
    with pytest.raises(InputError, match=f"HTTP {fault}"):
        open_recording("db/a")
    assert len(server.waits) == waits and not any((tmp_path / "cache/db").iterdir())


def test_the_newest_version_is_taken_unless_one_is_named(publish):
    for scale, version in enumerate(("1.0.0", "1.0.9", "1.0.10"), 1):
        publish(version, scale)
    assert_same(load("db/1.0.9/a")[1], 2 * SIGNAL)
    assert_same(load("db/a")[1], 3 * SIGNAL)
    with pytest.raises(InputError, match=r"no database 'db/7\.0'"):
        open_recording("db/7.0/a")


@pytest.mark.parametrize("first", ["1.0.0", "1.0.1"])
def test_a_cache_stays_with_its_version(publish, first):
    publish(first)
    open_recording("db/a")
    publish("2.0.0", scale=2)
    assert_same(load("db/b")[1], SIGNAL)


def test_without_an_index_the_databases_page_gives_the_version(publish, tmp_path):
    (publish("2.1.0").parent / "index.html").write_text("no listing here")
    (tmp_path / "site/content/db").mkdir(parents=True)
    (tmp_path / "site/content/db/index.html").write_text("<p>Published: 2020. Version: 2.1.0</p>")
    assert_same(load("db/a")[1], SIGNAL)


def test_nested_folders_are_listed_and_downloaded(publish):
    publish("1.0.0", records=("p0/a", "p1/s/b"), top="p0/\np1/\n../\n/\n", p0="a\n", p1="s/b\n")
    assert database_records("db") == ["db/p0/a", "db/p1/s/b"]
    assert database_records("db/p1") == ["db/p1/s/b"]
    assert_same(load("db/p1/s/b")[1], SIGNAL)


def test_the_annotator_asked_for_is_fetched_for_a_cached_record(publish, tmp_path):
    publish("1.0.1")
    header = find_record("db/a")
    assert open_recording("db/a").reference("qrs").sample.tolist() == [100]
    assert fetch_annotations(header, "ari") is fetch_annotations(header, "../b.qrs") is None
    assert fetch_annotations(write_wfdb(tmp_path / "own/db/a", SIGNAL), "qrs") is None
