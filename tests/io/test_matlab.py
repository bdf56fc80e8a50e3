import numpy as np
import pytest
from scipy.io import savemat

from stream.errors import InputError
from stream.io.sources import open_recording
from tests.io.files import assert_same, counts, ecg, load

SIGNAL = ecg(8)
TIME = np.arange(len(SIGNAL)) / 360
BREATH = np.sin(TIME)
VARIABLES = {
    "columns": {"ecg": SIGNAL, "fs": 360},
    "rows": {"x": SIGNAL.T, "Fs": 360.0, "peaks": np.arange(60)},
    "a vector a lead": {"resp": BREATH, "V1": SIGNAL[:, 1], "II": SIGNAL[:, 0], "srate": 360},
    "struct": {"rec": {"signal": SIGNAL, "info": {"sampling_rate": 360, "who": "x"}}},
    "time": {"t": TIME, "ecg": SIGNAL},
    "time in the matrix": {"data": np.column_stack([1000 * TIME, SIGNAL])},
    "counts": {"val": counts(SIGNAL).T.astype(float), "fs": 360},
    "acqknowledge": {
        "data": np.column_stack([BREATH, 1000 * SIGNAL]),
        "labels": ["RSP100C", "ECG A", "ECG B"],
        "units": ["Volts", "uV", "uV"],
        "isi": 1000 / 360,
        "isi_units": "ms",
    },
    "labchart": {
        "data": SIGNAL.T.ravel() / 1000,
        "datastart": [[1.0], [2881.0]],
        "dataend": [[2880.0], [5760.0]],
        "titles": ["II", "V1"],
        "unittext": "V",
        "unittextmap": [[1.0], [1.0]],
        "samplerate": [[360.0], [360.0]],
    },
}


@pytest.mark.parametrize("name", VARIABLES)
def test_arrays_and_their_rate(tmp_path, name):
    savemat(tmp_path / "r.mat", VARIABLES[name], do_compression=True)
    recording, signal = load(tmp_path / "r.mat")
    assert recording.fs == 360
    assert_same(signal, SIGNAL)


def test_version_4_without_a_rate(tmp_path):
    savemat(tmp_path / "r.mat", {"val": counts(SIGNAL).T}, format="4")
    assert_same(load(tmp_path / "r", fs=360)[1], SIGNAL)
    with pytest.raises(InputError, match="--fs"):
        open_recording(tmp_path / "r.mat")


def test_a_jump_in_time_is_a_gap(tmp_path):
    kept = (TIME < 2) | (TIME >= 3)
    savemat(tmp_path / "r.mat", {"time": TIME[kept], "ecg": SIGNAL[kept]})
    assert_same(load(tmp_path / "r.mat")[1], np.where(kept[:, None], SIGNAL, np.nan))


def test_what_holds_no_signal_or_is_cut_short_is_refused(tmp_path):
    path = tmp_path / "r.mat"
    savemat(path, {"fs": 360, "note": "text"})
    with pytest.raises(InputError, match="'fs, note'"):
        open_recording(path)
    savemat(path, VARIABLES["columns"])
    path.write_bytes(path.read_bytes()[:999])
    with pytest.raises(InputError, match="cut short"):
        open_recording(path)
