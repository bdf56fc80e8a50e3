"""A rate that fills a strip too short for the stream to call it sustained."""

import numpy as np

from stream.analysis.episodes import find_episodes
from stream.analysis.findings import Findings, new_beats
from stream.core.arithmetic.fixed import RATE
from stream.core.rhythm.patterns import SUSTAINED
from stream.episodes import EndedEpisode, episode_rate

__all__ = ["with_strip_rates"]

_KINDS = ("tachycardia", "bradycardia")
_LONGEST_S = 2 * SUSTAINED / RATE
_LEAST_BEATS, _FILLED = 4, 0.6


def with_strip_rates(episodes: list[EndedEpisode], found: Findings) -> list[EndedEpisode]:
    """Add the kind that the core finds, from end to end, in the strip's intervals repeated."""
    samples, fs = found.beats["sample"], found.fs
    if found.length > _LONGEST_S * fs or len(samples) < _LEAST_BEATS:
        return episodes
    first, last = int(samples[0]), int(samples[-1])
    unbroken = found.beats["rr"][1:].all() and last - first >= _FILLED * found.length
    if not unbroken or any(episode.kind in _KINDS for episode in episodes):
        return episodes
    repeated = np.cumsum(np.tile(np.diff(samples), int(_LONGEST_S * fs // (last - first)) + 2))
    lasting = Findings(fs, int(repeated[-1]) + 1, new_beats(repeated, "N", fs))
    for episode in find_episodes(lasting):
        if episode.kind in _KINDS and episode.beats > len(repeated) - len(samples):
            rate = episode_rate(len(samples), (last - first) / fs)
            added = EndedEpisode(episode.kind, first, last, len(samples), rate)
            return sorted([*episodes, added], key=lambda each: each.start)
    return episodes
