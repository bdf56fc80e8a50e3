"""Building a case, and running it on its emulated board."""

from pathlib import Path

from bench.firmware.loads import Case
from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.emulation.runs import Costs, Run, build_runner
from firmware_sim.toolchain.emulation.stages import Execution
from stream.core.arithmetic.structs import Array
from stream.models import choose_model


class Builds:
    """Each image is built once, in a folder of its own."""

    def __init__(self, root: Path, model_file: Path | None = None) -> None:
        self._root, self._model_file = root, model_file

    def folder(self, case: Case) -> Path:
        folder = self._root / "-".join(map(str, case._replace(rate=0)))
        if not folder.exists():
            folder.mkdir()
            model = choose_model(case.method, self._model_file)
            build_runner(model, BOARDS[case.board], folder, case.choices, case.block)
        return folder

    def measure(self, case: Case, frames: Array) -> Costs:
        run = self._run(case, frames)
        run.emulate(BOARDS[case.board])
        return run.costs(case.block)

    def execution(self, case: Case, frames: Array) -> Execution:
        return Execution(BOARDS[case.board], self._run(case, frames).folder)

    def _run(self, case: Case, frames: Array) -> Run:
        run = Run(self.folder(case), case.leads, rate=case.rate)
        run.append(frames[:, : case.leads])
        return run
