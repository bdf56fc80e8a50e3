"""The programs that build and emulate the port."""

import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stream.errors import InputError


@dataclass(frozen=True)
class Toolchain:
    prefix: str
    emulator: str
    install: str
    library_file: str
    """What the compiler finds only if its C library is installed."""

    @property
    def compiler(self) -> str:
        return f"{self.prefix}gcc"

    def require(self) -> None:
        if missing := [name for name in (self.compiler, self.emulator) if not shutil.which(name)]:
            raise InputError(f"cannot find {' or '.join(missing)}; {self.install}")
        # The compiler prints the bare name of a file that it cannot find.
        found = run_tool([self.compiler, f"-print-file-name={self.library_file}"], Path())
        if found.strip() == self.library_file:
            raise InputError(f"{self.compiler} has no C library; {self.install}")


ARM = Toolchain(
    "arm-none-eabi-",
    "qemu-system-arm",
    "run `sudo apt-get install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm` "
    "(macOS: `brew install qemu gcc-arm-embedded`)",
    "libc.a",
)
RISCV = Toolchain(
    "riscv64-unknown-elf-",
    "qemu-system-riscv32",
    "run `sudo apt-get install gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf "
    "qemu-system-misc`",
    "picolibc.specs",
)
COMPILER, EMULATOR = ARM.compiler, ARM.emulator


class ToolError(InputError):
    """A tool failed. The message has its most telling line, and a note has all it printed."""


def run_tool(command: Sequence[str | Path], folder: Path) -> str:
    """Run it in `folder`, and return its standard output."""
    done = subprocess.run(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        lines = [line for line in done.stderr.splitlines() if "warning:" not in line]
        telling = [line for line in lines if "error" in line.lower() or "overflowed" in line]
        cause = [*telling, *lines, f"exit status {done.returncode}"][0].strip()
        error = ToolError(
            f"{Path(command[0]).name} failed ({cause}); "
            "check the tool's installation and the free space for temporary files"
        )
        error.add_note(done.stdout + done.stderr)
        raise error
    return done.stdout
