"""EC57's episode-by-episode comparison, after PhysioNet's `epicmp`."""

import numpy as np

from stream.io.annotations import Annotations
from stream.scoring.ratios import SIDES, Ratio
from stream.scoring.runs import compare_runs
from stream.scoring.spans import Spans, af_spans, clip, covered, duration, vf_spans

__all__ = ["EPISODE_RHYTHMS", "compare_rhythms", "compare_spans"]

EPISODE_RHYTHMS = {"VF": vf_spans, "AF": af_spans}


def compare_spans(real: Spans, found: Spans) -> dict[str, Ratio]:
    """An episode is matched by any overlap. Durations are in the spans' own unit."""
    statistics = {}
    for side, own, other in zip(SIDES, (real, found), (found, real), strict=True):
        shared = covered(own, other)
        statistics[f"episode {side}"] = Ratio(int(np.count_nonzero(shared)), len(own))
        statistics[f"duration {side}"] = Ratio(int(shared.sum()), duration(own))
    return statistics


def compare_rhythms(
    reference: Annotations, test: Annotations, fs: float, start: int, end: int, window: int
) -> dict[str, Ratio]:
    """From sample `start` to `end`. Durations are in ms, so that they add up over any rates."""
    statistics = {}
    for rhythm, spans_of in EPISODE_RHYTHMS.items():
        real, found = (clip(spans_of(each, end), start, end) for each in (reference, test))
        for name, ratio in compare_spans(real, found).items():
            scale = 1000 / fs if name.startswith("duration") else 1
            statistics[f"{rhythm} {name}"] = Ratio(*(round(each * scale) for each in ratio))
    return statistics | compare_runs(reference, test, start, end, window)
