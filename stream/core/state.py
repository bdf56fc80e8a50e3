"""The engine's state: every stage's struct, in one."""

from typing import NewType

from stream.core.arithmetic.structs import FLAG, Record, below, between, struct
from stream.core.conditioning.filters import CONDITIONER
from stream.core.conditioning.quality import QUALITY, TICK
from stream.core.detection.detector import DETECTOR_MODEL
from stream.core.detection.peaks import PEAK_PICKER
from stream.core.detection.queues import BEAT, DETECTOR, QUEUE
from stream.core.detection.repetition import ECHO
from stream.core.detection.rr_tracker import RR
from stream.core.detection.signal_watch import WATCH
from stream.core.detection.templates import BANK
from stream.core.features.intervals import INTERVAL_MODEL, INTERVALS
from stream.core.rhythm.atrial import ATRIAL, ATRIAL_MODEL
from stream.core.rhythm.episodes import RHYTHM
from stream.core.rhythm.ventricular import VENTRICULAR, VENTRICULAR_MODEL

from .events import EPISODE, EVENT, FINDING, MAX_EPISODES, MAX_EVENTS

MAX_FEATURES = 128
STEPS, REVIEWS = 3, 2
"""Jobs on a beat before its early label, and after it."""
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
    ("step", below(STEPS)),  # of the work on beat `measured`
    ("review", below(REVIEWS + 1)),  # jobs left to do on the last announced beat
    ("episode_count", between(0, MAX_EPISODES)),
    ("muted", FLAG),  # no beat is reported: ventricular fibrillation is present or suspected
    ("vf", FINDING),
    ("vt", FINDING),
    ("af", FINDING),
    ("picker", PEAK_PICKER),
    ("watch", WATCH),
    ("rr", RR),
    ("events", EVENT, MAX_EVENTS),
    ("episodes", EPISODE, MAX_EPISODES),
    ("intervals", INTERVALS),
    ("rhythm", RHYTHM),
    ("atrial", ATRIAL),
    ("ventricular", VENTRICULAR),
    ("qualities", QUALITY, 2),
    ("detector", DETECTOR),
    ("echo", ECHO),
    ("beats", BEAT, QUEUE),
    ("scores", "i4", 8),
    ("features", "i2", MAX_FEATURES),
    ("bank", BANK),
    ("leads", CONDITIONER, 2),
)

PARTS = struct(
    ("detector", DETECTOR_MODEL),
    ("intervals", INTERVAL_MODEL),
    ("atrial", ATRIAL_MODEL),
    ("ventricular", VENTRICULAR_MODEL),
)
"""The trained parts of the engine, which every method shares."""
Parts = NewType("Parts", Record)
