"""Samples that came over Bluetooth, with the stamps that loggers give them."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.live.samples import LiveText
from stream.io.recording import Recording
from stream.io.sources import open_recording
from stream.io.text import table_file
from tests.io.exports import table
from tests.io.files import Replayed, assert_same, ecg, load

FS, PACKET, PACKETS = 130, 73, 80
ECG = ecg(45, FS)[: PACKET * PACKETS, 0]
ROW = np.arange(len(ECG))
NUMBER, WITHIN = np.divmod(ROW, PACKET)
TRUE = ROW / FS
DELAY = np.random.default_rng(0).exponential(0.02, PACKETS)
DELAY[50:52] += 1.1, 0.55  # a stall, and catching up
ARRIVAL = ((NUMBER + 1) * PACKET / FS + DELAY[NUMBER]).round(4)
STAMPS = {
    "on arrival, in a loop": ARRIVAL + 2e-5 * WITHIN,
    "on arrival, in a slow loop": ARRIVAL + 4e-4 * WITHIN,
    "one a packet": ARRIVAL,
    "only in a packet's first row": np.where(WITHIN, np.nan, ARRIVAL),
    "counted back from arrival": ARRIVAL + (WITHIN - PACKET) / FS,
    "one packet early": TRUE - 0.02 * (NUMBER == 40),
    "one packet late": TRUE + 0.03 * (NUMBER == 40),
    "a clock set back": TRUE - 0.4 * (NUMBER >= 40),
}
FORMS = {
    "seconds": lambda at: f"{1.7e9 + at:.6f}",
    "milliseconds": lambda at: f"{1.7e12 + 1e3 * at:.0f}",
    "iso": lambda at: (datetime(2024, 1, 1, 23, 59, 40) + timedelta(seconds=at)).isoformat(),
}


def text(stamps, kept=ROW, form="seconds", heading="timestamp,ecg\n"):
    written = ["" if np.isnan(at) else FORMS[form](at) for at in stamps[kept]]
    return heading + table(written, ECG[kept], between=",")


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.setattr(table_file, "_CHUNK_BYTES", 30_000)

    def write(text):
        (tmp_path / "r.csv").write_text(text)
        return tmp_path / "r.csv"

    return write


@pytest.mark.parametrize("lost", [[], [9, 20, *range(60, 69)]], ids=["whole", "with losses"])
@pytest.mark.parametrize("kind", STAMPS)
def test_delays_are_passed_over_and_losses_are_gaps(save, monkeypatch, kind, lost):
    if kind in ("one packet late", "a clock set back"):  # among the first lines, that is
        monkeypatch.setattr(table_file, "_CHUNK_BYTES", 100_000)
    kept = ~np.isin(NUMBER, lost)
    recording = open_recording(save(text(STAMPS[kind], kept)))
    assert recording.fs == FS
    assert_same(recording.read()[:, 0], np.where(kept, ECG, np.nan))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("heading", "fs"), [("host_ts,ecg\n", None), ("", None), ("", FS)])
def test_arrival_times_in_any_form(save, form, heading, fs):
    path = save(text(STAMPS["on arrival, in a loop"], form=form, heading=heading))
    recording, signal = load(path, fs=fs)
    assert recording.fs == FS
    assert_same(signal[:, 0], ECG)


@pytest.mark.parametrize("scanned", [False, True])
def test_a_packet_that_was_sent_twice_is_read_once(save, monkeypatch, scanned):
    monkeypatch.setattr(table_file, "_LEAST_BYTES_TO_COMPILE", 0 if scanned else 1 << 30)
    rows = np.concatenate([ROW[:500], ROW[427:3000], ROW[2990:]])
    assert_same(load(save(text(TRUE, rows)))[1][:, 0], ECG)


def test_the_rate_is_that_of_the_whole_file(save):
    stamps = ARRIVAL + (NUMBER + 1) * PACKET * (1 / 129.6 - 1 / FS)
    assert open_recording(save(text(stamps))).fs == pytest.approx(129.6, abs=0.05)


def test_the_devices_clock_is_preferred_to_the_phones(save):
    phone, kept = [FORMS["iso"](at) for at in ARRIVAL], ROW != 3000
    rows = table(np.array(phone)[kept], np.rint(1e9 * TRUE[kept]), ECG[kept], between=";")
    recording, signal = load(save("Phone timestamp;sensor timestamp [ns];ecg\n" + rows))
    assert (recording.fs, recording.start) == (FS, datetime.fromisoformat(phone[0]))
    assert_same(signal[:, 0], np.where(kept, ECG, np.nan))


def test_short_bursts_of_recording_are_no_packets(save):
    recording = open_recording(save(text(TRUE + 60 * (ROW // 260))))
    assert (recording.fs, len(recording.read())) == (FS, len(ECG) + 22 * 60 * FS)


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda at: at - 3600 * (NUMBER >= 40), "goes backwards"),
        (lambda at: at + 1e6 * (NUMBER >= 40), "jumps by over 7 days"),
        (lambda at: np.where(NUMBER < 40, at, 22.46 + (at - 22.46) / 2), "rate has changed"),
    ],
)
def test_times_that_cannot_be_followed_yield_to_fs(save, even, change, message):
    path = save(text(change(TRUE if even else ARRIVAL)))
    with pytest.raises(InputError, match=message):
        load(path)
    with pytest.warns(InputWarning, match="one after another"):
        assert_same(load(path, fs=FS)[1][:, 0], ECG)


def test_times_that_a_spreadsheet_has_rounded_away_need_fs(save):
    path = save("timestamp,ecg\n" + table("1.70E+18", ECG, between=","))
    with pytest.raises(InputError, match="--fs"):
        load(path)
    assert_same(load(path, fs=FS)[1][:, 0], ECG)


def test_live_arrival_times_open_no_false_gaps():
    port = Replayed(text(STAMPS["on arrival, in a loop"], ROW[:3000]).encode(), 2000)
    recording = Recording(LiveText(port), "port")
    assert recording.fs == pytest.approx(FS, rel=0.01)  # from the first 14 packets
    assert_same(np.concatenate(list(recording.blocks()))[:, 0], ECG[:3000])
