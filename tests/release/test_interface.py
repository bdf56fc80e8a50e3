"""A program or script written against the release still runs. Additions are no break."""

import shutil

import pytest

import stream
from firmware_sim.toolchain.tools import COMPILER, EMULATOR
from stream.io.annotations import read_annotations
from stream.io.synthetic import synthetic_recording
from tests.needs import need_tool
from tests.release import surface
from tests.release.fixtures import RELEASE, recorded

NAMES, COMMANDS = recorded("names"), recorded("commands")


def assert_takes_the_same_calls(now, then, where):
    positional = [each[0] for each in then if each[1].startswith("POSITIONAL")]
    assert [each[0] for each in now[: len(positional)]] == positional, where
    rest = {name: details for name, *details in now}
    for name, kind, *default in then:
        kind_now, *default_now = rest.pop(name)
        assert kind_now in (kind, "POSITIONAL_OR_KEYWORD"), (where, name)
        assert default_now == default or not default, (where, name)
    assert all(default or kind.startswith("VAR") for kind, *default in rest.values()), where


@pytest.mark.parametrize("name", NAMES)
def test_a_python_name_takes_the_same_calls(name):
    assert name in surface.DOCUMENTED or name.removeprefix("stream.") in stream.__all__
    members = surface.describe(surface.find(name))
    for member, parameters in NAMES[name].items():
        assert (members[member] is None) == (parameters is None), member
        assert_takes_the_same_calls(members[member] or [], parameters or [], member)


@pytest.mark.parametrize("event", [stream.Beat, stream.Notice])
def test_an_event_unpacks_into_as_many_values(event):
    assert list(event._fields) == [each[0] for each in NAMES[f"stream.{event.__name__}"]["()"]]


def test_a_recording_keeps_its_attributes():
    recording = synthetic_recording(1)
    assert [name for name in recorded("recording") if not hasattr(recording, name)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags_and_needs_no_new_ones(command):
    flags = surface.commands()[command]
    for flag, (valued, required, default) in COMMANDS[command].items():
        valued_now, required_now, default_now = flags.pop(flag)
        assert valued_now == valued and (required or (not required_now and default_now == default))
    assert not any(required for _, required, _ in flags.values())


@pytest.mark.parametrize("output", surface.JSON_OUTPUTS)
def test_json_keeps_its_fields_and_their_types(output, tmp_path):
    if output == "firmware run":
        need_tool(COMPILER)
        need_tool(EMULATOR)
    lost = set(recorded("json")[output]) - surface.json_fields(output, tmp_path)
    if output == "replay --device":  # its overruns make the pause unusable; plain replay counts it
        lost = {field for field in lost if not field.startswith("summary.rhythm_events.pause")}
    assert lost == set()


def test_old_results_are_scored_and_count_as_earlier_results(tmp_path):
    record, out = [surface.write_eventful_ecg(tmp_path), "--fs", 360, "--json"], tmp_path / "out"
    out.mkdir()
    for file in RELEASE.glob("ecg.*"):
        shutil.copy(file, out)
    heading, *rows = (out / "ecg.csv").read_text().splitlines()
    old = read_annotations(out / "ecg.bst")
    assert old.beats().sample.tolist() == [int(row.split(",")[0]) for row in rows]
    assert {"+", "~"} <= set(old.symbol)
    (score,) = surface.output_of("score", *record, "--test", out, "--start", 0)
    assert score["gross"]["statistics"]["QRS positive predictivity"] == [len(rows), len(rows)]

    (result,) = surface.output_of("classify", *record, "--out", out)
    assert any("replacing" in warning for warning in result["records"]["ecg"]["warnings"])
    assert (out / "ecg.csv").read_text().splitlines()[0] == heading
