"""Run every benchmark, or those named, each in a process of its own."""

import subprocess
import sys

BENCHMARKS = (
    "folds",
    "accuracy",
    "crossvalidation",
    "healthy",
    "detection",
    "ventricular",
    "atrial",
    "variability",
    "runs",
    "firmware",
    "host",
    "headline",
    "paced",
    "long_files",
    "report",
    "monitor_picture",
    "papers",
    "ablation",
)
FLAGS = {"ventricular": ["--ds2"], "atrial": ["--held-out"]}
"""Without these, a benchmark leaves out the sets that are for reporting only."""


def main() -> None:
    for name in sys.argv[1:] or BENCHMARKS:
        if name not in BENCHMARKS:
            raise SystemExit(f"unknown benchmark {name}: choose from {', '.join(BENCHMARKS)}")
        print(f"== {name}", flush=True)
        subprocess.run([sys.executable, "-m", f"bench.{name}", *FLAGS.get(name, ())], check=True)


if __name__ == "__main__":
    main()
