"""Whatever a file holds, reading it gives samples or an InputError of one line."""

import gzip
import io
import os
import warnings
from itertools import islice

import edfio
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from stream.errors import InputError, InputWarning
from stream.io.annotations import read_annotations, write_annotations
from stream.io.live.samples import LiveText
from stream.io.recording import Recording
from stream.io.sources import open_recording
from tests.io.exports import EXPORTS
from tests.io.files import Replayed, csv_text, ecg, ishne_bytes, write_wfdb

SIGNAL = ecg(2)
EXPORTED = {f"{name}.txt": name for name in EXPORTS if " " not in name}
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\xff\r\n\t ,;.:\"'#-+/~x()09"),
    *(b"-1", b"1e99", b"1e-99", b"1e999", b"nan", b"99999999", b"9" * 30, b"\xff\xfe", b"\xff\x7f"),
    *("²".encode(), "٣".encode(), b"12:00:00", b"2024-01-01T00:00", b"\n\n", b"     "),
]
damage = st.lists(
    st.tuples(
        st.integers(0, 60) | st.integers(0, 1100),
        st.sampled_from(SPLINTERS) | st.binary(max_size=4),
        st.none() | st.integers(0, 12) | st.just(10**6),
    ),
    min_size=1,
    max_size=4,
)
examples = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 50)))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    write_wfdb(folder / "single", SIGNAL)
    (folder / "joined.hea").write_text("joined/3 2 360 1450\nsingle 720\n~ 10\nsingle 720\n")
    (folder / "rich.hea").write_text(
        "rich 2 180/1 200 1:02:03.5 04/05/2006\n"
        "single.dat 212x2:1+4 200(3)/uV 12 0 0 0 0 II\nsingle.dat 212 0\n# note\n"
    )
    edf = io.BytesIO()
    edfio.Edf([edfio.EdfSignal(SIGNAL[:200, 0], 100, label="ECG")], annotations=[]).write(edf)
    (folder / "r.edf").write_bytes(edf.getvalue().replace(b"EDF+C", b"EDF+D"))
    (folder / "r.ecg").write_bytes(ishne_bytes(SIGNAL))
    np.save(folder / "r.npy", SIGNAL)
    write_annotations(folder / "r.atr", [(9, "+", 0, "(N"), (5000, "~", -1), (5100, "V")], 360)
    savemat(folder / "r.mat", {"rec": {"t_ms": np.arange(99) * 4, "ecg_uV": SIGNAL[:99]}})
    soundfile.write(folder / "r.wav", SIGNAL, 360)
    (folder / "r.gz").write_bytes(gzip.compress(csv_text(SIGNAL[:60]).encode()))
    samples = ",".join(map(str, SIGNAL[:60, 0]))
    (folder / "rows.csv").write_text(f'date,frequency,wearposition,signal\n,300,1,"{samples}"\n')
    (folder / "rr.csv").write_text(
        "t;RR [ms]\n" + "".join(f"{i};{800 + i % 7}\n" for i in range(60))
    )
    packets = (f"{1.7e9 + i // 8 / 45 + i * 1e-6:.6f},{a}\n" for i, a in enumerate(SIGNAL[:80, 0]))
    (folder / "packets.csv").write_text("".join(packets))
    tables = {
        "timed.csv": ("title\nt,II,V1\ns,mV,mV", "{t:.4f},{a},{b}"),
        "clock.csv": ("t;ECG (uV)", '10:00:{t:06.3f};"{a}"'),
        "iso.csv": ("t,ECG", "2024-01-01T10:00:{t:06.3f},{a}"),
        "bare.csv": ("", "{i} {a}"),
    }
    for name, (heading, row) in tables.items():
        (folder / name).write_text(csv_text(SIGNAL[:60], heading, row))
    for name, export in EXPORTED.items():
        (folder / name).write_text(EXPORTS[export][0][:1500], encoding="utf-8")
    (folder / "plotter.txt").write_text(csv_text(SIGNAL[:60], "", "10:00:{t:06.3f} -> a:{a},b:{b}"))
    return folder


def damaged(path, edits):
    content = path.read_bytes()
    for at, splinter, removed in edits:
        at %= len(content) + 1
        content = content[:at] + splinter + content[at + (removed or len(splinter)) :]
    return content


def survives(read):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            result = read()
            for block in islice(result.blocks(), 5) if isinstance(result, Recording) else ():
                assert block.shape[1] == len(result.lead_names)
                assert not np.isinf(block).any()
        except InputError as error:
            return "\n" not in str(error)
    return True


FILES = "single.hea joined.hea rich.hea r.edf r.ecg r.npy timed.csv clock.csv iso.csv bare.csv"
FILES += " r.mat r.wav r.gz rows.csv rr.csv packets.csv"


@pytest.mark.parametrize("name", [*FILES.split(), *EXPORTED, "plotter.txt"])
@examples
@given(damage, st.sampled_from([None, 360]))
def test_damaged_recordings(folder, name, edits, fs):
    path = folder / f"damaged-{name}"
    path.write_bytes(damaged(folder / name, edits))
    assert survives(lambda: open_recording(path, fs=fs))


@examples
@given(st.lists(st.sampled_from([*SPLINTERS, b"1,2\n", b"t,ecg\n", b"0.5\n"]), max_size=30))
def test_arbitrary_text(folder, pieces):
    (folder / "any.csv").write_bytes(b"".join(pieces))
    assert survives(lambda: open_recording(folder / "any.csv", fs=360))


@examples
@given(damage)
def test_damaged_annotations(folder, edits):
    (folder / "damaged.atr").write_bytes(damaged(folder / "r.atr", edits))
    assert survives(lambda: read_annotations(folder / "damaged.atr"))


@examples
@given(damage, st.sampled_from(["timed.csv", "bare.csv"]), st.integers(1, 99))
def test_damaged_live_text(folder, edits, name, piece):
    port = Replayed(damaged(folder / name, edits) * 3, piece)
    assert survives(lambda: Recording(LiveText(port), "port", fs=360))
