"""Whether a time without beats is the silence of a working lead."""

from stream.core.arithmetic.fixed import COUNTS_PER_MV, ONE, approach, log2
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core
from stream.core.conditioning.quality import FLAT_CHECKS, better_lead, is_dead

NOISY_MEAN = 120
"""In envelope units: below this a lead is quiet, whatever it held before."""
NOISY_SHARE = -3 * ONE
"""Q8 log2 of the mean envelope over the beats' level, from which noise could hide a beat."""
BURST_SHARE = -3 * ONE // 4
"""The same for a single peak, which could be a beat or have hidden one."""
DISTRUSTED = 3 * ONE // 2
"""A lead this much more erratic than the other has not been showing the beats."""
SWING = COUNTS_PER_MV
"""A baseline that moves so far is an electrode coming off, or an amplifier recovering."""
HUM = 4 * COUNTS_PER_MV
"""1 mV from peak to peak, in the smoother's units: an open lead picks up the mains."""
PROVEN_BEATS = 3


@kernel
def is_proven(core: Core) -> bool:
    """Whether one shape has come often enough to show that the leads were on a patient."""
    return bool(core.bank.templates[core.bank.dominant].beats >= PROVEN_BEATS)


@kernel
def is_noisy(core: Core) -> bool:
    """Whether the lead that counts most is too restless for silence to mean a pause."""
    quality = core.qualities[better_lead(core)]
    mean = quality.mean >> 4
    if core.watch.unusable:
        mean += mean >> 1  # hysteresis
    return mean > NOISY_MEAN and log2(mean) - quality.level > NOISY_SHARE


@kernel
def is_adrift(core: Core, index: int) -> bool:
    """Whether a lead's input swings, hums or is a drawn line, which the trace hides.

    Follows its baseline.
    """
    quality, lead = core.qualities[index], core.leads[index]
    if abs(lead.held - quality.baseline) > SWING:
        quality.baseline = lead.held
        return True
    quality.baseline = approach(quality.baseline, lead.held, 6)
    low, high = 32767, -32768
    for value in lead.smoother.x:
        low, high = min(low, value), max(high, value)
    return bool(high - low > HUM or quality.straight == FLAT_CHECKS)


@kernel
def is_disturbed(core: Core) -> bool:
    """Whether no lead is working, or one that is shows something as tall as its beats."""
    working, burst = False, False
    for index in range(core.lead_count):
        quality, other = core.qualities[index], core.lead_count - 1 - index
        distrusted = quality.erratic > core.qualities[other].erratic + DISTRUSTED
        if is_dead(core, index) or (distrusted and not is_dead(core, other)):
            continue
        tall = log2(quality.envelope) - quality.level > BURST_SHARE
        burst |= tall and quality.envelope > 3 * (quality.floor >> 4) + NOISY_MEAN
        working |= not is_adrift(core, index)
    return burst or not working
