"""Atrial fibrillation, from timing and the P wave.

A P wave keeps its shape and its place before the QRS from beat to beat, and fibrillatory waves do
not. So the slopes before each conducted beat are compared with their own recent mean.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, elapsed, log2, top_bit
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.layers import network_layout, run_network
from stream.core.arithmetic.structs import Array, Core, Names, QueuedBeat, Record, between, struct
from stream.core.detection.queues import Fit
from stream.core.events import raise_event
from stream.core.features.segments import COMPARISON, WAVE_LIMIT, blend_wave, compare, sample_wave

from .atrial_verdict import AF_VERDICT, pass_time, weigh_odds

EVENT_ATRIAL = 10
"""A beat's odds of AF; raised only while tracing."""
_AVERAGED = ("af_odds", "s_odds", "odd", "p_mismatch", "p_residual", "p_size")
ATRIA = Names(
    *_AVERAGED,
    *(f"mean_{name}" for name in _AVERAGED),
    "interval",
    "mean_interval",
    "scatter",
    "clarity",
    "usual_score",
    "usual_mismatch",
    "experience",
)
AVERAGED_COUNT = len(_AVERAGED)
ATRIA_COUNT = len(ATRIA)
ATRIAL_UNITS = 8
ATRIAL_FIRST, ATRIAL_SLOPES = 2, 11
"""A wave's points from 267 to 83 ms before the beat; any later, a wide QRS would pass for P."""
ATRIAL_LEVEL = 6 * ONE
"""Q8 log2 of the length of a faint P wave's slopes."""

ATRIAL = struct(
    ("verdict", AF_VERDICT),
    ("comparison", COMPARISON),
    ("means", "i2", AVERAGED_COUNT),
    ("beats", between(0, 15, "i1")),  # saturates, as does the next
    ("conducted", between(0, 15, "i1")),
    ("shape", between(-WAVE_LIMIT, WAVE_LIMIT), (2, ATRIAL_SLOPES)),  # each lead's mean slopes
)
ATRIAL_MODEL = struct(
    ("odds", network_layout(ATRIA, ATRIAL_UNITS, 1)),
    ("opening_odds", "i2"),  # Q8; added to those of a stream's first beats
)
AtrialModel = NewType("AtrialModel", Record)


@kernel
def describe_p_wave(core: Core, fit: Fit, out: Array) -> None:
    """Write the P wave's part of ATRIA, weighted over the leads, and learn from it."""
    state, wave = core.atrial, out[ATRIA_COUNT:]
    result, slopes = state.comparison, wave[ATRIAL_FIRST:]
    state.conducted = min(state.conducted + 1, 15)
    mismatch, residual, size = 0, 0, 0
    for index in range(core.lead_count):
        scale, weight = core.bank.templates[fit.slot].size[index], core.qualities[index].weight
        sample_wave(core, index, fit.at, scale, ATRIAL_FIRST, ATRIAL_FIRST + ATRIAL_SLOPES, wave)
        for k in range(ATRIAL_SLOPES):
            slopes[k] = clamp(slopes[k + 1] - slopes[k], -WAVE_LIMIT // 2, WAVE_LIMIT // 2 - 1) * 2
        compare(slopes, state.shape[index], 0, ATRIAL_SLOPES - 1, result)
        blend_wave(state.shape[index], slopes, 0, ATRIAL_SLOPES - 1, top_bit(state.conducted))
        mismatch += weight * result.mismatch
        residual += weight * (result.residual - ATRIAL_LEVEL)
        size += weight * (result.usual_size - ATRIAL_LEVEL)
    if state.conducted > 1:
        out[ATRIA.p_mismatch] = mismatch >> 8
        out[ATRIA.p_residual] = residual >> 8
        out[ATRIA.p_size] = size >> 8


@kernel
def describe_atria(core: Core, beat: QueuedBeat, out: Array) -> None:
    """Write ATRIA to `out`. The means stand in for the P wave of a beat that looks odd."""
    state, intervals = core.atrial, core.intervals
    state.beats = min(state.beats + 1, 15)
    for k in range(AVERAGED_COUNT):
        out[k] = state.means[k]
    out[ATRIA.af_odds] = intervals.af_odds
    out[ATRIA.s_odds] = intervals.s_odds
    out[ATRIA.odd] = 4 * ONE * intervals.odd
    if not intervals.odd:
        describe_p_wave(core, beat.found.dominant, out)
    for k in range(AVERAGED_COUNT):
        count = state.beats if k < ATRIA.p_mismatch else max(state.conducted - 1, 1)
        state.means[k] = approach(state.means[k], out[k], top_bit(count))
        out[AVERAGED_COUNT + k] = state.means[k]
    clarity = 0
    for index in range(core.lead_count):
        clarity += core.qualities[index].weight * core.qualities[index].clarity
    out[ATRIA.interval] = 2 * intervals.past[0]
    out[ATRIA.mean_interval] = 2 * intervals.mean
    out[ATRIA.scatter] = 2 * intervals.scatter
    out[ATRIA.clarity] = clarity >> 8
    out[ATRIA.usual_score] = core.detector.usual_score >> 1
    out[ATRIA.usual_mismatch] = log2(core.bank.mismatch + 16) - 8 * ONE
    out[ATRIA.experience] = log2(state.beats)


@kernel
def follow_atria(core: Core, model: AtrialModel, beat: QueuedBeat) -> None:
    """Take a beat, just after its early label, and keep `af` up to date."""
    state = core.atrial
    if pass_time(state.verdict, core.af, beat.mark):
        state.beats, state.conducted = 0, 0
    describe_atria(core, beat, core.features)
    run_network(model.odds, core.features, core.scores)
    weigh_odds(state.verdict, core.af, core.scores[0], model.opening_odds)
    if core.tracing:
        raise_event(core, EVENT_ATRIAL, elapsed(core.now, beat.mark)).confidence = core.scores[0]
