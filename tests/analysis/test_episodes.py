"""The analysis without hindsight against the stream, and its episodes after edits."""

import numpy as np
import pytest

from stream import BeatStream, analyse, open_recording
from stream.episodes import ended
from stream.io.synthetic import synthetic_ecg
from tests.analysis.made import analysis_of, recording_of


def assert_as_streamed(recording, **options):
    stream = BeatStream(recording.fs, **options)
    beats = [beat for beat in stream.push(recording.read()) + stream.flush() if beat.final]
    episodes = ended(stream.episodes())
    analysis = analyse(recording, hindsight=False, **options)
    assert list(analysis.beats) == beats
    assert sorted(analysis.episodes) == sorted(episodes)
    # Confirming a label changes nothing, but everything is then worked out from the edits.
    analysis.relabel(beats[0].sample, beats[0].label)
    assert analysis.beats[1:] == beats[1:]
    assert sorted(analysis.episodes) == sorted(episodes)
    return {episode.kind for episode in episodes}


@pytest.mark.parametrize(("fs", "options"), [(360, {}), (128, {"reject_cost": 0.01}), (1000, {})])
def test_without_hindsight_beats_and_episodes_are_the_streams(fs, options):
    signal = synthetic_ecg(150, fs)[0]
    signal[40 * fs : 46 * fs] = np.nan
    assert assert_as_streamed(recording_of(signal, fs), **options) >= {"unusable", "v-couplet"}


@pytest.mark.filterwarnings("ignore::stream.InputWarning")
def test_every_kind_of_episode_in_real_records_is_the_streams(data):
    names = "mitdb/201 mitdb/207 mitdb/208 mitdb/106 svdb/865 cudb/cu04 cudb/cu08 vfdb/421"
    kinds = set().union(*(assert_as_streamed(open_recording(name)) for name in names.split()))
    assert len(kinds) == 12


def spans(analysis):
    return [episode[:3] for episode in analysis.episodes]


@pytest.fixture
def steady():
    return analysis_of(1000 * np.arange(1, 41), "N" * 40)


def test_runs_follow_the_labels(steady):
    steady.relabel([5000, 6000], "V")
    assert spans(steady) == [("v-couplet", 5000, 6000)]
    steady.relabel(7000, "F")
    assert steady.episodes == [("v-run", 5000, 7000, 3, 60)]
    steady.relabel([5000, 6000, 7000], "S")
    assert spans(steady) == [("s-run", 5000, 7000)]


def test_removing_beats_makes_a_pause_and_adding_one_ends_it(steady):
    steady.remove([10_000, 11_000, 12_000])
    assert spans(steady) == [("pause", 9000, 13_000)]
    steady.add(11_400, "N")
    assert spans(steady) == [("bradycardia", 3000, 19_000)]
    assert steady.rr[9:11].tolist() == [2.4, 1.6]


def test_an_unusable_stretch_hides_its_beats_and_parts_af(steady):
    steady.mark(4500, 30_500, "afib")
    steady.mark(9500, 15_500, "unusable")
    parted = [("afib", 4500, 9000), ("unusable", 9500, 15_500), ("afib", 16_000, 30_500)]
    assert spans(steady) == parted
    assert len(steady.beats) == 34
    assert np.isnan(steady.rr[9])
    steady.mark(9000, 16_000, "usable")
    steady.mark(20_500, 35_000, "not-afib")
    assert spans(steady) == [("afib", 4500, 20_500)]
    assert len(steady.beats) == 40


def test_no_beat_in_marked_af_is_s_unless_a_person_says_so():
    analysis = analysis_of(1000 * np.arange(1, 9), "NSNSNSNN")
    analysis.relabel(4000, "S")
    analysis.mark(1500, 5000, "afib")
    assert "".join(analysis.label) == "NNNSNSNN"


def test_beats_can_be_added_where_vf_was_wrongly_found():
    analysis = analysis_of([1000, 2000, 6000, 7000], "NNNN", vf=[(2100, 5900)])
    analysis.mark(2000, 6000, "not-vf")
    assert spans(analysis) == [("pause", 2000, 6000)]
    analysis.add(4000, "N")
    assert spans(analysis) == []
