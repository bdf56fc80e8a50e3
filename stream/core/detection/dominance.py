"""Which template is the patient's own, conducted beat."""

from stream.core.arithmetic.decision import CERTAIN, LABEL_V
from stream.core.arithmetic.fixed import ONE, clamp, dot, log2, ms
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, QueuedBeat

from .queues import SLOTS
from .rr_tracker import PREMATURE, SINUS_BAND, Tracker
from .templates import UNIT, Bank

LONG_REIGN = 32
"""Beats as the dominant, after which a template is one of the patient's own."""
TACHYCARDIA = ms(600)
WIDER = 48
OFF_TIME = 20
"""Both Q8 log2: 14% wider than the dominant, and 5% off the sinus interval."""
PACED_SCATTER, FIBRILLATING_SCATTER = 3, 20
"""Q8 log2. An escape rhythm's intervals scatter more than a pacemaker's, and less than AF's."""
PACED_BEATS = 6
FASTEST_PACING, SLOWEST_PACING = 1966, 2256
"""Q8 log2 of the samples in an interval: 105 and 48 a minute."""
UNLIKE = UNIT * 2 // 3
"""A closer correlation with the dominant is more often aberrant conduction than a V run."""
KINDRED = UNIT * 3 // 4
LONGEST_HOLD = 255
"""Beats; half as many at the sinus rate."""
TRUSTED = 3 * ONE
SURE_V, V_TRUST = CERTAIN * 7 // 8, 4 * ONE
"""So sure a label vouches for its template, or the detector's doubt of a smooth V would grow."""


@kernel
def elect_dominant(bank: Bank, slot: int) -> None:
    """Let a template challenge the dominant on its count, narrowness and lack of prematurity."""
    challenger, holder = bank.templates[slot], bank.templates[bank.dominant]
    bank.absence = 0 if slot == bank.dominant else min(bank.absence + 1, 16)
    challenger.reign = min(challenger.reign + (slot == bank.dominant), LONG_REIGN)
    narrower = clamp(4 * (holder.width - challenger.width), -5 * ONE // 2, 5 * ONE // 2)
    later = clamp(6 * (min(challenger.timing, 0) - min(holder.timing, 0)), -3 * ONE, 3 * ONE)
    if bank.held and narrower + later < ONE:
        holder.count, bank.absence = max(holder.count, challenger.count), 0
        return
    merit = later + (max(narrower, 0) if challenger.reign == LONG_REIGN else narrower)
    if holder.beats < 3:
        merit = max(merit, -ONE)  # it may have been an artefact
    if merit > -ONE // 2:
        # As good a beat that has taken over for good means that the electrodes have moved.
        merit += max(bank.absence - 7, 0) * ONE
    if log2(challenger.count) - log2(holder.count) + merit > ONE // 2 and challenger.beats > 1:
        bank.dominant, bank.absence = slot, 0
        bank.revision = (bank.revision + 1) & 0x7FFF


@kernel
def inherit_reign(core: Core, slot: int) -> None:
    """A paced or blocked beat that comes back may fall into a template beside its old one.

    A wider one does not inherit, or fusion beats would pass the sinus beat's reign on to the V.
    """
    own = core.bank.templates[slot]
    for other in range(SLOTS):
        former = core.bank.templates[other]
        if other != core.bank.dominant and former.reign == LONG_REIGN:
            likeness = 0
            for index in range(core.lead_count):
                product = dot(own.shape[index], 0, former.shape[index])
                likeness += core.qualities[index].weight * (product >> 12)
            if likeness >= KINDRED * ONE and own.width - former.width < WIDER:
                own.reign = LONG_REIGN


@kernel
def is_paced(rr: Tracker) -> bool:
    """Whether the last intervals are as even, and of such a rate, as a pacemaker makes them."""
    low = high = rr.recent[0]
    for k in range(1, PACED_BEATS - 1):
        low, high = min(low, rr.recent[k]), max(high, rr.recent[k])
    return bool(high - low <= PACED_SCATTER and FASTEST_PACING <= low <= SLOWEST_PACING)


@kernel
def heed_label(core: Core, beat: QueuedBeat) -> None:
    """Hold the dominant against a run of V, so that the run keeps its label.

    A run that could as well be a pacemaker, a blocked bundle or a moved electrode is in the end
    taken for the patient's own rhythm: a wrong label must not last for ever.
    """
    bank, slot = core.bank, beat.found.slot
    if slot == bank.dominant:
        bank.v_run, bank.held, bank.held_for = 0, 0, 0
        return
    own, holder = bank.templates[slot], bank.templates[bank.dominant]
    bank.v_run = min(bank.v_run + 1, 8) if beat.label == LABEL_V else bank.v_run >> 1
    if beat.label == LABEL_V and beat.confidence >= SURE_V:
        own.trust = max(own.trust, V_TRUST)
    bank.held_for = min(bank.held_for + bank.held, LONGEST_HOLD)
    wider = own.width - holder.width >= WIDER
    fast = 0 < beat.previous_rr < TACHYCARDIA and own.timing < PREMATURE
    slow = own.timing > SINUS_BAND
    lasting = wider and (fast or (slow and PACED_SCATTER < core.rr.scatter < FIBRILLATING_SCATTER))
    overdue = bank.held_for >= LONGEST_HOLD >> (not (fast or slow)) and not lasting
    if max(bank.absence, bank.v_run) >= PACED_BEATS and is_paced(core.rr):
        own.reign, fast = LONG_REIGN, False
    if own.timing >= PREMATURE and own.reign < LONG_REIGN:
        inherit_reign(core, slot)
        if overdue:
            own.reign = LONG_REIGN
    foreign = fast or own.reign < LONG_REIGN
    unlike = beat.found.dominant.overall < UNLIKE and (wider or abs(own.timing) > OFF_TIME)
    racing = fast and bank.v_run >= PACED_BEATS
    may_begin = (unlike or racing) and holder.beats >= 8 and holder.trust >= TRUSTED
    bank.held = bank.v_run >= 2 and foreign and not overdue and (bank.held != 0 or may_begin)
