"""A bounded bank of QRS templates, matched by nearest neighbour.

A shape is the trace's slope at 24 ticks (200 ms) around the beat, scaled to unit length, so
neither baseline nor gain enters a match.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, cosine, dot, log2, sqrt, top_bit
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Array, Record, below, struct
from stream.core.conditioning.filters import TRACE_MASK
from stream.core.conditioning.quality import TICK

from .queues import SLOTS, Candidate, Fit

POINTS = 24
POINTS_BEFORE = 11
REACH = 4
"""Ticks that a match may slide either way."""
WINDOW_POINTS = POINTS + 2 * REACH + 2
SLOPE_LIMIT = 8192
"""Keeps the energy of 24 slopes in int32."""
UNIT = 4096
"""1.0 in Q12, the format of shapes and correlations."""
NO_SLOT = -1
SAME_SHAPE = UNIT * 96 // 100
TIGHTEST = UNIT * 6 // 100
LOOSEST = UNIT * 25 // 100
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
)

BANK = struct(
    ("templates", TEMPLATE, SLOTS),
    ("window", "i2", (2, TICK * WINDOW_POINTS)),  # slopes around a beat, phase after phase
    ("window_norm", "i4", 2),
    ("dominant", below(SLOTS)),
    ("absence", "i2"),  # beats since the last dominant one
    ("mismatch", "i2"),  # Q12; the usual 1 - correlation of a beat with its nearest template
    ("revision", "i2"),  # changes when a slot or the dominant is replaced
)
Bank = NewType("Bank", Record)


@kernel
def window_start(shift: int) -> int:
    """Where, in a lead's window, the shape of a beat `shift` samples off-centre begins."""
    offset = shift + TICK * (REACH + 1)
    return (offset % TICK) * WINDOW_POINTS + offset // TICK


@inline_kernel
def window_length(window: Array, start: int) -> int:
    energy = 0
    for k in range(POINTS):
        energy += window[start + k] * window[start + k]
    return sqrt(energy)


@kernel
def load_window(bank: Bank, leads: Array, count: int, at: int) -> None:
    for index in range(count):
        trace, window = leads[index].trace, bank.window[index]
        for phase in range(TICK):
            time = at + phase - TICK * (POINTS_BEFORE + REACH + 1) - 1
            before = trace[time & TRACE_MASK]
            for k in range(WINDOW_POINTS):
                after = trace[(time + TICK * (k + 1)) & TRACE_MASK]
                window[phase * WINDOW_POINTS + k] = clamp(
                    after - before, -SLOPE_LIMIT, SLOPE_LIMIT - 1
                )
                before = after
        bank.window_norm[index] = window_length(window, window_start(0))


