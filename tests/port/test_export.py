"""The exported folder builds, tests itself, and costs nobody a file."""

import dataclasses
import json
import re
import shutil
import signal
import subprocess

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import WARNINGS
from firmware_sim.toolchain.export.folder import export, library, write_files
from firmware_sim.toolchain.export.self_test.golden import golden_signal
from firmware_sim.toolchain.export.sources import PORT, PORTED, exported_sources, library_files
from firmware_sim.toolchain.tools import run_tool
from stream import BeatStream
from stream.cli.app import main
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.conditioning.filters import MISSING
from stream.errors import InputError
from stream.methods import DEFAULT
from tests.needs import need_tool
from tests.port.twins import model_of


def build(folder, program, output, *flags):
    sources = [*folder.glob("*.c"), *folder.glob("core/*.c"), *folder.glob("methods/*.c")]
    sources += folder.glob(f"{program}/*.c")
    run_tool([need_tool("cc"), *WARNINGS, "-Werror", *flags, *sources, "-o", output], folder)
    return subprocess.run([output], capture_output=True, text=True)


def printed_beats(output):
    return [(int(frame), label) for frame, label in re.findall(r"(\d+)  (\w)  final", output)]


def python_beats(frames):
    stream = BeatStream(RATE)
    beats = (
        stream.push(np.where(frames == MISSING, np.nan, frames / COUNTS_PER_MV)) + stream.flush()
    )
    return [(beat.sample, beat.label) for beat in beats if beat.final]


def test_every_file_of_the_port_is_used_and_has_its_python_twin():
    used = {name for method in PORTED for name in library_files(method)}
    present = {name for name in exported_sources() if "/" in name}
    assert present <= used
    package = PORT.parent.parent / "stream"
    orphans = [
        name for name in present if not list(package.glob(name[:-2].replace("/", "/**/") + ".py"))
    ]
    assert sorted(orphans) == ["core/machine.h", "core/target.h"]


def test_cmake_builds_the_self_test_and_the_example(exported, tmp_path):
    cmake = need_tool("cmake")
    run_tool([cmake, exported(DEFAULT), "-DCMAKE_C_FLAGS=-Werror"], tmp_path)
    run_tool([cmake, "--build", ".", "--target", "all", "selftest_full"], tmp_path)
    for program in ("selftest", "selftest_full"):
        assert "passed" in run_tool([tmp_path / program], tmp_path)
    beats = printed_beats(run_tool([tmp_path / "example"], tmp_path))
    assert len(beats) > 10
    assert beats == python_beats(golden_signal())


@pytest.mark.parametrize("level", ["-Os", "-O3"])
@pytest.mark.parametrize("method", PORTED)
def test_no_warnings_at_other_levels_of_optimisation(exported, tmp_path, method, level):
    assert "final" in build(exported(method), "example", tmp_path / "example", level).stdout


def test_the_example_keeps_positions_true_after_an_overrun(exported, tmp_path):
    output = build(exported(DEFAULT), "example", tmp_path / "example", "-DFRAMES_A_WAIT=65").stdout
    frames = golden_signal()
    frames[64::65] = MISSING
    assert output.count("overrun") == len(frames) // 65
    assert printed_beats(output) == python_beats(frames)


def test_every_source_at_once_links_and_hides_no_header_of_libc(exported, tmp_path):
    folder = exported(DEFAULT)
    (tmp_path / "mine.c").write_text("#include <signal.h>\nint main(void) { return SIGINT; }\n")
    folders = [f"-I{path}" for path in (folder, *folder.glob("*/"))]
    run_tool(
        [need_tool("cc"), *WARNINGS, "-Werror", *folders, *folder.rglob("*.c"), "mine.c"], tmp_path
    )
    assert subprocess.run([tmp_path / "a.out"]).returncode == signal.SIGINT


def test_a_model_file_is_exported_with_its_own_golden_vectors(exported, tmp_path, capsys):
    model_of(DEFAULT, eager=True).save(tmp_path / "eager.json")
    folder = tmp_path / "a folder é"
    assert main(["firmware", "export", str(folder), "--model", str(tmp_path / "eager.json")]) == 0
    assert "wrote template-lda" in capsys.readouterr().out
    for name in ("generated/model.h", "generated/checksums.h", "generated/golden.h"):
        assert (folder / name).read_text() != (exported(DEFAULT) / name).read_text()
    assert build(folder, "selftest", tmp_path / "selftest").returncode == 0


def test_a_models_notes_stay_a_comment(tmp_path):
    notes = {"a */ b": "*/ oops /* é */*/ ??/", "c\n#error": ["\\"], "d": "x" * 500}
    write_files(tmp_path, library(dataclasses.replace(model_of(DEFAULT), notes=notes)))
    run_tool([need_tool("cc"), *WARNINGS, "-Werror", "-fsyntax-only", "beatstream.c"], tmp_path)
    assert "oops" in (tmp_path / "generated/model.h").read_text()


def test_another_export_replaces_the_first_and_keeps_other_files(exported, tmp_path):
    folder = shutil.copytree(exported(DEFAULT), tmp_path / "port")
    (folder / "core/mine.c").write_text("mine")
    written = export(model_of("ar-centroid"), folder)
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert present == {*written, "core/mine.c", "generated/manifest.json"}
    assert not (folder / "methods/template_lda.c").exists()


@pytest.mark.parametrize("earlier", [False, True])
def test_a_file_of_the_users_is_not_overwritten(exported, tmp_path, earlier):
    if earlier:
        shutil.copytree(exported(DEFAULT), tmp_path, dirs_exist_ok=True)
    (tmp_path / "CMakeLists.txt").write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=r"CMakeLists\.txt .* would be overwritten"):
        export(model_of("similarity"), tmp_path)
    assert (tmp_path / "CMakeLists.txt").read_text() == "mine"
    assert sorted(tmp_path.rglob("*")) == before


def test_a_manifest_cannot_remove_a_file_outside_the_folder(exported, tmp_path):
    folder = shutil.copytree(exported(DEFAULT), tmp_path / "port")
    outside = shutil.copy(folder / "beatstream.c", tmp_path / "outside.c")
    manifest = json.loads((folder / "generated/manifest.json").read_text())
    manifest["sha256"]["../outside.c"] = manifest["sha256"]["beatstream.c"]
    (folder / "generated/manifest.json").write_text(json.dumps(manifest))
    export(model_of(DEFAULT), folder)
    assert outside.exists()
