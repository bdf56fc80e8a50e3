"""Atrial fibrillation, from timing and the P wave."""

from typing import NewType

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Core, QueuedBeat, Record, struct

ATRIAL = struct(
    ("odds", "i2"),
)
ATRIAL_MODEL = struct(("bias", "i2"))
AtrialModel = NewType("AtrialModel", Record)


@kernel
def follow_atria(core: Core, model: AtrialModel, beat: QueuedBeat) -> None:
    """Take a beat, just after its early label, and keep `af` up to date."""
