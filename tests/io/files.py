"""Small recordings in each format, written without the code under test."""

import binascii
import struct

import numpy as np

from stream.io.sources import open_recording
from stream.io.synthetic import synthetic_ecg


def ecg(seconds=10, fs=360):
    """Two leads in mV, on the grid of 200 counts per mV."""
    return np.rint(synthetic_ecg(seconds, fs)[0].astype(float) * 200) / 200


def counts(millivolts):
    return np.where(np.isnan(millivolts), -32768, np.rint(millivolts * 200)).astype("<i2")


def load(path, frames=1000, **options):
    """The recording and its signal, which must be the same by blocks and at random."""
    with open_recording(path, **options) as recording:
        blocks = list(recording.blocks(frames))
    signal = np.concatenate(blocks)
    assert signal.dtype == np.float32
    assert max(map(len, blocks)) <= frames
    if not recording.live:
        assert recording.length == len(signal)
        third = len(signal) // 3
        np.testing.assert_array_equal(
            recording.read(third, 2 * third + 1), signal[third:][: third + 1]
        )
        np.testing.assert_array_equal(recording.read(-5, len(signal) + 5), signal)
    return recording, signal


def assert_same(signal, expected, tolerance=1e-5):
    np.testing.assert_allclose(signal, expected, rtol=0, atol=tolerance)


def write_wfdb(stem, signal, fs=360, names=("MLII", "V1")):
    stem.parent.mkdir(parents=True, exist_ok=True)
    samples = counts(signal)
    stem.with_name(f"{stem.name}.dat").write_bytes(samples.tobytes())
    lines = [f"{stem.name} {len(names)} {fs} {len(signal)}"] + [
        f"{stem.name}.dat 16 200/mV 16 0 0 {column.sum(dtype=np.int16)} 0 {name}"
        for name, column in zip(names, samples.T, strict=True)
    ]
    header = stem.with_name(f"{stem.name}.hea")
    header.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return header


def ishne_bytes(signal, fs=360, leads=(11, 6), size=None):
    note = b"a note"
    header = bytearray(522) + note
    struct.pack_into("<4I", header, 10, len(note), size or len(signal), 522, len(header))
    struct.pack_into("<3h", header, 138, 29, 2, 2024)
    struct.pack_into(f"<{4 + len(leads)}h", header, 150, 23, 5, 7, len(leads), *leads)
    struct.pack_into(f"<{len(leads)}h", header, 206, *[5000] * len(leads))
    struct.pack_into("<h", header, 272, fs)
    struct.pack_into("<8sH", header, 0, b"ISHNE1.0", binascii.crc_hqx(header[10:], 0xFFFF))
    return bytes(header) + counts(signal).tobytes()


def csv_text(signal, heading="MLII,V1", row="{a:.3f},{b:.3f}", fs=360):
    """`row` may use the leads a and b, the index i, and the time t in seconds or ms."""
    rows = (
        row.format(a=a, b=b, i=i, t=i / fs, ms=1000 * i / fs) for i, (a, b) in enumerate(signal)
    )
    return "\n".join([heading, *rows] if heading else rows) + "\n"


class Replayed:
    """A port."""

    stalls = 0
    cut_short = False

    def __init__(self, content, piece):
        self.pieces = (content[at : at + piece] for at in range(0, len(content), piece))

    def receive(self):
        return next(self.pieces, None)


def write_workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
