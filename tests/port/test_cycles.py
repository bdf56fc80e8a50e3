"""The cycle model, on sequences whose timing Arm's manuals give."""

import pytest

from firmware_sim.toolchain.emulation.cycles import Instruction, block_timing


def timing(board, code, jumps=False):
    block = [Instruction(2, *line.strip().split(" ", 1)) for line in code.split(";")]
    return block_timing(board, block, jumps)


@pytest.mark.parametrize(
    ("board", "code", "jumps", "cycles"),
    [
        ("m0", "adds r0, #1; muls r0, r1", False, 2),
        ("m0", "ldrsh r0, [r1, r2]; str r0, [r3, #4]", False, 4),
        ("m0", "bne 100", False, 1),
        ("m0", "bne 100", True, 3),
        ("m0", "bls 100", False, 1),
        ("m0", "bl 100", False, 4),
        ("m0", "push {r4, r5, lr}", False, 4),
        ("m0", "pop {r4, r5, pc}", True, 6),
        ("m4", "ldr r0, [r1]; ldr r1, [r2]", False, 3),
        ("m4", "ldr r0, [r1, r2]; str r0, [r3, #20]", False, 3),
        ("m4", "ldr r0, [r1, r5]; ldr r1, [r2]; ldr r2, [r3, #4]", False, 4),
        ("m4", "ldr ip, [r1]; ldrsh r1, [ip, #2]", False, 4),
        ("m4", "strh r0, [r1, r2, lsl #1]", False, 2),
        ("m4", "ldrd r0, r1, [r2]; smlad r3, r0, r1, r3", False, 4),
        ("m4", "it gt; sdivgt r0, r0, r1", False, 8),
        ("m4", "cbz r0, 100", True, 3),
    ],
)
def test_cycles(board, code, jumps, cycles):
    assert timing(board, code, jumps).cycles == cycles


def test_flash_is_waited_for_at_literals_and_jumps():
    assert timing("m4", "ldr r0, [pc, #8]; ldr r1, [r0]; bx lr").flash_waits == 2
