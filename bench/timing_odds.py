"""The interval model alone, on beats whose times are given."""

import numpy as np

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, zeroed
from stream.core.features.intervals import (
    INTERVALS,
    TIMING_ODDS,
    IntervalModel,
    Intervals,
    describe_interval,
    step_intervals,
)
from stream.core.state import MAX_FEATURES


@kernel
def _follow(
    state: Intervals, model: IntervalModel, samples: Array, odd: Array, scratch: Array, out: Array
) -> None:
    for beat in range(len(out)):
        describe_interval(state, samples[beat], 1 if odd[beat] else 0, scratch)
        step_intervals(state, model, scratch)
        out[beat, TIMING_ODDS.af] = state.af_odds
        out[beat, TIMING_ODDS.s] = state.s_odds
        out[beat, TIMING_ODDS.previous_s] = state.previous_s_odds


def timing_odds(part: Array, samples: Array, odd: Array) -> Array:
    """The integer model's TIMING_ODDS (Q8) after each interval at 360 Hz, from a cold start."""
    out = np.zeros((len(samples), len(TIMING_ODDS)), np.int16)
    scratch = np.zeros(MAX_FEATURES, np.int16)
    _follow(zeroed(INTERVALS), part[()], samples.astype(np.int64), odd.astype(bool), scratch, out)
    return out
