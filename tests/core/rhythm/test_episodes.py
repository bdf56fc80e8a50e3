"""Each kind of episode by its definition in docs/rhythms.md."""

import itertools
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.core.arithmetic.fixed import RATE
from tests.core.rhythm.scripted import Script

RR = 288
WEEK = 7 * 86400
CLOCKS = [0, 2**31 - 2000, 2**32 - 2000]


def kinds(episodes):
    return [episode[0] for episode in episodes]


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("NNVNNSSNN", []),
        ("NVVN", [("v-couplet", 2, 3, 2)]),
        ("NFV", [("v-couplet", 2, 3, 2)]),
        ("NVQVN", []),
        ("NVVV", [("v-run", 2, 4, 3)]),
        ("VVVVVNVVNVVV", [("v-run", 1, 5, 5), ("v-couplet", 7, 8, 2), ("v-run", 10, 12, 3)]),
        ("NSSSSN", [("s-run", 2, 5, 4)]),
        ("NVNVNN", []),
        ("NVNVSVNN", [("bigeminy", 2, 6, 5)]),
        ("VNNVNNVNNN", [("trigeminy", 1, 7, 7)]),
        ("VNVNVNNVNNVNNN", [("bigeminy", 1, 5, 5), ("trigeminy", 5, 11, 7)]),
    ],
)
def test_patterns_of_labels(labels, expected, clock):
    found = Script(clock).beats(labels).flush()
    assert found == [(kind, first * RR, last * RR, beats) for kind, first, last, beats in expected]


def test_a_run_is_reported_while_it_lasts():
    script = Script().beats("NVVV")
    assert (script.reports, script.ongoing) == ([("v-run", 2 * RR, None, 3)], ["v-run"])
    assert script.wait(5).reports[1:] == [("v-run", 2 * RR, 4 * RR, 3)]


def test_no_run_spans_a_gap():
    assert Script().beats("NV").beats("VN", linked=False).flush() == []


@pytest.mark.parametrize(("rr", "kind"), [(0.5, "tachycardia"), (1.5, "bradycardia")])
def test_a_rate_must_last(rr, kind):
    def around(count):
        return Script().beats("N" * (count + 40), [0.8] * 20 + [rr] * count + [0.8] * 20).flush()

    assert around(4) == []
    ((found, start, end, beats),) = around(100)
    assert found == kind
    assert (end - start) / RATE / (beats - 1) == pytest.approx(rr, rel=0.06)


def test_a_rate_hovering_at_the_limit_is_one_episode():
    rr = ([0.58] * 40 + [0.61] * 40) * 3
    assert kinds(Script().beats("N" * 240, rr).flush()) == ["tachycardia"]


def test_episodes_of_a_rate_do_not_overlap():
    first, second = Script().beats("N" * 102, [0.5] * 50 + [2, 0.3] + [0.3] * 50).flush()
    assert first[2] < second[1]


def test_random_intervals_are_irregular_but_ectopy_is_not():
    chaos = np.random.default_rng(0).uniform(0.55, 1.15, 120)
    ((kind, start, end, _),) = (
        Script().beats("N" * 240, np.r_[[0.8] * 60, chaos, [0.8] * 60]).flush()
    )
    assert kind == "irregular"
    assert (start / RATE, end / RATE) == pytest.approx((48, 48 + chaos.sum()), abs=4)
    assert Script().beats("NNNV" * 50, [1.1, 0.8, 0.8, 0.5] * 50).flush() == []


def test_the_heart_rate_is_of_the_last_eight_intervals_and_lapses():
    script = Script().beats("NN", 1.0)
    assert script.heart_rate == 0
    assert script.beats("N", 1.0).heart_rate == 60
    assert script.beats("N" * 12, [1.0] * 4 + [0.4, 0.6] * 4).heart_rate == 120
    assert script.wait(5).heart_rate == 0


def test_a_pause_runs_from_beat_to_beat_with_or_without_the_watch():
    assert Script().beats("NNNN", [1, 1, 3.1, 1]).flush() == [("pause", 720, 1836, 0)]
    script = Script().beats("NN", 1).wait(3).watch("paused", 725).wait(1)
    assert script.ongoing == ["pause"]
    assert script.beats("N", 10).flush() == [("pause", 720, 4320, 0)]


