import pytest

from stream.cli.app import main
from stream.io.annotations import write_annotations
from stream.io.synthetic import synthetic_ecg
from tests.io.files import write_wfdb


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Runs a command line; gives its status, output, and lines of standard error."""

    def invoke(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return status, out, [line for line in err.splitlines() if "compiling" not in line]

    return invoke


@pytest.fixture
def record(tmp_path):
    """Writes a minute of labelled ECG as WFDB; gives the samples of its beats."""

    def write(name, seed=0):
        signal, samples, labels = synthetic_ecg(60, seed=seed)
        header = write_wfdb(tmp_path / name, signal)
        write_annotations(header.with_suffix(".atr"), zip(samples, labels, strict=True))
        return samples

    return write
