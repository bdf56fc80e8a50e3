"""Candidates that wait to be settled, and beats that wait for their labels."""

from typing import NewType

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.structs import FLAG, Record, below, between, struct

QUEUE = 8
QUEUE_MASK = QUEUE - 1
SLOTS = 8
"""Of the template bank."""

STEP_IDLE, STEP_DOMINANT, STEP_NEAREST, STEP_DECIDE, STEP_SCORE = range(5)
"""The detector's jobs on one candidate, to screen it or to accept it."""

FIT = struct(
    ("at", "i4"),  # where the template lines up, on the trace's clock
    ("slot", below(SLOTS)),
    ("overall", "i2"),  # Q12 correlation, weighted over the leads
    ("correlation", "i2", 2),  # Q12
    ("size", "i2", 2),  # Q8 log2 of the beat's slopes' length
)
Fit = NewType("Fit", Record)

CANDIDATE = struct(
    ("anchor", "i4"),  # the centre of the QRS energy, on the trace's clock
    ("at", "i4"),  # the anchor, moved to line up with the beat's own template
    ("dominant", FIT),
    ("nearest", FIT),
    ("height", "i2", 2),  # Q8 log2 of each lead's envelope
    ("score", "i2"),  # Q8 log-odds of being a beat
    ("revision", "i2"),  # of the bank, when the fits were made
    ("slot", below(SLOTS)),  # its template
    ("width", "i2"),  # Q8 log2
)
Candidate = NewType("Candidate", Record)

BEAT = struct(
    ("mark", "i4"),  # the R peak, on the input's clock
    ("previous_rr", "i4"),  # samples; 0 when unknown
    ("next_rr", "i4"),  # 0 when unknown; the time waited, if no beat came
    ("found", CANDIDATE),
    ("sinus", "i2"),  # the RR tracker's sinus reference and median before this beat
    ("median", "i2"),
    ("confidence", "i2"),  # Q15
    ("label", below(len(LABELS), "i1")),  # index into LABELS
    ("symbol", below(128, "i1")),  # ASCII WFDB code, or 0 for the label's own
)

DETECTOR = struct(
    ("queue", CANDIDATE, QUEUE),
    ("last_at", "i4"),  # the last accepted beat; trails the clock by at most a day
    ("gap_at", "i4"),  # the end of a gap that no beat has yet followed
    ("gap_pending", FLAG),
    ("last_height", "i2", 2),
    ("last_score", "i2"),
    ("last_interval", "i2"),  # samples before that beat, reported or not
    ("usual_score", "i2"),
    ("first", below(QUEUE)),
    ("waiting", between(0, QUEUE)),
    ("step", between(STEP_IDLE, STEP_SCORE)),
    ("accepting", FLAG),  # the steps are on the oldest candidate, not on a new one
    ("beats_seen", below(256)),  # saturates at 255
    ("unbroken", FLAG),  # whether an interval from the last beat is a true RR interval
    ("last_dominant", FLAG),
    ("last_reported", FLAG),
)
Detector = NewType("Detector", Record)
