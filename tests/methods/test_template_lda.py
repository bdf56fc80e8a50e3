"""Floors on training records, which catch a broken stage. They are no measure of accuracy."""

import numpy as np
import pytest

from stream import BeatStream, open_recording
from stream.core.arithmetic.decision import LABEL_N, LABEL_S, LABEL_V, LABELS
from stream.scoring.ec57 import pair_beats
from stream.training.beat_sequences import BeatSequence
from stream.training.examples import load_example
from stream.training.variations.extremes import with_pacing
from stream.training.variations.flutter import lay_out_flutter
from stream.training.variations.layout import lay_out_sequence
from stream.training.variations.reshaping import change_conduction, move_electrode
from stream.training.variations.splicing import splice
from tests.streaming import FS, excerpt, run


@pytest.mark.parametrize("leads", [[0, 1], [1, 0], [0]], ids=str)
def test_bigeminy_is_labelled_in_any_lead_order(data, leads):
    signal, _, labels = excerpt(119, seconds=300)
    assert run(signal[:, leads]).labels[4:] == labels[4:]


def test_a_record_that_starts_on_a_v_beat_recovers(data):
    signal, beats, labels = excerpt(119)
    first = labels.index("VNVN")
    assert run(signal[beats[first] - 100 :]).labels[8:] == labels[first + 8 :]


