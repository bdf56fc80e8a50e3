"""The C port on emulated boards: memory, instructions, and the costs that `replay --device` uses.

The counts are exact, so they depend on the compiler but not on the host or its load.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

from bench.firmware import tables
from bench.firmware.builds import Builds
from bench.firmware.functions import profile
from bench.firmware.loads import (
    BLOCK,
    BUDGET,
    RECORD,
    STRESSES,
    WITH_RESAMPLER,
    Case,
    Limits,
    record_for,
    record_frames,
)
from bench.publish import ROOT, save
from firmware_sim import cost_file
from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.emulation.runs import Costs
from firmware_sim.toolchain.export import export
from firmware_sim.toolchain.tools import ARM, RISCV, run_tool
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.quality import TICK
from stream.core.engine import FLUSH_FRAMES
from stream.io.datasets import resolve_set
from stream.methods import DEFAULT, NAMES
from stream.models import choose_model

OSEA = {
    "ram_bytes": 14_300,
    "flash_bytes": 13_200,
    "instructions_per_second": 149_000,
    "worst_call_instructions": 89_000,
}
"""Version 2.0, in single precision on the M4's FPU, from a separate build counted by our runner."""
COSTS_FILE = ROOT / "firmware_sim" / "costs.json"
FIVE_MINUTES = 300 * RATE
REPLAYED_S = 20
WARM_UP_S = 60
RATES = (128, 250, RATE, 500, 1000, 2000)
PROFILED_S = {"m4": 12, "m0": 4}
"""QEMU's log is slow, and on the M0 only its ratios are used."""


