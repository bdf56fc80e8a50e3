"""Reading sequences of beats, and fitting the interval model to them."""

import numpy as np
import pytest

from bench.timing_odds import timing_odds
from stream.core.arithmetic.decision import LABELS
from stream.core.features.intervals import INTERVAL_MODEL, MEMORY_UNITS
from stream.errors import InputError
from stream.io.annotations import write_annotations
from stream.models.weights import as_real
from stream.training.beat_sequences import BeatSequence, load_sequence
from stream.training.corpus import Corpus
from stream.training.fitting import recurrent
from stream.training.parts import atrial, intervals
from stream.training.variations.pulses import as_detected, with_atrial_ectopy

BEATS = [(100, "N"), (300, "A"), (350, "~", 1), (500, "V"), (70_000_000, "N"), (70_000_200, "N")]
RHYTHMS = [(0, "+", 0, "(N"), (400, "+", 0, "(AFIB"), (70_000_100, "+", 0, "(AFL")]


@pytest.mark.parametrize("annotator", ["atr", "qrs"])
def test_beats_and_rhythms_are_read_from_one_file_or_two(tmp_path, annotator):
    (tmp_path / "r.hea").write_text("# a comment\nr 0 250 0\n")
    write_annotations(tmp_path / "r.atr", RHYTHMS)
    write_annotations(
        tmp_path / f"r.{annotator}", sorted(BEATS + RHYTHMS * (annotator == "atr")), 250
    )
    beats = load_sequence(str(tmp_path / "r"))
    assert beats.times * 250 == pytest.approx([100, 300, 500, 70_000_000, 70_000_200], abs=0.01)
    assert "".join(LABELS[k] for k in beats.classes) == "NSVNN"
    assert beats.af.tolist() == [False, False, True, True, False] and beats.rhythm_known


def test_beats_before_the_first_rhythm_mark_are_left_out(tmp_path):
    (tmp_path / "r.hea").write_text("r 0 250 0\n")
    write_annotations(tmp_path / "r.atr", sorted(BEATS + RHYTHMS[1:]))
    beats = load_sequence(str(tmp_path / "r"))
    assert beats.times[0] == 2 and beats.af.tolist() == [True, True, False]


def test_a_record_without_annotations_is_refused(tmp_path):
    (tmp_path / "r.hea").write_text("r 0 250 0\n")
    with pytest.raises(InputError, match="annotations"):
        load_sequence(str(tmp_path / "r"))


@pytest.mark.parametrize("trainer", [intervals, atrial])
def test_the_released_training_sets_leave_the_shipped_parts_alone(trainer):
    assert trainer.train_part(Corpus(("mitdb/201", "svdb/800")), None, print) is None


def test_a_fit_learns_and_the_integer_network_follows_it():
    random = np.random.default_rng(0)
    classes = np.zeros(3000, np.int8)
    steady = BeatSequence(random.normal(0.8, 0.01, 3000), classes, classes > 0)
    record = with_atrial_ectopy(random, steady)
    pulses, targets, weights = intervals.examples({"made/up": record}, 100, random)
    layers = recurrent.fit_recurrent(pulses, targets, weights, 150, random)
    part = np.zeros((), INTERVAL_MODEL)
    recurrent.quantise_recurrent(layers, pulses, part)
    found = as_detected(random, record[:500])
    inputs = intervals.describe(found.samples, found.odd)[:, None]
    real = recurrent.forwards(layers, as_real(inputs), np.zeros((1, MEMORY_UNITS))).odds[:, 0]
    whole = timing_odds(part, found.samples, found.odd) / 256
    assert np.abs(np.clip(real, -12, 12) - whole).mean() < 0.1
    is_s = found.classes == LABELS.index("S")
    assert whole[is_s, 1].mean() > whole[~is_s, 1].mean() + 3
