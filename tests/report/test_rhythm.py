"""Each rhythm event by its definition in docs/monitor.md."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.events import Beat, Notice
from stream.report.rhythm import RhythmEvent, RhythmTracker
from stream.report.rhythm_marks import rhythm_marks

FS = 100


def beats_of(labels, rr=0.8, start=0):
    """Final beats, the first at `start`; `rr` is the interval before each."""
    intervals = np.broadcast_to(rr, len(labels)).copy()
    intervals[:1] = 0
    samples = start + np.round(np.cumsum(intervals) * FS).astype(int)
    return [
        Beat(int(sample), label, 1.0, True, int(sample) + FS, label, float(interval))
        for sample, label, interval in zip(samples, labels, intervals, strict=True)
    ]


def events_of(beats, notices=(), end=None):
    tracker = RhythmTracker(FS)
    return tracker.push(beats, notices) + tracker.flush(end or beats[-1].sample + FS)


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("NNVNNSSNN", []),
        ("NVVN", [("v-couplet", 80, 160, 2)]),
        ("NFVN", [("v-couplet", 80, 160, 2)]),
        ("NVQVN", []),
        ("NVVV", [("v-run", 80, 240, 3)]),
        ("NSSSSN", [("s-run", 80, 320, 4)]),
        ("NVNVNN", []),
        ("NVNVNVNN", [("bigeminy", 80, 400, 5)]),
        ("VNNVNNVNNN", [("trigeminy", 0, 480, 7)]),
        ("VNVNVNNVNNVNNN", [("bigeminy", 0, 320, 5), ("trigeminy", 320, 800, 7)]),
    ],
)
def test_patterns_of_labels(labels, expected):
    assert [event[:4] for event in events_of(beats_of(labels))] == expected


def test_a_run_has_the_rate_of_its_own_beats():
    (run,) = events_of(beats_of("NVVVN", [0, 0.5, 0.4, 0.4, 1.2]))
    assert run.rate == pytest.approx(150)


def test_early_labels_are_ignored():
    assert events_of([beat._replace(final=False) for beat in beats_of("NVVVN")]) == []


def test_no_run_spans_a_gap():
    assert events_of(beats_of("NV") + beats_of("VN", start=200)) == []


@pytest.mark.parametrize(("rr", "kind"), [(0.5, "tachycardia"), (1.5, "bradycardia")])
def test_a_rate_must_last(rr, kind):
    def around(count):
        return events_of(beats_of("N" * (count + 40), [0.8] * 20 + [rr] * count + [0.8] * 20))

    assert around(4) == []
    (event,) = around(100)
    assert event.kind == kind
    assert event.rate == pytest.approx(60 / rr, rel=0.06)


def test_a_rate_hovering_at_the_limit_is_one_episode():
    rr = ([0.58] * 40 + [0.61] * 40) * 3
    assert [event.kind for event in events_of(beats_of("N" * 240, rr))] == ["tachycardia"]


def test_random_intervals_are_irregular_but_ectopy_is_not():
    chaos = np.random.default_rng(0).uniform(0.55, 1.15, 120)
    (event,) = events_of(beats_of("N" * 240, [0.8] * 60 + list(chaos) + [0.8] * 60))
    assert event.kind == "irregular"
    assert event.start / FS == pytest.approx(48, abs=4)
    assert event.end / FS == pytest.approx(48 + chaos.sum(), abs=4)
    assert events_of(beats_of("NNNV" * 50, [1.1, 0.8, 0.8, 0.5] * 50)) == []


@pytest.mark.parametrize("notices", [[], [Notice(80, "pause", 380)]])
def test_a_pause_is_reported_once_from_beat_to_beat(notices):
    assert events_of(beats_of("NNNN", [0, 0.8, 10, 0.8]), notices) == [("pause", 80, 1080, 0, None)]


def test_a_pause_that_search_back_fills_is_dropped():
    assert events_of(beats_of("NNN", [0, 0.8, 2.9]), [Notice(80, "pause", 380)]) == []


def test_unusable_signal_ends_a_pause_and_is_not_one():
    notices = [Notice(80, "pause", 380), Notice(500, "unusable", 600), Notice(2000, "usable", 2100)]
    events = events_of(beats_of("NN") + beats_of("NN", start=2050), notices)
    assert [event[:3] for event in events] == [("pause", 80, 500), ("unusable", 500, 2000)]


def test_what_is_open_shows_as_ongoing_and_ends_with_time_or_the_signal():
    tracker = RhythmTracker(FS)
    assert tracker.push(beats_of("NVVV"), [Notice(300, "unusable", 400)], now=400) == []
    assert [event.kind for event in tracker.ongoing(400)] == ["unusable", "v-run"]
    assert [event.kind for event in tracker.push([], now=900)] == ["v-run"]
    assert tracker.flush(1000) == [RhythmEvent("unusable", 300, 1000)]


@given(
    st.lists(st.tuples(st.sampled_from("NNSVVFQ"), st.floats(0.25, 3.5)), min_size=1, max_size=120),
    st.integers(1, 9),
)
def test_events_do_not_depend_on_how_beats_are_batched(rhythm, size):
    beats = beats_of(*zip(*rhythm, strict=True))
    tracker, events = RhythmTracker(FS), []
    for i in range(0, len(beats), size):
        batch = beats[i : i + size]
        events += tracker.push(batch, now=batch[-1].emitted_at)
    assert events + tracker.flush(beats[-1].sample + FS) == events_of(beats)


def test_marks_return_to_the_rhythm_that_a_run_interrupts():
    events = [
        RhythmEvent("v-run", 200, 300, 4, 180),
        RhythmEvent("irregular", 100, 900, 12, 80),
        RhythmEvent("unusable", 1000, 1200),
        RhythmEvent("v-run", 1300, 1500, 3, 60),
    ]
    assert rhythm_marks(events) == [
        (100, "+", 0, "(IRREG"),
        (200, "+", 0, "(VT"),
        (301, "+", 0, "(IRREG"),
        (901, "+", 0, "(N"),
        (1000, "~", -1, ""),
        (1200, "~", 0, ""),
        (1300, "+", 0, "(IVR"),
        (1501, "+", 0, "(N"),
    ]
