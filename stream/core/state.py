"""The engine's state: every stage's struct, and the queues between them."""

from stream.core.arithmetic.kernels import struct
from stream.core.conditioning.filters import CONDITIONER
from stream.core.conditioning.quality import QUALITY
from stream.core.detection.rr_tracker import RR
from stream.core.detection.templates import BANK, FIT

QUEUE = 8
QUEUE_MASK = QUEUE - 1
MAX_FEATURES = 128
MAX_EVENTS = 2
"""In one call."""

EVENT_EARLY, EVENT_FINAL, EVENT_UNUSABLE, EVENT_USABLE, EVENT_PAUSE = range(5)
EVENT_SCREENED, EVENT_SETTLED = 5, 6
"""The detector's two decisions on a candidate; raised only while tracing."""

EVENT = struct(
    ("age", "i4"),  # samples from what it reports to the frame that raised it
    ("previous_rr", "i4"),
    ("confidence", "i2"),  # Q15
    ("kind", "i1"),
    ("label", "i1"),
    ("symbol", "i1"),
)

CANDIDATE = struct(
    ("anchor", "i4"),  # the centre of the QRS energy, on the trace's clock
    ("at", "i4"),  # the anchor, moved to line up with the beat's own template
    ("dominant", FIT),
    ("nearest", FIT),
    ("height", "i2", 2),  # Q8 log2 of each lead's envelope
    ("score", "i2"),  # Q8 log-odds of being a beat
    ("revision", "i2"),  # of the bank, when the fits were made
    ("slot", "i2"),  # its template
    ("width", "i2"),  # Q8 log2
)

BEAT = struct(
    ("mark", "i4"),  # the R peak, on the input's clock
    ("previous_rr", "i4"),  # samples; 0 when unknown
    ("next_rr", "i4"),  # 0 when unknown; the time waited, if no beat came
    ("found", CANDIDATE),
    ("sinus", "i2"),  # the RR tracker's sinus reference and median before this beat
    ("median", "i2"),
    ("confidence", "i2"),  # Q15
    ("label", "i1"),  # index into LABELS
    ("symbol", "i1"),  # ASCII WFDB code, or 0 for the label's own
)

PEAK_PICKER = struct(
    ("last", "i4"),  # the fused envelope a tick ago
    ("height", "i4"),  # of the peak being held; 0 for none
    ("shadow", "i4"),  # the least height of a peak soon after the last
    ("shadow_ticks", "i2"),
    ("age", "i2"),  # of the held peak, in ticks
    ("due", "i2"),  # ticks until a confirmed peak can be screened; 0 for none
    ("ready", "i2"),
)

DETECTOR = struct(
    ("queue", CANDIDATE, QUEUE),
    ("last_at", "i4"),  # the last accepted beat; trails the clock by at most a day
    ("gap_at", "i4"),  # the end of a gap that no beat has yet followed
    ("gap_pending", "i2"),
    ("last_height", "i2", 2),
    ("last_score", "i2"),
    ("usual_score", "i2"),
    ("first", "i2"),
    ("waiting", "i2"),
    ("beats_seen", "i2"),  # saturates at 255
    ("unbroken", "i2"),  # whether an interval from the last beat is a true RR interval
    ("last_dominant", "i2"),
    ("last_reported", "i2"),
)

WATCH = struct(
    ("last_at", "i4"),  # the last beat or change of usability; trails by at most a day
    ("unsure", "i4"),  # samples since the last beat that left no doubt
    ("unusable", "i2"),
    ("blind", "i2"),  # unusable because of a gap or a rail
    ("paused", "i2"),
    ("calm", "i2"),  # checks in a row that found no noise
    ("restless", "i2"),  # checks that found noise since the last calm
)

CORE = struct(
    ("now", "i4"),  # frames taken; wraps
    ("tick", "i4"),  # wraps
    ("lead_count", "i2"),
    ("phase", "i2"),  # within the tick
    ("seen", "i2"),  # frames taken; saturates
    ("ending", "i2"),  # frames padded since the input ended
    ("tracing", "i2"),
    ("event_count", "i2"),
    # Beats wait in a ring: first to be measured, then for their early and final labels.
    ("accepted", "i2"),
    ("measured", "i2"),
    ("announced", "i2"),
    ("finished", "i2"),
    ("picker", PEAK_PICKER),
    ("watch", WATCH),
    ("rr", RR),
    ("events", EVENT, MAX_EVENTS),
    ("qualities", QUALITY, 2),
    ("detector", DETECTOR),
    ("beats", BEAT, QUEUE),
    ("scores", "i4", 8),
    ("features", "i2", MAX_FEATURES),
    ("bank", BANK),
    ("leads", CONDITIONER, 2),
)
