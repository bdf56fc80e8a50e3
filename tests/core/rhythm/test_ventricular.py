"""Fibrillation is found from the signal, holds no beats, and is told from what resembles it."""

import numpy as np
import pytest
from scipy.signal import square

from stream import BeatStream, open_recording
from stream.core.rhythm.ventricular import VENTRICULAR_MODEL
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.scoring.spans import covered, episode_spans
from tests.core.rhythm.fibrillation import FS, arrest, fibrillation


def listen(signal, fs=FS, **settings):
    """The final beats' samples, the episodes, and the spans of VF in seconds."""
    stream = BeatStream(fs, **settings)
    marks = np.array([beat.sample for beat in stream.push(signal) + stream.flush() if beat.final])
    episodes = stream.episodes()
    spans = episode_spans(episodes, "vf")
    assert not covered(marks.astype(int)[:, None] + [0, 1], spans).any()
    return marks, episodes, spans / fs


@pytest.mark.parametrize(
    ("fs", "leads", "gain"), [(360, 2, 1), (360, 1, 1), (250, 1, 0.2), (128, 2, -8), (1000, 2, 1)]
)
def test_an_arrest_is_found_in_time_and_the_beats_return(fs, leads, gain):
    signal, later = arrest(fs)
    marks, episodes, spans = listen(gain * signal[:, :leads], fs)
    np.testing.assert_allclose(spans, [[20, 40]], atol=2.5)
    assert min(e.emitted_at for e in episodes if e.kind == "vf") < 26 * fs
    assert "pause" not in {e.kind for e in episodes}
    assert all(np.abs(marks - beat).min() < 0.1 * fs for beat in later[later > 45 * fs])


@pytest.mark.parametrize("hertz", [3.5, 5, 7])
def test_a_strip_that_is_all_fibrillation_is_closed_at_its_end(hertz):
    (span,) = listen(fibrillation(10, hertz=hertz))[2]
    assert span[0] < 3.5
    assert span[1] == pytest.approx(10, abs=0.02)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("dead", [0.0, np.nan, "hiss"])
def test_one_working_lead_is_enough(side, dead):
    signal, _ = arrest()
    hiss = np.random.default_rng(0).normal(0, 0.3, len(signal))
    signal[:, side] = hiss if dead == "hiss" else dead
    np.testing.assert_allclose(listen(signal)[2], [[20, 40]], atol=3)


@pytest.mark.parametrize("side", [0, 1])
def test_beats_in_one_lead_outweigh_waves_in_the_other(side):
    signal = synthetic_ecg(40)[0]
    signal[:, side] = fibrillation(40)[:, 0]
    assert not len(listen(signal)[2])


def test_a_gap_ends_fibrillation_where_it_begins():
    signal = np.vstack([fibrillation(15), np.full((30 * FS, 2), np.nan), synthetic_ecg(10)[0]])
    (span,) = listen(signal)[2]
    assert span[1] == pytest.approx(15, abs=1.5)


@pytest.mark.parametrize("hertz", [1, 2, 4, 5, 8, 12])
def test_a_square_wave_is_no_fibrillation(hertz):
    assert not len(listen(square(2 * np.pi * hertz * np.arange(30 * FS) / FS))[2])


@pytest.mark.parametrize("hertz", [50, 60, 49.7, 16.7, 12])
def test_hum_is_no_fibrillation(hertz):
    assert not len(listen(5 * np.sin(2 * np.pi * hertz * np.arange(30 * FS) / FS))[2])


def test_a_heart_at_three_times_its_speed_is_no_fibrillation():
    assert not len(listen(synthetic_ecg(120, FS // 3)[0])[2])


def test_a_part_of_zeros_finds_nothing():
    model = shipped_model(DEFAULT).with_parts(ventricular=np.zeros((), VENTRICULAR_MODEL))
    assert not len(listen(arrest()[0], model=model)[2])


@pytest.mark.parametrize("leads", [[0, 1], [0], [1]])
@pytest.mark.parametrize("record", ["em", "ma", "118e_6", "119e00"])
def test_electrode_motion_is_no_fibrillation(data, record, leads):
    assert not len(listen(open_recording(f"nstdb/{record}").read()[:, leads])[2])


def test_slow_wide_tachycardia_keeps_its_beats(data):
    _, episodes, spans = listen(open_recording("vfdb/611").read(1170 * 250, 1320 * 250), 250)
    assert not len(spans)
    assert covered(np.array([[30, 150]]) * 250, episode_spans(episodes, "v-run"))[0] > 100 * 250


def test_the_long_flutter_of_record_207(data):
    spans = listen(open_recording("mitdb/207").read(1500 * FS, 1700 * FS))[2] + 1500
    assert covered(np.array([[1541, 1639]]), spans.astype(int))[0] > 80
