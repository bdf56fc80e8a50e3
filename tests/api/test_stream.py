import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stream
from stream import BeatStream, InputError
from stream.io.synthetic import synthetic_ecg
from tests.port.hostile import signals
from tests.streaming import FS, run

SIGNAL, PEAKS, LABELS = synthetic_ecg(60)
COUNTS = np.rint(200 * SIGNAL).astype(np.int16)
RATES = st.sampled_from([360, 360, 128, 257.3, 1000])


def test_the_public_names_are_these_and_all_resolve():
    assert sorted(getattr(stream, name).__name__ for name in stream.__all__) == [
        *("Analysis", "Beat", "BeatStream", "Episode", "InputError", "InputWarning", "Model"),
        *("Notice", "Outcome", "Recording", "analyse", "classify_records", "load_model"),
        "open_recording",
    ]


def test_the_synthetic_beats_are_found_on_their_peaks_and_labelled():
    result = run(SIGNAL)
    assert result.labels == "".join(LABELS)
    assert np.abs(result.marks - PEAKS).max() <= 0.015 * FS
    assert [beat.rr for beat in result.finals[1:]] == pytest.approx(np.diff(PEAKS) / FS, abs=0.04)
    assert result.notices == []


@given(signals(), RATES, st.data())
def test_any_split_into_blocks_gives_the_same_events(signal, fs, data):
    cuts = sorted(data.draw(st.lists(st.integers(0, len(signal)), max_size=30)))
    split = BeatStream(fs, signal.shape[1])
    events = [beat for block in np.split(signal, cuts) for beat in split.push(block)]
    assert (events + split.flush(), split.notices()) == run(signal, fs)


@given(signals(), RATES, st.floats(0, 1))
def test_later_samples_change_no_event(signal, fs, share):
    cut = int(share * len(signal))
    whole = BeatStream(fs).push(signal)
    assert BeatStream(fs).push(signal[:cut]) == [beat for beat in whole if beat.emitted_at < cut]


@given(signals(), RATES)
def test_every_beat_comes_early_and_then_final_within_the_deadline(signal, fs):
    result = run(signal, fs)
    early, final = result.events[::2], result.events[1::2]
    assert [(b.sample, False) for b in final] == [(b.sample, b.final) for b in early]
    assert all(beat.final for beat in final)
    assert np.all(np.diff(result.marks) > 0)
    for beat in result.events:
        assert 0 <= beat.sample <= beat.emitted_at < len(signal)
        assert beat.emitted_at - beat.sample <= 2.5 * fs
        assert beat.label in "NSVFQ" and 0 <= beat.confidence <= 1
    changes = [notice for notice in result.notices if notice.kind != "pause"]
    assert all(n.kind == ("unusable", "usable")[k % 2] for k, n in enumerate(changes))
    assert [n.sample for n in changes] == sorted(n.sample for n in changes)


def test_frames_one_at_a_time_give_the_same_events_when_they_say():
    single, events = BeatStream(FS, 2), []
    for index, frame in enumerate(COUNTS[:4000].tolist()):
        new = single.push(frame)
        assert {beat.emitted_at for beat in new} <= {index}
        events += new
    assert events == BeatStream(FS).push(COUNTS[:4000]) != []


def test_the_median_early_label_takes_under_450_ms():
    delays = [beat.emitted_at - beat.sample for beat in run(SIGNAL).events if not beat.final]
    assert np.median(delays) <= 0.45 * FS


def test_counts_at_any_gain_and_millivolts_agree():
    expected = run(COUNTS)
    assert run(COUNTS / 200) == expected
    assert run(COUNTS.astype(np.int32) * 5, gain=1000) == expected
    assert run((COUNTS + 1024).astype(np.uint16)) == expected
    assert run(COUNTS[:, 0]) == run(COUNTS[:, :1], leads=1)


def test_a_doubtful_beat_is_withheld_as_q():
    plain, strict = run(SIGNAL).events, run(SIGNAL, reject_cost=0.005).events
    expected = [b if b.confidence >= 0.995 else b._replace(label="Q", symbol="Q") for b in plain]
    assert plain != strict == expected


def test_quality_tells_the_leads_apart():
    monitor = BeatStream(FS)
    monitor.push(np.c_[SIGNAL[:, 0], np.random.default_rng(0).normal(0, 1, len(SIGNAL))])
    assert monitor.quality[0] > 0.6 and monitor.quality[1] < 0.1


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"fs": 49}, "--fs"),
        ({"fs": float("nan")}, "--fs"),
        ({"fs": None}, "--fs"),
        ({"fs": FS, "leads": 3}, "1 or 2"),
        ({"fs": FS, "gain": 0}, "gain"),
        ({"fs": FS, "reject_cost": 2}, "0 to 1"),
        ({"fs": FS, "method": "magic"}, "template-lda"),
    ],
)
def test_bad_settings_name_their_remedy(settings, cause):
    with pytest.raises(InputError, match=cause):
        BeatStream(**settings)


@pytest.mark.parametrize("block", [SIGNAL.T, SIGNAL[:, 0], ["a", "b"], [[1, 2], [3]], None])
def test_a_refused_block_changes_nothing(block):
    careful = BeatStream(FS, 2)
    events = careful.push(SIGNAL[:5000])
    with pytest.raises(InputError):
        careful.push(block)
    assert events + careful.push(SIGNAL[5000:]) + careful.flush() == run(SIGNAL).events


def test_a_flushed_stream_is_over():
    ended = BeatStream(FS, 2)
    assert ended.push([]) == ended.flush() == ended.flush() == []
    with pytest.raises(InputError, match="flushed"):
        ended.push(SIGNAL)


@pytest.mark.parametrize("fs", [360, 257.3])
def test_an_episode_is_told_twice_and_survives_saving(fs):
    signal = synthetic_ecg(40, fs)[0]
    signal[round(20 * fs) : round(30 * fs)] = np.nan
    first = BeatStream(fs)
    assert (first.rhythm, first.heart_rate) == (None, None)
    first.push(signal[: round(19 * fs)])
    assert 40 < first.heart_rate < 150
    first.push(signal[round(19 * fs) : round(28 * fs)])
    second = BeatStream.restore(first.save())
    assert second.rhythm == "unusable"
    second.push(signal[round(28 * fs) :])
    began, ended = (episode for episode in second.episodes() if episode.kind == "unusable")
    assert (began.start, began.end) == (ended.start, None)
    assert (ended.start / fs, ended.end / fs) == pytest.approx((20, 30), abs=0.2)
    assert began.emitted_at < ended.end <= ended.emitted_at and second.episodes() == []


@pytest.mark.parametrize("settings", [{}, {"reject_cost": 0.001}, {"method": "similarity"}])
def test_an_array_holds_the_same_events_as_the_objects(settings):
    stream = BeatStream(FS, **settings)
    blocks = [stream.push_array(block) for block in (SIGNAL[:5], SIGNAL[5:])]
    beats = np.concatenate([*blocks, stream.flush_array(), stream.flush_array()])
    expected = run(SIGNAL, **settings).events
    assert beats.dtype.names == expected[0]._fields and beats.tolist() == expected
