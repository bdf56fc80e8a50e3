"""Episodes as WFDB annotations: `+` where the rhythm changes, `~` where quality does."""

from collections.abc import Iterable

from stream.episodes import EndedEpisode
from stream.io.annotations import Annotation

__all__ = ["rhythm_marks"]

# MIT-BIH's names where it has one. Its (SBR would claim more than intervals can show.
# The first that holds names the rhythm. As in MIT-BIH, a couplet does not interrupt AF.
_RHYTHM_NAMES = {
    "vf": "(VF",
    "v-run": "(VT",
    "pause": "(PAUSE",
    "afib": "(AFIB",
    "v-couplet": "(VCOUP",
    "s-run": "(SVTA",
    "bigeminy": "(B",
    "trigeminy": "(T",
    "irregular": "(IRREG",
    "tachycardia": "(TACHY",
    "bradycardia": "(BRADY",
}
_NO_EVENT = "(N"
_SLOW_V_RUN, _SLOW_V_RUN_BELOW = "(IVR", 100
_UNREADABLE, _CLEAN = -1, 0  # subtypes of `~`


def rhythm_marks(episodes: Iterable[EndedEpisode]) -> list[Annotation]:
    """Annotations in time order. A rhythm holds from an episode's first sample through its last."""
    marks = []
    edges: dict[int, list[EndedEpisode]] = {}
    for episode in episodes:
        if episode.kind == "unusable":
            marks.append(Annotation(episode.start, "~", _UNREADABLE))
            marks.append(Annotation(episode.end, "~", _CLEAN))
            continue
        if episode.kind == "vf":
            marks += [Annotation(episode.start, "["), Annotation(episode.end, "]")]
        edges.setdefault(episode.start, []).append(episode)
        edges.setdefault(episode.end + 1, [])
    precedence = list(_RHYTHM_NAMES)
    active: list[EndedEpisode] = []
    current = _NO_EVENT
    for sample in sorted(edges):
        active = [episode for episode in active if episode.end >= sample] + edges[sample]
        name = _name(min(active, key=lambda episode: precedence.index(episode.kind), default=None))
        if name != current:
            marks.append(Annotation(sample, "+", 0, name))
            current = name
    return sorted(marks, key=lambda mark: mark.sample)


def _name(episode: EndedEpisode | None) -> str:
    if episode is None:
        return _NO_EVENT
    if episode.kind == "v-run" and (episode.rate or 0) < _SLOW_V_RUN_BELOW:
        return _SLOW_V_RUN
    return _RHYTHM_NAMES[episode.kind]
