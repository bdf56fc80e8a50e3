"""The emulated boards, and building an image for one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from firmware_sim.toolchain.tools import COMPILER, EMULATOR, run_tool
from stream.errors import InputError

BOARD_FILES = Path(__file__).parent.parent / "boards"
WARNINGS = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow")
IMAGE = "image.elf"

_OPTIMISATION = ("-O2", "-g", "-ffreestanding", "-ffunction-sections", "-fdata-sections")


@dataclass(frozen=True)
class Board:
    name: str
    processor: str
    machine: str
    """QEMU's name for it."""

    def build(
        self,
        folder: Path,
        sources: Sequence[str],
        program: Sequence[Path],
        flags: Sequence[str] = (),
    ) -> None:
        """Link IMAGE in `folder` from the port's `sources` there and a program around them.

        The program stays out of link-time optimisation, so that none of the port moves into it.
        """
        common = [COMPILER, f"-mcpu={self.processor}", "-mthumb", "-mfloat-abi=soft"]
        common += [*WARNINGS, *_OPTIMISATION, "-I.", f"-I{BOARD_FILES}", *flags]
        objects = []
        for source in (BOARD_FILES / "cortex_m.c", *program):
            objects.append(f"board_{source.stem}.o")
            run_tool([*common, "-c", source, "-o", objects[-1]], folder)
        linking = ["-nostartfiles", f"-L{BOARD_FILES}", f"-T{self.name}.ld", "-Wl,--gc-sections"]
        run_tool([*common, "-flto", *linking, *objects, *sources, "-o", IMAGE], folder)

    def command(self, timed: bool = True) -> list[str]:
        """Runs IMAGE. If timed, each instruction takes 256 ns, so the board's timer counts them."""
        return [
            *(EMULATOR, "-M", self.machine, "-kernel", IMAGE, "-semihosting"),
            *("-nic", "none", "-display", "none", "-monitor", "none", "-serial", "none"),
            *(("-icount", "shift=8,sleep=off") if timed else ()),
        ]


BOARDS = {
    "m0": Board("m0", "cortex-m0", "microbit"),
    "m4": Board("m4", "cortex-m4", "mps2-an386"),
}


def get_board(name: str) -> Board:
    if name not in BOARDS:
        raise InputError(f"unknown board {name!r}: choose {' or '.join(BOARDS)}")
    return BOARDS[name]
