"""A bounded bank of QRS templates, matched by nearest neighbour.

A shape is the trace's slope at 24 ticks (200 ms) around the beat, scaled to unit length, so
neither baseline nor gain enters a match.
"""

from typing import NewType

import numpy as np

from stream.core.arithmetic.fixed import ONE, approach, clamp, log2, sqrt, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import FLAG, Array, Core, Record, below, between, struct
from stream.core.conditioning.filters import TRACE_MASK, Conditioner
from stream.core.conditioning.quality import TICK

from .queues import SLOTS, Candidate

POINTS = 24
POINTS_BEFORE = 11
SLOPE_LIMIT = 8192
"""Keeps the energy of 24 slopes in int32."""
UNIT = 4096
"""1.0 in Q12, the format of shapes and correlations."""
TIGHTEST = UNIT * 6 // 100
LOOSEST = UNIT * 25 // 100
NOTHING_NEW = UNIT * 995 // 1000
BEAT_WEIGHT = 128
FORGETTING = 7
"""Each beat takes 2**-7 off every count."""

TEMPLATE = struct(
    ("shape", "i2", (2, POINTS)),  # Q12
    ("size", "i2", 2),  # Q8 log2 of the slopes' length
    ("count", "i2"),  # BEAT_WEIGHT a beat, fading
    ("beats", below(256)),  # saturates at 255; 0 marks a free slot
    ("width", "i2"),  # Q8 log2
    ("timing", "i2"),  # Q8 log2 of its beats' interval over the sinus reference
    ("trust", "i2"),  # Q8; the detector's usual score for its beats
    ("reign", "i2"),  # its beats as the dominant; saturates
    ("peak", between(-64, 64, "i1")),  # samples from where a beat lines up to its mark
    ("marked_lead", below(3, "i1")),  # 1 + the lead of that peak; 0 before it has been chosen
)

BANK = struct(
    ("templates", TEMPLATE, SLOTS),
    ("window_norm", "i4", 2),  # the length of each lead's slopes around the beat being matched
    ("dominant", below(SLOTS)),
    ("absence", "i2"),  # beats since the last dominant one
    ("v_run", below(256)),  # about how many of them were labelled V; saturates
    ("held", FLAG),  # the dominant is kept against that run
    ("held_for", below(256)),  # beats; saturates
    ("mismatch", "i2"),  # Q12; the usual 1 - correlation of a beat with its nearest template
    ("revision", "i2"),  # changes when a slot or the dominant is replaced
)
Bank = NewType("Bank", Record)


@inline_kernel
def read_slopes(lead: Conditioner, at: int, count: int, out: Array, start: int) -> None:
    """Write `count` slopes a tick apart from `out[start]` on, for a beat that lines up `at`."""
    time = at - TICK * POINTS_BEFORE - 1
    before = lead.trace[time & TRACE_MASK]
    for k in range(count):
        after = lead.trace[(time + TICK * (k + 1)) & TRACE_MASK]
        out[np.uint64(start + k)] = clamp(after - before, -SLOPE_LIMIT, SLOPE_LIMIT - 1)
        before = after


@inline_kernel
def slopes_length(slopes: Array, start: int) -> int:
    energy = np.int32(0)
    for k in range(POINTS):
        slope = slopes[np.uint64(start + k)]
        energy = np.int32(energy + slope * slope)
    return sqrt(int(energy))


@kernel
def mismatch(correlation: int) -> int:
    """Q8 log2 of 1 - a Q12 correlation, from -8 to 1."""
    return log2(UNIT + 16 - correlation) - 12 * ONE


@kernel
def shape_width(slopes: Array) -> int:
    """Q8 log2 of the beat's area over its total rise and fall: a time scale, in ticks."""
    tilt, travel = 0, 1
    for k in range(POINTS):
        tilt += slopes[k]
        travel += abs(slopes[k])
    height, area = 0, 0
    for k in range(POINTS):
        height += POINTS * slopes[k] - tilt
        area += abs(height)
    return clamp(log2(area) - log2(POINTS * travel), -2 * ONE, 4 * ONE)


@kernel
def blend_shape(shape: Array, slopes: Array, shift: int) -> None:
    """Move a unit-length shape 2**-shift of the way to the slopes', and restore its length."""
    scale = (UNIT << 14) // (slopes_length(slopes, 0) + 1)
    for k in range(POINTS):
        shape[k] = approach(shape[k], (slopes[k] * scale) >> 14, shift)
    scale = (UNIT << 14) // (slopes_length(shape, 0) + 1)
    for k in range(POINTS):
        shape[k] = (shape[k] * scale + (1 << 13)) >> 14


@kernel
def free_slot(bank: Bank) -> int:
    """Empty the least used slot, sparing the dominant."""
    least = bank.dominant
    if bank.templates[least].beats:
        least = (least + 1) % SLOTS
        for slot in range(SLOTS):
            if slot != bank.dominant and bank.templates[slot].count < bank.templates[least].count:
                least = slot
    bank.templates[least].beats = 0
    bank.templates[least].count = 0
    bank.templates[least].reign = 0
    bank.templates[least].marked_lead = 0
    bank.revision = (bank.revision + 1) & 0x7FFF
    return least


@kernel
def learn(core: Core, beat: Candidate, timing: int) -> None:
    """Add the beat to its nearest template, or start one. Sets its slot, time and width."""
    bank, slopes = core.bank, core.features
    distance = UNIT - beat.nearest.overall
    if distance <= clamp(3 * bank.mismatch, TIGHTEST, LOOSEST):
        beat.slot, beat.at = beat.nearest.slot, beat.nearest.at
    else:
        beat.slot, beat.at = free_slot(bank), beat.anchor
    bank.mismatch = approach(bank.mismatch, min(distance, 2 * bank.mismatch + TIGHTEST), 4)
    template = bank.templates[beat.slot]
    template.beats = min(template.beats + 1, 255)
    shift = min(top_bit(template.beats), 3)
    width = 0
    for index in range(core.lead_count):
        quality = core.qualities[index]
        read_slopes(core.leads[index], beat.at, POINTS, slopes, 0)
        # A noisy lead teaches slowly, so that a template outlasts the noise.
        pace = shift + 2 if shift == 3 and quality.clarity < 2 * ONE else shift
        if shift < 3 or beat.nearest.correlation[index] < NOTHING_NEW:
            blend_shape(template.shape[index], slopes, pace)
        template.size[index] = approach(template.size[index], beat.nearest.size[index], pace)
        width += quality.weight * shape_width(slopes)
    beat.width = width >> 8
    template.width = approach(template.width, beat.width, shift)
    template.timing = approach(template.timing, timing, shift)
    template.trust = approach(template.trust, beat.score, shift)
    for slot in range(SLOTS):
        bank.templates[slot].count -= (bank.templates[slot].count + 127) >> FORGETTING
    template.count += BEAT_WEIGHT
