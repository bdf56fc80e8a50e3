"""The R-peak detector.

It keeps the outline of Pan and Tompkins (envelope, adaptive thresholds, refractory period, T-wave
rejection, search-back) and departs from it in these ways:

- Two leads are fused, each weighted by its quality.
- The threshold only nominates candidates. A trained discriminant screens each by its size, its
  surroundings, its fit to the template bank and its timing; this is what rejects T waves.
- Search-back is a bounded wait: a doubtful candidate is held until a sure one follows, for at most
  LONGEST_WAIT, and a second discriminant then settles it in the light of what came after.

The work on a candidate is split into steps, one a frame, so that no frame takes long.
"""

from typing import NewType

from stream.core.arithmetic.fixed import ONE, approach, clamp, elapsed, log2, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.layers import network_layout, run_network
from stream.core.arithmetic.structs import Core, Record, between, struct
from stream.core.conditioning.filters import RAIL_TIME, TRACE_DELAY
from stream.core.conditioning.quality import LEAST_NOISE, TICK, better_lead, learn_level
from stream.core.events import EVENT_SCREENED, EVENT_SETTLED, raise_event

from .dominance import elect_dominant
from .evidence import (
    HOPELESS,
    SCREEN,
    SETTLE,
    describe_for_screening,
    describe_for_settling,
)
from .marks import find_mark
from .matching import SAME_SHAPE, WINDOW_AFTER, fit_dominant, fit_nearest
from .peaks import MOST_WIDENING, SCREEN_TICKS, SEARCH_TIME, activity_between, find_anchor
from .queues import (
    QUEUE,
    QUEUE_MASK,
    STEP_DECIDE,
    STEP_DOMINANT,
    STEP_IDLE,
    STEP_NEAREST,
    STEP_SCORE,
    Candidate,
    Detector,
)
from .repetition import hear_echo
from .rr_tracker import LONGEST, add_interval, follow_sinus
from .signal_watch import BLIND_TIME, SURE, admit_beat
from .templates import UNIT, learn

REFRACTORY = ms(190)
SCORE_CAP = 8 * ONE
BEYOND_DOUBT = 5 * ONE
"""A candidate that screens this high is accepted at once, without settling."""
FAMILIAR_SCORE = 11 * ONE // 2
LOOK_ALIKE = UNIT * 9 // 10
WHOLE_BEAT = ms(140)
"""The earliest anchor in the input whose QRS the filters have passed whole."""
SHORTEST_WAIT = ms(350)
LONGEST_WAIT = ms(960)
SCREEN_UNITS = 32
SETTLE_UNITS = 16

DETECTOR_MODEL = struct(
    ("screen", network_layout(SCREEN, SCREEN_UNITS, 1)),
    ("settle", network_layout(SETTLE, SETTLE_UNITS, 1)),
    ("widening", between(0, MOST_WIDENING)),  # of the anchor's window, as the weights were fitted
)
DetectorModel = NewType("DetectorModel", Record)


@kernel
def locate_peak(core: Core, model: DetectorModel) -> None:
    """Make a candidate of the ready peak, if a beat could be there."""
    detector = core.detector
    anchor = find_anchor(core, model.widening)
    age = elapsed(core.now, anchor) + TRACE_DELAY
    outside = age < core.ending or age >= core.seen or core.seen - core.ending < BLIND_TIME
    if outside or detector.waiting == QUEUE or elapsed(anchor, detector.last_at) < REFRACTORY:
        core.picker.ready = 0
        return
    found = detector.queue[(detector.first + detector.waiting) & QUEUE_MASK]
    found.anchor = anchor
    for index in range(core.lead_count):
        found.height[index] = log2(activity_between(core, index, -5, 6) + LEAST_NOISE)
    detector.step, detector.accepting = STEP_DOMINANT, 0


