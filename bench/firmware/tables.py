"""The tables of docs/costs.md, from what `bench.firmware` measured."""

from typing import Any

import numpy as np

from bench.firmware.loads import BUDGET, FIGURES, LOAD, RECORD, WITH_RESAMPLER, WORST, Limits
from bench.publish import fill, table
from firmware_sim.toolchain.export.choices import Choices
from firmware_sim.toolchain.export.packing import packed_bytes
from stream.methods import DEFAULT, NAMES, get_method
from stream.models import choose_model

Results = dict[str, Any]

COLUMNS = ("RAM, bytes", "flash, bytes", "instructions a second", "worst call")
BOARD_ORDER = ("m4", "m0", "rv32")
_LEAST_STAGE = 3000
_HOLDS = {
    "leads": "each lead's filters and trace",
    "bank": "the templates",
    "beats": "beats that wait for their labels",
    "detector": "candidates that wait to be settled",
    "qualities": "each lead's envelope and activity",
    "features": "scratch space for every job",
}
_RHYTHM_FIELDS = ("intervals", "atrial", "ventricular", "rhythm")


def _figures(summary: dict[str, int]) -> list[str]:
    return [f"{summary[key]:,}" for key in FIGURES]


def _rows_of_figures(rows: dict[str, dict[str, int]]) -> str:
    return table(("", *COLUMNS), ([name, *_figures(row)] for name, row in rows.items()))


def beside_limits(summaries: Results, limited: Limits) -> str:
    def cell(reached: int, limit: int | None) -> str:
        if limit is None:
            return f"{reached:,}"
        return f"{reached:,} ({limit:,})" if reached <= limit else f"**{reached:,}** ({limit:,})"

    rows = (
        [name, *(cell(summaries[name][key], limits.get(key)) for key in FIGURES)]
        for name, (_, limits) in limited.items()
    )
    return table(("", *COLUMNS), rows)


def signals(results: Results) -> str:
    records = list(results["mitdb"].values())
    median = {key: round(np.median([each[key] for each in records])) for key in FIGURES}
    largest = {key: max(each[key] for each in records) for key in FIGURES}
    rows = {
        f"median of the {len(records)} MIT-BIH records, two minutes of each": median,
        "the largest of each among them": largest,
    }
    return _rows_of_figures(rows | results["boards"]["m4"][DEFAULT]["stresses"])


def rates(results: Results) -> str:
    rows = (
        [rate, *(f"{summary[key]:,}" for summary in pair for key in (LOAD, WORST))]
        for rate, pair in results["rates"].items()
    )
    return table(
        ("Hz", "two leads, a second", "worst call", "one lead, a second", "worst call"), rows
    )


def beside_osea(results: Results) -> str:
    names = {
        "as_osea": "beatstream, with rhythms",
        "as_osea_no_rhythms": "beatstream, without",
        "osea": "OSEA 2.0, on the FPU",
    }
    return _rows_of_figures({name: results[key] for key, name in names.items()})


def methods(results: Results) -> str:
    rows = []
    for method in NAMES:
        for board in BOARD_ORDER:
            own = results["boards"][board][method]
            stressed = max(each[WORST] for each in own["stresses"].values())
            timing = own.get("timing")
            cpi = f"{timing['cycles'] / timing['instructions']:.2f}" if timing else ""
            rows.append([f"`{method}`", board, *_figures(own["record"]), f"{stressed:,}", cpi])
    return table(("method", "board", *COLUMNS, "under stress", "cycles each, modelled"), rows)


def stages(results: Results) -> str:
    costs = [results["boards"]["m4"][method]["stages"] for method in NAMES]
    shown = dict.fromkeys(s for own in costs for s, count in own.items() if count >= _LEAST_STAGE)
    rows = [[f"`{s}`", *(f"{own[s]:,}" if s in own else "" for own in costs)] for s in shown]
    rests = (sum(count for stage, count in own.items() if stage not in shown) for own in costs)
    rows.append(["the rest", *(f"{rest:,}" for rest in rests)])
    return table(("stage", *(f"`{method}`" for method in NAMES)), rows)


def _memory(leads: int, summary: dict[str, int]) -> dict[tuple[str, str], int]:
    machine, model = Choices(leads).machine(get_method(DEFAULT)), choose_model(DEFAULT, None)
    core = machine["core"]
    ram = {"the front end": machine["front_end"].itemsize}
    ram |= {text: core[name].itemsize for name, text in _HOLDS.items()}
    ram["the rhythm stages"] = sum(core[name].itemsize for name in _RHYTHM_FIELDS)
    ram["the method's own"] = machine["state"].itemsize
    ram["the rest of `bs_stream_t`"] = summary["state_bytes"] - sum(ram.values())
    ram["stack, measured"] = summary["stack_bytes"]
    flash = {
        "the detector's weights": packed_bytes(model.detector),
        "the rhythm stages' weights": packed_bytes(model.parts) - packed_bytes(model.detector),
        "the method's weights": packed_bytes(model.parameters),
    }
    flash["tables"] = summary["constant_bytes"] - sum(flash.values())
    flash["code, with what it takes from libgcc and libc"] = summary["code_bytes"]
    kinds = {"RAM": ram, "flash": flash}
    return {(kind, what): size for kind, sizes in kinds.items() for what, size in sizes.items()}


def memory(results: Results) -> str:
    two, one = _memory(2, results["budget"]["two leads"]), _memory(1, results["budget"]["one lead"])
    rows = ([*key, f"{two[key]:,}", f"{one[key]:,}"] for key in two)
    return table(("in", "what", "two leads", "one lead"), rows)


def fill_all(results: Results) -> None:
    fill("costs", "firmware-tools", f"Measured on {RECORD}, with {results['tools']}.")
    fill("costs", "firmware-budget", beside_limits(results["budget"], BUDGET))
    fill("costs", "firmware-resampler", beside_limits(results["budget"], WITH_RESAMPLER))
    tables = {"signals": signals, "osea": beside_osea, "methods": methods}
    for name, make in (tables | {"rates": rates, "stages": stages, "memory": memory}).items():
        fill("costs", f"firmware-{name}", make(results))
    small, full = results["self_test"].values()
    sizes = f"On a Cortex-M4 it takes {small:,} bytes of flash, and {full:,} with the full vectors."
    fill("firmware", "self-test-flash", sizes)
