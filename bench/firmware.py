"""The C port on emulated boards: memory, instructions, and the costs that `replay --device` uses.

The counts are exact, so they depend on the compiler but not on the host or its load.
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from bench.firmware_loads import BUDGET, RECORD, STRESSES, record_frames
from bench.publish import ROOT, fill, save, table
from firmware_sim.toolchain.boards import BOARDS, Board
from firmware_sim.toolchain.runs import Costs, Run, build_runner
from firmware_sim.toolchain.sources import PORTED
from firmware_sim.toolchain.stages import Execution
from firmware_sim.toolchain.tools import COMPILER, EMULATOR, require_tools, run_tool
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.engine import FLUSH_FRAMES
from stream.core.state import CORE
from stream.io.datasets import resolve_set
from stream.methods import DEFAULT, get_method
from stream.models import choose_model

OSEA = dict(zip(BUDGET, (13_400, 16_400, 1_316_000, 1_134_000), strict=True))
"""Version 2.0 on the first lead of the record's first five minutes: -O2, soft float, QEMU."""
COSTS_FILE = ROOT / "firmware_sim" / "costs.json"
COSTS_VERSION = 1
REPLAYED_S = 20
WARM_UP_S = 60
PROFILED_S = 60
COLUMNS = ("RAM, bytes", "flash, bytes", "instructions a second", "worst call")


def measure(board: Board, folder: Path, frames: Array) -> Costs:
    run = Run(folder, frames.shape[1])
    run.append(frames)
    run.emulate(board)
    return run.costs()


