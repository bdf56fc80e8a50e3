"""The R-peak detector.

It keeps the outline of Pan and Tompkins (envelope, adaptive thresholds, refractory period, T-wave
rejection, search-back) and departs from it in these ways:

- Two leads are fused, each weighted by its quality.
- The threshold only nominates candidates. A trained discriminant screens each by its size, its
  surroundings, its fit to the template bank and its timing; this is what rejects T waves.
- Search-back is a bounded wait: a doubtful candidate is held until a sure one follows, for at most
  LONGEST_WAIT, and a second discriminant then settles it in the light of what came after.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, elapsed, log2, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.layers import discriminate_hinged, hinged_layout
from stream.core.arithmetic.structs import Core, Record, struct
from stream.core.conditioning.filters import RAIL_TIME, TRACE_DELAY
from stream.core.conditioning.quality import LEAST_NOISE, learn_level
from stream.core.events import EVENT_SCREENED, EVENT_SETTLED, raise_event

from .dominance import elect_dominant
from .evidence import (
    HOPELESS,
    SCREEN,
    SETTLE,
    describe_for_screening,
    describe_for_settling,
)
from .peaks import activity_between, find_anchor, find_mark
from .queues import QUEUE, QUEUE_MASK, Candidate, Detector
from .rr_tracker import add_interval, follow_sinus
from .signal_watch import BLIND_TIME, SURE, admit_beat
from .templates import UNIT, learn, load_window, match

REFRACTORY = ms(190)
SCORE_CAP = 8 * ONE
SHORTEST_WAIT = ms(350)
LONGEST_WAIT = ms(960)
SCREEN_HINGES = 24
SETTLE_HINGES = 16

DETECTOR_MODEL = struct(
    ("screen", hinged_layout(SCREEN, SCREEN_HINGES, 1)),
    ("settle", hinged_layout(SETTLE, SETTLE_HINGES, 1)),
)
DetectorModel = NewType("DetectorModel", Record)


@kernel
def screen_peak(core: Core, model: DetectorModel) -> None:
    """Score the ready peak, and queue it unless it is hopeless."""
    detector = core.detector
    anchor = find_anchor(core)
    age = elapsed(core.now, anchor)
    outside = age + TRACE_DELAY < core.ending or age + TRACE_DELAY >= core.seen
    if outside or detector.waiting == QUEUE or elapsed(anchor, detector.last_at) < REFRACTORY:
        return
    if min(core.leads[0].pinned, core.leads[core.lead_count - 1].pinned) > RAIL_TIME // 2:
        return  # the swing of an amplifier into its rail
    found = detector.queue[(detector.first + detector.waiting) & QUEUE_MASK]
    found.anchor = anchor
    for index in range(core.lead_count):
        found.height[index] = log2(activity_between(core, index, -5, 6) + LEAST_NOISE)
    load_window(core.bank, core.leads, core.lead_count, found.anchor)
    match(core.bank, core.qualities, core.lead_count, found)
    describe_for_screening(core, found)
    discriminate_hinged(model.screen, core.features, core.scores)
    found.score = clamp(core.scores[0], -SCORE_CAP, SCORE_CAP)
    if found.score > HOPELESS:
        detector.waiting += 1
    if core.tracing:
        raise_event(core, EVENT_SCREENED, age + TRACE_DELAY).confidence = found.score


@inline_kernel
def settling_is_due(core: Core) -> bool:
    detector = core.detector
    if not detector.waiting or (core.accepted - core.finished) & 255 == QUEUE:
        return False
    age = elapsed(core.now, detector.queue[detector.first].anchor)
    if age < SHORTEST_WAIT:
        return False
    for k in range(detector.waiting):
        if detector.queue[(detector.first + k) & QUEUE_MASK].score >= SURE:
            return True
    return age >= LONGEST_WAIT or detector.waiting == QUEUE


@kernel
def accept(core: Core, candidate: Candidate) -> None:
    """Make a beat of the candidate: learn from it, time it and queue it for the method.

    In unusable signal it is learnt from but not queued; that is how a way out is found.
    """
    detector, bank, rr, count = core.detector, core.bank, core.rr, core.lead_count
    reported = admit_beat(core, elapsed(core.now, candidate.anchor) + TRACE_DELAY, candidate.score)
    beat = core.beats[core.accepted & QUEUE_MASK]
    beat.found = candidate
    found = beat.found
    load_window(bank, core.leads, count, found.anchor)
    if found.revision != bank.revision:
        match(bank, core.qualities, count, found)
    if detector.gap_pending and elapsed(found.anchor, detector.gap_at) > -BLIND_TIME:
        detector.gap_pending, detector.unbroken = 0, 0
    interval = elapsed(found.anchor, detector.last_at)
    timing = clamp(log2(interval) - rr.sinus, -ONE, ONE // 4) if detector.unbroken else 0
    learn(bank, core.qualities, count, found, timing)
    is_dominant = found.slot == bank.dominant
    elect_dominant(bank, found.slot)

    beat.mark = find_mark(core, found)
    interval = elapsed(found.at, detector.last_at)
    beat.previous_rr = interval if detector.unbroken and detector.last_reported else 0
    beat.next_rr = 0
    beat.sinus, beat.median = rr.sinus, rr.median
    if detector.unbroken:
        add_interval(rr, interval)
        follow_sinus(rr, is_dominant and detector.last_dominant > 0)
    for index in range(count):
        likeness = found.nearest.correlation[index] if detector.beats_seen else UNIT
        learn_level(core.qualities[index], found.height[index], likeness, detector.beats_seen)
        detector.last_height[index] = found.height[index]
    detector.last_at = found.at
    detector.last_score = found.score
    detector.last_dominant = is_dominant
    detector.usual_score = approach(detector.usual_score, found.score, 3)
    detector.beats_seen = min(detector.beats_seen + 1, 255)
    detector.unbroken = 1
    detector.last_reported = reported
    if reported:
        core.beats[(core.accepted - 1) & QUEUE_MASK].next_rr = beat.previous_rr
        core.accepted = (core.accepted + 1) & 255


@kernel
def is_outscored(detector: Detector, found: Candidate) -> bool:
    """Whether a far better candidate lies within the refractory period after this one."""
    for k in range(1, detector.waiting):
        later = detector.queue[(detector.first + k) & QUEUE_MASK]
        if elapsed(later.anchor, found.anchor) < REFRACTORY and later.score > found.score + ONE:
            return True
    return False


@kernel
def settle_candidate(core: Core, model: DetectorModel) -> None:
    """Accept or drop the oldest candidate."""
    detector = core.detector
    found = detector.queue[detector.first]
    if elapsed(found.anchor, detector.last_at) >= REFRACTORY and not is_outscored(detector, found):
        describe_for_settling(core, found)
        discriminate_hinged(model.settle, core.features, core.scores)
        score = core.scores[0]
        if core.tracing:
            age = elapsed(core.now, found.anchor) + TRACE_DELAY
            raise_event(core, EVENT_SETTLED, age).confidence = score
        if score > 0:
            accept(core, found)
    detector.first = (detector.first + 1) & QUEUE_MASK
    detector.waiting -= 1


@inline_kernel
def detect(core: Core, model: DetectorModel) -> bool:
    """Do the detector's next job, if it has one. Offered the second and third frames of a tick."""
    if core.phase == 1 and core.picker.ready:
        screen_peak(core, model)
    elif settling_is_due(core):
        settle_candidate(core, model)
    else:
        return False
    return True
