"""Where a run's instructions go, exactly, from QEMU's log of the blocks of code that it runs."""

import itertools
import re
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

from firmware_sim.toolchain.emulation.boards import IMAGE, Board
from firmware_sim.toolchain.emulation.cycles import Instruction, Timing, block_timing
from firmware_sim.toolchain.tools import run_tool

_HELPERS = ("fixed",)
"""Their work counts towards the stage that calls them, as does libgcc's and libc's."""
_RUNNER = "runner"
_LOCATION = re.compile(r"(?:^|/)((?:core|methods|boards)/\w+|beatstream)\.[ch]:")
_LISTED = re.compile(r"^ *([0-9a-f]+):\t([0-9a-f ]+)\t([\w.]+)\t?([^;@\n]*)", re.MULTILINE)

Block = tuple[int, ...]
"""The addresses of instructions that run in a row."""


class Execution:
    """What the image in `folder` runs, when it is emulated there."""

    def __init__(self, board: Board, folder: Path) -> None:
        self._board = board
        self._code = _disassemble(board, folder)
        self._stage_at = _stages_by_address(board, folder, self._code)
        self._runs: Counter[tuple[str, Block, int]] = Counter()
        """By the stage that was running before, the block, and where the next block starts."""
        last_stage: dict[Block, str | None] = {}
        caller = _RUNNER
        for block, following in itertools.pairwise(_executed_blocks(board, folder)):
            self._runs[caller, block, following[0]] += 1
            if block not in last_stage:
                last_stage[block] = next(filter(None, map(self._stage_at.get, block[::-1])), None)
            caller = last_stage[block] or caller

    def instructions_by_stage(self) -> Counter[str]:
        """Counted by the source file that each instruction is from."""
        counts: Counter[str] = Counter()
        for (caller, block, _), times in self._runs.items():
            for stage in self._stages(caller, block):
                counts[stage] += times
        del counts[_RUNNER]
        return counts

    def timing(self) -> Timing:
        """The model's totals for the same instructions, on a Cortex-M."""
        cycles = flash_waits = 0
        for (caller, block, following), times in self._runs.items():
            if _RUNNER not in self._stages(caller, block):
                code = [self._code[address] for address in block]
                own = block_timing(self._board.name, code, following != block[-1] + code[-1].size)
                cycles += times * own.cycles
                flash_waits += times * own.flash_waits
        return Timing(cycles, flash_waits)

    def _stages(self, caller: str, block: Block) -> Iterator[str]:
        for address in block:
            yield (caller := self._stage_at.get(address, caller))


def _executed_blocks(board: Board, folder: Path) -> Iterator[Block]:
    # With -icount, a block can be logged and then cut short.
    command = [*board.command(timed=False), "-d", "in_asm,exec,nochain", "-D", "/dev/stdout"]
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as emulator:
        assert emulator.stdout
        yield from _parse_log(emulator.stdout)
    if emulator.returncode:
        raise subprocess.CalledProcessError(emulator.returncode, command)


def _parse_log(lines: Iterable[str]) -> Iterator[Block]:
    """A block is listed once, when it is translated, just before its first `Trace` line."""
    blocks: dict[str, Block] = {}
    listed: list[int] = []
    for line in lines:
        if line.startswith("Trace"):
            if listed:
                blocks[line], listed = tuple(listed), []
            yield blocks[line]
        elif line.startswith("0x"):
            listed.append(int(line.partition(":")[0], 16))


def _disassemble(board: Board, folder: Path) -> dict[int, Instruction]:
    listing = run_tool([f"{board.tools.prefix}objdump", "-d", IMAGE], folder)
    return {
        int(address, 16): Instruction(len(code.replace(" ", "")) // 2, name.split(".")[0], operands)
        for address, code, name, operands in _LISTED.findall(listing)
    }


def _stages_by_address(board: Board, folder: Path, addresses: Iterable[int]) -> dict[int, str]:
    locate = [f"{board.tools.prefix}addr2line", "-a", "-i", "-e", IMAGE]
    lines = run_tool([*locate, *map(hex, addresses)], folder)
    stages: dict[int, str] = {}
    for line in lines.splitlines():  # an address, then its place and those it was inlined into
        if line.startswith("0x"):
            address = int(line, 16)
        elif found := _LOCATION.search(line):
            path = PurePath(found[1])
            if path.parent.name == "boards":
                stages.setdefault(address, _RUNNER)
            elif path.name not in _HELPERS and ".h:" not in found[0]:
                stages.setdefault(address, path.name)
    return stages
