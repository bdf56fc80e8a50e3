"""Where atrial fibrillation begins and ends, given each beat's odds of it."""

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import Findings, inside
from stream.scoring.spans import Spans, covered

__all__ = ["place_af"]

_MOST_ODDS = 4  # neighbouring beats' odds are far from independent
_CHANGE_COST = 20
_STREAM_ODDS = 1.5
"""What the stream's verdict adds to each beat's, for or against."""
_STRIP_STREAM_ODDS, _STRIP_PRIOR, _SHORT_S = 0.3, 1.2, 10
"""In a strip this short the stream has had little to go on, and AF is far likelier than at any one
moment of a day. Both matter less in proportion as it is longer."""
_LEAST_BEATS = 5
_MOST_MOVED, _CONTEXT = 12, 24  # beats on either side of an edge


def place_af(
    found: Findings, odds: NDArray[np.float64], traits: NDArray[np.floating], is_strip: bool
) -> Spans:
    """The likeliest episodes, each from its first beat to its last. In a longer recording the
    stream's may move, join or go, but none is added."""
    samples = found.beats["sample"]
    if len(samples) < _LEAST_BEATS or not (is_strip or len(found.afib)):
        return found.afib
    streamed = 2.0 * inside(samples, found.afib) - 1
    longer = max(found.length / found.fs / _SHORT_S, 1)
    evidence = np.clip(odds + is_strip * _STRIP_PRIOR / longer, -_MOST_ODDS, _MOST_ODDS)
    evidence += streamed * min(_STRIP_STREAM_ODDS * longer, _STREAM_ODDS)
    edges = np.flatnonzero(np.diff(_likeliest(evidence), prepend=False, append=False))
    _sharpen(edges, traits)
    spans = samples[edges.reshape(-1, 2) - np.arange(2)]
    return spans if is_strip else spans[covered(spans, found.afib) > 0]


def _likeliest(evidence: NDArray[np.float64]) -> list[bool]:
    """Viterbi's path over two states. Only the lead of AF over its absence need be kept."""
    leads, lead = [], 0.0
    for odds in evidence.tolist():
        lead = min(max(lead, -_CHANGE_COST), _CHANGE_COST) + odds
        leads.append(lead)
    path, state = [], lead > 0
    for lead in reversed(leads):
        state = lead > 0 if abs(lead) > _CHANGE_COST else state
        path.append(state)
    return path[::-1]


def _sharpen(edges: NDArray[np.intp], traits: NDArray[np.floating]) -> None:
    """The odds are means over many beats. Move each edge to where single beats change most."""
    for place, edge in enumerate(edges.tolist()):
        low = max(edge - _CONTEXT, edges[place - 1] if place else 0)
        high = min(edge + _CONTEXT, edges[place + 1] if place + 1 < len(edges) else len(traits))
        splits = np.arange(max(edge - _MOST_MOVED, low + 3), min(edge + _MOST_MOVED, high - 3) + 1)
        if low < edge < high and len(splits):
            near = traits[low:high].astype(float)
            sums = np.cumsum(near - near.mean(axis=0), axis=0)[splits - low - 1]
            explained = np.sum(sums**2, axis=1) / ((splits - low) * (high - splits))
            edges[place] = splits[explained.argmax()]
