"""A program or script written against the release still runs. Additions are no break."""

import shutil

import pytest

import stream
from firmware_sim.toolchain.tools import COMPILER, EMULATOR
from stream.io.annotations import read_annotations
from stream.io.synthetic import synthetic_recording
from tests.needs import need_tool
from tests.release import surface
from tests.release.fixtures import FOLDER, RELEASES, each_recorded, recorded

every_release = pytest.mark.parametrize("release", RELEASES)


def assert_takes_the_same_calls(now, then, where):
    positional = [each[0] for each in then if each[1].startswith("POSITIONAL")]
    assert [each[0] for each in now[: len(positional)]] == positional, where
    rest = {name: details for name, *details in now}
    for name, kind, *default in then:
        kind_now, *default_now = rest.pop(name)
        assert kind_now in (kind, "POSITIONAL_OR_KEYWORD"), (where, name)
        assert default_now == default or not default, (where, name)
    assert all(default or kind.startswith("VAR") for kind, *default in rest.values()), where


@pytest.mark.parametrize(("release", "name"), each_recorded("names"))
def test_a_python_name_takes_the_same_calls(release, name):
    assert name in surface.DOCUMENTED or name.removeprefix("stream.") in stream.__all__
    members = surface.describe(surface.find(name))
    for member, parameters in recorded(release, "names")[name].items():
        assert (members[member] is None) == (parameters is None), member
        assert_takes_the_same_calls(members[member] or [], parameters or [], member)


@pytest.mark.parametrize("event", [stream.Beat, stream.Notice, stream.Episode])
def test_an_event_unpacks_into_as_many_values(event):
    then = recorded(RELEASES[-1], "names")[f"stream.{event.__name__}"]["()"]
    assert list(event._fields) == [each[0] for each in then]


@every_release
def test_a_recording_keeps_its_attributes(release):
    recording = synthetic_recording(1)
    assert [name for name in recorded(release, "recording") if not hasattr(recording, name)] == []


@pytest.mark.parametrize(("release", "command"), each_recorded("commands"))
def test_a_command_keeps_its_flags_and_needs_no_new_ones(release, command):
    flags = surface.commands()[command]
    for flag, (valued, required, default) in recorded(release, "commands")[command].items():
        valued_now, required_now, default_now = flags.pop(flag)
        assert valued_now == valued and (required or (not required_now and default_now == default))
    assert not any(required for _, required, _ in flags.values())


@pytest.mark.parametrize("output", surface.JSON_OUTPUTS)
def test_json_keeps_its_fields_and_their_types(output, tmp_path):
    if output == "firmware run":
        need_tool(COMPILER)
        need_tool(EMULATOR)
    then = {field for release in RELEASES for field in recorded(release, "json")[output]}
    assert then - surface.json_fields(output, tmp_path) == set()


@every_release
def test_old_results_are_scored_and_count_as_earlier_results(release, tmp_path):
    record, out = [surface.write_eventful_ecg(tmp_path), "--fs", 360, "--json"], tmp_path / "out"
    out.mkdir()
    for file in (FOLDER / release).glob("ecg.*"):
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
