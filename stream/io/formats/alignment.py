"""Whether bare int16 begins on a sample, or on its second byte as a port joined mid-stream may."""

import numpy as np

from stream.io.warning import warn

__all__ = ["ALIGNMENT_FRAMES", "starts_mid_sample"]

ALIGNMENT_FRAMES = 32
"""Enough to tell."""

_DECISIVE_BITS = 2


def starts_mid_sample(data: bytes, width: int) -> bool | None:
    """None if `data` is too short or too flat to tell. Warns if it does.

    One byte out, the fast-changing low bytes become high bytes, and every step is far larger.
    """
    frames = (len(data) - 1) // (2 * width)
    if frames < ALIGNMENT_FRAMES // 2:
        return None
    even, odd = (_bits_a_step(data, offset, frames, width) for offset in (0, 1))
    if abs(even - odd) < _DECISIVE_BITS:
        return None
    if odd < even:
        order = ", but the channels may be out of order: check --leads" * (width > 1)
        warn(f"the input begins in the middle of a sample; its first byte is skipped{order}")
    return odd < even


def _bits_a_step(data: bytes, offset: int, frames: int, width: int) -> float:
    samples = np.frombuffer(data, "<i2", frames * width, offset).reshape(frames, width)
    steps = np.abs(np.diff(samples.astype(float), axis=0))
    return float(
        np.log2(1 + steps).sum() / max(1, np.count_nonzero(steps.any(axis=0)) * len(steps))
    )
