import functools

import pytest

from firmware_sim.toolchain.emulation.boards import BOARD_FILES, BOARDS, WARNINGS
from firmware_sim.toolchain.emulation.runs import RUNNER, runner_flags, write_library
from firmware_sim.toolchain.export import export
from firmware_sim.toolchain.export.choices import EVERYTHING
from firmware_sim.toolchain.tools import COMPILER, EMULATOR, run_tool
from tests.needs import need_tool
from tests.port.twins import Twins, model_of

HOST_BUILDS = {
    "sanitised": [
        "-O1",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-DBS_CHECKED",
    ],
    "portable": ["-O2", "-DBS_PORTABLE"],
}


@pytest.fixture(scope="session")
def arm_tools():
    need_tool(COMPILER)
    need_tool(EMULATOR)


@pytest.fixture(scope="session")
def twins(tmp_path_factory):
    """twins(method, target): each is built once, for a board or one of HOST_BUILDS."""

    @functools.cache
    def build(method, target, eager=False, choices=EVERYTHING, block=1):
        model, folder = model_of(method, eager), tmp_path_factory.mktemp(target)
        sources, flags = write_library(model, folder), [*runner_flags(choices, block), "-Werror"]
        if target in BOARDS:
            need_tool(BOARDS[target].tools.compiler)
            need_tool(BOARDS[target].tools.emulator)
            BOARDS[target].build(folder, sources, [RUNNER], flags)
            return Twins(model, folder, lambda run: run.emulate(BOARDS[target]), choices)
        command = [need_tool("cc"), *WARNINGS, *flags, *HOST_BUILDS[target], "-I.", "-o", "runner"]
        run_tool([*command, *sources, RUNNER, BOARD_FILES / "host.c"], folder)
        return Twins(model, folder, lambda run: run_tool([folder / "runner"], folder), choices)

    return build


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """exported(method): the folder of an export, which tests must leave as it is."""

    @functools.cache
    def write(method):
        folder = tmp_path_factory.mktemp("export")
        export(model_of(method), folder)
        return folder

    return write
