"""Each ecosystem's layout, built as its tool builds it, against mocks of the vendor's API."""

import functools
import json
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.export import export
from firmware_sim.toolchain.export.layouts import ECOSYSTEMS
from firmware_sim.toolchain.tools import run_tool
from stream.cli.app import main
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT
from tests.needs import need_tool
from tests.port.twins import model_of

ROOT = Path(__file__).parents[2]
MOCKS = Path(__file__).parent / "mocks"
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
C_LIBRARY = {
    "m4": ["--specs=nosys.specs"],
    "rv32": ["--oslib=semihost"],
}
DEBIANS_BUILDER, DEBIANS_CORES = "/usr/share/arduino-builder", "/usr/share/arduino/hardware"
APPLICATIONS = {"zephyr": "samples/analog_ecg", "esp-idf": "examples/analog_ecg"}


@pytest.fixture(scope="module")
def layout(tmp_path_factory):
    @functools.cache
    def write(ecosystem):
        folder = tmp_path_factory.mktemp("layout") / "beatstream"
        assert main(["firmware", "export", str(folder), "--for", ecosystem]) == 0
        return folder

    return write


def assert_gives_the_beats(program):
    signal, peaks, labels = synthetic_ecg(60, 250)
    counts = np.rint(2048 + signal[:, 0] * 1100 * 4096 / 3300 / 2).astype(int)
    sensor = "\n".join(map(str, counts))
    done = subprocess.run([program], input=sensor, capture_output=True, text=True, check=True)
    beats = re.findall(r"beat (\w) at sample (\d+)", done.stdout)
    found = np.array([int(sample) for _, sample in beats])
    assert len(found) >= len(peaks) - 4
    # The mocks lose 30 samples in all, so a program that did not count them would drift.
    nearest = np.abs(found[:, None] - peaks).argmin(axis=1)
    assert np.abs(found - peaks[nearest]).max() <= 10
    assert np.mean([labels[k] == beat[0] for k, beat in zip(nearest, beats, strict=True)]) > 0.9


def build_sketches(library, folder):
    """As Arduino does: every source under src, only src on the include path, a sketch as C++."""
    flags = [*WARNINGS, f"-I{library / 'src'}", f"-I{MOCKS / 'arduino'}"]
    run_tool([need_tool("cc"), "-std=gnu11", *flags, "-c", *library.glob("src/**/*.c")], folder)
    as_cpp = [need_tool("c++"), "-std=gnu++11", "-fno-exceptions", "-fno-rtti", *flags, "-c"]
    run_tool([*as_cpp, MOCKS / "arduino/core.cpp"], folder)
    objects = list(folder.glob("*.o"))
    assert len(objects) == 1 + len(list(library.glob("src/**/*.c")))
    for example in library.glob("examples/*"):
        run_tool([*as_cpp, "-xc++", example / f"{example.name}.ino", "-o", "sketch.obj"], folder)
        run_tool(["cc", *flags, "sketch.obj", *objects, "-o", example.name], folder)


def test_the_sketches_run_with_the_choices_edited_in_their_header(layout, tmp_path):
    library = shutil.copytree(layout("arduino"), tmp_path / "beatstream")
    choices = library / "src/beatstream_choices.h"
    choices.write_text(choices.read_text().replace("BS_MAX_LEADS 2", "BS_MAX_LEADS 1", 1))
    build_sketches(library, tmp_path)
    assert_gives_the_beats(tmp_path / "AnalogEcg")
    assert b"bs_start_one_lead" in (tmp_path / "beatstream.o").read_bytes()
    done = subprocess.run([tmp_path / "SelfTest"], input="0", capture_output=True, text=True)
    assert done.stdout == "self-test passed\n"


