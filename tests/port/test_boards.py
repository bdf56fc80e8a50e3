"""The port on the emulated boards: the same results, bounded on any signal, truly counted."""

import re
from pathlib import Path

import numpy as np
import pytest

from bench.firmware.loads import RAM, STRESSES, WITH_RESAMPLER, WORST
from firmware_sim.toolchain.emulation.boards import BOARDS, WARNINGS
from firmware_sim.toolchain.emulation.runs import write_library
from firmware_sim.toolchain.emulation.stages import Execution
from firmware_sim.toolchain.export.packing import packed_bytes
from firmware_sim.toolchain.export.self_test.golden import golden_signal
from firmware_sim.toolchain.export.sources import PORTED
from firmware_sim.toolchain.tools import COMPILER, ToolError, run_tool
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.engine import FLUSH_FRAMES
from stream.core.events import EVENT_FINAL
from stream.host.machine import AGE, FRAME, KIND
from stream.methods import DEFAULT
from tests.needs import need_tool
from tests.port.hostile import gauntlet, piece
from tests.port.twins import BEFORE_WRAPS, model_of

PROGRAMS = Path(__file__).parent / "programs"
ON_ANY_SIGNAL = {key: WITH_RESAMPLER["two leads at 360 Hz"][1][key] for key in (RAM, WORST)}


def over_budget(run, limits):
    summary = run.costs().summary()
    return {key: summary[key] for key, limit in limits.items() if summary[key] > limit}


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("method", PORTED)
def test_boards_equal_python_on_every_kind_of_fault(twins, method, board):
    run = twins(method, board, True).compare(gauntlet(), BEFORE_WRAPS[1])
    assert len(run.rows()) > 400
    assert run.costs().static_bytes == 0


@pytest.mark.parametrize("stress", STRESSES)
def test_worst_call_and_stack_under_stress(data, twins, stress):
    assert over_budget(twins(DEFAULT, "m4").compare(STRESSES[stress]()), ON_ANY_SIGNAL) == {}


@pytest.mark.parametrize("eager", [False, True])
def test_worst_call_and_stack_on_every_kind_of_fault(twins, eager):
    assert over_budget(twins(DEFAULT, "m4", eager).compare(gauntlet()), ON_ANY_SIGNAL) == {}


@pytest.mark.parametrize("board", BOARDS)
def test_the_timer_counts_what_the_emulators_log_shows(twins, board):
    frames = piece("ecg", 5 * RATE, COUNTS_PER_MV)
    run = twins(DEFAULT, board).compare(frames)
    calls = run.costs().calls
    assert len(calls) == 1 + len(frames) + FLUSH_FRAMES
    stages = Execution(BOARDS[board], run.folder).instructions_by_stage()
    assert {"filters", "quality", "templates", "decision"} < set(stages)
    # The timer also sees the few instructions of the runner's wrappers for init and flush.
    assert 0 <= calls.sum() - stages.total() <= 4 * (1 + FLUSH_FRAMES)


@pytest.mark.parametrize("board", BOARDS)
def test_flash_and_stack_are_no_less_than_the_toolchain_says(twins, board):
    run = twins(DEFAULT, board).compare(piece("ecg", 20 * RATE, COUNTS_PER_MV))
    costs, model = run.costs(), model_of(DEFAULT)
    symbols = run_tool([f"{BOARDS[board].tools.prefix}nm", "-S", "image.elf"], run.folder)
    own = sum(int(size, 16) for size in re.findall(r"^\w+ (\w+) [tT] bs_", symbols, re.MULTILINE))
    assert 5000 < own < costs.code_bytes
    assert costs.constant_bytes > packed_bytes(model.parts) + packed_bytes(model.parameters)
    assert 100 < costs.stack_bytes < 1000


@pytest.mark.parametrize("method", PORTED)
def test_the_library_needs_no_libc_floats_or_variables(arm_tools, tmp_path, method):
    sources = write_library(model_of(method), tmp_path)
    flags = [*WARNINGS, "-Werror", "-mcpu=cortex-m0", "-mthumb", "-ffreestanding", "-nostdlib"]
    run_tool([COMPILER, *flags, "-r", *sources, "-o", "all.o"], tmp_path)
    symbols = [
        line.split()[-2:] for line in run_tool(["arm-none-eabi-nm", "all.o"], tmp_path).splitlines()
    ]
    assert {kind for kind, _ in symbols} <= set("tTrRU")
    allowed = re.compile(r"memcpy|memset|__clzsi2|__aeabi_(u?idiv(mod)?|l(mul|divmod|asr|lsl))")
    assert [name for kind, name in symbols if kind == "U" and not allowed.fullmatch(name)] == []
    assert all(name.startswith("bs_") for kind, name in symbols if kind in "TR")


def run_program(folder, exported, board, program):
    """Build sources of the export, or of PROGRAMS, into an image and run it."""
    need_tool(BOARDS[board].tools.compiler)
    need_tool(BOARDS[board].tools.emulator)
    library = [exported / name for name in write_library(model_of(DEFAULT), folder)]
    BOARDS[board].build(folder, library, program, ["-Werror", f"-I{exported}"])
    run_tool(BOARDS[board].command(), folder)


@pytest.mark.parametrize("board", BOARDS)
def test_the_self_test_passes_on_the_target(exported, tmp_path, board):
    folder = exported(DEFAULT)
    run_program(tmp_path, folder, board, [folder / "selftest/selftest.c", PROGRAMS / "verdict.c"])


@pytest.mark.parametrize("board", ["m0", "rv32"])
def test_a_fault_on_the_target_is_an_error(exported, tmp_path, board):
    (tmp_path / "trap.c").write_text("int main(void) { __builtin_trap(); }\n")
    with pytest.raises(ToolError, match=r"qemu-system-\w+ failed \(exit status 70\)"):
        run_program(tmp_path, exported(DEFAULT), board, [tmp_path / "trap.c"])


def test_the_example_with_real_interrupts(arm_tools, exported, twins, tmp_path):
    folder = exported(DEFAULT)
    run_program(tmp_path, folder, "m4", [folder / "example/main.c", PROGRAMS / "systick_adc.c"])
    rows = twins(DEFAULT, "m4").compare(golden_signal()).rows()
    beats = rows[rows[:, KIND] == EVENT_FINAL]
    assert len(beats) > 10
    marks = np.fromfile(tmp_path / "beats.bin", "<u4")
    np.testing.assert_array_equal(marks, beats[:, FRAME] - beats[:, AGE])
