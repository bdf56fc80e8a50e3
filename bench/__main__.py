"""Run every benchmark, or those named, each in a process of its own."""

import subprocess
import sys

BENCHMARKS = (
    "folds",
    "accuracy",
    "crossvalidation",
    "healthy",
    "hard_cases",
    "detection",
    "ventricular",
    "atrial",
    "runs",
    "firmware",
    "host",
    "host.peers",
    "host.cohort",
    "host.long_files",
    "paced",
    "analysis.hindsight",
    "analysis.methods",
    "analysis.variability",
    "analysis.spectra",
    "analysis.delineation",
    "analysis.scale",
    "analysis.measuring",
    "analysis.report",
    "analysis.review",
    "analysis.review_picture",
    "monitor_picture",
    "headline",
    "papers",
    "training.ablation",
    "training.detector_sizes",
    "training.seeds",
)
"""In an order that works: `folds` trains what others score, and `headline` reads their results."""
TOOLS = ("manifest", "analysis.fit_atria", "analysis.delineation.fit", "papers.choices")
"""These fit or choose a part of the product, and so are never run with the benchmarks."""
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
