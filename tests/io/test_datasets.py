import pytest
from scipy.io import savemat

from stream.io.datasets import resolve_set
from stream.io.sources import open_recording, record_name
from tests.io.files import ecg, write_wfdb

SIGNAL = ecg(1)


@pytest.mark.parametrize("listing", [None, "p1/a\np2/visit/a\n", "p1/\np2/\n"])
def test_a_database_with_nested_folders(tmp_path, monkeypatch, listing):
    monkeypatch.setenv("BEATSTREAM_DATA", str(tmp_path))
    for record in ("p1/a", "p2/visit/a"):
        write_wfdb(tmp_path / "db" / record, SIGNAL)
    (tmp_path / "db/patients.csv").write_text("age\n50\n")
    (tmp_path / "db/p2/loop").symlink_to(tmp_path / "db")
    if listing:
        (tmp_path / "db/RECORDS").write_text(listing)
    assert resolve_set("db") == ["db/p1/a", "db/p2/visit/a"]
    assert open_recording("db/p2/visit/a").length == len(SIGNAL)


def test_a_record_that_no_name_finds_is_given_by_its_path(tmp_path, monkeypatch):
    monkeypatch.setenv("BEATSTREAM_DATA", str(tmp_path))
    header = write_wfdb(tmp_path / "db/first visit/a", SIGNAL)
    assert resolve_set("db") == [str(header)]


def test_a_mat_file_is_a_recording_unless_a_header_has_it(tmp_path):
    write_wfdb(tmp_path / "a", SIGNAL)
    for name in ("a.mat", "b.mat"):
        savemat(tmp_path / name, {"val": SIGNAL})
    assert resolve_set(tmp_path) == [str(tmp_path / "a.hea"), str(tmp_path / "b.mat")]


def test_a_windows_port_is_named_without_its_prefix():
    assert record_name(r"\\.\COM10") == "COM10"
