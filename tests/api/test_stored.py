"""Saved state and model files. Those in `stored/` are version 1, and must always open."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream import BeatStream, InputError, load_model
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT, NAMES
from stream.models import shipped_model
from tests.port.hostile import signals
from tests.release.fixtures import model_file
from tests.streaming import FS, run

STORED = Path(__file__).with_name("stored")
SIGNAL, PEAKS, _ = synthetic_ecg(40)
CUT = 7000


@given(signals(), st.sampled_from([360, 257.3]), st.floats(0, 1))
def test_a_restored_stream_continues_bit_for_bit(signal, fs, share):
    cut = int(share * len(signal))
    first = BeatStream(fs, reject_cost=0.3)
    events = first.push(signal[:cut])
    second = BeatStream.restore(first.save())
    events += second.push(signal[cut:]) + second.flush()
    assert (events, second.notices()) == run(signal, fs, reject_cost=0.3)


@pytest.mark.parametrize("method", NAMES)
def test_every_method_can_be_saved_and_sent_to_a_worker(method):
    first = BeatStream(FS, method=method)
    first.push(SIGNAL[:CUT])
    second = pickle.loads(pickle.dumps(first))
    assert second.push(SIGNAL[CUT:]) == first.push(SIGNAL[CUT:]) != []
    assert second.save() == first.save()


@pytest.mark.parametrize("method", NAMES)
def test_a_version_1_state_and_its_model_still_open(method):
    restored = BeatStream.restore((STORED / f"{method}.state").read_bytes())
    events = restored.push(SIGNAL[CUT:]) + restored.flush()
    expected = json.loads((STORED / "continuations.json").read_text())[method].split()
    assert restored.method == method
    assert sorted(beat.sample for beat in events) == pytest.approx(
        sorted(int(event[:-1]) for event in expected), abs=0.02 * FS
    )
    finals = {int(event[:-1]): event[-1] for event in expected}  # a beat's last event is its final
    assert [beat.label for beat in events if beat.final] == list(finals.values())


def test_a_damaged_or_newer_state_is_refused():
    saved = BeatStream(FS).save()
    for damaged in (b"", saved[:-1], saved[:-9] + b"?" + saved[-8:], "text"):
        with pytest.raises(InputError, match="damaged"):
            BeatStream.restore(damaged)
    with pytest.raises(InputError, match="upgrade"):
        BeatStream.restore(saved.replace(b"state ", b"state 9", 1))


def test_a_model_survives_its_file(tmp_path):
    shipped_model(DEFAULT).save(tmp_path / "é m.json")
    assert run(SIGNAL, model=tmp_path / "é m.json") == run(SIGNAL)
    with pytest.raises(InputError, match="is for template-lda"):
        BeatStream(FS, method="rr-lda", model=tmp_path / "é m.json")


@pytest.mark.parametrize(
    ("old", "path", "value", "cause"),
    [
        (False, ["version"], 99, "upgrade"),
        (False, ["version"], "1", "version"),
        (False, ["format"], None, "not a model"),
        (False, ["method"], "magic", "unknown method"),
        (False, ["parameters"], [], "parameters"),
        (False, ["parameters", "final", "inputs", 0], "magic", "known inputs"),
        (False, ["parameters", "final", "outputs", "bias"], [1], "outputs.bias"),
        (False, ["parameters", "final", "outputs", "weights", 0, 0], 400, "int8"),
        (False, ["parameters", "final", "outputs", "bias", 0], 2**31 - 1, "outputs.bias"),
        (True, ["parameters", "final", "bias"], [1], "final.bias"),
        (True, ["parameters", "final", "bias", 0], 0.5, "int32"),
        (True, ["parameters", "final", "weights", 0, 0], 40000, "int16"),
        (True, ["detector", "screen", "bias", 0], 2**31 - 1, "overflow"),
    ],
)
def test_a_damaged_or_newer_model_gets_one_line(tmp_path, old, path, value, cause):
    released = model_file("0.1.0", DEFAULT).read_text()
    document = place = json.loads(released if old else shipped_model(DEFAULT).to_json())
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    (tmp_path / "m.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause) as refusal:
        load_model(tmp_path / "m.json")
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "content", [b"", b'{"format": "beat', b"[" * 10**5, pickle.dumps({})], ids=len
)
def test_what_is_not_json_is_not_a_model(tmp_path, content):
    (tmp_path / "m.json").write_bytes(content)
    with pytest.raises(InputError, match="not a model"):
        load_model(tmp_path / "m.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_saved_by_an_editor_opens(tmp_path, encoding):
    text = shipped_model(DEFAULT).to_json()
    (tmp_path / "m.json").write_text(text, encoding=encoding, newline="\r\n")
    assert load_model(tmp_path / "m.json").to_json() == text
