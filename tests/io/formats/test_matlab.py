import struct

import numpy as np
import pytest
from scipy.io import savemat

from stream.errors import InputError
from stream.io.formats import matlab_size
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
    "a unit in camel case": {"ecgUv": np.rint(1000 * SIGNAL), "fs": 360},
    "a unit in the name": {"ecg_uV": np.rint(1000 * SIGNAL), "fs": 360},
    "a name that MATLAB made": {"ECG_V_": SIGNAL / 1000, "fs_hz": 360},
    "a unit a column": {
        "data": np.column_stack([1000 * TIME, 1000 * SIGNAL[:, 0], SIGNAL[:, 1] / 1000]),
        "labels": ["time (ms)", "II (uV)", "V1 [V]"],
    },
    "counts beside decimals": {"II": counts(SIGNAL[:, 0]), "V1": SIGNAL[:, 1], "fs": 360},
    "units beside each": {
        **{"t": TIME, "t_units": "s", "resp": BREATH, "resp_units": "V"},
        **{"ecg": 1000 * SIGNAL, "ecg_units": "uV"},
    },
    "a struct a signal": {
        "resp": {"data": BREATH[::10], "fs": 36, "units": "V"},
        "ecg": {"data": 1000 * SIGNAL, "fs": 360, "units": "uV"},
    },
    "a rate a signal": {"resp": BREATH[::10], "fs_resp": 36, "ecg": SIGNAL, "fs_ecg": 360},
    "stamped a packet at a time": {"time": 1.7e9 + np.arange(2880) // 36 / 10, "ecg": SIGNAL},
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


@pytest.mark.parametrize("name", ["time_ms", "t_ms", "millis"])
def test_whole_milliseconds_are_no_sample_numbers(tmp_path, name):
    savemat(tmp_path / "r.mat", {name: np.arange(len(SIGNAL)), "ecg": SIGNAL})
    assert open_recording(tmp_path / "r.mat").fs == 1000


@pytest.mark.parametrize("packed", [False, True])
def test_arrays_inside_structs_and_cells_count_against_the_limit(tmp_path, monkeypatch, packed):
    cell = np.array([None, None], dtype=object)
    cell[:] = "text", {"more": SIGNAL}
    variables = {"rec": {"fs": 360, "ecg": SIGNAL, "cell": cell}}
    savemat(tmp_path / "r.mat", variables, do_compression=packed)
    monkeypatch.setattr(matlab_size, "MAX_MATLAB_VALUES", 3 * SIGNAL.size)
    assert_same(load(tmp_path / "r.mat")[1], SIGNAL)
    monkeypatch.setattr(matlab_size, "MAX_MATLAB_VALUES", 2 * SIGNAL.size)
    with pytest.raises(InputError, match="values is over the limit"):
        open_recording(tmp_path / "r.mat")


def test_a_huge_array_in_a_struct_is_refused_by_its_shape(tmp_path):
    path = tmp_path / "r.mat"
    savemat(path, {"rec": {"ecg": SIGNAL}})
    shape, huge = struct.pack("<2i", *SIGNAL.shape), struct.pack("<2i", 1 << 29, 2)
    path.write_bytes(path.read_bytes().replace(shape, huge))
    with pytest.raises(InputError, match="values is over the limit"):
        open_recording(path)
