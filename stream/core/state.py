"""The engine's state: every stage's struct, in one."""

from stream.core.arithmetic.structs import below, between, struct
from stream.core.conditioning.filters import CONDITIONER
from stream.core.conditioning.quality import QUALITY, TICK
from stream.core.detection.peaks import PEAK_PICKER
from stream.core.detection.queues import BEAT, DETECTOR, QUEUE
from stream.core.detection.rr_tracker import RR
from stream.core.detection.signal_watch import WATCH
from stream.core.detection.templates import BANK

from .events import EVENT, MAX_EVENTS

MAX_FEATURES = 128
CORE = struct(
    ("now", "i4"),  # frames taken; wraps
    ("tick", "i4"),  # wraps
    ("lead_count", between(1, 2)),
    ("phase", below(TICK)),  # within the tick
    ("seen", between(0, 32767)),  # frames taken; saturates
    ("ending", between(0, 32767)),  # frames padded since the input ended
    ("tracing", below(1)),
    ("event_count", between(0, MAX_EVENTS)),
    # Beats wait in a ring: first to be measured, then for their early and final labels.
    ("accepted", below(256)),
    ("measured", below(256)),
    ("announced", below(256)),
    ("finished", below(256)),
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
