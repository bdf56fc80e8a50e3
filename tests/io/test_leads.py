import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.channels.heartbeats import with_heartbeats
from stream.io.channels.leads import choose_leads
from stream.io.plausibility import check_heart_rate
from stream.io.source import Channel
from stream.io.sources import open_recording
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
        ("A1,A2,B1,C1,D1,D2,D3,ECG", "ECG"),
        ("D1,D2,EKG", "EKG"),
        ("V,I,rawECG", "rawECG"),
        ("D1,D2,D3", "D2,D1"),
        ("DI,DII,aVR,V1", "DII,V1"),
        ("RSP100C,EDA100C,ECG100C", "ECG100C"),
        ("ch1,ECG thorax,ECG_Status", "ECG thorax"),
        ("ch1,ECG:a.u.", "ECG"),
        ("Дыхание,ЭКГ", "ЭКГ"),
        ("ECG_LA-RA,ECG_LL-LA,ECG_LL-RA,ECG_Vx-RL", "ECG_LL-RA,ECG_Vx-RL"),
        ("c1,c2,c3,c4", "c1,c2"),
        ("A0,A1", "A0,A1"),
    ],
)
def test_ecg_is_chosen_by_name_and_unit(names, expected):
    assert chosen(names) == expected


def test_leads_by_name_or_index():
    assert chosen("I,II,V1", "v1, 0") == chosen("I,II,V1", [2, "I"]) == "V1,I"
    assert chosen("S_LA-RA_CAL,S_LL-RA_CAL", "la-ra") == "S_LA-RA_CAL"


@pytest.mark.parametrize(
    "names",
    ["F4,C3,O1", "Fp1.,Cz..", "C3-A2,C4-A1,LOC,M1", "O1,O2", "C3,C4", "A1,B1,C1,D1,D2", "EEG 1,T7"],
)
def test_eeg_electrodes_are_never_picked(names):
    with pytest.raises(InputError, match=r"no ECG channel.*--leads"):
        chosen(names)


def other_signals(fs):
    time, noise = np.arange(12 * fs) / fs, np.random.default_rng(0).normal(size=12 * fs)
    return {
        "flat": 0 * time,
        "noise": noise,
        "drift": np.cumsum(noise) / 50,
        "hum": np.sin(100 * np.pi * time) + noise / 50,
        "pulse": np.exp(-(((time % 0.8 - 0.3) / 0.1) ** 2)),
        "counter": np.arange(len(time)) % 256,
        "trigger": (time % 1 < 0.05) + noise / 1000 * (fs > 200),
    }


@pytest.mark.parametrize("fs", [64, 360, 2000])
@pytest.mark.parametrize("leads", [1, 2])
def test_unnamed_channels_are_chosen_by_their_heartbeats(tmp_path, fs, leads):
    signal = ecg(12, fs)[:, :leads]
    np.save(tmp_path / "r.npy", np.column_stack([*other_signals(fs).values(), signal]))
    recording, read = load(tmp_path / "r.npy", fs=fs)
    assert_same(read, signal)
    assert f"chosen by heartbeats among {7 + leads} channels" in recording.describe()


def test_it_is_said_when_no_channel_shows_heartbeats(tmp_path):
    others = other_signals(360)
    header = write_wfdb(tmp_path / "r", np.c_[others["noise"], others["hum"]], names="ab")
    assert open_recording(header).describe().endswith("or shows clear heartbeats")


def test_beside_eeg_an_unnamed_channel_must_show_heartbeats(tmp_path):
    signal = np.c_[SIGNAL[:, 0], other_signals(360)["noise"], SIGNAL[:, 0]]
    header = write_wfdb(tmp_path / "a", signal, names=["Cz", "EXG1", "EXG2"])
    assert open_recording(header).lead_names == ("EXG2",)
    with pytest.raises(InputError, match="no ECG channel"):
        open_recording(write_wfdb(tmp_path / "b", signal[:, :2], names=["Cz", "EXG1"]))


def test_real_pressure_and_pulse_waves_show_no_heartbeats(data):
    def read(record, leads):
        return open_recording(data / "formats" / record, leads=leads, units="mV").read(0, 1500)

    assert with_heartbeats([read("a103l", "PLETH,V")], 250) == [1]
    assert with_heartbeats([read("041s", "ABP,PAP")], 125) == []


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
