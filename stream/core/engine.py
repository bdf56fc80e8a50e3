"""One frame through every stage, with a beat's work spread over the frames that follow it.

The first of a tick's three frames follows the envelope. Each of the other two does at most one
job: the detector's, else the next one on a beat, else that of the ventricular stage. Once a frame
has found no job, the first two are not asked again until one can be due.
"""

from stream.core.arithmetic.fixed import elapsed, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Array, Core
from stream.core.conditioning.filters import condition, condition_tick
from stream.core.conditioning.quality import (
    CHECK_TICKS,
    PEAK_BLOCK_TICKS,
    TICK,
    check_leads,
    follow_envelope,
    start_peak_block,
)
from stream.core.detection.detector import detect, idle_ticks
from stream.core.detection.peaks import pick_peak
from stream.core.detection.queues import QUEUE_MASK
from stream.core.detection.rr_tracker import ASSUMED, set_all_means
from stream.core.detection.signal_watch import DAY, check_signal
from stream.core.features.intervals import follow_intervals
from stream.core.rhythm.atrial import follow_atria
from stream.core.rhythm.episodes import follow_episodes, note_beat
from stream.core.rhythm.ventricular import judge_ventricles, sample_ventricles

from .events import EVENT_EARLY, EVENT_FINAL, LAST_FINAL, raise_event
from .state import REVIEWS, Parts

FINAL_DEADLINE = ms(2400)
"""After the R peak; leaves room within 2.5 s for a resampler's delay."""
FLUSH_FRAMES = ms(1700)
"""Frames of padding that settle every candidate, label every beat and end every episode."""

JOB_NONE, JOB_ATRIAL, JOB_INTERVALS, JOB_PREPARE, JOB_MEASURE = range(5)
JOB_REVIEW, JOB_EARLY, JOB_FINAL = range(5, 8)
"""Those from JOB_PREPARE on are the method's."""


@kernel
def start(core: Core) -> None:
    set_all_means(core.rr, ASSUMED)
    core.detector.last_at = core.now - DAY
    core.watch.last_at = core.now + 1


@kernel
def check(core: Core) -> None:
    check_leads(core)
    check_signal(core)
    if core.tick & (PEAK_BLOCK_TICKS - 1) == 1:
        for index in range(core.lead_count):
            start_peak_block(core.qualities[index])


@inline_kernel
def follow_signal(core: Core) -> None:
    now, tick = core.now, core.tick + 1
    core.tick, core.rest = tick, max(core.rest - 1, 0)
    fused = follow_envelope(core.qualities[0], core.leads[0], now, tick)
    if core.lead_count == 2:
        fused += follow_envelope(core.qualities[1], core.leads[1], now, tick)
    pick_peak(core, fused)
    sample_ventricles(core)
    if tick & (CHECK_TICKS - 1) == 1:
        check(core)


@inline_kernel
def take_frame(core: Core, first: int, second: int) -> None:
    """Condition one int16 sample a lead, and on every third frame follow the envelope."""
    if not core.seen:
        start(core)
    core.seen = min(core.seen + 1, 32767)
    core.now += 1
    core.event_count, core.episode_count = 0, 0
    core.phase = core.phase + 1 if core.phase < TICK - 1 else 0
    condition(core.leads[0], core.now, first)
    if core.lead_count == 2:
        condition(core.leads[1], core.now, second)
    if core.phase == 0:
        follow_signal(core)


@inline_kernel
def next_frames_are_idle(core: Core) -> bool:
    """Between ticks, whether the next TICK frames only filter and then follow the envelope."""
    return bool(core.rest and not core.ventricular.jobs and core.rhythm.wait)


