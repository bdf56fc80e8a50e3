"""Episodes of rhythm: from final labels, the trained stages' findings and the signal watch."""

from stream.core.arithmetic.fixed import RATE, elapsed, ms
from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Core, QueuedBeat, below, struct
from stream.core.detection.signal_watch import PAUSE_TIME
from stream.core.events import EPISODE_KINDS, EVENT_EARLY, EVENT_USABLE, LAST_FINAL

from .heart_rate import RATE_INTERVALS, chain_beat
from .patterns import (
    TRAIT_V,
    TRAITS_KEPT,
    TRAITS_OF,
    end_couplet,
    follow_irregularity,
    follow_patterns,
    follow_rates,
)
from .spans import SPAN, SPAN_OF, SPANS, age_of, close_span, open_span, open_stretch, report_episode

IN_VF, IN_UNUSABLE = 1 << EPISODE_KINDS.vf, 1 << EPISODE_KINDS.unusable
IN_PAUSE, IN_AF = 1 << EPISODE_KINDS.pause, 1 << EPISODE_KINDS.afib
BEATLESS = IN_VF | IN_UNUSABLE | IN_PAUSE

POLL_SHIFT = 4
POLL_TICKS = 1 << POLL_SHIFT
PAUSE_CERTAIN = PAUSE_TIME + ms(500)
"""A silence that no beat still to be found can cut below PAUSE_TIME, if no candidate waits."""
CHAIN_TIMEOUT = PAUSE_TIME + ms(1500)
"""The same, whatever waits."""
SAME_BEAT = ms(150)
LAST_EPISODE = LAST_FINAL + 24
"""Frames after the input's end at which every episode ends; the rest of the flush reports them."""
LONGEST_EPISODE = 8 * 7 * 86400 * RATE
"""Ages are int32, which holds 69 days: after this long an episode ends, and begins again."""

KIND_MASKS = 1 << len(EPISODE_KINDS)
RHYTHM = struct(
    (
        "ongoing",
        below(KIND_MASKS),
    ),  # a bit for each of EPISODE_KINDS: begun and not ended, as reported
    ("heart_rate", "i2"),  # Q4 beats a minute; 0 when unknown
    ("open", below(KIND_MASKS)),
    ("sure", below(KIND_MASKS)),
    ("chained", below(RATE_INTERVALS + 2, "i1")),  # beats since the last break; saturates
    ("spent", below(RATE_INTERVALS + 1, "i1")),  # of `intervals`, those of an ended rate episode
    ("irregular", below(2, "i1")),
    ("uneven_count", "i1"),
    ("lean", "i1"),  # uneven steps less even ones, never below 0
    ("skipped", "i1"),  # beats since the last uneven step
    ("wait", below(POLL_TICKS)),  # ticks until the next poll, unless an event comes first
    ("uneven", "u4"),  # a bit for each step from one conducted interval to the next
    ("traits", "i4"),
    ("last_at", "i4"),  # the chain's last beat
    ("af_floor_at", "i4"),  # the chain's first beat, or the end of its last AF
    ("intervals", "i2", RATE_INTERVALS),  # samples; the last first
    ("spans", SPAN, SPANS),
)


@kernel
def break_chain(core: Core) -> None:
    """End the episodes of beats at their last beat, and forget the beats so far."""
    rhythm = core.rhythm
    end_couplet(core)
    rhythm.open &= BEATLESS
    rhythm.chained, rhythm.spent, rhythm.traits, rhythm.heart_rate = 0, 0, 0, 0
    rhythm.uneven, rhythm.uneven_count, rhythm.irregular, rhythm.lean = 0, 0, 0, 0


@kernel
def end_af(core: Core, at: int) -> None:
    """At `at`, or at the last beat if that is earlier."""
    rhythm = core.rhythm
    age = max(age_of(core, at), age_of(core, rhythm.last_at))
    if close_span(core, EPISODE_KINDS.afib, age) >= 0:
        rhythm.af_floor_at = rhythm.spans[SPAN_OF[EPISODE_KINDS.afib]].end_at


@kernel
def follow_af(core: Core) -> None:
    rhythm = core.rhythm
    if not core.af.present:
        if rhythm.open & IN_AF:
            end_af(core, core.af.at)
        return
    age = min(age_of(core, core.af.at), age_of(core, rhythm.af_floor_at))
    if age > age_of(core, rhythm.last_at) and open_span(core, EPISODE_KINDS.afib, age):
        rhythm.sure |= IN_AF
    if rhythm.open & IN_AF:
        rhythm.spans[SPAN_OF[EPISODE_KINDS.afib]].end_at = rhythm.last_at


