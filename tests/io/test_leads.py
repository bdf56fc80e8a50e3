import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.leads import choose_leads
from stream.io.plausibility import check_heart_rate
from stream.io.source import Channel
from tests.io.files import assert_same, ecg, load, write_wfdb

SIGNAL = ecg(12)


def chosen(names, request=None):
    channels = [Channel(*[*name.split(":"), "mV"][:2], 360) for name in names.split(",")]
    return ",".join(channels[pick].name for pick in choose_leads(channels, request))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("V5,MLII", "MLII,V5"),
        ("V5,V2", "V5,V2"),
        ("I,II,III,aVR,V1,V2", "II,V1"),
        ("PLETH,RESP,ABP:mmHg,Lead II", "Lead II"),
        ("EEG Fpz-Cz:uV,EOG,EKG:uV,EMG", "EKG"),
        ("ECG rate:bpm,ECG-derived respiration,ECG", "ECG"),
        ("Resp,ch1,ch2,ch3", "ch1,ch2"),
        ("aux,ecg_raw", "ecg_raw"),
    ],
)
def test_ecg_is_chosen_by_name_and_unit(names, expected):
    assert chosen(names) == expected


def test_leads_by_name_or_index():
    assert chosen("I,II,V1", "v1, 0") == chosen("I,II,V1", [2, "I"]) == "V1,I"


@pytest.mark.parametrize(
    ("names", "asked"),
    [("PLETH,RESP,ART,x:mmHg", None), ("I,II", "V9"), ("I,II", "2"), ("I,II", "I,0"), ("I,II", [])],
)
def test_a_bad_choice_lists_the_channels(names, asked):
    with pytest.raises(InputError, match=r"--leads.*0 '"):
        chosen(names, asked)


@pytest.mark.parametrize(
    ("scale", "options", "cause"),
    [
        (1e-3, {"units": "V"}, "probably volts"),
        (1e3, {"units": "µV"}, "probably microvolts"),
        (4096, {"gain": 4096}, "or ADC counts"),
    ],
)
def test_wrong_units_get_a_warning_and_the_right_ones_mend_it(tmp_path, scale, options, cause):
    np.save(tmp_path / "r.npy", SIGNAL * scale)
    with pytest.warns(InputWarning, match=cause):
        load(tmp_path / "r.npy", fs=360)
    assert_same(load(tmp_path / "r.npy", fs=360, **options)[1], SIGNAL)


def test_a_flat_start_and_a_spike_raise_no_doubt(tmp_path):
    signal = np.concatenate([np.zeros((9000, 2)), SIGNAL])
    signal[9500] = 100
    assert_same(load(write_wfdb(tmp_path / "r", signal))[1], signal)


def test_overruling_the_rate_is_told(tmp_path):
    with pytest.warns(InputWarning, match="360 Hz; using --fs 250"):
        recording, _ = load(write_wfdb(tmp_path / "r", SIGNAL), fs=250)
    assert recording.describe() == "leads MLII, V1 at 250 Hz in mV"


@pytest.mark.parametrize(("interval", "verdict"), [(0.3, "too high"), (2.0, "too low")])
def test_an_odd_heart_rate_points_at_fs(interval, verdict):
    check_heart_rate("r", 500, [0, 0.8] * 10)
    with pytest.warns(InputWarning, match=f"--fs 500 is {verdict}"):
        check_heart_rate("r", 500, [0, interval] * 10)