def arduino_builder(library, sketch, hardware, board, folder):
    command = [need_tool("arduino-builder"), "-compile", "-fqbn", board, "-build-path", folder]
    command += ["-hardware", DEBIANS_BUILDER, "-hardware", hardware, "-tools", DEBIANS_BUILDER]
    command += ["-libraries", library.parent, library / "examples" / sketch / f"{sketch}.ino"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("sketch", ["AnalogEcg", "SelfTest"])
def test_the_real_builder_builds_the_sketches(layout, tmp_path, sketch):
    need_tool("arm-none-eabi-g++")
    hardware, folder = tmp_path / "hardware", tmp_path / "build"
    shutil.copytree(MOCKS / "arduino-hardware", hardware)
    shutil.copytree(MOCKS / "arduino", hardware / "mock/samd/cores/mock")
    shutil.copy(MOCKS / "sensor.h", hardware / "mock/samd/cores")
    folder.mkdir()
    done = arduino_builder(layout("arduino"), sketch, hardware, "mock:samd:zero", folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert "WARNING" not in done.stdout
    assert b"bs_default_model" in (folder / "sketch.elf").read_bytes()


def test_an_uno_is_told_what_is_needed(layout, tmp_path):
    need_tool("avr-gcc")
    done = arduino_builder(
        layout("arduino"), "AnalogEcg", DEBIANS_CORES, "arduino:avr:uno", tmp_path
    )
    assert done.returncode and "may be incompatible" in done.stdout + done.stderr
    errors = [line for line in done.stderr.splitlines() if "error:" in line]
    assert "needs a 32-bit int" in errors[0]


def build_application(source, folder, monkeypatch, flags, *settings):
    monkeypatch.setenv("IDF_PATH", str(MOCKS / "esp-idf"))
    monkeypatch.setenv("ZEPHYR_BASE", str(MOCKS / "zephyr"))
    cmake, flags = need_tool("cmake"), " ".join([*WARNINGS, *flags])
    run_tool([cmake, source, f"-DCMAKE_C_FLAGS={flags}", *settings], folder)
    run_tool([cmake, "--build", "."], folder)
    return folder / "app"


@pytest.mark.parametrize("ecosystem", APPLICATIONS)
def test_the_application_gives_beats(layout, tmp_path, monkeypatch, ecosystem):
    program = build_application(
        layout(ecosystem) / APPLICATIONS[ecosystem], tmp_path, monkeypatch, []
    )
    assert_gives_the_beats(program)
    assert b"bs_start_one_lead\0" in program.read_bytes()


@pytest.mark.parametrize(("ecosystem", "board"), [("zephyr", "m4"), ("esp-idf", "rv32")])
def test_the_application_cross_compiles_without_rhythms_or_resampler(
    layout, tmp_path, monkeypatch, ecosystem, board
):
    settings = {
        "CMAKE_SYSTEM_NAME": "Generic",
        "CMAKE_C_COMPILER": need_tool(BOARDS[board].tools.compiler),
        "CMAKE_EXE_LINKER_FLAGS": " ".join(C_LIBRARY[board]),
        "MOCK_CONFIG": "CONFIG_BEATSTREAM_RHYTHMS=n;CONFIG_BEATSTREAM_RESAMPLER=n",
    }
    source, flags = layout(ecosystem) / APPLICATIONS[ecosystem], [*BOARDS[board].target, "-Os"]
    defines = (f"-D{name}={value}" for name, value in settings.items())
    program = build_application(source, tmp_path, monkeypatch, flags, *defines)
    assert b"bs_start_one_lead_no_rhythms" in program.read_bytes()
    assert b"interpolating" not in program.read_bytes()


@pytest.mark.parametrize("ecosystem", ECOSYSTEMS)
def test_names_licence_and_readme(layout, ecosystem):
    folder = layout(ecosystem)
    sources = list(folder.glob("src/**/*.*"))
    assert all(path.name.startswith("beatstream") for path in sources)
    assert not any(re.search(r"\bmain\(", path.read_text()) for path in sources)
    assert all("SPDX-License-Identifier: MIT" in path.read_text() for path in sources)
    assert (folder / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()
    assert "were not run" in (folder / "README.md").read_text()
    assert not any(re.search("@[A-Z]+@", path.read_text()) for path in folder.glob("*.*"))


def test_the_manifests_have_their_fields_and_the_projects_version(layout):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    lines = (layout("arduino") / "library.properties").read_text().splitlines()
    properties = dict(line.split("=", 1) for line in lines)
    assert {"name", "author", "maintainer", "sentence", "paragraph", "url"} < set(properties)
    assert all(properties.values())
    platformio = json.loads((layout("arduino") / "library.json").read_text())
    assert properties["version"] == platformio["version"] == version
    for header in (properties["includes"], *platformio["headers"]):
        assert (layout("arduino") / "src" / header).exists()
    assert f'version: "{version}"' in (layout("esp-idf") / "idf_component.yml").read_text()


def test_another_layout_leaves_nothing_of_the_first(layout, tmp_path):
    folder = shutil.copytree(layout("zephyr"), tmp_path / "port")
    export(model_of(DEFAULT), folder, "arduino")
    now, fresh = ({p.relative_to(f) for p in f.rglob("*")} for f in (folder, layout("arduino")))
    assert now == fresh
