"""The README's headline figures, from the results that the other benchmarks saved."""

import json
import textwrap
from statistics import median
from typing import Any

from bench.publish import RESULTS, fill, table
from stream.methods import DEFAULT


def saved(name: str) -> Any:
    return json.loads((RESULTS / f"{name}.json").read_text())


def unseen_patients() -> str:
    svdb, healthy = saved("crossvalidation")["F1"]["svdb"], saved("healthy")
    holter, strips = healthy["nsrdb"], healthy["challenge-2017, normal"]
    vf = {name: both for name, both, _ in saved("ventricular")["found"][1]}
    rows = [
        ["svdb, 39 Holter patients", f"V F1 {svdb['V']:.1f}, S F1 {svdb['S']:.1f}"],
        [
            f"nsrdb, {holter['hours']:.0f} hours of healthy people",
            f"Per 24 hours: {holter['false S per 24 hours']:.0f} false S, "
            f"{holter['false V per 24 hours']:.0f} false V, "
            f"{holter['false episodes of any kind per 24 hours']:.0f} false episodes",
        ],
        [
            "Handheld strips",
            f"AF F1 {saved('atrial')['strips']['F1']:.1f}. Of the normal ones, "
            f"{strips['with S, %']:.1f}% get an S and {strips['with V, %']:.1f}% a V",
        ],
        [
            "Ventricular fibrillation of 8 s or more",
            f"{vf['VF episodes of 8 s or more found']} episodes found, "
            f"in a median of {vf['median time to report them, s']} s",
        ],
    ]
    return table(["data", "result"], rows)


def costs() -> str:
    host, port = saved("host"), saved("firmware")
    device, ours, osea = port["boards"]["m4"][DEFAULT]["record"], port["as_osea"], port["osea"]
    peers = saved("peers")["programs"]
    speed = median(peers["beatstream, `push_array`"]["speeds"])
    ratio = median(peers["beatstream, one lead, `push_array`"]["ratios"])
    text = (
        f"On an emulated Cortex-M4, two leads of record 208 with rhythms take "
        f"{device['ram_bytes']:,} bytes of RAM, {device['flash_bytes']:,} of flash and "
        f"{device['instructions_per_second']:,} instructions a second. One lead against one, over "
        f"its first five minutes, it takes {ours['instructions_per_second']:,} a second and OSEA "
        f"{osea['instructions_per_second']:,} with an FPU, though OSEA needs only "
        f"{osea['flash_bytes']:,} bytes of flash. The early label comes a median of "
        f"{host['latency']['early']['median']} ms after the R peak. From Python, two leads run at "
        f"{round(speed, -3):,.0f} times real time on one core, and one lead with labels and "
        f"rhythms at {ratio:.2f} of the speed of SleepECG's detection alone."
    )
    return textwrap.fill(text, 100)


def main() -> None:
    fill("README", "unseen", unseen_patients())
    fill("README", "cost", costs())


if __name__ == "__main__":
    main()
