"""Telling one recording from another by its signal alone."""

import hashlib
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

__all__ = ["Fingerprint"]


class Fingerprint:
    """A digest of each lead's rises and falls, which no name, format, gain or offset changes."""

    def __init__(self, leads: int) -> None:
        self._digests = [hashlib.sha256() for _ in range(leads)]
        self._moves = [False] * leads
        self._last = np.full((1, leads), np.nan, np.float32)

    def watching(self, blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
        for block in blocks:
            joined = np.concatenate([self._last, block])
            for lead, digest in enumerate(self._digests):
                rises = joined[1:, lead] > joined[:-1, lead]
                digest.update(rises.tobytes())
                self._moves[lead] |= bool(rises.any())
            self._last = joined[-1:]
            yield block

    def leads(self) -> list[str]:
        """A flat lead is the same in any recording, so it counts only where all are."""
        pairs = zip(self._digests, self._moves, strict=True)
        return [each.hexdigest()[:32] for each, moves in pairs if moves or not any(self._moves)]
