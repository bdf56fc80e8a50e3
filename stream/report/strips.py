"""What the page draws on ECG paper: rhythm strips and beat templates."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.templates import Template
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.report.examples import STRIP_S, Example
from stream.report.paper import Paper, lay_out, path
from stream.scoring.ec57 import CLASSES

__all__ = ["Card", "Strip", "draw_cards", "draw_strip"]

_STRIP_MM_PER_S, _CARD_MM_PER_S = 25, 50
_CALIBRATION_MM = 10
_LEAD_IN_S = 1.5
_FINEST_HZ = 500  # twenty points a millimetre
_CARDS, _NORMAL_CARDS = 8, 2
_RARE_SHARE = 0.01  # of its class


class Strip(NamedTuple):
    """Positions are millimetres from the left edge."""

    caption: str
    first_sample: int
    paper: Paper
    traces: list[str]
    labels: list[tuple[float, str]]
    intervals: list[tuple[float, int]]
    """In ms, midway between their beats."""
    reference: list[tuple[float, str]] | None
    span: tuple[float, float]
    blanks: list[tuple[float, float, str]]
    """Where there is no trace, and why."""


class Card(NamedTuple):
    label: str
    beats: int
    paper: Paper
    traces: list[str]
    bands: list[str]


def draw_strip(example: Example, analysis: Analysis, reference: Annotations | None) -> Strip:
    """`reference` holds beats only."""
    fs, frames = analysis.fs, round(STRIP_S * analysis.fs)
    centre = (example.start + example.end) // 2 if example.centre is None else example.centre
    first = centre - frames // 2
    if example.centre is None:
        first = min(first, example.start - round(_LEAD_IN_S * fs))
    first = max(min(first, analysis.length - frames), 0)
    # Recorders often end in missing samples: show what came before, unless they are the point.
    known = np.flatnonzero(~np.isnan(analysis.signal(first, first + frames)).all(axis=1))
    if len(known) and first + known[-1] >= max(example.end, centre):
        first = max(first + int(known[-1]) + 1 - frames, 0)

    def x(sample: NDArray) -> NDArray[np.float64]:
        return _CALIBRATION_MM + np.round((sample - first) * _STRIP_MM_PER_S / fs, 2)

    def placed(samples: NDArray[np.int64], labels: Iterable[str]) -> list[tuple[float, str]]:
        return list(zip(x(samples).tolist(), labels, strict=True))

    signal = _levelled(analysis.signal(first, first + frames))
    step = max(int(fs // _FINEST_HZ), 1)
    across = x(first + np.arange(0, len(signal), step))
    paper = lay_out(_CALIBRATION_MM + STRIP_S * _STRIP_MM_PER_S, signal, least_mv=0.95)
    beats = slice(*np.searchsorted(analysis.sample, (first, first + frames)))
    samples, rr = analysis.sample[beats], analysis.rr[beats]
    middles = x((samples[1:] + samples[:-1]) / 2).tolist()
    truth = None
    if reference is not None:
        shown = slice(*np.searchsorted(reference.sample, (first, first + frames)))
        truth = placed(
            reference.sample[shown], map(AAMI_CLASS.__getitem__, reference.symbol[shown])
        )
    left, right = x(np.clip([example.start, example.end], first, first + frames)).tolist()
    return Strip(
        example.caption,
        first,
        paper,
        [path(across, paper.y(lead, trace)) for lead, trace in enumerate(signal[::step].T)],
        placed(samples, analysis.label[beats].tolist()),
        [(at, round(1000 * s)) for at, s in zip(middles, rr[1:], strict=True) if s > 0],
        truth,
        (left, right),
        [(x(first + ends)[0], x(first + ends)[1], why) for ends, why in _blanks(signal, frames)],
    )


def _blanks(signal: NDArray[np.float32], frames: int) -> Iterator[tuple[NDArray[np.intp], str]]:
    edges = np.flatnonzero(np.diff(np.isnan(signal).all(axis=1), prepend=False, append=False))
    yield from ((ends, "no signal") for ends in edges.reshape(-1, 2))
    if len(signal) < frames:
        yield np.array([len(signal), frames]), "end of recording"


def draw_cards(templates: Sequence[Template], fs: float) -> list[Card]:
    """The commonest shapes of each class, all to one scale."""
    shown = _commonest(templates)
    if not shown:
        return []
    step = max(int(fs // _FINEST_HZ), 1)
    across = np.arange(0, len(shown[0].mean), step) * _CARD_MM_PER_S / fs
    paper = lay_out(round(across[-1]), np.concatenate([each.mean for each in shown]))
    around = np.concatenate([across, across[::-1]])
    cards = []
    for each in shown:
        mean, deviation = each.mean[::step], each.deviation[::step]
        band = np.concatenate([mean + deviation, (mean - deviation)[::-1]])
        traces = [path(across, paper.y(lead, wave)) for lead, wave in enumerate(mean.T)]
        bands = [path(around, paper.y(lead, edge)) for lead, edge in enumerate(band.T)]
        cards.append(Card(each.label, each.beats, paper, traces, bands))
    return cards


def _commonest(templates: Sequence[Template]) -> list[Template]:
    """Each class's first template, then others by count; `templates` come commonest first."""
    firsts, others = [], []
    for label in CLASSES:
        of_class = [each for each in templates if each.label == label]
        least = max(2, _RARE_SHARE * sum(each.beats for each in of_class))
        most = _NORMAL_CARDS if label == "N" else _CARDS
        firsts += of_class[:1]
        others += [each for each in of_class[1:most] if each.beats >= least]
    shown = (firsts + sorted(others, key=lambda each: -each.beats))[:_CARDS]
    return sorted(shown, key=lambda each: CLASSES.index(each.label))


def _levelled(signal: NDArray[np.float32]) -> NDArray[np.float32]:
    """Less each lead's median; the signal is otherwise as recorded."""
    levels = [np.median(known) if len(known := lead[~np.isnan(lead)]) else 0 for lead in signal.T]
    return signal - np.array(levels, dtype=np.float32)
