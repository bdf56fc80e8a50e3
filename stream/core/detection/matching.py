"""Fitting the bank's templates to a candidate: the dominant one, and the nearest.

`core.features` is the scratch space: for each lead a window of slopes, then the shape that fits.
"""

from stream.core.arithmetic.fixed import ONE, cosine, dot, log2, quotient
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Core
from stream.core.conditioning.quality import TICK

from .queues import SLOTS, Candidate, Fit
from .templates import POINTS, POINTS_BEFORE, UNIT, read_slopes, slopes_length

REACH = 4
"""Ticks that a match may slide either way."""
WINDOW_MIDDLE = REACH + 1
WINDOW_POINTS = POINTS + 2 * WINDOW_MIDDLE
WINDOW_AFTER = TICK * (POINTS - POINTS_BEFORE + WINDOW_MIDDLE)
"""Samples of trace that a match needs after the anchor."""
FITTED = 2 * WINDOW_POINTS
IN_PLACE = ONE * UNIT * 8 // 10
"""A template that agrees this well where it lies is not tried further off."""
SAME_SHAPE = UNIT * 96 // 100
NO_SLOT = -1


@kernel
def load_window(core: Core, anchor: int) -> None:
    for index in range(core.lead_count):
        start, earliest = index * WINDOW_POINTS, anchor - TICK * WINDOW_MIDDLE
        read_slopes(core.leads[index], earliest, WINDOW_POINTS, core.features, start)
        core.bank.window_norm[index] = slopes_length(core.features, start + WINDOW_MIDDLE)


@inline_kernel
def agreement(core: Core, slot: int, ticks: int) -> int:
    """A cheap stand-in for the weighted correlation, good for ranking shifts and templates."""
    total = 0
    for index in range(core.lead_count):
        start = index * WINDOW_POINTS + WINDOW_MIDDLE + ticks
        product = dot(core.features, start, core.bank.templates[slot].shape[index])
        size = min(quotient(abs(product), core.bank.window_norm[index] + 1), 2 * UNIT)
        total += core.qualities[index].weight * (size if product >= 0 else -size)
    return total


@kernel
def best_shift(core: Core, slot: int) -> int:
    """In samples: the best tick, moved towards the top of a parabola through its neighbours."""
    best, before, top, after = 0, 0, agreement(core, slot, 0), 0
    if top >= IN_PLACE:
        before, after = agreement(core, slot, -1), agreement(core, slot, 1)
    if top < max(IN_PLACE, before, after):
        top, older, old = -(1 << 30), 0, 0
        for ticks in range(-WINDOW_MIDDLE, WINDOW_MIDDLE + 1):
            new = agreement(core, slot, ticks)
            if ticks > -REACH and old > top:
                best, before, top, after = ticks - 1, older, old, new
            older, old = old, new
    if TICK * abs(after - before) <= 2 * top - before - after:
        return TICK * best
    return TICK * best + (1 if after > before else -1)


@kernel
def line_up(core: Core, slot: int, anchor: int, fit: Fit) -> None:
    """Slide a template over the loaded window, and measure the fit."""
    fit.slot, fit.at = slot, anchor + best_shift(core, slot)
    overall = 0
    for index in range(core.lead_count):
        read_slopes(core.leads[index], fit.at, POINTS, core.features, FITTED)
        length = slopes_length(core.features, FITTED)
        product = dot(core.features, FITTED, core.bank.templates[slot].shape[index])
        fit.correlation[index] = cosine(product, length, UNIT)
        fit.size[index] = log2(length)
        overall += core.qualities[index].weight * fit.correlation[index]
    fit.overall = overall >> 8


@kernel
def fit_dominant(core: Core, found: Candidate) -> bool:
    """Return whether another template could fit better."""
    load_window(core, found.anchor)
    line_up(core, core.bank.dominant, found.anchor, found.dominant)
    found.nearest, found.revision = found.dominant, core.bank.revision
    return bool(found.dominant.overall < SAME_SHAPE)


@kernel
def fit_nearest(core: Core, found: Candidate) -> None:
    bank = core.bank
    load_window(core, found.anchor)
    rival, rival_score = NO_SLOT, 0
    for slot in range(SLOTS):
        if slot != bank.dominant and bank.templates[slot].beats:
            score = agreement(core, slot, 0)
            if score > rival_score:
                rival, rival_score = slot, score
    if rival != NO_SLOT:
        line_up(core, rival, found.anchor, found.nearest)
        # The dominant keeps a near tie, or noise would split its beats among copies of it.
        if 2 * (UNIT - found.dominant.overall) <= 3 * (UNIT - found.nearest.overall):
            found.nearest = found.dominant