@pytest.mark.parametrize(
    ("name", "label"), [(220, LABEL_S), (209, LABEL_S), (215, LABEL_V), (106, LABEL_V)]
)
def test_a_run_of_forty_keeps_its_label_to_the_end(data, name, label):
    example = load_example(f"mitdb/{name}")
    own, before = example.labels, np.roll(example.labels, 1)
    onsets = np.flatnonzero((before == LABEL_N) & (own == label))
    onset = onsets[len(onsets) // 2]

    def nearest(previous, current, count):
        pool = np.flatnonzero((before == previous) & (own == current))
        return np.sort(pool[np.argsort(np.abs(pool - onset))[:count]])

    sinus, repeat = nearest(LABEL_N, LABEL_N, 60), nearest(label, label, 1)
    cycles = np.r_[sinus, onset, np.tile(repeat, 39), nearest(label, LABEL_N, 1), sinus[:9]]
    labels = run(splice(example, cycles, np.random.default_rng(0)).frames).labels
    assert labels[60:-10].count(LABELS[label]) >= 37
    assert labels.endswith("N" * 8)


def test_atrial_fibrillation_is_not_a_stream_of_s(data):
    signal, _, labels = excerpt(201, start_s=0, seconds=5 * 60)
    assert "S" not in labels[:50]
    assert run(signal).labels.count("S") < 0.1 * len(labels)


@pytest.mark.parametrize("reshape", [change_conduction, move_electrode])
def test_sinus_beats_of_a_second_shape_are_not_v(data, reshape):
    example = load_example("mitdb/115").piece(0, 600 * FS)
    changed = [reshape(example, np.random.default_rng(seed)) for seed in range(8)]
    labels = "".join(run(version.frames).labels for version in changed)
    assert labels.count("V") < 0.02 * len(labels)


def test_a_steady_sinus_tachycardia_is_not_a_stream_of_s(data):
    recording = open_recording("formats/03700181")  # a steady 123 a minute
    labels = run(recording.read(), recording.fs).labels
    assert labels.count("S") < 0.1 * len(labels)


def laid_out(name, intervals, labels=None, seed=0, **layout):
    """The labels of a patient's own beats at these intervals, in seconds."""
    classes = np.array([LABELS.index(label) for label in labels or "N" * len(intervals)])
    sequence = BeatSequence(np.asarray(intervals, float), classes, np.zeros(len(classes), bool))
    example = lay_out_sequence(
        load_example(f"mitdb/{name}"), sequence, np.random.default_rng(seed), **layout
    )
    found = run(example.frames)
    assert -2 <= len(found.marks) - len(classes) <= 2
    return found.labels


SINUS = {
    "standing up": 60 / np.r_[[60] * 30, np.linspace(60, 97, 10), [97] * 60],
    "slow deep breathing": 1 + 0.2 * np.sin(np.arange(140) * 2 * np.pi / 10),
    "a steep ramp": 60 / np.r_[[70] * 20, np.linspace(70, 195, 90), [195] * 200],
    "an infant": [60 / 220] * 200,
}


@pytest.mark.parametrize("name", [115, 220])
@pytest.mark.parametrize("rhythm", SINUS)
def test_a_healthy_change_of_rate_is_sinus(data, name, rhythm):
    labels = laid_out(name, SINUS[rhythm])
    assert labels.count("S") + labels.count("V") <= 0.01 * len(labels)


@pytest.mark.parametrize("name", [106, 119, 208])
@pytest.mark.parametrize(("rate", "length"), [(40, 150), (110, 400), (170, 1500)])
def test_a_run_of_v_keeps_its_label_however_long_or_slow(data, name, rate, length):
    intervals = np.r_[[0.85] * 40, [60 / rate] * length, 1.2, [0.85] * 29]
    intervals *= np.random.default_rng(1).normal(1, 0.02, len(intervals))
    labels = laid_out(name, intervals, "N" * 40 + "V" * length + "N" * 30)
    assert labels[40:-30].count("V") >= 0.95 * length
    assert labels.endswith("N" * 20)


@pytest.mark.parametrize("name", [106, 119, 208, 215])
@pytest.mark.parametrize("rate", [170, 200, 240])
def test_monomorphic_vt_is_a_run_of_v_and_not_vf(data, name, rate, request):
    if (name, rate) == (208, 240):
        reason = "its beats merge into one wave, of which a part is withheld as flutter"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    classes = np.repeat([LABEL_N, LABEL_V, LABEL_N], [40, 300, 30])
    sequence = BeatSequence(np.where(classes, 60 / rate, 0.85), classes, classes < 0)
    rng = np.random.default_rng(0)
    example = lay_out_sequence(load_example(f"mitdb/{name}"), sequence, rng, mixed=0)
    stream = BeatStream(FS)
    beats = stream.push(example.frames) + stream.flush()
    assert 285 <= sum(beat.final and beat.label == "V" for beat in beats) <= 303
    kinds = {episode.kind for episode in stream.episodes()}
    assert "v-run" in kinds and "vf" not in kinds


@pytest.mark.parametrize("name", [101, 115, 122, 220])
def test_atrial_bigeminy_a_tenth_early_is_found_from_the_start(data, name):
    versions = [laid_out(name, [0.8, 0.72] * 50, "NS" * 50, seed) for seed in range(4)]
    assert np.median([labels[1::2].count("S") for labels in versions]) >= 40
    assert all(labels[::2].count("N") >= 48 for labels in versions)


@pytest.mark.parametrize("name", [101, 115, 122, 220])
def test_v_beats_made_from_the_sinus_beat_are_v(data, name):
    intervals, labels = [0.8] * 20 + [0.6, 1, 0.8, 0.8] * 10, "N" * 20 + "VNNN" * 10
    versions = [laid_out(name, intervals, labels, seed, made=1) for seed in range(4)]
    assert np.median([found.count("V") for found in versions]) >= 9


@pytest.mark.parametrize("name", [106, 119, 208])
def test_pacing_that_begins_in_mid_stream_is_v_for_seconds_not_minutes(data, name):
    classes = np.repeat([LABEL_N, LABEL_V], [60, 300])
    sequence, rng = (
        BeatSequence(np.where(classes, 0.86, 0.8), classes, classes < 0),
        np.random.default_rng(0),
    )
    example = lay_out_sequence(load_example(f"mitdb/{name}"), sequence, rng, mixed=0)
    assert run(with_pacing(example, rng).frames).labels.count("V") <= 30


@pytest.mark.parametrize("method", ["template-lda", "rr-lda", "waveshape-lda", "similarity"])
def test_atrial_runs_in_slow_sinus_rhythm_are_s_whichever_comes_first(data, method):
    shares = []
    for opening in ([LABEL_N] * 10, [LABEL_S] * 10):
        classes = np.array(opening + [LABEL_N, *[LABEL_S] * 4] * 60)
        rng = np.random.default_rng(0)
        intervals = np.where(classes, 0.72, 1.9) * rng.normal(1, 0.03, len(classes))
        sequence = BeatSequence(intervals, classes, classes < 0)
        example = lay_out_sequence(load_example("mitdb/101"), sequence, rng)
        shares.append(run(example.frames, method=method).labels[-200:].count("S") / 160)
    assert min(shares) >= 0.7 and abs(shares[0] - shares[1]) <= 0.1


def test_a_sustained_supraventricular_tachycardia_stays_s(data):
    labels = laid_out(
        220, [0.9] * 40 + [0.38] * 600 + [1.2] + [0.9] * 19, "N" * 40 + "S" * 600 + "N" * 20
    )
    assert labels[40:-20].count("S") >= 590
    assert labels.endswith("N" * 18)


def test_a_v_is_known_as_the_second_beat(data):
    signal, beats, labels = excerpt(119)
    first = labels.index("NVNV")
    assert run(signal[beats[first] - 100 :]).labels[:2] == "NV"


def test_pacing_that_resumes_after_the_patients_own_beats_is_not_v(data):
    labels = run(load_example("mitdb/102").frames).labels
    assert labels.count("V") < 0.03 * len(labels)


def test_paced_beats_with_two_lobes_line_up_alike_and_are_not_v(data):
    signal, beats, labels = excerpt(107, start_s=900, seconds=300)
    found = run(signal)
    assert found.errors(beats) == ([], [])
    paced = np.array(list(labels)) == "Q"
    assert np.mean(np.abs(np.diff((found.marks - beats)[paced])) > 0.06 * FS) < 0.05
    assert np.mean(np.array(list(found.labels))[paced] == "V") < 0.01


def test_on_time_v_beats_among_fusion_beats_stay_v(data):
    example = load_example("mitdb/208")
    found = run(example.frames)
    pairs = pair_beats(example.beats, found.marks, 0.15 * FS)
    called = [found.labels[ours] for real, ours in pairs if example.labels[real] == LABEL_V]
    assert called.count("N") < 0.02 * len(called)


def test_flutter_with_a_changing_block_is_mostly_n(data):
    example = load_example("mitdb/115")
    versions = (lay_out_flutter(example, np.random.default_rng(seed)) for seed in range(100, 108))
    labels = "".join(run(version.frames).labels for version in versions)
    assert labels.count("S") < 0.15 * len(labels)


def test_the_beat_after_an_artefact_is_not_s(data):
    signal, beats, _ = excerpt(115, seconds=300)
    lead, rng = signal[:, 0], np.random.default_rng(0)
    for at in beats[20::5] - round(0.4 * FS):
        lead[at - 20 : at + 20] += np.convolve(rng.normal(0, 2.5, 36), np.hanning(5), "full")
    labels = run(lead).labels
    assert labels.count("Q") >= 5
    assert "QS" not in labels
