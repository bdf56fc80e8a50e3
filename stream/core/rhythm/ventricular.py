"""Ventricular fibrillation, flutter and tachycardia, from the signal and not from beats.

Once a block (1.07 s) a small network scores each lead's waves, beside their running means. It also
says how far to trust that lead, and the leads' scores are mixed by their trust.
"""

from typing import NewType

from stream.core.arithmetic.decision import posterior
from stream.core.arithmetic.fixed import ONE, approach, clamp, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.layers import network_layout, run_network
from stream.core.arithmetic.structs import Core, Names, Record, between, struct
from stream.core.conditioning.filters import TRACE_DELAY, TRACE_LENGTH
from stream.core.conditioning.quality import TICK
from stream.core.events import raise_event

from .ventricular_verdict import (
    BLOCK_TICKS,
    LONGEST_PLAIN_RUN,
    PLAIN_TICKS,
    TALLY,
    WAVE_SCORES,
    close_fibrillation,
    count_plain_beats,
    reach_verdicts,
)
from .ventricular_waves import WAVE_SPAN, WAVES, describe_waves

EVENT_WAVES = 8
"""A lead's block was scored; raised only while tracing, with the lead as its label."""
BLOCK_END = 44
"""The tick within a block at which it is judged: the first one is then 1.4 s into the input."""
LATEST_READING = TRACE_LENGTH - 1 - WAVE_SPAN
"""Samples after a block's end for which the ring still holds all of it."""
EXPERIENCED = 16
"""Blocks."""
AMPLE_SIZE = 12 * ONE
"""Q8 log2 of a wave's size at a mean of 0.065 mV. Only below it does gain enter."""
LARGEST_CHANGE = 3 * ONE
WAVE_RANGE = 31 * ONE

WAVE_INPUTS = Names(
    *WAVES,
    *(f"mean_{name}" for name in WAVES),
    "size_change",
    "peak_change",
    "faintness",
    "experience",
)
WAVE_UNITS = 16

LEAD_WAVES = struct(
    ("means", "i2", len(WAVES)),  # over about 4 blocks
    ("usual", "i2", 2),  # Q8 log2 of the wave's size and its sharpest bend, over about 16 blocks
)
VENTRICULAR = struct(
    ("beat_at", "i4"),  # the detector's last beat, reported or not
    ("plain_beats", between(0, LONGEST_PLAIN_RUN)),
    ("interval", "i2"),  # Q8 log2; before that beat
    ("jobs", between(0, 4)),  # left in this block: to describe and to score each lead, last first
    ("blocks", between(0, EXPERIENCED)),  # saturates
    ("tallies", TALLY, 2),  # for `vf` and `vt`
    ("wave_size", between(0, WAVE_RANGE)),  # with `waves`, of the lead that has just been described
    ("waves", between(-WAVE_RANGE, WAVE_RANGE), len(WAVES)),
    ("other_scores", "i2", len(WAVE_SCORES)),  # the second lead's
    ("lead_waves", LEAD_WAVES, 2),
)
VENTRICULAR_MODEL = struct(("network", network_layout(WAVE_INPUTS, WAVE_UNITS, len(WAVE_SCORES))))
VentricularModel = NewType("VentricularModel", Record)


@inline_kernel
def sample_ventricles(core: Core) -> None:
    """Runs on every tick."""
    if core.ending:
        close_fibrillation(core)
    elif core.tick & (PLAIN_TICKS - 1) == 0:
        count_plain_beats(core)
    elif core.tick & (BLOCK_TICKS - 1) == BLOCK_END and core.seen > WAVE_SPAN:
        core.ventricular.jobs = 2 * core.lead_count
        core.ventricular.blocks = min(core.ventricular.blocks + 1, EXPERIENCED)


@kernel
def gather_inputs(core: Core, index: int) -> None:
    """Take the described block into the lead's means, which start as plain averages."""
    stage, inputs = core.ventricular, core.features
    lead, shift = stage.lead_waves[index], top_bit(max(stage.blocks, 1))
    for k in range(len(stage.waves)):
        lead.means[k] = approach(lead.means[k], stage.waves[k], min(shift, 2))
        inputs[k], inputs[WAVE_INPUTS.mean_slope_size + k] = stage.waves[k], lead.means[k]
    level = stage.wave_size
    for k in range(2):
        lead.usual[k] = approach(lead.usual[k], level, shift)
        change = clamp(level - lead.usual[k], -LARGEST_CHANGE, LARGEST_CHANGE)
        inputs[WAVE_INPUTS.size_change + k] = change
        level += inputs[WAVES.slope_size] + inputs[WAVES.bend_size] + inputs[WAVES.bend_crest]
    inputs[WAVE_INPUTS.faintness] = max(AMPLE_SIZE - stage.wave_size, 0)
    inputs[WAVE_INPUTS.experience] = min(stage.blocks, 5) * ONE


@kernel
def mix_leads(core: Core) -> None:
    """Move the first lead's `core.scores` towards the second's by its share of trust."""
    scores, other = core.scores, core.ventricular.other_scores
    scores[WAVE_SCORES.trust + 1] = other[WAVE_SCORES.trust]
    share = posterior(scores[WAVE_SCORES.trust :], 2, 1) >> 7
    for k in range(WAVE_SCORES.trust):
        scores[k] += ((other[k] - scores[k]) * share) >> 8


@kernel
def do_ventricular_job(core: Core, model: VentricularModel) -> None:
    stage, scores = core.ventricular, core.scores
    stage.jobs -= 1
    index = (stage.jobs >> 1) & (core.lead_count - 1)
    late = min(((core.tick - BLOCK_END) & (BLOCK_TICKS - 1)) * TICK + core.phase, LATEST_READING)
    if stage.jobs & 1:
        trace, envelope = core.leads[index].trace, core.qualities[index].recent
        stage.wave_size = describe_waves(
            trace, core.now - late, envelope, core.features, stage.waves
        )
        return
    gather_inputs(core, index)
    run_network(model.network, core.features, scores)
    if core.tracing:
        raise_event(core, EVENT_WAVES, late + TRACE_DELAY).label = index
    if index:
        for k in range(len(stage.other_scores)):
            stage.other_scores[k] = scores[k]
        return
    if core.lead_count == 2:
        mix_leads(core)
    reach_verdicts(core, stage.tallies, scores)


@inline_kernel
def judge_ventricles(core: Core, model: VentricularModel) -> None:
    """Offered idle frames, to keep `vf`, `vt` and `muted` up to date."""
    if core.ventricular.jobs and not core.ending:
        do_ventricular_job(core, model)
