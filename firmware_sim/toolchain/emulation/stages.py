"""Where a run's instructions go, exactly, from QEMU's log of the blocks of code that it runs."""

import itertools
import re
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from typing import NamedTuple

from firmware_sim.toolchain.emulation.boards import IMAGE, Board
from firmware_sim.toolchain.emulation.cycles import Instruction, Timing, block_timing
from firmware_sim.toolchain.tools import run_tool

_RUNNER, _ELSEWHERE = "runner", "elsewhere"
_HELPERS = ("fixed", _ELSEWHERE)
"""Their work counts towards the stage that calls them. Elsewhere are libgcc, libc and headers."""
_LOCATION = re.compile(
    r"(?:^|/)((?:core|methods)/\w+(?=\.c:)|beatstream(?=\.c:)|boards/\w+(?=\.[ch]:))"
)
_LISTED = re.compile(r"^ *([0-9a-f]+):\t([0-9a-f ]+)\t([\w.]+)\t?([^;@\n]*)", re.MULTILINE)

Block = tuple[int, ...]
"""The addresses of instructions that run in a row."""


class Function(NamedTuple):
    """As the source has it, inlined or not. What a header defines counts towards its caller."""

    file: str
    name: str


class Execution:
    """What the image in `folder` runs, when it is emulated there."""

    def __init__(self, board: Board, folder: Path) -> None:
        self._board = board
        self._code = _disassemble(board, folder)
        self._function_at = _functions_by_address(board, folder, self._code)
        self._stage_at = _stages_by_address(self._function_at)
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

    def instructions_by_function(self) -> Counter[Function]:
        counts: Counter[Function] = Counter()
        for (caller, block, _), times in self._runs.items():
            for address, stage in zip(block, self._stages(caller, block), strict=True):
                if stage != _RUNNER:
                    counts[self._function_at[address][0]] += times
        return counts

    def bytes_by_function(self) -> Counter[Function]:
        """Of the code in the image, whether it ran or not."""
        sizes: Counter[Function] = Counter()
        for address, instruction in self._code.items():
            if self._stage_at.get(address) != _RUNNER:
                sizes[self._function_at[address][0]] += instruction.size
        return sizes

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


def _functions_by_address(
    board: Board, folder: Path, addresses: Iterable[int]
) -> dict[int, list[Function]]:
    """The function that each is from, then those into which that was inlined."""
    locate = [f"{board.tools.prefix}addr2line", "-a", "-f", "-i", "-e", IMAGE]
    functions = {}
    for entry in f"\n{run_tool([*locate, *map(hex, addresses)], folder)}".split("\n0x")[1:]:
        address, *lines = entry.splitlines()
        places = zip(lines[::2], map(_LOCATION.search, lines[1::2]), strict=True)
        ours = [Function(_file_name(found[1]), name) for name, found in places if found]
        functions[int(address, 16)] = ours or [Function(_ELSEWHERE, lines[-2])]
    return functions


def _file_name(path: str) -> str:
    return _RUNNER if path.startswith("boards/") else PurePath(path).name


def _stages_by_address(functions: dict[int, list[Function]]) -> dict[int, str]:
    stages: dict[int, str] = {}
    for address, callers in functions.items():
        for function in callers:
            if function.file not in _HELPERS:
                stages.setdefault(address, function.file)
    return stages
