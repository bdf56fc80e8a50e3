"""Each step of the second look, on signals whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from stream import InputError, analyse, open_recording
from stream.analysis.findings import Findings, new_beats, union
from stream.analysis.grouping import group_beats
from stream.analysis.hindsight import opening
from stream.analysis.hindsight.second_look import SecondLook
from stream.analysis.making import survey
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT
from stream.models import shipped_model
from tests.analysis.hearts import FS, heart
from tests.analysis.made import recording_of


def swaying(*stretches):
    """Intervals from (beats, seconds) pairs, with a little variation."""
    intervals = np.concatenate([np.full(beats, seconds) for beats, seconds in stretches])
    return intervals * np.random.default_rng(0).normal(1, 0.012, len(intervals))


def second_look(signal, peaks, labels, confidence=0.9, afib=()):
    """Of findings that stand in for the stream's, so that its errors are the test's to choose."""
    beats, recording = new_beats(peaks, list(labels), FS), recording_of(signal)
    beats["confidence"] = confidence
    found = Findings(FS, len(signal), beats, afib=union(afib))
    look = SecondLook(recording, found, shipped_model(DEFAULT))
    after, _ = survey(recording, found, lambda stage, share: None, look)
    return "".join(after.beats["label"]), after.afib


def changed(labels, **places):
    edited = np.array(list(labels))
    for label, where in places.items():
        edited[where] = label
    return "".join(edited)


def test_the_first_beats_are_labelled_with_what_came_later():
    labels = "VNV" + "N" * 9
    signal, _ = heart(labels, swaying((1, 0.5), (1, 1.1), (1, 0.5), (1, 1.1), (8, 0.8)))
    assert "".join(analyse(recording_of(signal)).label) == labels


@pytest.mark.parametrize(("beats", "interval"), [(60, 0.9), (560, 0.5)])
def test_the_sinus_beat_is_chosen_from_the_whole_recording(beats, interval):
    signal, _ = heart("V" * beats + "N" * 700, swaying((beats, interval), (700, 0.85)))
    labels = analyse(recording_of(signal)).label
    assert np.mean(labels[:beats] == "V") > 0.9
    assert set(labels[beats + 1 :]) == {"N"}


@pytest.mark.parametrize(("seconds", "first", "last"), [(200, 0.42, 0.95), (40, 0.5, 0.9)])
def test_a_rate_that_falls_after_exercise_makes_no_s_of_the_first_beats(seconds, first, last):
    rr = np.geomspace(first, last, round(2 * seconds / (first + last)))
    signal, _ = heart("N" * len(rr), rr * swaying((len(rr), 1)))
    assert set(analyse(recording_of(signal)).label) == {"N"}


@pytest.mark.parametrize(("place", "sure", "label"), [(8, 0.7, "Q"), (8, 0.97, "V"), (1, 0.7, "V")])
def test_a_q_of_a_warm_stream_becomes_only_a_sure_v(place, sure, label, monkeypatch):
    signal, peaks = heart("N" * 12, 0.8)
    first, again = (
        Findings(FS, len(signal), new_beats(peaks, list(changed("N" * 12, **{each: place})), FS))
        for each in "QV"
    )
    again.beats["confidence"] = sure
    monkeypatch.setattr(opening, "hear_twice", lambda *heard: again)
    found = opening.reopen(recording_of(signal), first, shipped_model(DEFAULT))
    assert found.beats["label"][place] == label


def test_deep_sinus_arrhythmia_over_100_a_minute_is_no_run():
    rr = np.r_[[0.55] * 13, 0.85, 0.78, 0.74, 0.7, [0.55] * 5, swaying((20, 0.85))]
    assert set(second_look(*heart("N" * len(rr), rr), "N" * len(rr), 0.99)[0]) == {"N"}


def test_a_long_opening_is_joined_to_the_rest_without_a_seam():
    signal, peaks, _ = synthetic_ecg(300)
    analysis = analyse(recording_of(signal))
    assert analysis.sample == pytest.approx(peaks, abs=10)
    assert not np.isnan(analysis.rr[1:]).any()
    assert not analysis.of_kind("unusable")


def test_unsure_labels_give_way_to_those_of_like_beats():
    labels = "NNNNV" * 20 + "NN"
    signal, peaks = heart(labels, np.r_[np.tile([1.1, 0.8, 0.8, 0.8, 0.5], 20), 1.1, 0.8])
    confidence = np.full(len(labels), 0.97)
    confidence[[14, 42]] = 0.6
    assert second_look(signal, peaks, changed(labels, N=14, V=42), confidence)[0] == labels


def test_like_beats_take_no_s_from_an_early_beat_and_give_none_to_one_on_time():
    signal, peaks = heart("NNNNS" * 20, np.tile([0.9, 0.8, 0.8, 0.8, 0.6], 20))
    few = changed("N" * 100, S=[24, 59])
    assert (
        second_look(signal, peaks, few, np.where(np.array(list(few)) == "S", 0.55, 0.97))[0] == few
    )
    signal, peaks = heart("NNNNS" * 20, np.tile([0.8, 0.8, 0.8, 0.8, 0.76], 20))
    most = changed("NNNNS" * 20, N=59)
    assert second_look(signal, peaks, most, np.where(np.arange(100) == 59, 0.55, 0.97))[0] == most


def test_a_run_of_s_beats_that_follows_a_v_keeps_its_first():
    labels = "N" * 40 + "VSSS" + "N" * 40
    signal, peaks = heart(labels, swaying((40, 1), (4, 0.5), (40, 1)))
    assert second_look(signal, peaks, labels)[0] == labels


def test_the_beat_after_an_interpolated_v_is_not_early():
    labels = "N" * 40 + "V" + "N" * 40
    signal, peaks = heart(labels, swaying((40, 1), (1, 0.48), (1, 0.56), (39, 1)))
    assert second_look(signal, peaks, changed(labels, S=41))[0] == labels


def test_a_beat_cut_by_the_end_is_judged_by_what_is_left():
    signal, peaks = heart("N" * 12, swaying((12, 0.8)))
    assert second_look(signal[: peaks[-1] + 12], peaks, "N" * 11 + "V")[0] == "N" * 12


def test_a_tachycardia_that_switches_on_and_off_is_s_from_end_to_end():
    labels = "N" * 40 + "S" * 80 + "N" * 40
    signal, peaks = heart(labels, swaying((40, 0.85), (80, 0.4), (40, 0.85)))
    found, _ = second_look(signal, peaks, "N" * 40 + "S" * 6 + "N" * 114, 0.99)
    assert found == labels


@pytest.mark.parametrize(("after", "label"), [([1, 0.9, 0.85], "S"), ([1, 0.5, 1], "N")])
def test_a_tachycardia_from_the_start_is_s_only_if_it_ends_for_good(after, label):
    rr = np.r_[swaying((60, 0.5)), np.tile(after, 10)]
    found, _ = second_look(*heart("N" * len(rr), rr), "N" * len(rr), 0.99)
    assert set(found[1:60]) == {label}


def test_the_sinus_tachycardia_after_a_vt_stays_sinus():
    labels = "N" * 40 + "V" * 30 + "N" * 150
    signal, peaks = heart(labels, swaying((40, 0.85), (30, 0.33), (150, 0.52)))
    assert second_look(signal, peaks, labels, 0.99)[0] == labels


def test_a_tachycardia_that_builds_up_stays_sinus():
    ramp = np.linspace(0.85, 0.4, 12)
    rr = np.r_[swaying((30, 0.85)), ramp, swaying((80, 0.4)), ramp[::-1], swaying((30, 0.85))]
    assert set(second_look(*heart("N" * len(rr), rr), "N" * len(rr))[0]) == {"N"}


def test_af_is_moved_to_the_beats_at_which_it_begins_and_ends():
    irregular = np.random.default_rng(1).uniform(0.42, 0.95, 100)
    rr = np.r_[swaying((100, 0.85)), irregular, swaying((100, 0.85))]
    signal, peaks = heart("N" * 300, rr)
    within = slice(peaks[99] + 130, peaks[199] + 130)
    signal[within] = heart("N" * 300, rr, p_waves=False)[0][within]
    labels, afib = second_look(signal, peaks, changed("N" * 300, S=105), afib=peaks[[110, 206]])
    assert np.searchsorted(peaks, afib) == pytest.approx(np.array([[100, 199]]), abs=2)
    assert set(labels) == {"N"}


def test_af_that_was_only_atrial_beats_is_dropped_and_they_get_their_labels():
    labels = "NNNNNS" * 2 + "N"
    signal, peaks = heart(labels, [0.5, 0.8, 0.8, 0.8, 0.8, 0.5, 1, 0.8, 0.8, 0.8, 0.8, 0.5, 1])
    found, afib = second_look(signal, peaks, "N" * 13, afib=peaks[[0, -1]])
    assert (found, len(afib)) == (labels, 0)


def test_atrial_bigeminy_with_no_p_wave_to_see_is_no_af():
    rr = np.tile([0.56, 1.22], 16) * np.random.default_rng(0).normal(1, 0.025, 32)
    signal, peaks = heart("N" * 32, rr, p_waves=False)
    assert not len(second_look(signal, peaks, "N" * 32, afib=peaks[[0, -1]])[1])


@pytest.mark.parametrize(
    ("interval", "kinds"),
    [(0.27, ["tachycardia"]), (0.55, ["tachycardia"]), (0.65, []), (1.4, ["bradycardia"])],
)
def test_a_rate_that_fills_a_strip_is_named(interval, kinds):
    beats = int(9.5 / interval)
    signal, peaks = heart("N" * beats, swaying((beats, interval)), p_waves=interval > 0.3)
    analysis = analyse(recording_of(signal))
    assert [episode.kind for episode in analysis.episodes] == kinds
    for episode in analysis.episodes:
        assert episode[1:3] == pytest.approx(peaks[[0, -1]], abs=5)
        assert episode.rate == pytest.approx(60 / interval, rel=0.03)
    assert not analyse(recording_of(signal), hindsight=False).episodes


@pytest.mark.filterwarnings("ignore::stream.InputWarning")
@pytest.mark.parametrize("fs", [50, 360, 5000])
@pytest.mark.parametrize("seconds", [0.02, 1, 2.4, 12])
def test_little_or_broken_signal_still_gives_whole_groups(fs, seconds):
    signal = synthetic_ecg(seconds, fs)[0]
    signal[:, 1] = np.nan
    signal[6 * fs : 7 * fs] = np.nan
    analysis = analyse(recording_of(signal, fs))
    assert sum(map(len, analysis.groups)) == len(analysis.beats) >= seconds // 2
    assert np.isfinite([*analysis.confidence, *analysis.oddness]).all()


def test_progress_runs_to_the_end_and_never_back():
    told = []
    analyse(recording_of(synthetic_ecg(400)[0]), progress=lambda stage, share: told.append(share))
    assert told == sorted(told)
    assert told[-1] == 1 > told[-2] > told[1] > 0


def test_options_that_would_be_ignored_are_refused():
    recording = recording_of(synthetic_ecg(5)[0])
    for options in ({"fs": 250}, {"annotator": "atr", "method": "rr-lda"}, {"annotator": "atr"}):
        with pytest.raises(InputError):
            analyse(recording, **options)


def test_a_real_record_has_at_most_30_groups_that_part_its_classes(data):
    recording = open_recording("mitdb/208")
    truth = analyse(recording, annotator="atr")
    blind = replace(truth._found, beats=new_beats(truth.sample, "N", recording.fs))
    groups = group_beats(blind.beats, survey(recording, blind, lambda stage, share: None)[1])
    assert 10 < len(groups.kinds) <= 25
    is_v, ids = truth.label == "V", blind.beats["group"]
    strays = sum(min(is_v[ids == k].sum(), (truth.label[ids == k] == "N").sum()) for k in set(ids))
    assert strays < 0.02 * is_v.sum()
    for place, label in enumerate("NSVFQ"):
        truth.relabel(truth.sample[place::100], label)
    assert len(truth.groups) <= 30


@pytest.mark.parametrize("name", ["00509_lr", "00700_lr", "00989_lr", "01567_lr", "01749_lr"])
def test_what_the_start_leaves_of_a_beat_is_not_ectopic(data, name):
    with open_recording(f"ptb-xl/{name}", leads="II,V1") as recording:
        assert {beat.label for beat in analyse(recording).beats} == {"N"}
