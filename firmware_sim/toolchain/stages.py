"""The exact instructions of each stage, from QEMU's log of the blocks of code that it runs."""

import collections
import re
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

from firmware_sim.toolchain.boards import IMAGE, Board
from firmware_sim.toolchain.tools import run_tool

_HELPERS = ("fixed",)
"""Their work counts towards the stage that calls them, as does libgcc's and libc's."""
_RUNNER = "runner"
_LOCATION = re.compile(r"(?:^|/)((?:core|methods|boards)/\w+|beatstream)\.[ch]:")


def instructions_by_stage(board: Board, folder: Path) -> collections.Counter[str]:
    """Emulate the image in `folder`, and count by the source file that each instruction is from."""
    stage_at = _stages_by_address(folder)
    counts: collections.Counter[str] = collections.Counter()
    caller = _RUNNER
    known: dict[tuple[str, tuple[int, ...]], tuple[str, collections.Counter[str]]] = {}
    runs: collections.Counter[tuple[str, tuple[int, ...]]] = collections.Counter()
    for block in executed_blocks(board, folder):
        key = (caller, block)
        if key not in known:
            shares: collections.Counter[str] = collections.Counter()
            for address in block:
                caller = stage_at.get(address, caller)
                shares[caller] += 1
            known[key] = (caller, shares)
        caller = known[key][0]
        runs[key] += 1
    for key, times in runs.items():
        counts.update({stage: times * share for stage, share in known[key][1].items()})
    del counts[_RUNNER]
    return counts


def executed_blocks(board: Board, folder: Path) -> Iterator[tuple[int, ...]]:
    """The addresses of the instructions of each block, as often as it runs."""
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


def _parse_log(lines: Iterable[str]) -> Iterator[tuple[int, ...]]:
    """A block is listed once, when it is translated, just before its first `Trace` line."""
    blocks: dict[str, tuple[int, ...]] = {}
    listed: list[int] = []
    for line in lines:
        if line.startswith("Trace"):
            if listed:
                blocks[line], listed = tuple(listed), []
            yield blocks[line]
        elif line.startswith("0x"):
            listed.append(int(line.partition(":")[0], 16))


def _stages_by_address(folder: Path) -> dict[int, str]:
    listing = run_tool(["arm-none-eabi-objdump", "-d", IMAGE], folder)
    addresses = re.findall(r"^ +([0-9a-f]+):\t", listing, re.MULTILINE)
    lines = run_tool(["arm-none-eabi-addr2line", "-a", "-i", "-e", IMAGE, *addresses], folder)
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
