"""A model of the cycles that Thumb instructions take, from Arm's published timings.

The figures are those of the instruction set summaries in the Cortex-M0's and the Cortex-M4's
technical reference manuals, which hold for memory without wait states. Where they give a range, the
model takes its middle. The Cortex-M0 is taken to have the single-cycle multiplier.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

REFILL = 2
"""Cycles to refill the pipeline after a jump: exact on the M0, and 1 to 3 on the M4."""
DIVISION = 7
"""2 to 12, by the operands."""

_CONDITION = "(eq|ne|cs|cc|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
_SINGLE = re.compile(rf"(ldr|str)(s?[bh])?{_CONDITION}")
_ALWAYS_JUMPS = ("b", "bl", "bx", "blx", "tbb", "tbh")


class Instruction(NamedTuple):
    size: int
    mnemonic: str
    """Without `.n` or `.w`."""
    operands: str


class Timing(NamedTuple):
    cycles: int
    flash_waits: int
    """Reads of flash that no prefetch hides: a jump's target, and a literal or a jump table."""


def block_timing(board: str, block: Sequence[Instruction], jumps: bool) -> Timing:
    """Of instructions that run in a row. `jumps`: the next to run is not the next in memory."""
    jumps = jumps or block[-1].mnemonic in _ALWAYS_JUMPS
    rule = {"m0": _on_m0, "m4": _on_m4}[board]
    cycles = sum(map(rule, block, [None, *block]))
    literals = sum("[pc" in each.operands for each in block)
    return Timing(cycles + REFILL * jumps, literals + jumps)


def _listed_registers(instruction: Instruction) -> int:
    """Of PUSH, POP, LDM and STM, which the disassembler lists one by one; 0 for any other."""
    listed = instruction.operands.partition("{")[2]
    return listed.count(",") + 1 if listed else 0


def _on_m0(instruction: Instruction, previous: Instruction | None) -> int:
    if instruction.mnemonic == "bl" or _SINGLE.fullmatch(instruction.mnemonic):
        return 2
    return 1 + _listed_registers(instruction)


def _on_m4(instruction: Instruction, previous: Instruction | None) -> int:
    mnemonic, address = instruction.mnemonic, instruction.operands.partition("[")[2]
    if mnemonic.startswith(("sdiv", "udiv")):
        return DIVISION
    if mnemonic.startswith(("ldrd", "strd")):
        return 3
    if mnemonic in ("tbb", "tbh"):
        return 2
    if not _SINGLE.fullmatch(mnemonic):
        return 1 + _listed_registers(instruction)
    registers = re.findall(r"\b[a-z]\w\d?\b", address.replace("lsl", ""))
    if mnemonic.startswith("str") and len(registers) == 1:
        return 1  # the write buffer takes a store with an immediate offset
    # It overlaps a load just before it, unless that load gives its address.
    if previous and previous.mnemonic.startswith("ldr") and _SINGLE.fullmatch(previous.mnemonic):
        return 2 if previous.operands.partition(",")[0] in registers else 1
    return 2
