import numpy as np
import pytest

from stream import load_model
from stream.cli.app import main
from stream.training import template_lda
from stream.training.examples import load_example, read_frames
from stream.training.fitting.network import fit_network
from stream.training.parts import detector
from stream.training.trace import match_marks
from stream.training.variations.noise import MINUTE, UNTESTED_MINUTES, NoiseSource
from stream.training.variations.recording import vary
from tests.streaming import excerpt, run


def test_hidden_units_learn_what_a_line_cannot():
    features = np.random.default_rng(0).integers(-512, 512, (4000, 2))
    labels = (np.prod(features, axis=1) > 0).astype(int)
    fitted = fit_network(
        features,
        np.eye(2)[labels],
        np.ones(4000),
        8,
        np.random.default_rng(0),
        steps=800,
        penalty=1e-5,
    )
    assert np.mean(fitted.scores(features).argmax(axis=1) == labels) > 0.95


def test_each_reference_beat_goes_to_its_nearest_mark():
    assert match_marks(np.array([90, 104, 300, 500]), np.array([100, 520, 900]), 30).tolist() == [
        *(-1, 0, -1, 1)
    ]


def test_training_takes_none_of_the_noise_that_nstdb_tests(data):
    added = read_frames("nstdb/118e00").astype(int) - read_frames("mitdb/118")
    noise = read_frames("nstdb/em")
    tested = slice(5 * MINUTE + 9, 7 * MINUTE - 9)
    assert np.corrcoef(added[tested, 0], noise[tested, 0])[0, 1] > 0.99  # the clocks agree
    for start, stop in UNTESTED_MINUTES:
        assert np.ptp(added[start * MINUTE + 360 : stop * MINUTE - 360], axis=0).max() == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_variation_keeps_its_labels_on_its_beats(data, seed):
    example = load_example("mitdb/119").piece(0, MINUTE)
    varied = vary(example, NoiseSource(), 0, np.random.default_rng(seed))
    assert run(varied.frames).errors(varied.beats[1:-1], 720)[0] == []


def test_train_is_repeatable_and_its_model_labels_another_patient(data, tmp_path, monkeypatch):
    monkeypatch.setattr(detector, "ROUNDS", detector.ROUNDS[:4])
    monkeypatch.setattr(template_lda, "STEPS", 500)
    for name in ("a.json", "b.json"):
        assert main(["train", "mitdb/106", "mitdb/223", "--out", str(tmp_path / name)]) == 0
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert load_model(tmp_path / "a.json").notes["trained_on"] == ["106", "223"]
    signal, beats, labels = excerpt(119)
    result = run(signal, model=tmp_path / "a.json")
    assert result.errors(beats) == ([], [])
    assert result.labels.count("V") == pytest.approx(labels.count("V"), abs=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nstdb/em"], "no reference annotations"),
        (["mitdb/106", "--option", "fast"], "KEY=VALUE"),
        (["mitdb/106", "--option", "fast=yes"], "detector=shipped"),
        (["mitdb/106", "--option", "seed=-1"], "seed=NUMBER"),
        (["mitdb/106", "--method", "magic"], "unknown method"),
    ],
)
def test_train_refuses_bad_input_and_writes_nothing(data, tmp_path, capsys, arguments, cause):
    assert main(["train", *arguments, "--out", str(tmp_path / "m.json")]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
