"""Each beat as one point, near those of beats that are like it in shape and prematurity."""

import numpy as np
from numpy.typing import NDArray

from stream.analysis.shapes.comparison import QRS, compressed
from stream.analysis.shapes.sections import Section
from stream.analysis.shapes.timing import shifted

__all__ = ["Looks", "looks_of", "prematurity_in", "qrs_in"]

Looks = NDArray[np.floating]
"""A row a beat: its prematurity and its neighbours', and its QRS, T and P less the sinus beat's."""

_RHYTHM_WEIGHTS = np.array([5, 2.5, 1.5])  # the beat's own, the next's and the last's
_T_WEIGHT, _P_WEIGHT = 0.5, 0.7


def looks_of(section: Section) -> Looks:
    """Of the section's own beats. Half precision, since a week's are all kept."""
    shapes, early = section.shapes, section.timing.early
    qrs, t, p = (compressed(part.whitened) for part in (shapes.qrs, shapes.t, shapes.p))
    rhythm = np.column_stack([early, shifted(early, 1), shifted(early, -1)]) * _RHYTHM_WEIGHTS
    return np.hstack([rhythm, qrs, _T_WEIGHT * t, _P_WEIGHT * p])[section.own].astype(np.float16)


def prematurity_in(looks: Looks) -> NDArray[np.float64]:
    """The interval as a share of the sinus interval."""
    return np.exp(looks[:, 0].astype(float) / _RHYTHM_WEIGHTS[0])


def qrs_in(looks: Looks, leads: int) -> Looks:
    return looks[:, len(_RHYTHM_WEIGHTS) :][:, : leads * (QRS.stop - QRS.start)]
