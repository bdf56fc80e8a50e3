"""Why there are no beats: a pause in readable signal, or signal that cannot be read."""

from stream.core.arithmetic.fixed import ONE, RATE, elapsed, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import WORD_FLAG, Core, struct
from stream.core.conditioning.quality import CHECK_TICKS, TICK, is_dead
from stream.core.events import EVENT_PAUSE, EVENT_UNUSABLE, EVENT_USABLE, raise_event

from .silence import is_disturbed, is_noisy, is_proven

CHECK_TIME = CHECK_TICKS * TICK
PAUSE_TIME = ms(3000)
SURE = 3 * ONE
"""Q8 log-odds from which a candidate leaves no doubt."""
SHORT_DOUBT = ms(4000)
LONG_DOUBT = ms(12000)
BLIND_TIME = ms(150)
"""A gap in every lead that is long enough to hide a QRS."""
BEAT_MARGIN = ms(150)
"""An unusable stretch keeps this far from the beats on either side."""
CALM_CHECKS = 45
RESTLESS_CHECKS = 40
QUIET_FROM = ms(1300)
"""After a beat: its T wave has passed, and any beat that followed soon has been accepted."""
DAY = 86400 * RATE

WATCH = struct(
    ("last_at", "i4"),  # the last beat or change of usability; trails by at most a day
    ("unsure", "i4"),  # samples since the last beat that left no doubt
    ("unusable", WORD_FLAG),
    ("blind", WORD_FLAG),  # unusable because of a gap, a rail or a flat line
    ("paused", WORD_FLAG),
    ("disturbed", WORD_FLAG),  # the present silence has not all been that of a working lead
    ("calm", "i4"),  # checks in a row that found no noise
    ("restless", "i4"),  # checks that found noise since the last calm
)


@kernel
def blind_time(core: Core) -> int:
    """Samples for which every lead has been missing or railed."""
    return min(core.leads[0].lost, core.leads[core.lead_count - 1].lost)


@kernel
def is_guessing(core: Core) -> bool:
    """Whether the detector has long been accepting only beats that it doubts."""
    unsure, usual = core.watch.unsure, core.detector.usual_score
    return (unsure >= SHORT_DOUBT and usual < -ONE // 4) or (
        unsure >= LONG_DOUBT and usual < ONE // 4
    )


@kernel
def set_usable(core: Core, age: int) -> None:
    watch = core.watch
    watch.unusable, watch.blind, watch.paused, watch.last_at = 0, 0, 0, core.now - age
    watch.disturbed = 0
    raise_event(core, EVENT_USABLE, age)


@kernel
def set_unusable(core: Core, age: int) -> None:
    core.watch.unusable, core.watch.last_at = 1, core.now - age
    raise_event(core, EVENT_UNUSABLE, age)


@kernel
def admit_beat(core: Core, age: int, score: int) -> bool:
    """Whether to report an accepted beat. A convincing one ends a noisy stretch."""
    watch, detector = core.watch, core.detector
    silent = elapsed(core.now, watch.last_at)
    if score >= SURE:
        watch.unsure = age
    if watch.blind:
        return age > silent  # only a beat from before the gap
    if watch.unusable:
        both = min(score, detector.last_score)
        doubted = score < SURE + ONE // 2 and both < SURE // 2
        if core.bank.templates[core.bank.dominant].beats < 8:
            doubted = both < SURE  # with no patient known yet, one fluke of noise must not do
        if doubted and watch.restless >= RESTLESS_CHECKS:
            return False
        set_usable(core, min(age + BEAT_MARGIN, silent))
    elif watch.disturbed and not watch.paused and silent - age >= PAUSE_TIME:
        detector.last_reported = 0  # too short for a notice, but no pause either
    watch.last_at, watch.paused, watch.disturbed = core.now - age, 0, 0
    return True


@kernel
def follow_calm(core: Core, silent: int) -> bool:
    """Keep count of calm and noise; return whether there is noise now."""
    watch, noisy = core.watch, is_noisy(core)
    if silent < QUIET_FROM and not watch.unusable:
        if silent < QUIET_FROM // 2:
            for index in range(core.lead_count):
                core.qualities[index].baseline = core.leads[index].held
    elif is_disturbed(core):
        watch.disturbed, noisy = 1, True
    watch.calm = 0 if noisy else min(watch.calm + 1, CALM_CHECKS)
    watch.restless = min(watch.restless + noisy, CALM_CHECKS)
    watch.unsure = min(watch.unsure + CHECK_TIME, DAY)
    if watch.calm == CALM_CHECKS:
        watch.restless, watch.unsure = 0, 0
    return noisy


@kernel
def judge_silence(core: Core, silent: int, noisy: bool) -> None:
    """In signal that has been usable: declare a pause, or give it up as unusable, if it is time."""
    watch, detector = core.watch, core.detector
    restless = noisy and watch.restless >= RESTLESS_CHECKS
    if watch.paused:
        if restless:
            set_unusable(core, 0)
    elif silent >= PAUSE_TIME + (RATE if detector.waiting else RATE // 4):
        if noisy or watch.disturbed or not is_proven(core):
            set_unusable(core, silent - BEAT_MARGIN)
        else:
            watch.paused, watch.restless = 1, 0
            raise_event(core, EVENT_PAUSE, silent)
    elif restless and is_guessing(core):
        set_unusable(core, max(silent - BEAT_MARGIN, 0))
    if watch.unusable:
        detector.last_reported = 0


@kernel
def check_signal(core: Core) -> None:
    """Runs every CHECK_TICKS. Raises at most one event."""
    watch, detector = core.watch, core.detector
    if elapsed(core.now, detector.last_at) > DAY:
        detector.last_at = core.now - DAY
    silent = min(elapsed(core.now, watch.last_at), DAY)
    watch.last_at = core.now - silent
    if core.ending:
        return
    noisy, blind = follow_calm(core, silent), blind_time(core)
    dead = watch.unusable and is_dead(core, 0) and is_dead(core, core.lead_count - 1)
    if blind >= BLIND_TIME or dead:
        detector.gap_at, detector.gap_pending = core.now, 1
        if not watch.unusable:
            set_unusable(core, min(blind - 1, silent))
        watch.blind = 1
    elif core.vf.present or core.vt.present:
        watch.unsure, watch.restless = 0, 0
        if watch.unusable:
            onset = core.vf.at if core.vf.present else core.vt.at
            set_usable(core, 0 if watch.blind else min(elapsed(core.now, onset), silent))
        elif core.vf.present:
            watch.last_at, watch.paused, watch.disturbed = core.now, 0, 0
            detector.unbroken = 0
    elif watch.blind:
        set_usable(core, 0)
    elif core.muted:
        watch.disturbed, detector.unbroken = 1, 0  # until fibrillation is confirmed or ruled out
    elif not watch.unusable:
        judge_silence(core, silent, noisy)
    elif watch.calm == CALM_CHECKS and is_proven(core):
        set_usable(core, min(CALM_CHECKS * CHECK_TIME, silent))
