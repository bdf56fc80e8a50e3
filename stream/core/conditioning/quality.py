"""Each lead's QRS envelope, its noise floor and beat level, and the weight it earns by them.

This stage runs on every third sample: one tick.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, exp2, log2, ms, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Core, Record, between, struct

from .filters import TRACE_MASK, Conditioner

TICK = 3
ACTIVITY_LENGTH = 64
ACTIVITY_MASK = ACTIVITY_LENGTH - 1
ACTIVITY_DELAY = 6
"""Samples from the trace to its activity."""
ENVELOPE_TICKS = 10
ENVELOPE_DELAY_TICKS = 5
PEAK_BLOCKS = 6
PEAK_BLOCK_TICKS = 64
LEAST_NOISE = 40
"""In envelope units, of which a 1 mV QRS gives about 6000: what rounding to counts leaves."""
ABSENT = ms(50)
FAILED = -2 * ONE
"""The clarity of a lead that is absent, flat or only hisses, beside one that is not."""
HISS_CREST = 11 * ONE // 8
CHECK_TICKS = 8
"""The slower measures are taken this often."""
FLAT_CHECKS = 24
"""1.6 s. The input of a working lead never stands exactly still for so long."""
FUSED_LEVEL = 12 * ONE
"""log2 of the fused envelope at a beat of the usual size."""

QUALITY = struct(
    ("window_sum", "i4"),  # of the last ENVELOPE_TICKS of activity
    ("envelope", "i4"),  # below 2**19
    ("floor", "i4"),  # Q4; the envelope's lower tercile
    ("mean", "i4"),  # Q4; the envelope over the last second
    ("gain", "i4"),  # Q10; this lead's share of the fused envelope
    ("peaks", "i4", PEAK_BLOCKS),  # the envelope's maximum in each recent block, newest first
    ("recent", "i2"),  # Q8 log2 of the largest of those
    ("level", "i2"),  # Q8 log2 of the envelope at a beat
    ("clarity", "i2"),  # Q8 log2 of level over noise; at most 4
    ("crest", "i2"),  # Q8 log2 of the recent peak over the mean
    ("erratic", "i2"),  # Q8 log2 penalty for beats that fit no template in this lead
    ("weight", "i2"),  # Q8; the leads' weights add up to 1
    ("probe", "i2"),  # the input at the last check
    ("flat", between(0, FLAT_CHECKS)),  # checks in a row that found it the same
    ("rise", "i2"),  # of the input between the last two checks
    ("straight", between(0, FLAT_CHECKS)),  # checks in a row that found it on a line, to a count
    ("baseline", "i2"),  # the input's slow mean, since the last beat
    ("activity", "i2", ACTIVITY_LENGTH),  # |slope| + |curvature|, indexed by the tick
)
Quality = NewType("Quality", Record)


@inline_kernel
def follow_envelope(quality: Quality, lead: Conditioner, now: int, tick: int) -> int:
    """Take one tick of the trace; return the lead's part of the fused envelope (below 2**21)."""
    trace = lead.trace
    slope = trace[(now - 3) & TRACE_MASK] - trace[(now - 9) & TRACE_MASK]
    bend = 2 * trace[(now - 6) & TRACE_MASK] - trace[now & TRACE_MASK]
    bend -= trace[(now - 12) & TRACE_MASK]
    activity = min(abs(slope) + abs(bend), 32767)
    quality.window_sum += activity - quality.activity[(tick - ENVELOPE_TICKS) & ACTIVITY_MASK]
    quality.activity[tick & ACTIVITY_MASK] = activity
    envelope = (quality.envelope + quality.window_sum) >> 1
    quality.envelope = envelope
    quality.peaks[0] = max(quality.peaks[0], envelope)
    quality.mean += ((envelope << 4) - quality.mean) >> 7
    floor = quality.floor
    quality.floor = floor + ((floor >> 6) + 16 if envelope << 4 > floor else -(floor >> 5))
    return weighted(quality, envelope)


@inline_kernel
def weighted(quality: Quality, envelope: int) -> int:
    """Scale a lead's envelope (below 2**19) by its gain, saturating at 2**21."""
    return min((envelope * quality.gain) >> 10, 1 << 21)  # a 64-bit product


@kernel
def start_peak_block(quality: Quality) -> None:
    for block in range(PEAK_BLOCKS - 1, 0, -1):
        quality.peaks[block] = quality.peaks[block - 1]
    quality.peaks[0] = 0


@inline_kernel
def better_lead(core: Core) -> int:
    last: int = core.lead_count - 1
    return last if core.qualities[last].weight > core.qualities[0].weight else 0


@inline_kernel
def is_dead(core: Core, index: int) -> bool:
    return bool(core.leads[index].lost > ABSENT or core.qualities[index].flat == FLAT_CHECKS)


@kernel
def check_leads(core: Core) -> None:
    """Runs every CHECK_TICKS."""
    for index in range(core.lead_count):
        quality, held = core.qualities[index], core.leads[index].held
        rise = held - quality.probe
        quality.flat = 0 if rise else min(quality.flat + 1, FLAT_CHECKS)
        is_bent = abs(rise - quality.rise) > 1
        quality.straight = 0 if is_bent else min(quality.straight + 1, FLAT_CHECKS)
        quality.probe, quality.rise = held, clamp(rise, -32768, 32767)
    if not (core.tick & CHECK_TICKS and core.detector.beats_seen):
        weigh_leads(core)


@kernel
def weigh_leads(core: Core) -> None:
    """Weigh each lead by the square of its clarity, as a matched filter would."""
    qualities, count, beats_seen = core.qualities, core.lead_count, core.detector.beats_seen
    total = 0
    for index in range(count):
        quality = qualities[index]
        peak = 0
        for block in range(PEAK_BLOCKS):
            peak = max(peak, quality.peaks[block])
        quality.recent = log2(peak + LEAST_NOISE)
        if not beats_seen:
            quality.level = quality.recent
        # A lead that has gone quiet loses its weight before its level has had time to fall.
        signal = min(quality.level, quality.recent)
        noise = (quality.floor >> 4) + (exp2(signal) >> 4) + 2 * LEAST_NOISE
        quality.clarity = max(signal - log2(noise), FAILED)
        quality.crest = quality.recent - log2((quality.mean >> 4) + LEAST_NOISE)
        other = count - 1 - index
        hissing = quality.crest < min(HISS_CREST, qualities[other].crest - ONE // 2)
        if hissing or (is_dead(core, index) and not is_dead(core, other)):
            quality.clarity = FAILED
        quality.weight = exp2(2 * quality.clarity + 6 * ONE - quality.erratic) + 1
        total += quality.weight
    left = ONE
    for index in range(count):
        quality = qualities[index]
        quality.weight = left if index == count - 1 else (quality.weight * ONE) // total
        left -= quality.weight
        quality.gain = (quality.weight * exp2(FUSED_LEVEL + 10 * ONE - quality.level)) >> 8


@kernel
def learn_level(quality: Quality, height: int, correlation: int, beats_seen: int) -> None:
    """Follow a beat's height (Q8 log2) and its Q12 correlation with the nearest template."""
    quality.erratic = approach(quality.erratic, min((4096 - correlation) >> 1, 4 * ONE), 3)
    target = clamp(height, quality.level - 2 * ONE, quality.level + 2 * ONE)
    pace = min(top_bit(beats_seen + 1), 3)  # the first "beat" may have been an artefact
    quality.level = approach(quality.level, target, pace) if beats_seen else height
