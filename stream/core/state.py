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
    # Whole words, since a Cortex-M loads those near the start with its short instructions.
    ("lead_count", between(1, 2, "i4")),
    ("phase", below(TICK, "i4")),  # within the tick
    ("rest", below(32768, "i4")),  # ticks for which neither the detector nor a beat has a job
    ("seen", below(32768, "i4")),  # frames taken; saturates
    ("ending", below(32768, "i4")),  # frames padded since the input ended
    ("event_count", between(0, MAX_EVENTS, "i4")),
    ("episode_count", between(0, MAX_EPISODES, "i4")),
    # Beats wait in a ring: first to be measured, then for their early and final labels.
    ("accepted", below(256, "i4")),
    ("measured", below(256, "i4")),
    ("announced", below(256, "i4")),
    ("finished", below(256, "i4")),
    ("step", below(STEPS, "i4")),  # of the work on beat `measured`
    ("review", below(REVIEWS + 1, "i4")),  # jobs left to do on the last announced beat
    ("muted", FLAG),  # no beat is reported: ventricular fibrillation is present or suspected
    ("tracing", below(1)),
    ("vf", FINDING),
    ("vt", FINDING),
    ("af", FINDING),
    ("watch", WATCH),
    ("picker", PEAK_PICKER),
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
