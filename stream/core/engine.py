"""One frame through every stage, with a beat's work spread over the frames that follow it.

The three frames of a tick take turns: the first follows the envelope, the second does at most one
job of the detector and the third at most one job of the method.
"""

from stream.core.arithmetic.fixed import elapsed, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Core
from stream.core.conditioning.filters import condition
from stream.core.conditioning.quality import (
    PEAK_BLOCK_TICKS,
    TICK,
    follow_envelope,
    start_peak_block,
    weigh_leads,
)
from stream.core.detection.detector import (
    DetectorModel,
    screen_peak,
    settle_candidate,
    settling_is_due,
)
from stream.core.detection.peaks import pick_peak
from stream.core.detection.queues import QUEUE_MASK
from stream.core.detection.rr_tracker import ASSUMED, set_all_means
from stream.core.detection.signal_watch import CHECK_TICKS, DAY, check_signal

from .events import EVENT_EARLY, EVENT_FINAL, raise_event

FINAL_DEADLINE = ms(2400)
"""After the R peak; leaves room within 2.5 s for a resampler's delay."""
FLUSH_FRAMES = ms(1500)
"""Frames of padding that settle every candidate and label every beat."""

JOB_NONE, JOB_MEASURE, JOB_EARLY, JOB_FINAL = range(4)


@kernel
def start(core: Core) -> None:
    set_all_means(core.rr, ASSUMED)
    core.detector.last_at = core.now - DAY
    core.watch.last_at = core.now + 1


@inline_kernel
def follow_signal(core: Core) -> None:
    core.tick += 1
    fused = 0
    for index in range(core.lead_count):
        fused += follow_envelope(core.qualities[index], core.leads[index], core.now, core.tick)
    pick_peak(core, fused)
    if core.tick & (CHECK_TICKS - 1) == 1:
        weigh_leads(core.qualities, core.leads, core.lead_count, core.detector.beats_seen)
        check_signal(core)
        if core.tick & (PEAK_BLOCK_TICKS - 1) == 1:
            for index in range(core.lead_count):
                start_peak_block(core.qualities[index])


@inline_kernel
def take_frame(core: Core, first: int, second: int) -> None:
    """Condition one int16 sample a lead, and on every third frame follow the envelope."""
    if not core.seen:
        start(core)
    core.seen = min(core.seen + 1, 32767)
    core.now += 1
    core.event_count = 0
    core.phase = core.phase + 1 if core.phase < TICK - 1 else 0
    condition(core.leads[0], core.now, first)
    if core.lead_count == 2:
        condition(core.leads[1], core.now, second)
    if core.phase == 0:
        follow_signal(core)


@inline_kernel
def detect(core: Core, model: DetectorModel) -> None:
    if core.picker.ready:
        screen_peak(core, model)
    elif settling_is_due(core):
        settle_candidate(core, model)


@inline_kernel
def next_job(core: Core, measure_delay: int) -> int:
    """A beat's final label follows the next beat's measurement, and precedes its early label."""
    if core.finished != core.announced:
        beat = core.beats[core.finished & QUEUE_MASK]
        if core.measured != core.announced or core.ending >= FLUSH_FRAMES - TICK:
            return JOB_FINAL
        age = elapsed(core.now, beat.mark)
        if age >= FINAL_DEADLINE:
            if not (
                beat.next_rr or core.ending or core.watch.unusable or core.detector.gap_pending
            ):
                beat.next_rr = age
            return JOB_FINAL
    if core.announced != core.measured:
        return JOB_EARLY
    if core.measured != core.accepted:
        beat = core.beats[core.measured & QUEUE_MASK]
        if elapsed(core.now, beat.mark) >= measure_delay:
            return JOB_MEASURE
    return JOB_NONE


@kernel
def job_slot(core: Core, job: int) -> int:
    """The place in `core.beats` of the beat that the job is for."""
    if job == JOB_MEASURE:
        return core.measured & QUEUE_MASK
    return (core.announced if job == JOB_EARLY else core.finished) & QUEUE_MASK


@kernel
def finish_job(core: Core, job: int) -> None:
    if job == JOB_MEASURE:
        core.measured = (core.measured + 1) & 255
        return
    beat = core.beats[job_slot(core, job)]
    kind = EVENT_EARLY if job == JOB_EARLY else EVENT_FINAL
    event = raise_event(core, kind, elapsed(core.now, beat.mark))
    event.previous_rr = beat.previous_rr
    event.confidence = beat.confidence
    event.label = beat.label
    event.symbol = beat.symbol
    if job == JOB_EARLY:
        core.announced = (core.announced + 1) & 255
    else:
        core.finished = (core.finished + 1) & 255
