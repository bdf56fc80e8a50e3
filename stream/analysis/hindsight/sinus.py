"""The sinus beat of a whole recording, where the stream began by taking another for it."""

import numpy as np

from stream.analysis.findings import Findings
from stream.analysis.shapes.comparison import QRS, TINY, qrs_width
from stream.analysis.shapes.waves import cut_waves, detrend
from stream.io.recording import Recording

__all__ = ["first_sinus_beat"]

_FIRST, _MOST_SAMPLED = 1000, 400  # beats: those looked at one by one, and of the whole
_ALIKE, _UNLIKE, _WIDER = 0.9, 0.7, 0.2
_LONGEST_SLOW_RUN = 255
"""Beats. As in the stream, a wide rhythm that lasts longer may be pacing or a blocked bundle."""
_FAST_S = 0.6


def first_sinus_beat(recording: Recording, found: Findings) -> int:
    """The sample of the first N beat of the commonest shape, if the N beats before it are a run
    of a wider one; otherwise 0."""
    normal = found.beats[found.beats["label"] == "N"]
    if len(normal) < 3:
        return 0
    first, spread = (
        detrend(cut_waves(recording, beats["sample"]).values[..., QRS])
        for beats in (normal[:_FIRST], normal[:: -(-len(normal) // _MOST_SAMPLED)])
    )
    flat = [each.reshape(len(each), -1) for each in (first, spread)]
    opening, others = (each / (np.linalg.norm(each, axis=1)[:, None] + TINY) for each in flat)
    commonest = np.sum(others @ others.T > _ALIKE, axis=1).argmax()
    count = int(np.argmax(opening @ others[commonest] > _UNLIKE))
    if count < 2:
        return 0
    wider = np.median(qrs_width(first[:count]).mean(axis=1)) - qrs_width(spread[commonest]).mean()
    brief = count <= _LONGEST_SLOW_RUN or np.median(normal["rr"][:count]) < _FAST_S
    return int(normal["sample"][count]) if wider > _WIDER and brief else 0