def replayed_stretch(costs: Costs) -> dict[str, Any]:
    """The whole seconds around the worst call after the warm-up."""
    pushes = costs.pushes
    worst = WARM_UP_S + int(pushes[WARM_UP_S * RATE :].argmax()) // RATE
    start = min(max(worst - REPLAYED_S // 2, WARM_UP_S), len(pushes) // RATE - REPLAYED_S)
    return {
        "source": f"{RECORD}, {REPLAYED_S} s from {start // 60:02}:{start % 60:02}",
        "leads": 2,
        "calls": pushes[start * RATE : (start + REPLAYED_S) * RATE].tolist(),
    }


def stage_costs(board: Board, folder: Path, frames: Array) -> dict[str, int]:
    Run(folder, 2).append(frames[: PROFILED_S * RATE])
    seconds = PROFILED_S + FLUSH_FRAMES / RATE
    counts = Execution(board, folder).instructions_by_stage()
    return {stage: round(count / seconds) for stage, count in counts.most_common()}


def measure_all() -> tuple[dict[str, Any], dict[str, Any]]:
    """The results, and the stretches for costs.json."""
    record = record_frames()
    stresses = {name: make() for name, make in STRESSES.items()}
    results: dict[str, Any] = {"boards": {name: {} for name in BOARDS}}
    stretches: dict[str, Any] = {name: {} for name in BOARDS}
    for name, board in BOARDS.items():
        for method in PORTED:
            with tempfile.TemporaryDirectory() as place:
                folder = Path(place)
                build_runner(choose_model(method, None), board, folder)
                costs = measure(board, folder, record)
                stretches[name][method] = replayed_stretch(costs)
                own: dict[str, Any] = {"record": costs.summary()}
                results["boards"][name][method] = own
                own["stresses"] = {
                    stress: measure(board, folder, frames).summary()
                    for stress, frames in stresses.items()
                }
                if name == "m4":
                    own["stages"] = stage_costs(board, folder, record)
                if (name, method) == ("m4", DEFAULT):
                    results["as_osea"] = measure(board, folder, record[: 300 * RATE, :1]).summary()
                    results["mitdb"] = {
                        Path(spec).stem: measure(board, folder, record_frames(spec)).summary()
                        for spec in resolve_set("mitdb")
                    }
    return results, stretches


def figures(summary: dict[str, int]) -> list[str]:
    return [f"{summary[key]:,}" for key in BUDGET]


def budget_table(results: dict[str, Any]) -> str:
    own = results["boards"]["m4"][DEFAULT]
    records = list(results["mitdb"].values())
    median = {key: round(np.median([each[key] for each in records])) for key in BUDGET}
    largest = {key: max(each[key] for each in records) for key in BUDGET}
    rows = {
        "**budget**": BUDGET,
        RECORD: own["record"],
        f"median of the {len(records)} MIT-BIH records": median,
        "the largest of each among them": largest,
        **own["stresses"],
        f"one lead, first 5 minutes of {RECORD}": results["as_osea"],
        "OSEA 2.0 on the same (RAM without stack)": OSEA,
    }
    return table(("", *COLUMNS), ([name, *figures(row)] for name, row in rows.items()))


def methods_table(results: dict[str, Any]) -> str:
    rows = []
    for method in PORTED:
        for name in reversed(BOARDS):
            own = results["boards"][name][method]
            stressed = max(each["worst_call_instructions"] for each in own["stresses"].values())
            rows.append([f"`{method}`", name, *figures(own["record"]), f"{stressed:,}"])
    return table(("method", "board", *COLUMNS, "worst call under stress"), rows)


def stages_table(results: dict[str, Any]) -> str:
    costs = [results["boards"]["m4"][method]["stages"] for method in PORTED]
    stages = dict.fromkeys(stage for own in costs for stage in own)
    rows = (
        [f"`{stage}`", *(f"{own[stage]:,}" if stage in own else "" for own in costs)]
        for stage in stages
    )
    return table(("stage", *(f"`{method}`" for method in PORTED)), rows)


def memory_table(results: dict[str, Any]) -> str:
    own = results["boards"]["m4"][DEFAULT]["record"]
    model = choose_model(DEFAULT, None)
    holds = {
        "leads": "each lead's filters and trace",
        "bank": "the templates, and the slopes around one beat",
        "beats": "beats that wait for their labels",
        "detector": "candidates that wait to be settled",
        "qualities": "each lead's envelope and activity",
        "features": "the feature vector being scored",
    }
    parts = [("RAM", f"`core.{name}`: {text}", CORE[name].itemsize) for name, text in holds.items()]
    parts += [
        ("RAM", "the rest of `core`", CORE.itemsize - sum(size for _, _, size in parts)),
        ("RAM", "`state`: the method's own", get_method(DEFAULT).state.itemsize),
        ("RAM", "stack, measured", own["stack_bytes"]),
        ("flash", "code, with what it takes from libgcc and libc", own["code_bytes"]),
        ("flash", "the detector's weights", model.detector.nbytes),
        ("flash", "the method's weights", model.parameters.nbytes),
        (
            "flash",
            "tables",
            own["constant_bytes"] - model.detector.nbytes - model.parameters.nbytes,
        ),
    ]
    return table(("in", "what", "bytes"), ([*part[:2], f"{part[2]:,}"] for part in parts))


def main() -> None:
    require_tools()
    results, stretches = measure_all()
    compiler = run_tool([COMPILER, "-dumpversion"], ROOT).strip()
    emulator = run_tool([EMULATOR, "--version"], ROOT).split()[3]
    results["tools"] = f"{COMPILER} {compiler} with `-O2 -flto`, and QEMU {emulator}"
    save("firmware", results)
    document = {"version": COSTS_VERSION, "boards": stretches}
    COSTS_FILE.write_text(json.dumps(document, separators=(",", ":")) + "\n")
    fill("porting", "firmware-tools", f"Measured with {results['tools']}.")
    fill("porting", "firmware-budget", budget_table(results))
    fill("porting", "firmware-methods", methods_table(results))
    fill("porting", "firmware-stages", stages_table(results))
    fill("porting", "firmware-memory", memory_table(results))


if __name__ == "__main__":
    main()
