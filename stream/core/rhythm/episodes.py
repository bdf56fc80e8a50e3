"""Episodes of rhythm, and the heart rate."""

from stream.core.arithmetic.kernels import inline_kernel, kernel
from stream.core.arithmetic.structs import Core, QueuedBeat, struct

RHYTHM = struct(
    ("ongoing", "i2"),  # a bit for each of EPISODE_KINDS
    ("heart_rate", "i2"),  # Q4 beats a minute; 0 when unknown
)


@kernel
def note_beat(core: Core, beat: QueuedBeat) -> None:
    """Take a beat that has just been given its final label."""


@inline_kernel
def follow_episodes(core: Core) -> None:
    """Runs last on any frame that raised an event, and otherwise on a tick's last frame."""
