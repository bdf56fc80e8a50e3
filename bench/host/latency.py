"""From the R peak to its early and its final label, in signal time, over all of MIT-BIH."""

from typing import Any

import numpy as np

from bench.accuracy.labelled import label
from bench.publish import figure, fill, table
from stream.core.arithmetic.fixed import RATE
from stream.io.datasets import resolve_set

PERCENTILES = {"least": 0, "median": 50, "90%": 90, "99%": 99, "worst": 100}


def measure_latency() -> dict[str, Any]:
    events = [beat for spec in resolve_set("mitdb") for beat in label(spec).events]
    results = {}
    with figure("latency") as axes:
        for name, final, style in (("early", False, "k-"), ("final", True, "k--")):
            delays = [1000 * (b.emitted_at - b.sample) / RATE for b in events if b.final == final]
            values = np.percentile(delays, list(PERCENTILES.values())).round().astype(int).tolist()
            results[name] = dict(zip(PERCENTILES, values, strict=True))
            shares = np.linspace(0, 100, 1001)
            axes.plot(np.percentile(delays, shares), shares, style, label=name)
        axes.set(xlabel="ms after the R peak", ylabel="beats labelled, %", xlim=(0, 2500))
        axes.legend()
    rows = [[name, *values.values()] for name, values in results.items()]
    fill("performance", "latency", table(["label, ms", *PERCENTILES], rows))
    return results
