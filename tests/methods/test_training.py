"""The trainers and teaching, on a few DS1 records."""

import importlib
from functools import cache

import numpy as np
import pytest

from stream import BeatStream
from stream.cli.app import main
from stream.core.events import EVENT_FINAL
from stream.errors import InputError
from stream.io.annotations import Annotations
from stream.io.sources import open_recording
from stream.methods import get_method, module_name
from stream.methods.rr_lda import FEATURE
from stream.methods.similarity import CAPACITY, TYPE_PACED
from stream.models import Model, load_model, shipped_model
from stream.training import rr_lda
from stream.training.examples import read_frames
from stream.training.found_beats import label_beats, load_beats, with_defaults
from stream.training.teaching import teach
from stream.training.trace import blank_model, trace
from tests.methods.signals import METHODS, synthetic

RECORDS = ["mitdb/106", "mitdb/118", "mitdb/209"]
each_method = pytest.mark.parametrize("method", METHODS)


@cache
def beats_of(method):
    return [load_beats(method, spec) for spec in RECORDS]


def fit(method, records, **options):
    trainer = importlib.import_module(f"stream.training.{module_name(method)}")
    return trainer.fit(records, with_defaults(method, trainer.CHOICES, options))


@each_method
@pytest.mark.parametrize("leads", [1, 2])
def test_the_fixed_point_decision_agrees_with_its_float_model(method, leads, data):
    fitted = fit(method, beats_of(method))
    model = Model(method, fitted.quantised())
    beats = trace(model, read_frames("mitdb/208")[:, :leads]).of_kind(EVENT_FINAL)
    floating = fitted.labels(beats.features[:, : len(get_method(method).features)], leads)
    assert len(set(floating)) > 1
    assert np.mean(floating == beats.labels) >= 0.995


@each_method
def test_train_writes_the_same_loadable_model_every_time(method, data, tmp_path):
    assert not main(["train", *RECORDS, "--method", method, "--out", str(tmp_path / "m.json")])
    assert load_model(tmp_path / "m.json").parameters == fit(method, beats_of(method)).quantised()


@each_method
def test_a_short_one_lead_record_trains_a_model_that_is_safe_to_run(method):
    recording, marks = synthetic()
    beats = label_beats(blank_model(method), recording.read(0, 9000)[:, :1], 360, marks)
    parameters = fit(method, [beats]).quantised()
    get_method(method).check(parameters)
    labels = {
        b.label for b in BeatStream(360, model=Model(method, parameters)).push(recording.read())
    }
    assert "N" in labels


@pytest.mark.parametrize("rr", ["raw", "normalised"])
@pytest.mark.parametrize("shape", ["wavelet", "prediction", "both"])
def test_the_papers_six_configurations_weigh_only_their_own_features(rr, shape, data):
    fitted = fit("rr-lda", beats_of("rr-lda"), rr=rr, shape=shape, relative="no")
    weighed = np.array(list(FEATURE))[fitted.quantised()["weights"][3].any(axis=0)]
    kinds = ["wavelet", "prediction"] if shape == "both" else [shape]
    assert sorted(name.split("_")[0] for name in weighed) == sorted([rr, *kinds] * 4)


def test_an_unknown_option_lists_the_known_ones():
    with pytest.raises(InputError, match=r"rr=log\|normalised\|raw"):
        rr_lda.train(RECORDS, {"rr": "fast"})


def test_training_without_v_beats_says_what_it_needs(data):
    with pytest.raises(InputError, match="both N and V"):
        rr_lda.train(["mitdb/122"], {})


def test_teaching_adds_a_type_and_survives_saving(tmp_path):
    recording, marks = synthetic({"N": "/"})
    teach(shipped_model("similarity"), recording, marks, 30).save(tmp_path / "taught.json")
    beats = BeatStream(360, model=tmp_path / "taught.json").push(recording.read())
    paced = [beat.label for beat in beats if beat.final and beat.symbol == "/"]
    assert len(paced) >= marks.symbol.count("/") - 3
    assert set(paced) == {"Q"}
    assert TYPE_PACED not in shipped_model("similarity").parameters["types"]


def test_teaching_reads_no_label_after_the_lesson():
    recording, marks = synthetic()
    spoilt = Annotations.of((m.sample, m.symbol if m.sample < 30 * 360 else "/") for m in marks)
    first, second = (teach(shipped_model("similarity"), recording, m, 30) for m in (marks, spoilt))
    assert first.parameters == second.parameters


def test_a_full_library_makes_room_from_its_commonest_type():
    parameters = shipped_model("similarity").parameters.copy()
    parameters["count"], parameters["types"] = CAPACITY, np.arange(CAPACITY) == 0
    parameters["library"] = 0
    grown = teach(Model("similarity", parameters), *synthetic({"N": "/"})).parameters
    assert grown["count"] == CAPACITY
    assert grown["types"][0] == 1
    assert TYPE_PACED in grown["types"]


@pytest.mark.parametrize(
    ("method", "rename", "cause"),
    [("rr-lda", {}, "cannot be taught"), ("similarity", dict.fromkeys("NSVF", "Q"), "no beat")],
)
def test_a_lesson_that_cannot_be_learnt_is_refused(method, rename, cause):
    with pytest.raises(InputError, match=cause):
        teach(shipped_model(method), *synthetic(rename))


def test_teaching_makes_a_patients_own_type_stick(data):
    recording = open_recording("mitdb/109")
    relabelled = Annotations.of(
        (m.sample, m.symbol.replace("L", "R")) for m in recording.reference()
    )
    model = teach(shipped_model("similarity"), recording, relabelled)
    symbols = [beat.symbol for beat in BeatStream(360, model=model).push(recording.read())]
    assert symbols.count("R") > 0.9 * len(symbols)


def test_teaching_the_same_lesson_again_does_not_grow_the_library():
    once = teach(shipped_model("similarity"), *synthetic())
    assert teach(once, *synthetic()).parameters == once.parameters
