"""Why there are no beats: a pause in readable signal, or signal that cannot be read."""

from .events import raise_event
from .fixed import ONE, RATE, elapsed, log2, ms
from .jit import Struct, kernel
from .quality import TICK
from .state import EVENT_PAUSE, EVENT_UNUSABLE, EVENT_USABLE

CHECK_TICKS = 8
CHECK_TIME = CHECK_TICKS * TICK
PAUSE_TIME = ms(3000)
UNSURE_TIME = ms(10000)
BLIND_TIME = ms(150)
"""A gap in every lead that is long enough to hide a QRS."""
BEAT_MARGIN = ms(150)
"""An unusable stretch keeps this far from the beats on either side."""
CALM_CHECKS = 30
NOISY_MEAN = 120
"""In envelope units: below this a lead is a flat line, whatever it held before."""
NOISY_SHARE = -5 * ONE // 2
"""Q8 log2 of the mean envelope over the beats' level, from which noise could hide a beat."""
DAY = 86400 * RATE


@kernel
def blind_time(core: Struct) -> int:
    """Samples for which every lead has been missing or railed."""
    return min(core.leads[0].lost, core.leads[core.lead_count - 1].lost)


@kernel
def is_noisy(core: Struct) -> bool:
    """Whether the lead that counts most is too restless for silence to mean a pause."""
    last = core.lead_count - 1
    quality = core.qualities[last if core.qualities[last].weight > core.qualities[0].weight else 0]
    mean = quality.mean >> 4
    return mean > NOISY_MEAN and log2(mean) - quality.level > NOISY_SHARE


@kernel
def note_beat(core: Struct, age: int, sure: bool) -> None:
    watch = core.watch
    if watch.unusable and watch.blind == 0:
        watch.unusable = 0
        raise_event(core, EVENT_USABLE, min(age + BEAT_MARGIN, watch.silent))
    if sure:
        watch.unsure = age
    if not watch.unusable:
        watch.silent = age
    watch.paused = 0


@kernel
def check_signal(core: Struct) -> None:
    """Runs every CHECK_TICKS. Raises at most one event."""
    watch, detector = core.watch, core.detector
    watch.silent = min(watch.silent + CHECK_TIME, DAY)
    watch.unsure = min(watch.unsure + CHECK_TIME, DAY)
    if elapsed(core.now, detector.last_at) > DAY:
        detector.last_at = core.now - DAY
    if core.ending:
        return
    noisy = is_noisy(core)
    watch.calm = 0 if noisy else min(watch.calm + 1, CALM_CHECKS)
    blind = blind_time(core)
    if blind >= BLIND_TIME:
        detector.gap_at = core.now
        detector.gap_pending = 1
        watch.blind = 1
        if not watch.unusable:
            watch.unusable = 1
            watch.silent = min(blind - 1, watch.silent)
            raise_event(core, EVENT_UNUSABLE, watch.silent)
    elif watch.unusable:
        if watch.blind or watch.calm == CALM_CHECKS:
            watch.unusable, watch.blind, watch.paused, watch.silent = 0, 0, 0, 0
            raise_event(core, EVENT_USABLE, 0)
    elif not detector.waiting or watch.silent >= PAUSE_TIME + RATE:
        silent = watch.silent >= PAUSE_TIME + RATE // 4
        if noisy and (silent or (watch.unsure >= UNSURE_TIME and watch.silent > RATE)):
            watch.unusable = 1
            detector.unbroken = 0
            watch.silent = 0 if watch.paused else watch.silent - BEAT_MARGIN
            raise_event(core, EVENT_UNUSABLE, watch.silent)
        elif silent and not watch.paused:
            watch.paused = 1
            raise_event(core, EVENT_PAUSE, watch.silent)
