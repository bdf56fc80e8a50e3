"""The stream's own findings, gathered by column."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BEAT, BeatRows, Findings, union
from stream.core.arithmetic.decision import CERTAIN, LABELS
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.detection.signal_watch import PAUSE_TIME
from stream.core.events import EVENT_FINAL
from stream.episodes import Episode
from stream.host import machine
from stream.host.pipeline import Pipeline
from stream.host.resampling import Resampler
from stream.host.rows import as_episode
from stream.models import Model
from stream.scoring.spans import Spans, subtract

__all__ = ["run_stream"]


class _Gatherer(Pipeline):
    """Keeps each final beat with its frame, which an input slower than the core cannot express."""

    def __init__(self, model: Model, fs: float, leads: int) -> None:
        super().__init__(model, Resampler(fs, leads=leads))
        self.beats: list[BeatRows] = []
        self.reports: list[Episode] = []
        self._fs = fs

    def _placed(self, count: int, frames: int, earliest: int) -> Array:
        rows = self.machine.rows[:count]
        final = rows[:, machine.KIND] == EVENT_FINAL
        marks = rows[final, machine.FRAME] - rows[final, machine.AGE]
        rows = super()._placed(count, frames, earliest)
        self.beats.append(np.column_stack([rows[final], marks]))
        episodes = rows[rows[:, machine.KIND] == machine.EPISODE_ROW]
        self.reports += [as_episode(row, self._fs) for row in episodes.tolist()]
        return rows


def run_stream(
    blocks: Iterable[NDArray[np.float32]], fs: float, leads: int, model: Model
) -> Findings:
    """`blocks` are (n, leads) in mV."""
    pipeline = _Gatherer(model, fs, leads)
    step, factor = pipeline.max_block, pipeline.resampler.per_millivolt
    for block in blocks:
        for start in range(0, len(block), step):
            pipeline.push(block[start : start + step], factor)
    pipeline.flush()
    beats, reports = _as_beats(np.concatenate(pipeline.beats)), pipeline.reports
    # Once VF has been reported, episodes take no notice of the beats that were still waiting.
    vf_reports = [report.emitted_at for report in reports if report.kind == "vf"]
    beats["heeded"][np.searchsorted(vf_reports, beats["emitted_at"]) % 2 == 1] = ""
    afib, vf, unusable, pauses = (_spans(reports, k) for k in ("afib", "vf", "unusable", "pause"))
    silences = subtract(_unjoined(beats, pipeline.taken), pauses)
    return Findings(fs, pipeline.taken, beats, afib, vf, unusable, union(silences, vf, unusable))


def _as_beats(rows: Array) -> BeatRows:
    beats = np.zeros(len(rows), BEAT)
    beats["emitted_at"], beats["frame"] = rows[:, machine.FRAME], rows[:, -1]
    beats["sample"] = rows[:, machine.FRAME] - rows[:, machine.AGE]
    beats["confidence"] = rows[:, machine.CONFIDENCE] / CERTAIN
    beats["doubt"] = 1 - beats["confidence"]
    beats["rr"] = rows[:, machine.PREVIOUS_RR] / RATE
    beats["label"] = beats["heeded"] = np.array(list(LABELS))[rows[:, machine.LABEL]]
    codes = rows[:, machine.SYMBOL].astype(np.uint32)
    beats["symbol"] = np.where(codes, codes.view("U1"), beats["label"])
    beats["origin"] = np.arange(len(beats))
    return beats


def _spans(reports: list[Episode], kind: str) -> Spans:
    spans = [
        (each.start, each.end) for each in reports if each.kind == kind and each.end is not None
    ]
    return np.array(spans, np.int64).reshape(-1, 2)


def _unjoined(beats: BeatRows, length: int) -> Spans:
    """The stretches between beats that are no ordinary interval, and those at either end."""
    edges = np.concatenate([[0], beats["sample"], [length]])
    apart = np.append(beats["rr"] == 0, True)
    apart[1:-1] |= np.diff(beats["frame"]) >= PAUSE_TIME
    return np.column_stack([edges[:-1], edges[1:]])[apart]
