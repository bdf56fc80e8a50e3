"""The README's line of costs, from the results that the other benchmarks saved."""

import json
import textwrap

from bench.publish import RESULTS, fill
from stream.methods import DEFAULT


def main() -> None:
    host, port = (json.loads((RESULTS / f"{n}.json").read_text()) for n in ("host", "firmware"))
    device = port["boards"]["m4"][DEFAULT]["record"]
    speed = host["peers"]["beatstream, detection and labels"]["speed"]
    text = (
        f"On an emulated Cortex-M4, two leads of record 208 take {device['ram_bytes']:,} bytes of "
        f"RAM, {device['flash_bytes']:,} of flash and {device['instructions_per_second']:,} "
        "instructions a second; OSEA takes 13,400, 16,400 and 1,316,000 for one. The early label "
        f"comes a median of {host['latency']['early']['median']} ms after the R peak. From Python "
        f"it runs at {round(speed, -3):,} times real time on one core."
    )
    fill("README", "cost", textwrap.fill(text, 100))


if __name__ == "__main__":
    main()
