"""The streaming classifier as Python sees it."""

import collections
import math
import numbers
import os
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from stream import snapshot
from stream.core.arithmetic.decision import CERTAIN, LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, ONE, RATE
from stream.core.events import (
    EPISODE_KINDS,
    EVENT_FINAL,
    EVENT_PAUSE,
    EVENT_UNUSABLE,
    EVENT_USABLE,
    LASTING,
)
from stream.episodes import Episode, episode_rate
from stream.errors import InputError
from stream.events import Beat, Notice
from stream.io.resampling import HIGHEST_RATE, LOWEST_RATE, MAX_BLOCK, Resampler
from stream.machine import EPISODE_ROW, Machine
from stream.models import Model, choose_model

__all__ = ["BeatStream"]

_NOTICE_KINDS: dict[int, Literal["unusable", "usable", "pause"]] = {
    EVENT_UNUSABLE: "unusable",
    EVENT_USABLE: "usable",
    EVENT_PAUSE: "pause",
}
_EPISODE_KINDS = tuple(kind.replace("_", "-") for kind in EPISODE_KINDS)
_KEPT_REPORTS = 1 << 16


class BeatStream:
    """Finds and labels beats in one or two leads, block by block, in fixed memory.

    How the input is split into blocks does not change the events.

    Args:
        fs: Samples a second, from 100 to 2,000.
        leads: 1 or 2; by default, as many as the first block has.
        gain: Counts a millivolt of integer input. Floating-point input is in millivolts.
        method: A method's name; by default the model's, or `template-lda`.
        model: A `Model` or a model file; by default the method's shipped one.
        reject_cost: The cost of withholding a label, where a wrong one costs 1. A beat whose
            confidence is below 1 - `reject_cost` is labelled Q.
    """

    def __init__(
        self,
        fs: float,
        leads: int | None = None,
        gain: float = COUNTS_PER_MV,
        *,
        method: str | None = None,
        model: Model | str | os.PathLike[str] | None = None,
        reject_cost: float | None = None,
    ) -> None:
        _check_settings(fs, leads, gain, reject_cost)
        self._fs, self._gain = float(fs), float(gain)
        self._reject_cost = None if reject_cost is None else float(reject_cost)
        self._least_confidence = 0.0 if reject_cost is None else 1 - reject_cost
        self._model = choose_model(method, model)
        self._machine = self._new_machine()
        self._resampler = Resampler(self._fs)
        self._notices: collections.deque[Notice] = collections.deque(maxlen=_KEPT_REPORTS)
        self._episodes: collections.deque[Episode] = collections.deque(maxlen=_KEPT_REPORTS)
        self._taken = 0
        self._flushed = False
        self._leads = 0
        if leads is not None:
            self._set_leads(int(leads))

    @property
    def fs(self) -> float:
        return self._fs

    @property
    def leads(self) -> int | None:
        return self._leads or None

    @property
    def method(self) -> str:
        return self._model.method

    @property
    def quality(self) -> tuple[float, ...]:
        """Each lead's quality now: 0 when beats are no larger than the noise, 1 when clean."""
        clarity = self._machine.core["qualities"]["clarity"][: self._leads].tolist()
        return tuple(min(max((value / ONE - 1) / 2.25, 0.0), 1.0) for value in clarity)

    @property
    def rhythm(self) -> str | None:
        """The kind of the episode that lasts now, the gravest if several do; None if none does."""
        ongoing = int(self._machine.core["rhythm"]["ongoing"])
        return next((kind for bit, kind in enumerate(_EPISODE_KINDS) if ongoing >> bit & 1), None)

    @property
    def heart_rate(self) -> float | None:
        """Beats a minute now; None when it is not known."""
        return int(self._machine.core["rhythm"]["heart_rate"]) / 16 or None

    def push(self, block: ArrayLike) -> list[Beat]:
        """Take samples shaped (n, leads), or (n,) for one lead, or one frame; return new events.

        NaN and masked values are missing samples. A block that is refused changes nothing.
        """
        if type(block) is not np.ndarray:
            block = _as_array(block)
        kind = block.dtype.kind
        if kind not in "iuf":
            raise InputError(f"samples must be integer counts or float mV, not {block.dtype}")
        if isinstance(block, np.ma.MaskedArray):
            block = np.ma.filled(block.astype(float), np.nan)
        if block.ndim != 2 or block.shape[1] != self._leads or not self._leads:
            block = self._as_frames(block)
        return self._feed(block, COUNTS_PER_MV if kind == "f" else COUNTS_PER_MV / self._gain)

    def skip(self, count: int) -> list[Beat]:
        """Account for `count` frames that were lost, so that later positions stay true."""
        if not isinstance(count, numbers.Integral) or count < 0:
            raise InputError(f"cannot skip {count!r} frames: give a whole number from 0")
        return self._feed(np.broadcast_to(np.nan, (count, 1)), 1.0)

    def flush(self) -> list[Beat]:
        """End the stream, and return the events of the beats still waiting."""
        if self._flushed:
            return []
        self._flushed = True
        machine = self._machine
        beats = self._collect(machine.run(self._resampler.drain(machine.frames)))
        return beats + self._collect(machine.flush())

    def notices(self) -> list[Notice]:
        """The pauses and changes of usability since the last call (at most the last 65,536)."""
        notices = list(self._notices)
        self._notices.clear()
        return notices

    def episodes(self) -> list[Episode]:
        """The episodes that began or ended since the last call (at most the last 65,536)."""
        episodes = list(self._episodes)
        self._episodes.clear()
        return episodes

    def save(self) -> bytes:
        """The whole state, model included, from which `restore` continues bit for bit."""
        settings = {"fs": self._fs, "leads": self.leads, "gain": self._gain}
        settings["reject_cost"] = self._reject_cost
        progress = {"taken": self._taken, "flushed": self._flushed, "notices": list(self._notices)}
        progress["episodes"] = list(self._episodes)
        return snapshot.pack(settings, self._model, progress, self._memories())

    @classmethod
    def restore(cls, data: bytes) -> Self:
        """The stream that `save` returned `data` for."""
        settings, model, progress, memories = snapshot.unpack(data)
        stream = cls(**settings, model=model)
        snapshot.load_memories(stream._memories(), memories)
        stream._taken, stream._flushed = progress["taken"], progress["flushed"]
        stream._notices.extend(Notice(*notice) for notice in progress["notices"])
        stream._episodes.extend(Episode(*episode) for episode in progress.get("episodes", ()))
        return stream

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).restore, (self.save(),)

    def _new_machine(self) -> Machine:
        """Overridden to run the frames on an emulated board instead."""
        return Machine(self._model, 1)

    def _memories(self) -> dict[str, Any]:
        names = ("frames_taken", "core", "state")
        memories = {name: self._machine.memory[name] for name in names}
        return memories | {"resampler": self._resampler.memory}

    def _set_leads(self, leads: int) -> None:
        self._leads = leads
        self._machine.core["lead_count"] = leads

    def _as_frames(self, block: Any) -> Any:
        if block.ndim <= 1:
            one_frame = self._leads == 2 and block.size == 2
            block = block.reshape((1, 2) if one_frame else (block.size, 1))
            if not block.size:
                return block
        if block.ndim == 2 and not self._leads and block.shape[1] in (1, 2):
            self._set_leads(block.shape[1])
        if block.ndim != 2 or block.shape[1] != self._leads or not self._leads:
            raise InputError(
                f"a block of shape {block.shape} does not fit: give (samples, "
                f"{self._leads or '1 or 2'}), one column a lead, or set leads= to match"
            )
        return block

    def _feed(self, frames: Any, scale: float) -> list[Beat]:
        if self._flushed:
            raise InputError("this stream has been flushed: make a new BeatStream")
        count = len(frames)
        if count > MAX_BLOCK:
            beats = []
            for start in range(0, count, MAX_BLOCK):
                beats += self._feed(frames[start : start + MAX_BLOCK], scale)
            return beats
        machine, resampler = self._machine, self._resampler
        resampler.block[:count] = frames
        self._taken += count
        rows = machine.run(resampler.convert(count, scale, machine.frames))
        return self._collect(rows) if rows else []

    def _collect(self, count: int) -> list[Beat]:
        beats = []
        ratio, lookahead = self._resampler.ratio, self._resampler.lookahead
        last, least, new = self._taken - 1, self._least_confidence, tuple.__new__
        for kind, frame, age, index, certainty, code, rr in self._machine.rows[:count].tolist():
            if kind == EPISODE_ROW:
                self._episodes.append(self._episode(index, frame, age, certainty, rr))
                continue
            sample = frame - age
            if lookahead:
                sample = min(int(sample * ratio + 0.5), last)
                frame = int(frame * ratio) + lookahead
            if frame > last:
                frame = last
            if kind > EVENT_FINAL:
                self._notices.append(Notice(sample, _NOTICE_KINDS[kind], frame))
                continue
            confidence = certainty / CERTAIN
            label = symbol = "Q"
            if confidence >= least:
                label = LABELS[index]
                symbol = chr(code) if code else label
            fields = (sample, label, confidence, kind == EVENT_FINAL, frame, symbol, rr / RATE)
            beats.append(new(Beat, fields))  # a third of the cost of Beat(*fields)
        return beats

    def _episode(self, kind: int, frame: int, start_age: int, end_age: int, beats: int) -> Episode:
        ratio, last = self._resampler.ratio, max(self._taken - 1, 0)
        start, end = (
            min(max(int((frame - age) * ratio + 0.5), 0), last) for age in (start_age, end_age)
        )
        emitted_at = min(int(frame * ratio) + self._resampler.lookahead, last)
        if end_age == LASTING:
            return Episode(_EPISODE_KINDS[kind], start, None, emitted_at, beats, None)
        rate = episode_rate(beats, (start_age - end_age) / RATE)
        return Episode(_EPISODE_KINDS[kind], start, end, emitted_at, beats, rate)


def _as_array(block: ArrayLike) -> Any:
    try:
        return block if isinstance(block, np.ma.MaskedArray) else np.asarray(block)
    except ValueError:
        raise InputError("the block's rows differ in length: give (samples, leads)") from None


def _check_settings(fs: Any, leads: Any, gain: Any, reject_cost: Any) -> None:
    if not (isinstance(fs, numbers.Real) and LOWEST_RATE <= float(fs) <= HIGHEST_RATE):
        raise InputError(
            f"a sampling rate of {fs!r} is outside {LOWEST_RATE} to {HIGHEST_RATE} Hz: "
            "check --fs, or resample first"
        )
    if leads not in (None, 1, 2):
        raise InputError(f"leads={leads!r} is not supported: give 1 or 2")
    if not (isinstance(gain, numbers.Real) and 0 < float(gain) < math.inf):
        raise InputError(f"gain={gain!r} is not usable: give the counts in a millivolt, above 0")
    if reject_cost is not None and not (
        isinstance(reject_cost, numbers.Real) and 0 <= float(reject_cost) <= 1
    ):
        raise InputError(f"a reject cost of {reject_cost!r} is out of range: give 0 to 1")
