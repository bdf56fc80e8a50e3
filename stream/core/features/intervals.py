"""What the sequence of RR intervals alone says of each beat."""

from typing import NewType

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, QueuedBeat, Record, struct

INTERVALS = struct(
    ("af_odds", "i2"),  # Q8 natural-log odds that the newest beat is in atrial fibrillation
    ("s_odds", "i2"),  # that it is a supraventricular ectopic beat
    ("previous_s_odds", "i2"),  # that the beat before it was
)
INTERVAL_MODEL = struct(("bias", "i2"))
IntervalModel = NewType("IntervalModel", Record)


@kernel
def follow_intervals(core: Core, model: IntervalModel, beat: QueuedBeat) -> None:
    """Take a beat, before the method measures it."""
