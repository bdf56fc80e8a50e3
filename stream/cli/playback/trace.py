"""The signal just played, for the monitor."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from stream.io.source import Frames

__all__ = ["Trace"]

_SMALL_BLOCK = 256


class Trace:
    """Holds on to blocks as they pass, which costs the loop nothing for each sample."""

    def __init__(self, frames: int, leads: int) -> None:
        self._frames = frames
        self._empty = np.empty((0, leads), dtype=np.float32)
        self._blocks: deque[tuple[int, Frames]] = deque()

    def tap(self, blocks: Iterable[Frames]) -> Iterator[Frames]:
        start = 0
        for block in blocks:
            self._keep(start, block)
            start += len(block)
            yield block

    def before(self, position: int) -> Frames:
        """The frames up to `position`, as many as are kept."""
        first = position - self._frames
        pieces = [
            block[max(first - start, 0) : position - start]
            for start, block in list(self._blocks)
            if start < position
        ]
        return np.concatenate([self._empty, *pieces])

    def _keep(self, start: int, block: Frames) -> None:
        kept = self._blocks
        if kept and len(kept[-1][1]) < _SMALL_BLOCK:  # live input may come a frame at a time
            kept[-1] = (kept[-1][0], np.concatenate([kept[-1][1], block]))
        else:
            kept.append((start, block))
        while len(kept) > 1 and kept[1][0] < start - self._frames:
            kept.popleft()