@kernel
def is_familiar(core: Core, found: Candidate, better: int) -> bool:
    """Whether it is the image of a trusted template, amid beats that left no doubt."""
    detector, template = core.detector, core.bank.templates[found.nearest.slot]
    trust = min(template.trust, detector.usual_score, detector.last_score)
    if found.nearest.overall < SAME_SHAPE or trust < FAMILIAR_SCORE or template.beats < 8:
        return False
    same_size = abs(found.nearest.size[better] - template.size[better]) < ONE // 2
    return bool(same_size and elapsed(found.anchor, detector.last_at) > SHORTEST_WAIT)


@kernel
def dismiss(core: Core, found: Candidate) -> None:
    """A likeness of the patient's beat may have been one, so the silence around it is no pause.

    If it is the beat's very image and no others come, the gain has changed: move towards its size.
    """
    if found.dominant.overall >= LOOK_ALIKE:
        core.watch.disturbed, core.watch.calm = 1, 0
    overdue = elapsed(found.anchor, core.detector.last_at) > SEARCH_TIME
    if overdue and found.dominant.overall >= SAME_SHAPE:
        size, last_height = core.bank.templates[found.dominant.slot].size, core.detector.last_height
        for index in range(core.lead_count):
            quality = core.qualities[index]
            quality.level = last_height[index] = approach(quality.level, found.height[index], 1)
            size[index] = approach(size[index], found.dominant.size[index], 1)


@kernel
def finish_screening(core: Core, found: Candidate, score: int) -> None:
    """Queue the new candidate, unless it is hopeless."""
    detector = core.detector
    found.score = clamp(score, -SCORE_CAP, SCORE_CAP)
    if found.score > HOPELESS:
        detector.waiting = min(detector.waiting + 1, QUEUE)
    else:
        dismiss(core, found)
    if core.tracing:
        event = raise_event(core, EVENT_SCREENED, elapsed(core.now, found.anchor) + TRACE_DELAY)
        event.confidence, event.label = found.score, detector.step != STEP_SCORE
    detector.step, core.picker.ready = STEP_IDLE, 0


@kernel
def begin_screening(core: Core, found: Candidate) -> None:
    """On a tick's second frame, so that no other job comes between the evidence and its scoring."""
    better = better_lead(core)
    if min(core.leads[0].pinned, core.leads[core.lead_count - 1].pinned) > RAIL_TIME // 2:
        core.detector.step, core.picker.ready = STEP_IDLE, 0  # an amplifier's swing into its rail
    elif is_familiar(core, found, better):
        hear_echo(core, found, better, 0)
        finish_screening(core, found, SCORE_CAP)
    else:
        describe_for_screening(core, found)
        core.detector.step = STEP_SCORE


@inline_kernel
def settling_is_due(core: Core) -> bool:
    detector = core.detector
    if not detector.waiting or (core.accepted - core.finished) & 255 == QUEUE:
        return False
    age = elapsed(core.now, detector.queue[detector.first].anchor)
    enough = SURE if age >= SHORTEST_WAIT else BEYOND_DOUBT
    for k in range(detector.waiting):
        if detector.queue[(detector.first + k) & QUEUE_MASK].score >= enough:
            return True
    return age >= LONGEST_WAIT or detector.waiting == QUEUE


@kernel
def drop_oldest(detector: Detector) -> None:
    detector.first = (detector.first + 1) & QUEUE_MASK
    detector.waiting = max(detector.waiting - 1, 0)


@kernel
def is_poor_start(core: Core, score: int) -> bool:
    """Whether the only beat so far was cut by the start of the input, or is far more doubted."""
    detector = core.detector
    is_cut = elapsed(core.now, detector.last_at) + WHOLE_BEAT > core.seen
    return bool(
        detector.beats_seen == 1 and (is_cut or detector.last_score < min(SURE, score - ONE))
    )


