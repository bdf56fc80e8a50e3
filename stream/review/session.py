"""One review of one recording: it holds the edits file, and lets one edit through at a time."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from stream.analysis.analysis import Analysis
from stream.analysis.edits_file import SUFFIX
from stream.errors import InputError
from stream.io.failures import describe_os_error
from stream.io.recording import Recording
from stream.io.results.atomic import refuse_overwrite
from stream.io.results.pair import ResultPair
from stream.review.editing import apply
from stream.review.measuring import Measuring
from stream.review.state import State
from stream.review.summary import summarise

__all__ = ["Conflict", "NotReady", "Session", "open_session"]


class Conflict(InputError):
    """An edit was chosen from a view that another edit has since made old."""


class NotReady(InputError):
    """The analysis has not ended, or the review has."""


@contextmanager
def open_session(recording: Recording, folder: Path) -> Iterator["Session"]:
    """Raises InputError if another process is reviewing this name into `folder`."""
    from filelock import FileLock, Timeout

    _check_outputs(recording, folder)
    folder.mkdir(parents=True, exist_ok=True)
    # The system drops this lock however the process ends; the file itself means nothing.
    lock = FileLock(folder / f".{recording.name}{SUFFIX}.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{recording.name} is already being reviewed into {folder}; "
            "use that page, stop that command, or choose another --out"
        ) from None
    try:
        with closing(Session(recording, folder)) as session:
            yield session
    finally:
        lock.release()


def _check_outputs(recording: Recording, folder: Path, inputs: Sequence[Path] = ()) -> None:
    """Better refused at the start than after an hour of corrections."""
    ResultPair(folder, recording.name, recording.files, inputs)
    refuse_overwrite(report := folder / f"{recording.name}.html", [*recording.files, *inputs])
    if report.is_file() and report.stat().st_size and b"beatstream" not in report.read_bytes():
        raise InputError(
            f"{report} is not an earlier report and would be overwritten; "
            "move it or choose another --out"
        )


class Session:
    """Safe from any thread. A view reads `state`, and waits for no edit."""

    def __init__(self, recording: Recording, folder: Path) -> None:
        self.recording, self.folder = recording, folder
        self.edits_file = folder / f"{recording.name}{SUFFIX}"
        self.report_file = folder / f"{recording.name}.html"
        self.warnings: list[str] = []
        self._progress: tuple[str, float | None] = ("Starting", None)
        self._analysis: Analysis | None = None
        self._state: State | None = None
        self._written = 0  # the revision of the results on disk
        self._editing = threading.Lock()
        self.measuring = Measuring(lambda: self.state, partial(self.tell, "Measuring"))

    def tell(self, stage: str, share: float) -> None:
        self._progress = stage, share

    def begin(self, analysis: Analysis) -> None:
        _check_outputs(self.recording, self.folder, analysis.inputs)
        state = State(analysis, revision=1)
        summarise(state, written=False)  # the first one may compile
        self._analysis, self._state = analysis, state

    def close(self) -> None:
        """Let an edit or the results that are being written finish, and take no more."""
        self.measuring.stop()
        with self._editing:
            self._analysis = None

    @property
    def state(self) -> State:
        if self._state is None:
            raise NotReady("the recording is still being analysed")
        return self._state

    def status(self) -> dict[str, Any]:
        (stage, share), revision = self._progress, self._state and self._state.revision
        return {
            "name": self.recording.name,
            "stage": stage,
            "fraction": share,
            "revision": revision,
        }

    @property
    def unwritten(self) -> bool:
        """Whether edits were made here that the results on disk do not hold."""
        return self.state.revision > max(1, self._written)

    def summary(self) -> dict[str, Any]:
        state = self.state
        return summarise(state, written=state.revision == self._written)

    def edit(self, request: dict[str, Any]) -> dict[str, Any]:
        """Returns once the edit is on disk. One that cannot be saved is not made."""
        with self._editable() as analysis:
            before = self.state
            if request.get("revision") != before.revision:
                raise Conflict(
                    "not done: another tab made an edit first. This one now shows it; look, and "
                    "try again"
                )
            try:
                with analysis.saving(self.edits_file):
                    edit, done = apply(analysis, before, request)
            except OSError as error:
                raise InputError(f"not saved, so not done: {describe_os_error(error)}") from error
            self._state = after = State(analysis, before.revision + 1)
            (beat,) = after.beats(edit.samples[:1])
            place = {
                "sample": beat["sample"],
                "group": None if edit.action == "mark" else beat["group"],
            }
            return {"done": done, "place": place, "summary": self.summary()}

    def write_results(self) -> list[Path]:
        """The annotations, the table and the report, all of one revision."""
        from stream.report.page import write_report

        with self.measuring.lock:  # the report measures too, and this keeps two writes in order
            with self._editable() as analysis:
                _check_outputs(self.recording, self.folder, analysis.inputs)
                state, files = self.state, analysis.write(self.folder)
            write_report(state.analysis, self.report_file)
            self._written = state.revision
        return [file for file in files if file != self.edits_file] + [self.report_file]

    @contextmanager
    def _editable(self) -> Iterator[Analysis]:
        with self._editing:
            if self._analysis is None:
                raise NotReady("the review is not open for edits")
            yield self._analysis
