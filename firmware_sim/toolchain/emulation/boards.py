"""The emulated boards, and building an image for one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from firmware_sim.toolchain.tools import ARM, RISCV, Toolchain, run_tool
from stream.errors import InputError

BOARD_FILES = Path(__file__).parents[2] / "boards"
WARNINGS = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow")
IMAGE = "image.elf"

_OPTIMISATION: tuple[str, ...] = (
    "-O2",
    "-g",
    "-ffreestanding",
    "-ffunction-sections",
    "-fdata-sections",
)
# Early scheduling only spills registers on these processors, and alignment only pads.
_OPTIMISATION += ("-fno-schedule-insns", "-fno-align-functions", "-fno-align-loops")
# These passes copy code, or hold more values than there are registers.
_OPTIMISATION += ("-fno-tree-vectorize", "-fno-tree-scev-cprop", "-fno-tree-pre")
_OPTIMISATION += ("-fno-tree-reassoc", "-fno-thread-jumps", "-fno-caller-saves")
_OPTIMISATION += ("-fno-tree-dominator-opts", "-fno-tree-loop-im", "-fno-ssa-phiopt")
_OPTIMISATION += ("-fira-region=one", "--param=max-completely-peel-times=0")


@dataclass(frozen=True)
class Board:
    name: str
    processor: str
    machine: str
    """QEMU's name for it."""
    tools: Toolchain
    target: tuple[str, ...]
    """The compiler's flags for the processor."""
    startup: str
    shift: int
    """An instruction takes 2**shift ns when timed, so that the board's timer resolves each."""
    machine_flags: tuple[str, ...] = ()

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
        common = [self.tools.compiler, *self.target, *WARNINGS, *_OPTIMISATION]
        common += ["-I.", f"-I{BOARD_FILES}", *flags]
        objects = []
        for source in (BOARD_FILES / "bare_metal.c", BOARD_FILES / self.startup, *program):
            objects.append(f"board_{source.stem}.o")
            run_tool([*common, "-c", source, "-o", objects[-1]], folder)
        linking = ["-nostartfiles", f"-L{BOARD_FILES}", f"-T{self.name}.ld", "-Wl,--gc-sections"]
        run_tool([*common, "-flto", *linking, *objects, *sources, "-o", IMAGE], folder)

    def command(self, timed: bool = True) -> list[str]:
        """Runs IMAGE. If timed, the board's timer counts instructions."""
        return [
            *(self.tools.emulator, "-M", self.machine, *self.machine_flags),
            *("-kernel", IMAGE, "-semihosting"),
            *("-nic", "none", "-display", "none", "-monitor", "none", "-serial", "none"),
            *(("-icount", f"shift={self.shift},sleep=off") if timed else ()),
        ]


def _cortex_m(name: str, machine: str) -> Board:
    target = (f"-mcpu=cortex-{name}", "-mthumb", "-mfloat-abi=soft")
    return Board(name, f"cortex-{name}", machine, ARM, target, "cortex_m.c", shift=8)


_RV32 = ("--specs=picolibc.specs", "-march=rv32imac", "-mabi=ilp32")
BOARDS = {
    "m0": _cortex_m("m0", "microbit"),
    "m4": _cortex_m("m4", "mps2-an386"),
    "rv32": Board("rv32", "rv32imac", "virt", RISCV, _RV32, "riscv.c", 0, ("-bios", "none")),
}


def get_board(name: str) -> Board:
    if name not in BOARDS:
        raise InputError(f"unknown board {name!r}: choose one of {', '.join(BOARDS)}")
    return BOARDS[name]
