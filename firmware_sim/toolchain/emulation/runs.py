"""A run of the port over a file of frames. boards/runner.c is the other side."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from firmware_sim.toolchain.emulation.boards import BOARD_FILES, Board
from firmware_sim.toolchain.export.choices import EVERYTHING, Choices
from firmware_sim.toolchain.export.folder import library, write_files
from firmware_sim.toolchain.tools import run_tool
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.front_end import NO_COUNT
from stream.host.machine import COLUMNS
from stream.models import Model

RUNNER = BOARD_FILES / "runner.c"
_CALIBRATION_ROUNDS = 25_000
_EMPTY_CALL = 1
"""Instructions of a function that only returns."""
_HEADER_BYTES, _FRAME_BYTES = 24, 8
_MEMORY_WORDS = 4


@dataclass(frozen=True)
class Costs:
    """What a run took. Instructions are emulated ones, not cycles."""

    code_bytes: int
    constant_bytes: int
    static_bytes: int
    stack_bytes: int
    state_bytes: int
    calls: Array
    """The instructions of the start, then of each push, then of each flush."""
    frame_count: int
    rate: float
    block: int = 1
    """Frames a push."""

    @property
    def pushes(self) -> Array:
        return self.calls[1 : 1 + math.ceil(self.frame_count / self.block)]

    def summary(self) -> dict[str, int]:
        seconds = max(self.frame_count, 1) / self.rate
        return {
            "ram_bytes": self.state_bytes + self.static_bytes + self.stack_bytes,
            "flash_bytes": self.code_bytes + self.constant_bytes,
            "instructions_per_second": round(int(self.pushes.sum()) / seconds),
            "worst_call_instructions": int(self.calls.max()),
            "state_bytes": self.state_bytes,
            "stack_bytes": self.stack_bytes,
            "code_bytes": self.code_bytes,
            "constant_bytes": self.constant_bytes,
        }


class Run:
    """The files of one run. Frames are appended, and then a runner is started in the folder."""

    def __init__(
        self,
        folder: Path,
        lead_count: int,
        clock: int = 0,
        rate: float = RATE,
        gain: float = COUNTS_PER_MV,
        limits: tuple[int, int] = (0, 0),
    ) -> None:
        self.folder, self._rate = folder, rate
        header = [lead_count, clock, round(1000 * rate), round(1000 * gain), *limits]
        (folder / "frames.bin").write_bytes(np.array(header, np.int64).astype("<u4").tobytes())

    def append(self, frames: Array) -> None:
        """Frames of one or two int32 counts, or of int16 as the core takes them."""
        if frames.dtype == np.int16:
            frames = np.where(frames == MISSING, NO_COUNT, frames.astype(np.int32))
        with (self.folder / "frames.bin").open("ab") as file:
            file.write(np.broadcast_to(frames, (len(frames), 2)).astype("<i4").tobytes())

    def frame_count(self) -> int:
        return ((self.folder / "frames.bin").stat().st_size - _HEADER_BYTES) // _FRAME_BYTES

    def emulate(self, board: Board) -> None:
        run_tool(board.command(), self.folder)

    def rows(self) -> Array:
        """The events and episodes, as `Pipeline` gives them."""
        return np.fromfile(self.folder / "events.bin", "<i4").astype(np.int64).reshape(-1, COLUMNS)

    def state(self) -> bytes:
        return (self.folder / "memory.bin").read_bytes()[4 * _MEMORY_WORDS :]

    def costs(self, block: int = 1) -> Costs:
        """`block` is as the runner was built."""
        ticks = np.fromfile(self.folder / "ticks.bin", "<u4")
        idle, short, long = ticks[:3].tolist()
        ticks_an_instruction = (long - short) / (2 * _CALIBRATION_ROUNDS)
        calls = np.rint(ticks[3:] / ticks_an_instruction).astype(np.int32)
        calls += _EMPTY_CALL - round(idle / ticks_an_instruction)
        code, constants, variables, stack = np.fromfile(
            self.folder / "memory.bin", "<u4", _MEMORY_WORDS
        ).tolist()
        sizes = code, constants, variables, stack, len(self.state())
        return Costs(*sizes, calls, self.frame_count(), self._rate, block)


def write_library(model: Model, folder: Path) -> list[str]:
    """Return the names of the files to compile."""
    files = library(model)
    write_files(folder, files)
    return [name for name in files if name.endswith(".c")]


def runner_flags(choices: Choices, block: int) -> list[str]:
    """For a runner that pushes `block` frames at a time."""
    own = f"-DCALIBRATION_ROUNDS={_CALIBRATION_ROUNDS}", f"-DFRAMES_A_PUSH={block}"
    return [*own, *choices.flags]


def build_runner(
    model: Model, board: Board, folder: Path, choices: Choices = EVERYTHING, block: int = 1
) -> None:
    board.build(folder, write_library(model, folder), [RUNNER], runner_flags(choices, block))