@inline_kernel
def agreement(bank: Bank, qualities: Array, count: int, slot: int, shift: int) -> int:
    """A cheap stand-in for the weighted correlation, good for ranking shifts and templates."""
    total = 0
    for index in range(count):
        product = dot(bank.window[index], window_start(shift), bank.templates[slot].shape[index])
        size = min(abs(product) // (bank.window_norm[index] + 1), 2 * UNIT)
        total += qualities[index].weight * (size if product >= 0 else -size)
    return total


@kernel
def line_up(bank: Bank, qualities: Array, count: int, slot: int, at: int, fit: Fit) -> None:
    """Slide a template over the loaded window, tick by tick and then to the sample."""
    best, best_score, centre = 0, -(1 << 30), 0
    for trial in range(2 * REACH + 3):
        if trial <= 2 * REACH:
            shift = TICK * (trial - REACH)
        else:
            shift = centre + 2 * (trial - 2 * REACH) - 3
        score = agreement(bank, qualities, count, slot, shift)
        if score > best_score:
            best, best_score = shift, score
        if trial == 2 * REACH:
            centre = best
    start = window_start(best)
    overall = 0
    for index in range(count):
        length = window_length(bank.window[index], start)
        product = dot(bank.window[index], start, bank.templates[slot].shape[index])
        fit.correlation[index] = cosine(product, length, UNIT)
        fit.size[index] = log2(length)
        overall += qualities[index].weight * fit.correlation[index]
    fit.overall = overall >> 8
    fit.slot = slot
    fit.at = at + best


@kernel
def match(bank: Bank, qualities: Array, count: int, beat: Candidate) -> None:
    """Fit the dominant template and the nearest one to the loaded window."""
    beat.revision = bank.revision
    line_up(bank, qualities, count, bank.dominant, beat.anchor, beat.dominant)
    rival, rival_score = NO_SLOT, 0
    if beat.dominant.overall < SAME_SHAPE:
        for slot in range(SLOTS):
            if slot != bank.dominant and bank.templates[slot].beats:
                score = agreement(bank, qualities, count, slot, 0)
                if score > rival_score:
                    rival, rival_score = slot, score
    if rival != NO_SLOT:
        line_up(bank, qualities, count, rival, beat.anchor, beat.nearest)
    # The dominant keeps a near tie, or noise would split its beats among copies of it.
    if rival == NO_SLOT or 2 * (UNIT - beat.dominant.overall) <= 3 * (UNIT - beat.nearest.overall):
        beat.nearest = beat.dominant


@kernel
def mismatch(correlation: int) -> int:
    """Q8 log2 of 1 - a Q12 correlation, from -8 to 1."""
    return log2(UNIT + 16 - correlation) - 12 * ONE


@kernel
def shape_width(window: Array, start: int) -> int:
    """Q8 log2 of the beat's area over its total rise and fall: a time scale, in ticks."""
    tilt, travel = 0, 1
    for k in range(POINTS):
        tilt += window[start + k]
        travel += abs(window[start + k])
    height, area = 0, 0
    for k in range(POINTS):
        height += POINTS * window[start + k] - tilt
        area += abs(height)
    return clamp(log2(area) - log2(POINTS * travel), -2 * ONE, 4 * ONE)


@kernel
def blend_shape(shape: Array, window: Array, start: int, shift: int) -> None:
    """Move a unit-length shape 2**-shift of the way to the window's, and restore its length."""
    scale = (UNIT << 14) // (window_length(window, start) + 1)
    for k in range(POINTS):
        shape[k] = approach(shape[k], (window[start + k] * scale) >> 14, shift)
    scale = (UNIT << 14) // (sqrt(dot(shape, 0, shape)) + 1)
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
    bank.revision = (bank.revision + 1) & 0x7FFF
    return least


@kernel
def learn(bank: Bank, qualities: Array, count: int, beat: Candidate, timing: int) -> None:
    """Add the loaded beat to its nearest template, or start one. Sets its slot, time and width."""
    distance = UNIT - beat.nearest.overall
    if distance <= clamp(3 * bank.mismatch, TIGHTEST, LOOSEST):
        beat.slot, beat.at = beat.nearest.slot, beat.nearest.at
    else:
        beat.slot, beat.at = free_slot(bank), beat.anchor
    bank.mismatch = approach(bank.mismatch, min(distance, 2 * bank.mismatch + TIGHTEST), 4)
    template = bank.templates[beat.slot]
    template.beats = min(template.beats + 1, 255)
    shift = min(top_bit(template.beats), 3)
    start = window_start(((beat.at - beat.anchor + 128) & 255) - 128)
    width = 0
    for index in range(count):
        quality, window = qualities[index], bank.window[index]
        # A noisy lead teaches slowly, so that a template outlasts the noise.
        pace = shift + 2 if shift == 3 and quality.clarity < 2 * ONE else shift
        blend_shape(template.shape[index], window, start, pace)
        template.size[index] = approach(template.size[index], beat.nearest.size[index], pace)
        width += quality.weight * shape_width(window, start)
    beat.width = width >> 8
    template.width = approach(template.width, beat.width, shift)
    template.timing = approach(template.timing, timing, shift)
    template.trust = approach(template.trust, beat.score, shift)
    for slot in range(SLOTS):
        bank.templates[slot].count -= (bank.templates[slot].count + 127) >> FORGETTING
    template.count += BEAT_WEIGHT