def replayed_stretch(builds: Builds, case: Case, record: Array, costs: Costs) -> dict[str, Any]:
    """The whole seconds around the worst call after the warm-up."""
    pushes = costs.pushes
    worst = WARM_UP_S + int(pushes[WARM_UP_S * RATE :].argmax()) // RATE
    start = min(max(worst - REPLAYED_S // 2, WARM_UP_S), len(pushes) // RATE - REPLAYED_S)
    first, end = start * RATE, (start + REPLAYED_S) * RATE
    stretch = {
        "source": f"{RECORD}, {REPLAYED_S} s from {start // 60:02}:{start % 60:02}",
        "leads": 2,
        "calls": cost_file.pack_calls(pushes[first:end].tolist()),
    }
    if case.method != DEFAULT:
        return stretch
    # Blocks of two lengths tell what a call costs apart from its frames.
    ticks, blocks = (
        builds.measure(case._replace(block=size), record[:end]).pushes[first // size :]
        for size in (TICK, BLOCK)
    )
    call = round((ticks.sum() - blocks.sum()) / (len(ticks) - len(blocks)))
    return stretch | {"ticks": cost_file.pack_calls((ticks - call).tolist()), "block_call": call}


def measure_method(builds: Builds, case: Case, record: Array, stresses: dict[str, Array]) -> Any:
    """Its results, and on a Cortex-M its entry for costs.json. The default gets longer signals."""
    is_default = case.method == DEFAULT
    costs = builds.measure(case, record if is_default else record[:FIVE_MINUTES])
    own: dict[str, Any] = {"record": costs.summary()}
    own["stresses"] = {
        name: builds.measure(case, frames if is_default else frames[: 30 * RATE]).summary()
        for name, frames in stresses.items()
    }
    if case.board not in PROFILED_S:
        return own, None
    frames = record[: PROFILED_S[case.board] * RATE]
    execution, seconds = builds.execution(case, frames), (len(frames) + FLUSH_FRAMES) / RATE
    counts = execution.instructions_by_stage()
    if case.board == "m4":
        own["stages"] = {stage: round(count / seconds) for stage, count in counts.most_common()}
    own["timing"] = {"instructions": counts.total(), **execution.timing()._asdict()}
    return own, own["timing"] | replayed_stretch(builds, case, record, costs)


def self_test_flash(folder: Path) -> dict[str, int]:
    """Of selftest.c alone on the Cortex-M4: its code, its signal and what it compares with."""
    export(choose_model(DEFAULT, None), folder)
    sizes = {}
    for name, flags in (("checksums", []), ("full vectors", ["-DBS_FULL_VECTORS"])):
        command = [ARM.compiler, *BOARDS["m4"].target, "-Os", *flags]
        run_tool([*command, "-c", "selftest/selftest.c"], folder)
        sizes[name] = int(run_tool([f"{ARM.prefix}size", "selftest.o"], folder).split()[6])
    return sizes


def measure_limited(builds: Builds, limits: Limits) -> dict[str, Any]:
    cases = {name: case for name, (case, _) in limits.items()}
    return {name: builds.measure(case, record_for(case)).summary() for name, case in cases.items()}


def measure_rates(builds: Builds) -> dict[str, Any]:
    """For two leads and for one, over a minute."""
    cases = {str(rate): [Case(leads, rate) for leads in (2, 1)] for rate in RATES}
    return {
        rate: [builds.measure(case, record_for(case, 60)).summary() for case in pair]
        for rate, pair in cases.items()
    }


def measure_all(builds: Builds) -> tuple[dict[str, Any], dict[str, Any]]:
    """The results, and the entries of costs.json."""
    record, stresses = record_frames(), {name: make() for name, make in STRESSES.items()}
    results: dict[str, Any] = {"boards": {}, "osea": OSEA}
    results["budget"] = measure_limited(builds, BUDGET | WITH_RESAMPLER)
    entries: dict[str, Any] = {}
    for board in BOARDS:
        for method in NAMES:
            own, entry = measure_method(builds, Case(board=board, method=method), record, stresses)
            results["boards"].setdefault(board, {})[method] = own
            if entry:
                entries.setdefault(board, {})[method] = entry
    for name, row in (("as_osea", "one lead"), ("as_osea_no_rhythms", "one lead, no rhythms")):
        case = BUDGET[row][0]
        results[name] = builds.measure(case, record[:FIVE_MINUTES]).summary()
    results["rates"] = measure_rates(builds)
    results["mitdb"] = {
        Path(spec).stem: builds.measure(Case(), record_frames(spec)[: 120 * RATE]).summary()
        for spec in resolve_set("mitdb")
    }
    return results, entries


def tool_versions() -> str:
    arm, riscv = (run_tool([each.compiler, "-dumpversion"], ROOT).strip() for each in (ARM, RISCV))
    emulator = run_tool([ARM.emulator, "--version"], ROOT).split()[3]
    return f"{ARM.compiler} {arm}, {RISCV.compiler} {riscv} and QEMU {emulator}"


def publish(builds: Builds, place: Path) -> None:
    RISCV.require()
    results, entries = measure_all(builds)
    results["self_test"] = self_test_flash(place / "export")
    results["tools"] = tool_versions()
    save("firmware", results)
    document = {"version": cost_file.VERSION, "boards": entries}
    COSTS_FILE.write_text(json.dumps(document, indent=1) + "\n")
    tables.fill_all(results)


def main() -> None:
    limits = BUDGET | WITH_RESAMPLER
    parser = argparse.ArgumentParser("python -m bench.firmware", description=__doc__)
    rows: dict[str, Any] = {"metavar": "ROW", "choices": limits}
    parser.add_argument("--budget", nargs="*", help="only print the budget, or these rows", **rows)
    parser.add_argument("--profile", help="only print a row's costs by function", **rows)
    parser.add_argument("--model", type=Path, help="with either, a model of the default method")
    asked = parser.parse_args()
    if asked.model and asked.budget is None and not asked.profile:
        parser.error("--model goes with --budget or --profile")
    ARM.require()
    with tempfile.TemporaryDirectory() as place:
        builds = Builds(Path(place), asked.model)
        if asked.profile:
            print(profile(builds, limits[asked.profile][0]))
        if asked.budget is not None:
            chosen = {name: limits[name] for name in asked.budget or BUDGET}
            print(tables.beside_limits(measure_limited(builds, chosen), chosen))
        elif not asked.profile:
            publish(builds, Path(place))


if __name__ == "__main__":
    main()
