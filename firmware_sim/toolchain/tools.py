"""The programs that build and emulate the port."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from stream.errors import InputError

COMPILER = "arm-none-eabi-gcc"
EMULATOR = "qemu-system-arm"

_INSTALL = (
    "run `sudo apt-get install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm` "
    "(macOS: `brew install qemu gcc-arm-embedded`)"
)


class ToolError(InputError):
    """A tool failed. The message has its most telling line, and a note has all it printed."""


def require_tools() -> None:
    if missing := [name for name in (COMPILER, EMULATOR) if shutil.which(name) is None]:
        raise InputError(f"cannot find {' or '.join(missing)}; {_INSTALL}")
    # The compiler prints the bare name of a file that it cannot find.
    if run_tool([COMPILER, "-print-file-name=libc.a"], Path()).strip() == "libc.a":
        raise InputError(f"{COMPILER} has no C library; {_INSTALL}")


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
