"""Chooses the moments that the report shows as strips."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stream.analysis.analysis import Analysis
from stream.analysis.summary import running_rate
from stream.core.rhythm.heart_rate import RATE_INTERVALS
from stream.episodes import EndedEpisode
from stream.report.wording import CLASS_NAMES, TITLES, describe
from stream.scoring.comparison import NO_BEAT, RunningComparison

__all__ = [
    "STRIP_S",
    "Example",
    "doubts",
    "extremes",
    "fibrillation",
    "find_mistakes",
    "mistakes",
    "rhythms",
]

STRIP_S = 7
_DOUBTS = 4
_MISTAKES = 8
_SUSTAINED = ("irregular", "tachycardia", "bradycardia")
_FIBRILLATIONS = ("vf", "afib")
_ONSETS = 3

Mistakes = dict[tuple[str, str], list[int]]
"""Samples by (reference class, our label)."""


class Example(NamedTuple):
    caption: str
    start: int
    """With `end`, the samples to point out."""
    end: int
    centre: int | None = None
    """What to show of a span too long for a strip, in place of its onset."""


def rhythms(analysis: Analysis) -> Iterator[Example]:
    """The longest event of each kind, the fastest runs, and a typical lone ectopic beat."""
    for kind in TITLES:
        events = analysis.of_kind(kind)
        if not events or kind in _FIBRILLATIONS:
            continue
        if kind == "v-couplet":
            yield _event(
                analysis, events, max(events, key=lambda e: _certainty(analysis, e)), "clearest"
            )
            continue
        is_run = kind.endswith("-run")
        longest = max(events, key=lambda event: (event.beats * is_run, event.end - event.start))
        yield _event(analysis, events, longest, "longest")
        fastest = max(events, key=lambda event: event.rate or 0)
        if is_run and fastest != longest:
            yield _event(analysis, events, fastest, "fastest")
    normal = np.pad(analysis.label == "N", 1)
    for label in "VSF":
        lone = np.flatnonzero((analysis.label == label) & normal[:-2] & normal[2:])
        if len(lone):
            typical = lone[np.argsort(analysis.confidence[lone])[3 * len(lone) // 4]]
            among = f", one of {len(lone):,}" if len(lone) > 1 else ""
            yield _beat(analysis, typical, f"Single {label} beat{among}")


def fibrillation(analysis: Analysis, kind: str) -> Iterator[Example]:
    """The onsets of the longest episodes of VF or AF, and the middle and end of the longest."""
    events = analysis.of_kind(kind)
    longest = sorted(events, key=lambda event: event.start - event.end)[:_ONSETS]
    strip = STRIP_S * analysis.fs
    for event in sorted(longest):
        text, (_, start, end, _, _) = describe(event, analysis.fs), event
        if kind == "vf" and event == longest[0] and start > strip:
            yield Example(f"{text}: just before", 0, 0, round(start - strip))  # no bar
        yield Example(f"{text}: onset", start, end, start)
        if event == longest[0] and end - start > 2 * strip:
            yield Example(f"{text}: middle", start, end, (start + end) // 2)
        if event == longest[0] and end - start > strip / 2 and end < analysis.length - strip / 2:
            yield Example(f"{text}: end", start, end, end)


def extremes(analysis: Analysis) -> Iterator[Example]:
    """The lowest and highest heart rate outside AF; with too few beats for either, the start."""
    rate = running_rate(analysis)
    if np.isnan(rate).all():
        yield Example("Start of the recording", 0, 0)
        return
    for name, last in (("Lowest", np.nanargmin(rate)), ("Highest", np.nanargmax(rate))):
        start, end = analysis.sample[[last - RATE_INTERVALS, last]].tolist()
        yield Example(f"{name} heart rate, {rate[last]:.0f}/min", start, end, (start + end) // 2)


def doubts(analysis: Analysis) -> Iterator[Example]:
    """The least confident beats, each from a different strip, of those that a model labelled."""
    confidence = np.where(analysis.edited | bool(analysis.annotator), np.inf, analysis.confidence)
    for _ in range(_DOUBTS):
        if not np.isfinite(confidence).any():
            return
        index = int(confidence.argmin())
        label = analysis.label[index]
        yield _beat(analysis, index, f"Labelled {label} ({CLASS_NAMES[label].lower()})")
        confidence[abs(analysis.sample - analysis.sample[index]) < STRIP_S * analysis.fs] = np.inf


def find_mistakes(analysis: Analysis, comparison: RunningComparison) -> Mistakes:
    """Show `comparison` every beat."""
    found: Mistakes = defaultdict(list)

    def note_missed(before: int) -> None:
        for sample, truth in comparison.missed_before(before):
            found[truth, NO_BEAT].append(sample)

    for sample, label in zip(analysis.sample.tolist(), analysis.label.tolist(), strict=True):
        note_missed(sample)
        if (truth := comparison.reference_class(sample, label)) and truth != label:
            found[truth, label].append(sample)
    note_missed(analysis.length)
    return found


def mistakes(found: Mistakes, scored_from: float) -> Iterator[Example]:
    """Of the commonest kinds of mistake from sample `scored_from` on, the middle one in time."""
    scored = {kind: [at for at in samples if at >= scored_from] for kind, samples in found.items()}
    commonest = sorted(scored.items(), key=lambda item: -len(item[1]))[:_MISTAKES]
    for (truth, label), samples in commonest:
        if not samples:
            return
        caption = "No reference beat" if truth == NO_BEAT else f"Reference {truth}"
        caption += ", missed" if label == NO_BEAT else f", labelled {label}"
        middle = samples[len(samples) // 2]
        yield Example(caption, middle, middle)


def _event(analysis: Analysis, among: list[EndedEpisode], event: EndedEpisode, why: str) -> Example:
    rank = f" ({why} of {len(among):,})" if len(among) > 1 else ""
    centre = (event.start + event.end) // 2 if event.kind in _SUSTAINED else None
    return Example(describe(event, analysis.fs) + rank, event.start, event.end, centre)


def _certainty(analysis: Analysis, event: EndedEpisode) -> float:
    beats = slice(*np.searchsorted(analysis.sample, (event.start, event.end + 1)))
    return analysis.confidence[beats].min()


def _beat(analysis: Analysis, index: int, caption: str) -> Example:
    sample = int(analysis.sample[index])
    return Example(f"{caption}, confidence {analysis.confidence[index]:.2f}", sample, sample)
