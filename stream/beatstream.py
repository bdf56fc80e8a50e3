"""The streaming classifier as Python sees it."""

import collections
import math
import numbers
import os
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stream.core.arithmetic.fixed import COUNTS_PER_MV, ONE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.front_end import SLOWEST_INPUT
from stream.core.events import EVENT_FINAL
from stream.episodes import Episode
from stream.errors import InputError
from stream.events import Beat, Notice
from stream.host import snapshot
from stream.host.machine import COLUMNS, EPISODE_ROW, KIND, Machine
from stream.host.pipeline import Pipeline
from stream.host.resampling import HIGHEST_RATE, LOWEST_RATE, Resampler
from stream.host.rows import EPISODE_NAMES, as_beat_array, as_beats, as_episode, as_notice
from stream.io.plausibility import StreamUnitsCheck
from stream.io.warning import warn
from stream.models import Model, choose_model

__all__ = ["BeatStream"]

_KEPT_REPORTS = 1 << 16
_NO_ROWS = np.empty((0, COLUMNS), np.int64)
_FLUSHED = "this stream has been flushed: make a new BeatStream"


class BeatStream:
    """Finds and labels beats in one or two leads, block by block, in fixed memory.

    How the input is split into blocks does not change the events.

    Args:
        fs: Samples a second, from 50 to 20,000. Below 100 the labels suffer, and it warns.
        leads: 1 or 2; by default, as many as the first block has.
        gain: Counts a millivolt of integer input. Floating-point input is in millivolts.
            Either may carry any offset.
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
        self._resampler = Resampler(self._fs, self._gain)
        self._pipeline = self._new_pipeline()
        self._units = StreamUnitsCheck(self._fs)
        self._notices: collections.deque[Notice] = collections.deque(maxlen=_KEPT_REPORTS)
        self._episodes: collections.deque[Episode] = collections.deque(maxlen=_KEPT_REPORTS)
        self._flushed = False
        self._leads = 0
        if leads is not None:
            self._set_leads(int(leads))
        if self._resampler.rate < SLOWEST_INPUT:
            warn(
                f"{self._fs:g} Hz is too slow to keep a QRS's shape, so the labels are less sure: "
                f"sample at {SLOWEST_INPUT // 1000} Hz or more"
            )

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
        return next((kind for bit, kind in enumerate(EPISODE_NAMES) if ongoing >> bit & 1), None)

    @property
    def heart_rate(self) -> float | None:
        """Beats a minute now; None when it is not known."""
        return int(self._machine.core["rhythm"]["heart_rate"]) / 16 or None

    def push(self, block: ArrayLike) -> list[Beat]:
        """Take samples shaped (n, leads), or (n,) for one lead, or one frame; return new events.

        NaN and masked values are missing samples. A block that is refused changes nothing.
        """
        return as_beats(self._push(block), self._least_confidence)

    def push_array(self, block: ArrayLike) -> NDArray[np.void]:
        """As `push`, but the events are one structured array, with the fields of `Beat`."""
        return as_beat_array(self._push(block), self._least_confidence)

    def _push(self, block: ArrayLike) -> Array:
        if type(block) is not np.ndarray:
            block = _as_array(block)
        kind = block.dtype.kind
        if kind not in "iuf":
            raise InputError(f"samples must be integer counts or float mV, not {block.dtype}")
        if isinstance(block, np.ma.MaskedArray):
            block = np.ma.filled(block.astype(float), np.nan)
        if block.ndim != 2 or block.shape[1] != self._leads or not self._leads:
            block = self._as_frames(block)
        if self._flushed:
            raise InputError(_FLUSHED)
        if not self._units.done:
            self._units.push(block, None if kind == "f" else self._gain)
        resampler = self._resampler
        return self._feed(block, resampler.per_millivolt if kind == "f" else resampler.per_count)

    def skip(self, count: int) -> list[Beat]:
        """Account for `count` frames that were lost, so that later positions stay true."""
        if not isinstance(count, numbers.Integral) or count < 0:
            raise InputError(f"cannot skip {count!r} frames: give a whole number from 0")
        if self._flushed:
            raise InputError(_FLUSHED)
        rows = self._feed(np.broadcast_to(np.nan, (count, self._leads or 1)), 1.0)
        return as_beats(rows, self._least_confidence)

    def flush(self) -> list[Beat]:
        """End the stream, and return the events of the beats still waiting."""
        return as_beats(self._flush(), self._least_confidence)

    def flush_array(self) -> NDArray[np.void]:
        """As `flush`, but the events are an array like that of `push_array`."""
        return as_beat_array(self._flush(), self._least_confidence)

    def _flush(self) -> Array:
        if self._flushed:
            return _NO_ROWS
        self._flushed = True
        rows = self._beat_rows(self._pipeline.flush())
        self._units.finish()
        return rows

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
        progress = {"taken": self._pipeline.taken, "flushed": self._flushed}
        reports = {"notices": list(self._notices), "episodes": list(self._episodes)}
        return snapshot.pack(settings, self._model, progress | reports, self._memories())

    @classmethod
    def restore(cls, data: bytes) -> Self:
        """The stream that `save` returned `data` for."""
        settings, model, progress, memories = snapshot.unpack(data)
        stream = cls(**settings, model=model)
        snapshot.load_memories(stream._memories(), memories)
        stream._resampler.configure()
        stream._pipeline.set_leads(stream._leads or 1)
        stream._pipeline.taken, stream._flushed = progress["taken"], progress["flushed"]
        stream._notices.extend(Notice(*notice) for notice in progress["notices"])
        stream._episodes.extend(Episode(*episode) for episode in progress.get("episodes", ()))
        return stream

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).restore, (self.save(),)

    def _new_pipeline(self) -> Pipeline:
        """Overridden to run the samples on an emulated board instead."""
        return Pipeline(self._model, self._resampler)

    @property
    def _machine(self) -> Machine:
        return self._pipeline.machine

    def _memories(self) -> dict[str, Any]:
        names = ("frames_taken", "core", "state")
        memories = {name: self._machine.memory[name] for name in names}
        return memories | {"front_end": self._resampler.memory}

    def _set_leads(self, leads: int) -> None:
        self._leads = leads
        self._pipeline.set_leads(leads)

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

    def _feed(self, frames: Array, factor: float) -> Array:
        pipeline = self._pipeline
        if len(frames) <= pipeline.max_block:
            rows = pipeline.push(frames, factor)
            return _NO_ROWS if rows is None else self._beat_rows(rows)
        found = []
        for start in range(0, len(frames), pipeline.max_block):
            rows = pipeline.push(frames[start : start + pipeline.max_block], factor)
            found += [] if rows is None else [rows.copy()]
        return self._beat_rows(np.concatenate(found)) if found else _NO_ROWS

    def _beat_rows(self, rows: Array) -> Array:
        """The other rows are kept as notices and episodes."""
        other = rows[:, KIND] > EVENT_FINAL
        if np.count_nonzero(other):
            for row in rows[other].tolist():
                if row[KIND] == EPISODE_ROW:
                    self._episodes.append(as_episode(row, self._fs))
                else:
                    self._notices.append(as_notice(row))
            rows = rows[~other]
        return rows


def _as_array(block: ArrayLike) -> Any:
    try:
        return block if isinstance(block, np.ma.MaskedArray) else np.asarray(block)
    except ValueError:
        raise InputError("the block's rows differ in length: give (samples, leads)") from None


def _check_settings(fs: Any, leads: Any, gain: Any, reject_cost: Any) -> None:
    if not (isinstance(fs, numbers.Real) and LOWEST_RATE <= float(fs) <= HIGHEST_RATE):
        raise InputError(
            f"a sampling rate of {fs!r} is outside {LOWEST_RATE} to {HIGHEST_RATE:,} Hz: "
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