@kernel
def note_beat(core: Core, beat: QueuedBeat) -> None:
    """Take a beat that has just been given its final label."""
    rhythm = core.rhythm
    if rhythm.open & IN_VF or core.ending >= LAST_EPISODE:
        return
    at = core.now - age_of(core, beat.mark)
    interval, traits = elapsed(at, rhythm.last_at), TRAITS_OF[beat.label]
    if not (rhythm.chained and beat.previous_rr and 0 <= interval < PAUSE_TIME):
        break_chain(core)
        interval, rhythm.af_floor_at = 0, at
    elif traits != TRAIT_V:
        end_couplet(core)
    rhythm.last_at = at
    rhythm.traits = ((rhythm.traits << 3) | traits) & TRAITS_KEPT
    chain_beat(core, interval)
    follow_patterns(core)
    follow_rates(core)
    follow_irregularity(core)
    follow_af(core)


@kernel
def end_pause(core: Core, age: int) -> None:
    if close_span(core, EPISODE_KINDS.pause, age) >= PAUSE_TIME:
        core.rhythm.sure |= IN_PAUSE


@kernel
def follow_stretch(core: Core, kind: int, present: int, at: int) -> None:
    """Follow VF or unusable signal, which began or ended at `at`. Either ends a pause."""
    if not present:
        close_span(core, kind, age_of(core, at))
    elif open_stretch(core, kind, at):
        core.rhythm.sure |= 1 << kind
        end_pause(core, age_of(core, at))
        if kind == EPISODE_KINDS.vf:
            end_af(core, at)
            break_chain(core)


@kernel
def follow_pause(core: Core) -> None:
    """The watch has seen a silence, which a beat still to be found may yet cut short."""
    rhythm, at = core.rhythm, core.watch.last_at
    if abs(elapsed(at, rhythm.last_at)) < SAME_BEAT:
        at = rhythm.last_at
    open_stretch(core, EPISODE_KINDS.pause, at)
    silent = age_of(core, rhythm.spans[SPAN_OF[EPISODE_KINDS.pause]].start_at) - core.ending
    if silent >= (CHAIN_TIMEOUT if core.detector.waiting else PAUSE_CERTAIN):
        rhythm.sure |= rhythm.open & IN_PAUSE
        break_chain(core)


@kernel
def end_everything(core: Core) -> None:
    break_chain(core)
    end_pause(core, core.ending)
    close_span(core, EPISODE_KINDS.vf, core.ending)
    close_span(core, EPISODE_KINDS.unusable, core.ending)


@kernel
def watch_episodes(core: Core) -> None:
    rhythm, watch = core.rhythm, core.watch
    in_turn = (core.tick >> POLL_SHIFT) & 15  # one kind a poll is checked for its age
    if core.ending >= LAST_EPISODE or (
        (rhythm.open >> in_turn) & 1
        and age_of(core, rhythm.spans[SPAN_OF[in_turn]].start_at) > LONGEST_EPISODE
    ):
        end_everything(core)
        return
    for k in range(core.event_count):
        event = core.events[k]
        if event.kind == EVENT_USABLE:
            close_span(core, EPISODE_KINDS.unusable, event.age)
        elif event.kind == EVENT_EARLY:
            if rhythm.chained and event.previous_rr >= PAUSE_TIME - SAME_BEAT:
                open_stretch(core, EPISODE_KINDS.pause, rhythm.last_at)
            end_pause(core, event.age)
    if core.vf.present or rhythm.open & IN_VF:
        follow_stretch(core, EPISODE_KINDS.vf, core.vf.present, core.vf.at)
    if watch.unusable or rhythm.open & IN_UNUSABLE:
        follow_stretch(core, EPISODE_KINDS.unusable, watch.unusable, watch.last_at)
    if watch.unusable:
        rhythm.heart_rate = 0
    elif watch.paused and not rhythm.open & IN_VF:
        follow_pause(core)
    idle = rhythm.chained and core.finished == core.accepted
    if idle and elapsed(core.now, rhythm.last_at) > CHAIN_TIMEOUT:
        break_chain(core)


@kernel
def poll_episodes(core: Core) -> None:
    rhythm = core.rhythm
    watch_episodes(core)
    due = rhythm.sure & ~(rhythm.open & rhythm.ongoing)
    rhythm.wait = 0 if due or core.ending else POLL_TICKS - 1
    if due:
        report_episode(core, due)


@inline_kernel
def follow_episodes(core: Core) -> None:
    """Runs last on any frame that raised an event, and otherwise on a tick's last frame."""
    if core.rhythm.wait and not core.event_count:
        core.rhythm.wait -= 1
    else:
        poll_episodes(core)
