"""Where one build's flash and instructions go, by source file and by function."""

import re
from collections import Counter

from bench.firmware.builds import Builds
from bench.firmware.loads import Case, record_for
from bench.publish import table
from firmware_sim.toolchain.emulation.boards import BOARDS, IMAGE
from firmware_sim.toolchain.tools import run_tool
from stream.core.arithmetic.fixed import RATE
from stream.core.engine import FLUSH_FRAMES

_CONSTANT = re.compile(r"^\w+ (\w+) [rR] (\w+)", re.MULTILINE)
_SECONDS = 60
"""From the record's start, since QEMU's log is slow. Its heart is faster there than later."""


def profile(builds: Builds, case: Case) -> str:
    frames = record_for(case, _SECONDS)
    execution, seconds = builds.execution(case, frames), _SECONDS + FLUSH_FRAMES / RATE
    sizes, counts = execution.bytes_by_function(), execution.instructions_by_function()
    file_sizes: Counter[str] = Counter()
    for function, size in sizes.items():
        file_sizes[function.file] += size
    stages = execution.instructions_by_stage()
    symbols = run_tool([f"{BOARDS[case.board].tools.prefix}nm", "-S", IMAGE], builds.folder(case))
    constants = Counter({name: int(size, 16) for size, name in _CONSTANT.findall(symbols)})
    columns = "bytes of code", f"instructions a second, in the first {_SECONDS} s"
    by_function = ([*key, size, round(counts[key] / seconds)] for key, size in sizes.most_common())
    by_file = ([key, size, round(stages[key] / seconds)] for key, size in file_sizes.most_common())
    tables = (
        table(("file", "function", *columns), by_function),
        table(("file", columns[0], f"{columns[1]}, with its share of `fixed`"), by_file),
        table(("constant", "bytes"), constants.most_common()),
    )
    return "\n\n".join(tables)
