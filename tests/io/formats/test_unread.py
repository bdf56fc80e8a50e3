import gzip

import pytest

from stream.errors import InputError
from stream.io.sources import open_recording

XML = '<?xml version="1.0"?>\n<AnnotatedECG><digits>1 2 3</digits></AnnotatedECG>\n'
FILES = {
    "r.xml": (XML.encode(), "XML"),
    "wide.txt": (XML.encode("utf-16"), "XML"),
    "bare.ecg": (b"<RestingECG>\n<Waveform>\n1\n2\n", "XML"),
    "IM0001": (bytes(128) + b"DICM" + bytes(99), "DICOM"),
    "r.acq": (b"\0\0\x2d\0\0\0" * 50, "AcqKnowledge"),
    "r.scp": (bytes(16) + b"SCPECG", "SCP-ECG"),
    "r.mat": (b"MATLAB 7.3 MAT-file".ljust(512, b"\0"), "-v7"),
    "r.xlsx": (b"PK\3\4\0\0", "spreadsheet"),
    "r.tar.gz": (gzip.compress(b"r.csv".ljust(512, b"\0")), "unpack"),
    "r.edf.gz": (gzip.compress(b"0".ljust(256)), "unpack"),
    "r.json.gz": (gzip.compress(b'{"ecg": [1, 2, 3]}'), "JSON"),
    "r.json": (b'{"ecg": [1, 2, 3]}\n', "JSON"),
    "r.pdf": (b"%PDF-1.7\n1 0 obj\n", "PDF"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_that_is_not_read_is_named(tmp_path, name):
    content, said = FILES[name]
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=said) as raised:
        open_recording(tmp_path / name)
    assert "which is not read; " in str(raised.value)
    assert "--" not in str(raised.value)


def test_text_is_read_under_any_extension(tmp_path):
    (tmp_path / "r.acq").write_text("0.1\n0.5\n0.2\n")
    assert open_recording(tmp_path / "r.acq", fs=360).length == 3
