"""`BeatStream` with the C port, on an emulated board, in the place of the Python core."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import numpy as np

from firmware_sim.toolchain.emulation.boards import Board
from firmware_sim.toolchain.emulation.runs import Costs, Run, build_runner
from firmware_sim.toolchain.export.choices import Choices
from stream.beatstream import BeatStream
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.front_end import FASTEST_INPUT, SLOWEST_INPUT
from stream.host.machine import MAX_FRAMES
from stream.host.pipeline import Pipeline, place_rows
from stream.host.resampling import Resampler, to_counts
from stream.models import Model

__all__ = ["emulated_stream"]


class _EmulatedPipeline:
    """Stands in for `Pipeline`: it stores the samples, and runs them all when it is flushed.

    The board gets them at their own rate if its front end takes that. Otherwise the host converts.
    """

    def __init__(self, resampler: Resampler, leads: int, board: Board, folder: Path) -> None:
        self._resampler, self._leads, self._board = resampler, leads, board
        self._as_they_are = SLOWEST_INPUT <= resampler.rate <= FASTEST_INPUT
        self.resamples = self._as_they_are and resampler.rate != 1000 * RATE
        self._frames = np.zeros((MAX_FRAMES, 2), np.int16)
        self.max_block, self.taken = resampler.block_for(MAX_FRAMES), 0
        if self._as_they_are:
            self.run = Run(folder, leads, rate=resampler.rate / 1000, gain=resampler.gain / 1000)
        else:
            self.run = Run(folder, leads)

    def set_leads(self, leads: int) -> None:
        self._resampler.front["lead_count"] = leads

    def push(self, block: Array, factor: float) -> None:
        self.taken += len(block)
        if self._as_they_are:
            self.run.append(to_counts(block, factor))
        else:
            self._append_frames(self._resampler.convert(block, factor, self._frames))

    def flush(self) -> Array:
        if not self._as_they_are:
            self._append_frames(self._resampler.drain(self._frames))
        self.run.emulate(self._board)
        rows = self.run.rows()
        if not self._as_they_are:
            place_rows(rows, self._resampler, self.run.frame_count(), 0, self.taken)
        return rows

    def _append_frames(self, count: int) -> None:
        self.run.append(self._frames[:count, : self._leads])


class EmulatedStream(BeatStream):
    """Gives the same beats, notices and episodes as `BeatStream`, but all of them at `flush`."""

    def __init__(self, fs: float, leads: int, model: Model, board: Board, folder: Path) -> None:
        self._emulation = leads, board, folder
        super().__init__(fs, leads, model=model)
        build_runner(model, board, folder, Choices(leads, resampler=self._emulated.resamples))

    def _new_pipeline(self) -> Pipeline:
        self._emulated = _EmulatedPipeline(self._resampler, *self._emulation)
        return cast(Pipeline, self._emulated)

    def costs(self) -> Costs:
        """After `flush`."""
        return self._emulated.run.costs()


@contextmanager
def emulated_stream(fs: float, leads: int, model: Model, board: Board) -> Iterator[EmulatedStream]:
    board.tools.require()
    with tempfile.TemporaryDirectory(prefix="beatstream-") as folder:
        yield EmulatedStream(fs, leads, model, board, Path(folder))
