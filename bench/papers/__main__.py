"""`python -m bench.papers [--only protocols|streaming]` fills docs/methods.md and docs/methods/."""

import argparse
import json
import math
from collections.abc import Mapping

from bench.papers import ar_centroid, reject_svm, rr_lda, similarity, streaming, waveshape_lda
from bench.papers.tables import side_by_side
from bench.publish import RESULTS, fill, hardware, save

PAGE = "methods"
PAPERS = {
    "rr-lda": rr_lda,
    "ar-centroid": ar_centroid,
    "similarity": similarity,
    "waveshape-lda": waveshape_lda,
    "reject-svm": reject_svm,
}


def publish(page: str, prefix: str, tables: Mapping[str, str]) -> None:
    for name, markdown in tables.items():
        fill(page, f"{prefix}-{name}", markdown)


def defined(figures: Mapping[str, float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in figures.items() if not math.isnan(value)}


def run_protocols() -> dict[str, dict[str, float]]:
    headlines = {}
    for method, paper in PAPERS.items():
        findings = paper.run()
        publish(f"{PAGE}/{method}", method, findings.tables)
        headlines[method] = defined(findings.headline)
    return headlines


def run_streaming() -> dict[str, object]:
    results = {method: streaming.run(method) for method in PAPERS}
    publish(PAGE, "streaming", streaming.summary(results))
    for method, result in results.items():
        publish(f"{PAGE}/{method}", method, result.tables)
    return {
        method: {
            "headline": defined(result.headline),
            "ec57": {name: defined(row) for name, row in result.variants.items()},
            "cost": defined(result.cost),
        }
        for method, result in results.items()
    }


def main() -> None:
    parts = {"protocols": run_protocols, "streaming": run_streaming}
    parser = argparse.ArgumentParser(prog="python -m bench.papers")
    parser.add_argument("--only", choices=parts, help="keep the other part's last results")
    only = parser.parse_args().only
    saved = RESULTS / "papers.json"
    results = json.loads(saved.read_text()) if saved.exists() else {}
    for name, run in parts.items():
        if only in (None, name) or name not in results:
            results[name] = run()
    save("papers", results | {"version": 1, "hardware": hardware()})

    for method, paper in PAPERS.items():
        columns = {
            "Paper": paper.PAPER,
            "Ours, its protocol": results["protocols"][method],
            "Ours, streaming": results["streaming"][method]["headline"],
        }
        fill(f"{PAGE}/{method}", method, side_by_side(columns))
    fill(PAGE, "hardware", f"Last run on: {hardware()}.")


if __name__ == "__main__":
    main()
