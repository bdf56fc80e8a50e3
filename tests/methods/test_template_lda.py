"""Floors on training records, which catch a broken stage. They are no measure of accuracy."""

import numpy as np
import pytest

from stream import open_recording
from stream.core.arithmetic.decision import LABEL_N, LABEL_S, LABEL_V, LABELS
from stream.training.examples import load_example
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
