"""Annotation files of whole days, as arrays. `read_annotations` is too slow for millions."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stream.io.annotations import _AUX, _SKIP, _SYMBOLS, _VALUE_BITS


def read_marks(file: Path) -> tuple[NDArray[np.int64], NDArray[np.str_], dict[int, bytes]]:
    """Samples, symbols, and rhythms by their start."""
    words = np.fromfile(file, "<u2")
    codes, steps = words >> _VALUE_BITS, (words % (1 << _VALUE_BITS)).astype(np.int64)
    is_mark = codes < _SKIP
    steps[~is_mark] = 0
    texts, end = {}, 0
    for at in np.flatnonzero((codes == _SKIP) | (codes == _AUX)).tolist():
        if at < end:
            continue
        size = 4 if codes[at] == _SKIP else int(words[at]) & 255
        end = at + 1 + (size + 1) // 2
        payload = words[at + 1 : end].tobytes()
        is_mark[at:end], steps[at:end] = False, 0
        if codes[at] == _SKIP:
            steps[at] = int.from_bytes(payload[2:] + payload[:2], "little", signed=True)
        elif payload.startswith(b"("):
            texts[at] = payload[:size].rstrip(b"\0")
    samples = np.cumsum(steps)
    rhythms = {int(samples[at]): text for at, text in texts.items()}
    return samples[is_mark], np.array(list(_SYMBOLS))[codes[is_mark]], rhythms
