"""Why there are no beats: a pause in readable signal, or signal that cannot be read."""

from stream.core.arithmetic.fixed import ONE, RATE, elapsed, log2, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import FLAG, Core, struct
from stream.core.conditioning.quality import TICK
from stream.core.events import EVENT_PAUSE, EVENT_UNUSABLE, EVENT_USABLE, raise_event

CHECK_TICKS = 8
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
NOISY_MEAN = 120
"""In envelope units: below this a lead is a flat line, whatever it held before."""
NOISY_SHARE = -3 * ONE
"""Q8 log2 of the mean envelope over the beats' level, from which noise could hide a beat."""
DAY = 86400 * RATE

WATCH = struct(
    ("last_at", "i4"),  # the last beat or change of usability; trails by at most a day
    ("unsure", "i4"),  # samples since the last beat that left no doubt
    ("unusable", FLAG),
    ("blind", FLAG),  # unusable because of a gap or a rail
    ("paused", FLAG),
    ("calm", "i2"),  # checks in a row that found no noise
    ("restless", "i2"),  # checks that found noise since the last calm
)


@kernel
def blind_time(core: Core) -> int:
    """Samples for which every lead has been missing or railed."""
    return min(core.leads[0].lost, core.leads[core.lead_count - 1].lost)


@kernel
def is_noisy(core: Core) -> bool:
    """Whether the lead that counts most is too restless for silence to mean a pause."""
    last = core.lead_count - 1
    quality = core.qualities[last if core.qualities[last].weight > core.qualities[0].weight else 0]
    mean = quality.mean >> 4
    if core.watch.unusable:
        mean += mean >> 1  # hysteresis
    return mean > NOISY_MEAN and log2(mean) - quality.level > NOISY_SHARE


@kernel
def is_guessing(core: Core) -> bool:
    """Whether the detector has long been accepting only beats that it doubts."""
    unsure, usual = core.watch.unsure, core.detector.usual_score
    return (unsure >= SHORT_DOUBT and usual < ONE // 4) or (unsure >= LONG_DOUBT and usual < ONE)


@kernel
def set_usable(core: Core, age: int) -> None:
    watch = core.watch
    watch.unusable, watch.blind, watch.paused, watch.last_at = 0, 0, 0, core.now - age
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
    if core.muted:
        return False
    if score >= SURE:
        watch.unsure = age
    if watch.blind:
        return age > silent  # only a beat from before the gap
    if watch.unusable:
        if score < SURE + ONE and min(score, detector.last_score) < SURE - ONE:
            return False
        set_usable(core, min(age + BEAT_MARGIN, silent))
    watch.last_at, watch.paused = core.now - age, 0
    return True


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
    noisy = is_noisy(core)
    watch.calm = 0 if noisy else min(watch.calm + 1, CALM_CHECKS)
    watch.restless = min(watch.restless + noisy, CALM_CHECKS)
    watch.unsure = min(watch.unsure + CHECK_TIME, DAY)
    if watch.calm == CALM_CHECKS:
        watch.restless, watch.unsure = 0, 0
    blind = blind_time(core)
    if blind >= BLIND_TIME:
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
            watch.last_at, watch.paused = core.now, 0
    elif core.muted:
        return  # until fibrillation has been confirmed or ruled out
    elif watch.unusable:
        if watch.blind or watch.calm == CALM_CHECKS:
            set_usable(core, 0)
    else:
        overdue = silent >= PAUSE_TIME + (RATE if detector.waiting else RATE // 4)
        if noisy and watch.restless >= RESTLESS_CHECKS and (overdue or is_guessing(core)):
            set_unusable(core, 0 if watch.paused else max(silent - BEAT_MARGIN, 0))
            detector.last_reported = 0
        elif overdue and not (watch.paused or noisy):
            watch.paused = 1
            raise_event(core, EVENT_PAUSE, silent)
