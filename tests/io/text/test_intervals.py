import gzip

import numpy as np
import pytest
from scipy.io import savemat

from stream.errors import InputError
from stream.io.sources import open_recording
from stream.io.text.intervals import read_intervals
from tests.io.exports import table
from tests.io.files import ecg, write_workbook

RANDOM = np.random.default_rng(0)
BEATS = np.arange(2000)
SINUS = np.rint(
    850 + 30 * np.sin(np.cumsum(RANDOM.normal(1.4, 0.4, 2000))) + RANDOM.normal(0, 9, 2000)
)
ELAPSED = np.cumsum(SINUS) / 1000
STAMPS = [f"2024-01-01T10:{t // 60:02.0f}:{t % 60:06.3f}" for t in ELAPSED]
LISTS = {
    "bare": table(SINUS),
    "seconds": table(SINUS / 1000),
    "decimal commas": table(SINUS / 1000).replace(".", ","),
    "heading": "RR (ms)\n" + table(SINUS),
    "another heading": "value\n" + table(SINUS),
    "units in the cells": "RR\n" + table(SINUS, end=" ms"),
    "one row": ",".join(f"{value:.0f}" for value in SINUS),
    "polar": "Phone timestamp;RR-interval [ms]\n" + table(STAMPS, SINUS, between=";"),
    "hrv logger": "date, rr, since_start\n" + table(STAMPS, SINUS, ELAPSED, between=", "),
    "beside the times": "# Exported\n" + table(ELAPSED, SINUS / 1000),
    "pandas": ",rri\n" + table(BEATS, SINUS, between=","),
    "kubios": "Mean RR (ms):, 850\n\nRR INTERVAL DATA\n,Time,RR interval,FFT\n,(s),(s),(Hz)\n"
    + table("", ELAPSED, SINUS / 1000, BEATS / 300, between=","),
}
RHYTHMS = {
    "fibrillation": np.rint(RANDOM.uniform(400, 1100, 2000)),
    "bigeminy": SINUS + np.where(BEATS % 2, 250, -250),
    "ectopy": SINUS + 300 * (BEATS % 40 == 8) - 300 * (BEATS % 40 == 7),
    "missed beats": SINUS * (1 + (BEATS % 90 == 7)),
    "exercise": np.rint(SINUS * np.linspace(1, 0.4, 2000)),
    "a minute": SINUS[:70],
}


def counts_at(fs, hum=0):
    return np.rint(512 + 100 * ecg(12, fs)[:, 0] + hum * np.sin(314 * np.arange(12 * fs) / fs))


SAMPLES = {
    **{f"counts at {fs} Hz": table(counts_at(fs)) for fs in (100, 200, 500, 1000)},
    "hum": table(counts_at(200, hum=60)),
    "volts": table(counts_at(250) / 310),
    "flat": table(np.full(500, 1023)),
    "named ECG": "ECG\n" + table(SINUS),
    "beside the ECG": "ecg,rr\n" + table(counts_at(200), SINUS, between=","),
    "held": "value,rr\n" + table(counts_at(200), np.repeat(SINUS, 170), between=","),
    "breaths a minute": "hr,rr\n" + table(SINUS / 10, SINUS / 50, between=","),
}


@pytest.mark.parametrize("name", LISTS)
def test_lists_as_apps_export_them(tmp_path, name):
    (tmp_path / "rr.txt").write_text(LISTS[name])
    np.testing.assert_allclose(read_intervals(tmp_path / "rr.txt"), SINUS / 1000)
    for fs in (None, 250):
        with pytest.raises(InputError, match=r"list of intervals.*`beatstream measure` takes it"):
            open_recording(tmp_path / "rr.txt", fs=fs)


@pytest.mark.parametrize("name", ["rr.npy", "rr.mat", "rr.xlsx"])
def test_lists_in_other_formats(tmp_path, name):
    path, listed = tmp_path / name, SINUS[:200]
    if name == "rr.npy":
        np.save(path, listed / 1000)
    elif name == "rr.mat":
        savemat(path, {"rr_ms": listed})
    else:
        write_workbook(path, list=[["RR"], *listed[:, None].tolist()])
    np.testing.assert_allclose(read_intervals(path), listed / 1000)
    with pytest.raises(InputError, match="list of intervals"):
        open_recording(path, fs=250)


def test_units_say_that_the_numbers_are_samples(tmp_path):
    (tmp_path / "r.txt").write_text(LISTS["bare"])
    assert open_recording(tmp_path / "r.txt", fs=250, units="counts").length == len(SINUS)


@pytest.mark.parametrize("name", RHYTHMS)
def test_a_bare_list_of_any_rhythm(tmp_path, name):
    (tmp_path / "rr.gz").write_bytes(gzip.compress(table(RHYTHMS[name]).encode("utf-16")))
    np.testing.assert_allclose(read_intervals(tmp_path / "rr.gz"), RHYTHMS[name] / 1000)


@pytest.mark.parametrize("name", SAMPLES)
def test_samples_in_the_same_range_are_no_list(tmp_path, name):
    (tmp_path / "r.txt").write_text(SAMPLES[name])
    assert read_intervals(tmp_path / "r.txt") is None


def test_nor_is_anything_else(tmp_path):
    np.save(tmp_path / "r.npy", counts_at(200))
    for path in (tmp_path, tmp_path / "r.npy", "mitdb/208", "a\0b"):
        assert read_intervals(path) is None