@kernel
def accept(core: Core, candidate: Candidate) -> None:
    """Make a beat of the candidate: learn from it, time it and queue it for the method.

    In unusable signal it is learnt from but not queued; that is how a way out is found.
    """
    detector, bank, rr, count = core.detector, core.bank, core.rr, core.lead_count
    detector.last_interval = clamp(elapsed(candidate.anchor, detector.last_at), 0, LONGEST)
    if core.muted:  # fibrillation teaches nothing
        detector.last_at, detector.last_score = candidate.anchor, candidate.score
        detector.unbroken = 0
        return
    reported = admit_beat(core, elapsed(core.now, candidate.anchor) + TRACE_DELAY, candidate.score)
    beat = core.beats[core.accepted & QUEUE_MASK]
    beat.found = candidate
    found = beat.found
    if detector.gap_pending and elapsed(found.anchor, detector.gap_at) > -BLIND_TIME:
        detector.gap_pending, detector.unbroken = 0, 0
    interval = elapsed(found.anchor, detector.last_at)
    timing = clamp(log2(interval) - rr.sinus, -ONE, ONE // 4) if detector.unbroken else 0
    if is_poor_start(core, found.score):
        bank.templates[bank.dominant].beats, found.nearest.overall = 0, 0
        found.dominant.overall, detector.beats_seen = 0, 0
    learn(core, found, timing)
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
def settle_candidate(core: Core, model: DetectorModel) -> bool:
    """Drop the oldest candidate, or begin to accept it. Return whether that used up the frame."""
    detector = core.detector
    found = detector.queue[detector.first]
    score = found.score
    doubted = score < BEYOND_DOUBT
    if elapsed(found.anchor, detector.last_at) < REFRACTORY or is_outscored(detector, found):
        score = 0
    elif doubted:
        describe_for_settling(core, found)
        run_network(model.settle, core.features, core.scores)
        score = core.scores[0]
        if core.tracing:
            age = elapsed(core.now, found.anchor) + TRACE_DELAY
            raise_event(core, EVENT_SETTLED, age).confidence = score
    if score <= 0:
        dismiss(core, found)
        drop_oldest(detector)
        return True
    detector.step = STEP_DECIDE if found.revision == core.bank.revision else STEP_DOMINANT
    detector.accepting = 1
    return bool(doubted)


@kernel
def take_step(core: Core, model: DetectorModel) -> bool:
    """Do the next job on the candidate in hand, unless it has to wait for more signal."""
    detector = core.detector
    place = detector.first + (0 if detector.accepting else detector.waiting)
    found = detector.queue[place & QUEUE_MASK]
    if detector.step == STEP_DOMINANT:
        if 0 <= elapsed(core.now, found.anchor) < WINDOW_AFTER:
            return False
        detector.step = STEP_NEAREST if fit_dominant(core, found) else STEP_DECIDE
    elif detector.step == STEP_NEAREST:
        fit_nearest(core, found)
        detector.step = STEP_DECIDE
    elif detector.accepting:
        accept(core, found)
        drop_oldest(detector)
        detector.step = STEP_IDLE
    elif detector.step == STEP_SCORE:
        run_network(model.screen, core.features, core.scores)
        finish_screening(core, found, core.scores[0])
    elif core.phase != 1 or 0 <= elapsed(core.tick, core.picker.centre_at) < SCREEN_TICKS:
        return False
    else:
        begin_screening(core, found)
    return True


@inline_kernel
def detect(core: Core, model: DetectorModel) -> bool:
    """Do the detector's next job, if it has one. Offered the second and third frames of a tick."""
    if core.detector.step == STEP_IDLE:
        if core.picker.ready:
            locate_peak(core, model)
            return True
        if not settling_is_due(core):
            return False
        if settle_candidate(core, model):
            return True
    return take_step(core, model)


@inline_kernel
def idle_ticks(core: Core) -> int:
    """Once `detect` finds no job: the ticks for which it will find none, unless a peak comes."""
    detector = core.detector
    if detector.step == STEP_DECIDE:
        return max(SCREEN_TICKS - elapsed(core.tick, core.picker.centre_at), 0)
    if detector.step != STEP_IDLE:
        return 0
    if not detector.waiting:
        return LONGEST_WAIT // TICK
    age = elapsed(core.now, detector.queue[detector.first].anchor)
    return max((SHORTEST_WAIT if age < SHORTEST_WAIT else LONGEST_WAIT) - age, 0) // TICK
