"""`beatstream replay` on files, unpaced or on a modelled device."""

import json

import numpy as np
import pytest

from stream import BeatStream
from stream.cli.app import main
from stream.io.annotations import Annotations, write_annotations
from stream.io.synthetic import synthetic_ecg
from stream.scoring.comparison import RunningComparison
from tests.io.files import ecg, write_wfdb


@pytest.fixture
def replay(capsys):
    def run(*arguments):
        assert main(["replay", "--speed", "max", "--json", *map(str, arguments)]) == 0
        start, *entries, summary = map(json.loads, capsys.readouterr().out.splitlines())
        assert (start["type"], start["version"], summary["type"]) == ("start", 1, "summary")
        return entries, summary

    return run


def of_type(entries, name):
    return [entry for entry in entries if entry["type"] == name]


def test_the_demo_says_it_is_synthetic_and_shows_each_class(capsys):
    assert main(["replay", "--speed", "max"]) == 0
    output = capsys.readouterr().out
    assert "SYNTHETIC" in output.splitlines()[0]
    for part in ("N  final", "S  final", "V  final", "V  early", "V couplet, 2 beats", "EC57"):
        assert part in output
    assert "\x1b" not in output


def test_replay_gives_the_beats_of_one_push(replay):
    entries, summary = replay("--duration", 40)
    stream = BeatStream(360)
    expected = stream.push(synthetic_ecg(40)[0]) + stream.flush()
    fields = ("sample", "label", "final", "emitted_at")
    beats = [tuple(entry[name] for name in fields) for entry in of_type(entries, "beat")]
    assert beats == [tuple(getattr(beat, name) for name in fields) for beat in expected]
    finals = [beat for beat in expected if beat.final]
    assert summary["beats"] == {c: sum(beat.label == c for beat in finals) for c in "NSVFQ"}
    worst = max(beat.emitted_at - beat.sample for beat in finals) / 0.36
    assert summary["final_latency_ms"]["worst"] == pytest.approx(worst, abs=0.01)
    assert (summary["frames"], summary["lost_frames"]) == (40 * 360, 0)


def test_pauses_and_unusable_stretches_are_reported(replay, tmp_path):
    signal = ecg(70)
    signal[20 * 360 : 30 * 360] = signal[20 * 360] + np.random.default_rng(0).normal(
        0, 0.008, (3600, 2)
    )
    signal[45 * 360 : 55 * 360] = np.nan
    entries, summary = replay(write_wfdb(tmp_path / "gaps", signal))
    assert {entry["kind"] for entry in of_type(entries, "notice")} == {
        "pause",
        "unusable",
        "usable",
    }
    assert summary["pause_s"] == pytest.approx(11, abs=1.5)
    assert summary["unusable_s"] == pytest.approx(11, abs=2.5)
    assert summary["ec57"] is None


def test_the_score_starts_at_minute_5_and_ends_where_the_replay_does(replay, tmp_path):
    signal, samples, labels = synthetic_ecg(340)
    header = write_wfdb(tmp_path / "long", signal)
    write_annotations(tmp_path / "long.atr", zip(samples, labels, strict=True))
    score = replay(header, "--duration", 320)[1]["ec57"]
    assert score["start_s"] == 300
    scored = np.sum((samples >= 300 * 360) & (samples < 320 * 360))
    assert score["statistics"]["QRS sensitivity"][1] == scored


def test_a_running_comparison_tells_wrong_missed_and_extra_beats_but_not_in_flutter():
    marks = [(100, "N"), (200, "A"), (300, "V"), (400, "["), (600, "]")]
    comparison = RunningComparison(Annotations.of(marks), fs=100)
    verdicts = [
        (comparison.missed_before(sample), comparison.reference_class(sample, "N"))
        for sample in (110, 150, 290, 500)
    ]
    assert verdicts == [([], "N"), ([], "O"), ([(200, "S")], "V"), ([], None)]
    assert comparison.disagreements == 3


def test_a_device_repeats_exactly_and_loses_nothing_with_the_buffer_it_asks_for(replay):
    options = ("--duration", 10, "--device", "holter")
    entries, summary = replay(*options, "--buffer", 8)
    assert (entries, summary) == replay(*options, "--buffer", 8)
    assert summary["lost_frames"] == sum(each["frames"] for each in of_type(entries, "overrun")) > 0
    needed = summary["device"]["buffer_needed"]
    roomy = replay(*options, "--buffer", needed)[1]
    assert (roomy["lost_frames"], roomy["buffer_high_water"]) == (0, needed)


def test_the_text_summary_of_a_device_says_that_costs_are_emulated(capsys):
    assert main(["replay", "--duration", "3", "--device", "holter"]) == 0
    output = capsys.readouterr().out
    for part in ("emulated instructions", "load", "buffer needed", "slowest clock", "DMA"):
        assert part in output


@pytest.mark.parametrize(
    "arguments",
    [
        ["--speed", "0"],
        ["--speed", "fast"],
        ["--speed", "nan"],
        ["--duration", "-1"],
        ["--duration", "1e7"],
        ["--buffer", "0"],
        ["--device", "z80"],
        ["--device", "m4", "--speed", "2"],
        ["--fs", "5"],
        ["--fs", "nan"],
        ["--method", "guess"],
        ["no-such-file.csv"],
    ],
)
def test_bad_input_is_one_line(arguments, capsys):
    assert main(["replay", *arguments]) == 2
    captured = capsys.readouterr()
    assert (captured.out, len(captured.err.splitlines())) == ("", 1)


def test_each_episode_has_an_onset_and_an_end_and_beats_carry_the_heart_rate(replay, tmp_path):
    signal = ecg(60)
    signal[40 * 360 :] = np.nan
    entries, _ = replay(write_wfdb(tmp_path / "r", signal))
    onsets, ends = (
        sorted((entry["kind"], entry["sample"]) for entry in of_type(entries, name))
        for name in ("onset", "rhythm")
    )
    assert onsets == ends
    assert "unusable" in dict(onsets)
    finals = [entry for entry in of_type(entries, "beat") if entry["final"]]
    mean_rr = np.mean([entry["rr"] for entry in finals[13:21]])
    assert finals[0]["heart_rate"] is None
    assert finals[20]["heart_rate"] == pytest.approx(60 / mean_rr, abs=0.5)
