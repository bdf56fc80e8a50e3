"""One or two ECG leads in mV, whatever they are stored as or arrive on."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from stream.errors import InputError
from stream.io.annotations import Annotations, find_annotations, read_annotations
from stream.io.channels.heartbeats import LOOK_S, with_heartbeats
from stream.io.channels.leads import LeadRequest, choose
from stream.io.channels.scaling import scales_of
from stream.io.failures import blaming
from stream.io.limits import (
    MAX_DAYS,
    MAX_GAP_DAYS,
    MAX_RATE,
    MIN_RATE,
    SECONDS_A_DAY,
    require_at_most,
)
from stream.io.plausibility import AmplitudeCheck, ShapeCheck
from stream.io.source import Frames, Source
from stream.io.warning import warn

__all__ = ["Recording"]

_BLOCK_FRAMES = 1 << 16
_MOST_LOOKED_AT = 64  # channels


class Recording:
    """Made by `open_recording`. A live one holds a device: use it in `with`, or `close` it."""

    def __init__(
        self,
        source: Source,
        name: str,
        path: Path | None = None,
        *,
        fs: float | None = None,
        leads: LeadRequest = None,
        units: str | None = None,
        gain: float | None = None,
        reference: Annotations | None = None,
    ) -> None:
        self.name = name
        self.path = path
        self.files = tuple(source.files)
        """Every file that is read, so that no output overwrites one."""
        self.start = source.start
        self.start_time = source.start.time() if source.start else source.start_time
        """The time of day of the first sample, which may be known where the date is not."""
        self.length_stated = source.length_stated
        """False for a WFDB header that gives no length, so that it is the signal file's."""
        self.comments = list(source.comments)
        self.live = source.live
        self._source = source
        self._reference = reference
        self._picks, self._remark = choose(source.channels, leads, partial(_look, source, fs))
        chosen = [source.channels[pick] for pick in self._picks]
        self.lead_names = tuple(channel.name for channel in chosen)
        self.fs = _rate(name, chosen[0].fs, fs)
        self.fs_given = self.fs != chosen[0].fs
        """Whether the rate is the caller's word alone."""
        self._annotation_fs = self.fs / chosen[0].samples_a_frame
        require_at_most((self.length or 0) / self.fs / SECONDS_A_DAY, MAX_DAYS, "days")
        if (days := source.longest_gap(self._picks) / self.fs / SECONDS_A_DAY) > MAX_GAP_DAYS:
            raise InputError(
                f"it has a gap of {days:.3g} days, over the limit of {MAX_GAP_DAYS}; split it there"
            )
        if self.length == 0:
            raise InputError("it holds no samples; record or export it again")
        scales = scales_of(source, self._picks, name, self.fs, units, gain)
        self._scales = np.array([scale.factor for scale in scales], dtype=np.float32)
        self._zeros = np.array([scale.zero for scale in scales], dtype=np.float32)
        self._units = ", ".join(dict.fromkeys(scale.wording for scale in scales))

    @property
    def length(self) -> int | None:
        """Frames in all. None for live input, and for a long text file until it is read through."""
        return self._source.length(self._picks)

    @property
    def torn_lines(self) -> int:
        """Lines of text so far that could not be read, and were taken as missing samples."""
        return self._source.torn_lines

    @property
    def stalls(self) -> int:
        """Times so far that live input stopped for a second or more."""
        return self._source.stalls

    def describe(self) -> str:
        """The choice of leads, rate and units, as one line for the user."""
        leads = "leads" if len(self.lead_names) > 1 else "lead"
        line = f"{leads} {', '.join(self.lead_names)} at {self.fs:g} Hz in {self._units}"
        return f"{line}; {self._remark}" if self._remark else line

    def blocks(self, frames: int = _BLOCK_FRAMES) -> Iterator[Frames]:
        """The whole signal in blocks of at most `frames`, with NaN for gaps.

        Live input gives what has arrived, and an empty block four times a second while it waits.
        """
        checks = AmplitudeCheck(self.name, self.fs), ShapeCheck(self.name, self.fs)
        with blaming(self.path or self.name):
            for stored in self._source.blocks(self._picks, max(frames, _BLOCK_FRAMES)):
                block = self._to_millivolts(stored)
                for check in checks:
                    check.push(block)
                for start in range(0, len(block) or 1, frames):
                    yield block[start : start + frames]
        for check in checks:
            check.finish()

    def read(self, start: int = 0, stop: int | None = None) -> Frames:
        """Frames `start` to `stop` of a file, clipped to its ends. Threads may share it.

        Long text is parsed once up to `start`. After that, as in any other format, the cost does
        not depend on where the frames lie.
        """
        end = self.length or round(MAX_DAYS * SECONDS_A_DAY * self.fs)
        stop = end if stop is None else max(0, min(stop, end))
        if max(0, start) >= stop:
            return np.empty((0, len(self._picks)), dtype=np.float32)
        with blaming(self.path or self.name):
            return self._to_millivolts(self._source.read(self._picks, max(0, start), stop))

    def reference(self, annotator: str = "atr") -> Annotations | None:
        """The annotations in `NAME.annotator` beside the file; with no file, those given."""
        file = self.path and find_annotations(self.path, annotator, self.name)
        if not file:
            return self._reference
        return read_annotations(file).at_rate(self.fs, assumed=self._annotation_fs)

    def close(self) -> None:
        self._source.close()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _to_millivolts(self, stored: Frames) -> Frames:
        with np.errstate(over="ignore", invalid="ignore"):
            block = stored - self._zeros if self._zeros.any() else stored
            block = block if (self._scales == 1).all() else block * self._scales
        block[np.isinf(block)] = np.nan
        return np.ascontiguousarray(block)


def _look(source: Source, given_fs: float | None, picks: list[int]) -> list[int] | None:
    fs = given_fs or source.channels[picks[0]].fs
    if not fs or not MIN_RATE <= fs <= MAX_RATE:
        return None
    stretches = source.preview(picks[:_MOST_LOOKED_AT], round(LOOK_S * fs))
    return None if stretches is None else [picks[i] for i in with_heartbeats(stretches, fs)]


def _rate(name: str, stated: float | None, given: float | None) -> float:
    fs = stated if given is None else given
    if fs is None:
        raise InputError("it does not state its sampling rate; give it with --fs HZ")
    if not MIN_RATE <= fs <= MAX_RATE:
        remedy = "resample it, or export it at another rate; if that rate is wrong, give --fs"
        remedy = remedy if fs == stated else "check --fs"
        raise InputError(
            f"a sampling rate of {fs:g} Hz is outside {MIN_RATE} to {MAX_RATE} Hz; {remedy}"
        )
    if stated and not math.isclose(fs, stated, rel_tol=0.005):
        warn(f"{name} says it is sampled at {stated:g} Hz; using --fs {fs:g} as asked")
    return float(fs)
