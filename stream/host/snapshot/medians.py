"""Version 1 ran the baseline's medians on every sample."""

from typing import Any

from stream.core.conditioning.medians import LONG_MEDIAN, MEDIANS_STRIDE, SHORT_MEDIAN


def thin_medians(document: dict[str, Any]) -> None:
    """Keep the samples of each ring that today's medians would have taken."""
    for lead in document["memories"]["state"][0].get("leads", ()):
        medians = lead["medians"]
        since_taken = (medians["delayed_at"] - 1) % MEDIANS_STRIDE
        for name, size in (("short", SHORT_MEDIAN), ("long", LONG_MEDIAN)):
            ring, oldest = medians[f"{name}_ring"], medians[f"{name}_at"]
            ages = (since_taken + MEDIANS_STRIDE * k for k in reversed(range(size)))
            kept = [ring[oldest - 1 - min(age, len(ring) - 1)] for age in ages]
            medians |= {f"{name}_ring": kept, f"{name}_sorted": sorted(kept), f"{name}_at": 0}
        medians["earlier"] = medians["later"] = medians["long_sorted"][LONG_MEDIAN // 2]
