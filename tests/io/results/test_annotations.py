import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.errors import InputError
from stream.io.annotations import Annotation, read_annotations, write_annotations
from tests.io.oracle import uses_wfdb, wfdb

pytestmark = uses_wfdb


def as_wfdb_reads(path):
    theirs = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    aux = [text.rstrip("\0") for text in theirs.aux_note]
    return list(zip(theirs.sample, theirs.symbol, theirs.subtype, aux, strict=True)), theirs.fs


@pytest.mark.parametrize("record", ["mitdb/207", "mitdb/101", "svdb/800", "nstdb/118e06"])
def test_reads_as_wfdb_does(data, record):
    path = data / f"{record}.atr"
    assert list(read_annotations(path)) == as_wfdb_reads(path)[0]


marks = st.builds(
    Annotation,
    st.integers(1, 5000) | st.integers(1, 1 << 33),
    st.sampled_from("NLRAVFSQ/~+"),
    st.integers(-128, 127),
    st.text("(ABé", max_size=7),
)


@given(st.lists(marks, max_size=12).map(sorted), st.sampled_from([360, 128.5]))
def test_wfdb_reads_what_we_write_also_when_empty(tmp_path_factory, rows, fs):
    path = tmp_path_factory.getbasetemp() / "round.bst"
    write_annotations(path, rows, fs, note="made by a test")
    ours = read_annotations(path)
    assert (list(ours), ours.fs) == as_wfdb_reads(path) == (rows, fs)


@pytest.mark.parametrize("keep", [0, 7, -1, -2])
def test_a_cut_file_is_refused(tmp_path, keep):
    path = tmp_path / "r.atr"
    write_annotations(path, [(300 * i, "N") for i in range(1, 9)])
    path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(InputError, match="cut short"):
        read_annotations(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "r.bst"
    write_annotations(path, [(5, "V")])
    with pytest.raises(ValueError, match="out of order"):
        write_annotations(path, [(9, "N"), (8, "N")])
    assert list(tmp_path.iterdir()) == [path]
    assert read_annotations(path).symbol == ["V"]
