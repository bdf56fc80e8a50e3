"""What the sequence of RR intervals alone says of each beat.

A small recurrent network is stepped once a beat: a layer of rectified units senses the newest
interval, gated units remember, and a second rectified layer judges both.
"""

from typing import NewType

from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.core.arithmetic.fixed import ONE, approach, clamp, log2, ms, top_bit
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.layers import apply_layer, layer_layout
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, between, struct
from stream.core.detection.templates import UNIT

PULSE = Names(
    "over_last",
    "over_second_last",
    "over_third_last",
    "over_mean",
    "off_last",
    "off_second_last",
    "off_nearest",
    "last_step",
    "last_over_mean",
    "pair_over_mean",
    "length",
    "scatter",
    "inexperience",
    "unknown",
    "odd",
    "last_odd",
)
"""The network's inputs."""
PULSE_COUNT = len(PULSE)
SENSING_UNITS, MEMORY_UNITS, JUDGING_UNITS = 16, 12, 16
TIMING_ODDS = Names("af", "s", "previous_s")
TIMING_ODDS_LIMIT = 12 * ONE
PAST_INTERVALS = 6
BRIEFEST_INTERVAL, USUAL_INTERVAL, SLOWEST_INTERVAL = ms(150), ms(711), ms(3000)
USUAL_LENGTH = 8 * ONE
"""Q8 log2 of USUAL_INTERVAL."""
ODD_CORRELATION = UNIT * 88 // 100
"""A beat of another template that fits the dominant one less than this may be ventricular."""
GATE_MIDDLE, GATE_SLOPE = 144, 112
"""Q8. A gate opens from 1/8 to 1, and its square is the share of a memory that is replaced."""
MEMORY_AT = PULSE_COUNT + SENSING_UNITS
UPDATES_AT = MEMORY_AT + MEMORY_UNITS
"""Places in the scratch vector, which begins with the inputs and what was sensed."""

INTERVALS = struct(
    ("af_odds", "i2"),  # Q8 natural-log odds that the newest beat is in atrial fibrillation
    ("s_odds", "i2"),  # that it is a supraventricular ectopic beat
    ("previous_s_odds", "i2"),  # that the beat before it was
    ("memory", between(-16 * ONE, 16 * ONE), MEMORY_UNITS),  # Q12
    ("past", between(-3 * ONE, 3 * ONE), PAST_INTERVALS),  # Q8 log2 over the usual, newest first
    ("mean", between(-3 * ONE, 3 * ONE)),
    ("scatter", between(0, 4 * ONE)),  # the mean of `off_nearest`
    ("known", between(0, 15, "i1")),  # intervals so far; saturates
    ("odd", between(0, 1, "i1")),  # whether the newest beat is unlike the dominant one
)
Intervals = NewType("Intervals", Record)
INTERVAL_MODEL = struct(
    ("sense", layer_layout(SENSING_UNITS, PULSE_COUNT)),
    ("remember", layer_layout(2 * MEMORY_UNITS, SENSING_UNITS + MEMORY_UNITS)),  # gates, values
    ("judge", layer_layout(JUDGING_UNITS, SENSING_UNITS + MEMORY_UNITS)),
    ("odds", layer_layout(len(TIMING_ODDS), JUDGING_UNITS)),
)
IntervalModel = NewType("IntervalModel", Record)


@kernel
def stretch_small(change: int) -> int:
    """A signed logarithm of a Q8 log2 ratio: 0.5 at 2%, 1 at 7%, 2 at 38%, and under 4."""
    size = (log2(abs(change) + 8) - 3 * ONE) >> 1
    return size if change >= 0 else -size


@kernel
def describe_interval(state: Intervals, samples: int, odd: int, out: Array) -> None:
    """Write PULSE to `out`, and note the interval. The mean stands in for an unknown one, 0."""
    past, length = state.past, state.mean + 0
    if samples > 0:
        length = log2(clamp(samples, BRIEFEST_INTERVAL, SLOWEST_INTERVAL)) - USUAL_LENGTH
    if not state.known:
        state.mean = length
        for k in range(PAST_INTERVALS):
            past[k] = length
    nearest = 6 * ONE
    for k in range(PAST_INTERVALS):
        nearest = min(nearest, abs(length - past[k]))
    out[PULSE.over_last] = length - past[0]
    out[PULSE.over_second_last] = length - past[1]
    out[PULSE.over_third_last] = length - past[2]
    out[PULSE.over_mean] = length - state.mean
    out[PULSE.off_last] = abs(length - past[0])
    out[PULSE.off_second_last] = abs(length - past[1])
    out[PULSE.off_nearest] = nearest
    out[PULSE.last_step] = past[0] - past[1]
    out[PULSE.last_over_mean] = past[0] - state.mean
    out[PULSE.pair_over_mean] = ((length + past[0]) >> 1) - state.mean
    for k in range(PULSE.length):
        out[k] = stretch_small(out[k]) if samples > 0 else 0
    out[PULSE.length] = 2 * length
    out[PULSE.scatter] = 2 * state.scatter
    out[PULSE.inexperience] = (2 * ONE) >> (state.known >> 1)
    out[PULSE.unknown] = 2 * ONE * (samples <= 0)
    out[PULSE.odd] = 2 * ONE * odd
    out[PULSE.last_odd] = 2 * ONE * state.odd
    state.odd = odd
    if samples > 0:
        state.known = min(state.known + 1, 15)
        pace = top_bit(state.known)
        state.mean = approach(state.mean, length, pace)
        state.scatter = approach(state.scatter, out[PULSE.off_nearest], pace)
        for k in range(PAST_INTERVALS - 1, 0, -1):
            past[k] = past[k - 1]
        past[0] = length


@kernel
def step_intervals(state: Intervals, model: IntervalModel, scratch: Array) -> None:
    """Step the network on the PULSE with which `scratch` begins."""
    sensed, updates = scratch[PULSE_COUNT:], scratch[UPDATES_AT:]
    apply_layer(model.sense, scratch, 0, FEATURE_LIMIT - 1, sensed)
    for k in range(MEMORY_UNITS):
        scratch[MEMORY_AT + k] = state.memory[k] >> 4
    apply_layer(model.remember, sensed, -ONE, ONE, updates)
    for k in range(MEMORY_UNITS):
        gate = GATE_MIDDLE + ((GATE_SLOPE * updates[k]) >> 8)
        change = 16 * updates[MEMORY_UNITS + k] - state.memory[k]
        state.memory[k] += (gate * gate * change + (1 << 15)) >> 16
        scratch[MEMORY_AT + k] = state.memory[k] >> 4
    apply_layer(model.judge, sensed, 0, FEATURE_LIMIT - 1, scratch)
    apply_layer(model.odds, scratch, -TIMING_ODDS_LIMIT, TIMING_ODDS_LIMIT, updates)
    state.af_odds = updates[TIMING_ODDS.af]
    state.s_odds = updates[TIMING_ODDS.s]
    state.previous_s_odds = updates[TIMING_ODDS.previous_s]


@kernel
def follow_intervals(core: Core, model: IntervalModel, beat: QueuedBeat) -> None:
    """Take a beat, before the method measures it."""
    fit = beat.found.dominant
    odd = 1 if beat.found.slot != fit.slot and fit.overall < ODD_CORRELATION else 0
    describe_interval(core.intervals, beat.previous_rr, odd, core.features)
    step_intervals(core.intervals, model, core.features)