@kernel
def take_idle_ticks(core: Core, samples: Array) -> int:
    """The short cut for most of a block: whole ticks, until one is not idle or raises an event.

    `samples` has two for each frame. Return the frames taken, of which the last has yet to end.
    """
    core.event_count, core.episode_count = 0, 0
    ticks = len(samples) // (2 * TICK)
    for taken in range(ticks):
        now, first = core.now, 2 * TICK * taken
        core.seen, core.now = min(core.seen + TICK, 32767), now + TICK
        core.rhythm.wait -= 1
        condition_tick(core.leads[0], now, samples, first)
        if core.lead_count == 2:
            condition_tick(core.leads[1], now, samples, first + 1)
        follow_signal(core)
        if core.event_count or not next_frames_are_idle(core):
            return TICK * (taken + 1)
    return TICK * ticks


@inline_kernel
def beat_age(core: Core, number: int) -> int:
    return elapsed(core.now, core.beats[number & QUEUE_MASK].mark)


@inline_kernel
def beat_job(core: Core, measure_delay: int, review_delay: int) -> int:
    """A beat's final label follows the next beat's measurement, and precedes its early label.

    If no job is due, return minus the frames until one can be.
    """
    if core.review == REVIEWS:
        return JOB_ATRIAL
    if core.review:
        early = beat_age(core, core.announced - 1) - review_delay
        return JOB_REVIEW if early >= 0 else early
    left = max(LAST_FINAL - core.ending, 0)
    if core.finished != core.announced:
        if core.measured != core.announced or not left:
            return JOB_FINAL
        age = beat_age(core, core.finished)
        if age >= FINAL_DEADLINE:
            beat = core.beats[core.finished & QUEUE_MASK]
            hidden = core.ending or core.muted or core.watch.unusable or core.detector.gap_pending
            if not (beat.next_rr or hidden):
                beat.next_rr = age
            return JOB_FINAL
        left = min(left, FINAL_DEADLINE - age)
    if core.announced != core.measured:
        return JOB_EARLY
    if core.measured != core.accepted:
        age = beat_age(core, core.measured)
        if not core.step or age >= measure_delay:
            return JOB_INTERVALS + core.step
        left = min(left, measure_delay - age)
    return -left


@inline_kernel
def job_slot(core: Core, job: int) -> int:
    """The place in `core.beats` of the beat that the job is for."""
    if job == JOB_FINAL:
        return core.finished & QUEUE_MASK
    return (core.announced - (core.review > 0)) & QUEUE_MASK


@inline_kernel
def next_job(core: Core, parts: Parts, measure_delay: int, review_delay: int) -> int:
    """Do the frame's job if it is the engine's own; if it is the method's, return it."""
    if core.phase == 0:
        return JOB_NONE
    job = JOB_NONE
    if not core.rest:
        if detect(core, parts.detector):
            return JOB_NONE
        job = beat_job(core, measure_delay, review_delay)
        if job >= JOB_PREPARE:
            return job
        if job <= JOB_NONE:
            core.rest = min(-job // TICK, idle_ticks(core))
    if job <= JOB_NONE:
        judge_ventricles(core, parts.ventricular)
    elif job == JOB_INTERVALS:
        follow_intervals(core, parts.intervals, core.beats[job_slot(core, job)])
        core.step = 1
    else:
        follow_atria(core, parts.atrial, core.beats[job_slot(core, job)])
        core.review -= 1
    return JOB_NONE


@kernel
def finish_job(core: Core, job: int) -> None:
    if job == JOB_PREPARE:
        core.step += 1
    elif job == JOB_MEASURE:
        core.step, core.measured = 0, (core.measured + 1) & 255
    elif job == JOB_REVIEW:
        core.review = 0
    else:
        beat = core.beats[job_slot(core, job)]
        kind = EVENT_EARLY if job == JOB_EARLY else EVENT_FINAL
        event = raise_event(core, kind, elapsed(core.now, beat.mark))
        event.previous_rr = beat.previous_rr
        event.confidence = beat.confidence
        event.label = beat.label
        event.symbol = beat.symbol
        if job == JOB_EARLY:
            core.announced, core.review = (core.announced + 1) & 255, REVIEWS
        else:
            core.finished = (core.finished + 1) & 255
            note_beat(core, beat)


@inline_kernel
def end_frame(core: Core) -> None:
    if core.event_count or core.phase == TICK - 1:
        follow_episodes(core)
