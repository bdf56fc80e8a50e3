"""`BeatStream` with the C port, on an emulated board, in the place of the Python core."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import numpy as np

from firmware_sim.toolchain.boards import Board
from firmware_sim.toolchain.runs import Costs, Run, build_runner
from firmware_sim.toolchain.tools import require_tools
from stream.beatstream import BeatStream
from stream.core.state import CORE
from stream.machine import COLUMNS, MAX_FRAMES, Machine
from stream.models import Model

__all__ = ["emulated_stream"]


class _EmulatedMachine:
    """Stands in for `Machine`: it stores the frames, and runs them all when it is flushed."""

    def __init__(self, board: Board, run: Run) -> None:
        self._board, self._run = board, run
        self.core = np.zeros((), CORE)
        self.frames = np.zeros((MAX_FRAMES, 2), np.int16)
        self.rows = np.empty((0, COLUMNS), np.int64)

    def run(self, count: int) -> int:
        self._run.append(self.frames[:count])
        return 0

    def flush(self) -> int:
        self._run.emulate(self._board)
        self.rows = self._run.rows()
        return len(self.rows)


class EmulatedStream(BeatStream):
    """Gives the same events as `BeatStream`, but all of them at `flush`."""

    def __init__(self, fs: float, leads: int, model: Model, board: Board, folder: Path) -> None:
        build_runner(model, board, folder)
        self._board, self._run = board, Run(folder, leads)
        super().__init__(fs, leads, model=model)

    def _new_machine(self) -> Machine:
        return cast(Machine, _EmulatedMachine(self._board, self._run))

    def costs(self) -> Costs:
        """After `flush`."""
        return self._run.costs()


@contextmanager
def emulated_stream(fs: float, leads: int, model: Model, board: Board) -> Iterator[EmulatedStream]:
    require_tools()
    with tempfile.TemporaryDirectory(prefix="beatstream-") as folder:
        yield EmulatedStream(fs, leads, model, board, Path(folder))
