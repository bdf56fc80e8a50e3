"""How long `beatstream measure` takes on a day, and measuring again after an edit."""

import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.analysis.report import FS, write_day
from bench.publish import fill, hardware, save, table
from stream import BeatStream, analyse

_COMMAND = "import sys; from stream.cli.app import main; sys.exit(main())"


def main() -> None:
    BeatStream(FS)  # compiles, if nothing has yet
    with TemporaryDirectory() as folder:
        day = write_day(Path(folder))
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", _COMMAND, "measure", day, "--out", folder], check=True
        )
        seconds, usage = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        analysis, calls = analyse(day), []
        for sample in analysis.sample[[1000, 2000]]:
            analysis.relabel([sample], "V")
            began = time.perf_counter()
            analysis.measures()
            calls.append(time.perf_counter() - began)
    results = {
        "the command, s": round(seconds, 1),
        "its processor time, s": round(usage.ru_utime + usage.ru_stime, 1),
        "its peak memory, MB": round(usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 977)),
        "`measures()` alone, s": round(calls[0], 1),
        "again after an edit, s": round(calls[1], 2),
    }
    save("measuring", {"hardware": hardware(), **results})
    figures = table(["recording", *results], [["24 hours, two leads at 360 Hz", *results.values()]])
    fill("measures", "day", f"{figures}\n\n`python -m bench.analysis.measuring` on {hardware()}.")


if __name__ == "__main__":
    main()