def test_a_silence_is_no_pause_if_a_late_beat_fills_it_or_the_watch_never_vouched():
    script = Script().beats("NN", 1).wait(3).watch("paused", 720).wait(0.15)
    assert script.beats("N", 2.9).flush() == []
    assert Script().beats("NNN", [1, 1, 8]).flush() == []


def test_unusable_signal_ends_a_pause_and_is_not_one():
    script = Script().beats("NN", 1).wait(3).watch("paused", 720).wait(2)
    script.watch("unusable", 2500).wait(5).usable(4000).beats("NN", [10, 1], linked=False)
    assert script.flush() == [("pause", 720, 2500, 0), ("unusable", 2500, 4000, 0)]


def test_vf_interrupts_everything_and_has_no_heart_rate():
    script = Script().find("af", 1, 0).beats("N" * 40 + "VVVV", 0.5)
    assert script.wait(0.1).ongoing == ["v-run", "afib", "tachycardia"]
    script.wait(3).find("vf", 1, 8000).wait(0.5).beats("VVV", [4, 0.3, 0.3])
    assert (script.ongoing, script.heart_rate) == (["vf"], 0)
    script.find("vf", 0, 9600).wait(0.2).beats("NNN", 1)
    assert script.flush() == [
        ("afib", 180, 7920, 0),
        ("tachycardia", 180, 7920, 44),
        ("v-run", 7380, 7920, 4),
        ("vf", 8000, 9600, 0),
        ("afib", 9936, 10656, 0),
    ]


def test_af_follows_its_finding_and_never_overlaps_itself():
    script = Script().beats("N" * 30).find("af", 1, 5 * RR).beats("N" * 10)
    script.find("af", 0, 35 * RR).beats("N" * 5).find("af", 1, 20 * RR).beats("N")
    assert script.flush() == [("afib", 5 * RR, 35 * RR, 0), ("afib", 35 * RR, 46 * RR, 0)]


@pytest.mark.parametrize(("still", "count"), [(1, 2), (0, 1)])
def test_af_resumes_after_unusable_signal_only_if_it_holds(still, count):
    script = Script().find("af", 1, 0).beats("N" * 10).watch("unusable", 2950).wait(20)
    assert script.ongoing == ["unusable"]
    script.usable(10000).find("af", still, 0).beats("NNN", [21, 1, 1], linked=False)
    spans = [episode[1:3] for episode in script.flush() if episode[0] == "afib"]
    assert spans == [(RR, 10 * RR), (10440, 11160)][:count]


def test_an_episode_lasts_for_weeks_and_is_then_renewed():
    script = Script().wait(1).watch("unusable", 100).wait(1)
    assert len(script.leap(7 * WEEK).wait(3).reports) == 1
    first, second = script.leap(2 * WEEK).wait(3).leap(3 * WEEK).wait(3).flush()
    assert (first[1], first[2]) == (100, second[1])
    assert second[2] > 12 * WEEK * RATE


@given(
    st.lists(st.tuples(st.sampled_from("NNSVVFQ"), st.floats(0.2, 3.5)), min_size=1, max_size=120),
    st.sampled_from(CLOCKS),
)
def test_any_beats_give_the_runs_that_they_hold(beats, clock):
    labels, rr = zip(*beats, strict=True)
    found = Script(clock).find("af", 1, 0).beats(labels, rr).flush()
    text = "".join(" " * (round(gap * RATE) >= 3 * RATE) + label for label, gap in beats)
    runs = [beats for kind, _, _, beats in found if kind in ("v-run", "v-couplet")]
    assert runs == [len(run) for run in re.findall("[VF]{2,}", text)]
    assert kinds(found).count("pause") == text[1:].count(" ")
    for _, group in itertools.groupby(sorted(found), lambda episode: episode[0]):
        assert all(a[2] <= b[1] for a, b in itertools.pairwise(group))
