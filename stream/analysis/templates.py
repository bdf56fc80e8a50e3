"""The mean beat of each shape, from the groups."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis

__all__ = ["Template", "find_templates"]

_BEFORE_S, _AFTER_S = 0.3, 0.5
_QRS_S = (0.22, 0.42)  # from the window's start
_ALIKE = 0.9  # correlation over the QRS of both leads
_MOST_AVERAGED = 200  # of a group's beats, spread over the recording


class Template(NamedTuple):
    """Beats of one label and shape. Waveforms are (samples, leads) in mV, at the input's rate."""

    label: str
    beats: int
    mean: NDArray[np.float64]
    squares: NDArray[np.float64]

    @property
    def deviation(self) -> NDArray[np.float64]:
        return np.sqrt(np.maximum(self.squares - self.mean**2, 0))


def find_templates(analysis: Analysis) -> list[Template]:
    """The commonest first. Groups of one label whose mean QRS complexes are alike make one."""
    qrs = slice(*(round(seconds * analysis.fs) for seconds in _QRS_S))
    templates: list[Template] = []
    for group in sorted(analysis.groups, key=len, reverse=True):
        chosen = group.indices[:: -(-len(group) // _MOST_AVERAGED)]
        marks = analysis.sample[chosen] + analysis.shift[chosen]
        windows = _whole(analysis.windows(marks, _BEFORE_S, _AFTER_S))
        if not len(windows):
            continue
        new = Template(group.label, len(group), windows.mean(axis=0), (windows**2).mean(axis=0))
        for place, kept in enumerate(templates):
            if kept.label == new.label and _likeness(kept.mean[qrs], new.mean[qrs]) >= _ALIKE:
                templates[place] = _joined(kept, new)
                break
        else:
            templates.append(new)
    return sorted(templates, key=lambda each: -each.beats)


def _whole(windows: NDArray[np.float32]) -> NDArray[np.float64]:
    """Those with no gap, each less its median. A lead that is missing throughout is 0."""
    filled = np.where(np.isnan(windows).all(axis=1, keepdims=True), 0, windows).astype(float)
    filled = filled[~np.isnan(filled).any(axis=(1, 2))]
    return filled - np.median(filled, axis=1, keepdims=True) if len(filled) else filled


def _likeness(one: NDArray[np.float64], other: NDArray[np.float64]) -> float:
    one, other = one - one.mean(axis=0), other - other.mean(axis=0)
    return float(np.sum(one * other) / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-12))


def _joined(one: Template, other: Template) -> Template:
    share = other.beats / (one.beats + other.beats)
    return Template(
        one.label,
        one.beats + other.beats,
        one.mean + share * (other.mean - one.mean),
        one.squares + share * (other.squares - one.squares),
    )
