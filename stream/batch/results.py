"""One recording, classified into `NAME.csv` and `NAME.bst`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from stream.batch.settings import Settings
from stream.episodes import EndedEpisode, ended
from stream.errors import InputError
from stream.events import Beat
from stream.io.plausibility import check_findings, check_heart_rate
from stream.io.recording import Recording
from stream.io.results.pair import ResultPair
from stream.io.results.stamp import digest
from stream.io.warning import warn

if TYPE_CHECKING:
    from stream.beatstream import BeatStream

__all__ = ["Results"]

_INTERVALS_CHECKED = 1000


class Results:
    """The two output files of one recording."""

    def __init__(self, recording: Recording, settings: Settings, out: Path, name: str) -> None:
        self._recording, self._settings = recording, settings
        inputs = settings.files_of(recording) + ([Path(settings.model)] if settings.model else [])
        self._pair = ResultPair(out, name, recording.files, inputs)
        self.annotations, self.table = self._pair.annotations, self._pair.table
        if self._pair.is_corrected():
            raise InputError(
                f"{self.annotations} holds a person's corrections and would be overwritten; "
                "move it or choose another --out"
            )
        states = [(file.name, (now := file.stat()).st_size, now.st_mtime_ns) for file in inputs]
        self._fingerprint = None if recording.live else digest((states, settings.fingerprint))
        self._frames = 0
        self._intervals: list[float] = []
        self._fault: InputError | KeyboardInterrupt | None = None

    def count_if_current(self) -> dict[str, int] | None:
        """The beats by class, if both files were made together by this version and model, from
        the same input and settings."""
        return self._pair.count_if_current(self._fingerprint) if self._fingerprint else None

    def write(self, stream: "BeatStream | None" = None) -> dict[str, int]:
        """Classify, by `stream` if given, and count the beats by class."""
        if self._settings.hindsight:
            return self._write_with_hindsight()
        recording = self._recording
        parts = self._streamed(stream or self._settings.stream(recording))
        tally = self._pair.write(parts, recording.fs, fingerprint=self._fingerprint)
        if isinstance(self._fault, InputError):
            self._fault.args = (f"{self._fault} (what came before it is in {self.table})",)
        if self._fault:
            raise self._fault
        if recording.torn_lines or recording.stalls:
            warn(f"{recording.name}: torn lines {recording.torn_lines}, stalls {recording.stalls}")
        if recording.fs_given:
            check_heart_rate(recording.name, recording.fs, self._intervals)
        check_findings(
            recording.name,
            self._frames / recording.fs,
            sum(tally.beats.values()),
            unusable_s=tally.samples_in["unusable"] / recording.fs,
            fibrillation_s=tally.samples_in["vf"] / recording.fs,
            fs_given=recording.fs_given,
        )
        return tally.beats

    def _write_with_hindsight(self) -> dict[str, int]:
        analysis = self._settings.analyse(self._recording)
        parts = [(analysis.beats, analysis.episodes)]
        tally = self._pair.write(parts, analysis.fs, fingerprint=self._fingerprint, hindsight=True)
        return tally.beats

    def _streamed(self, stream: "BeatStream") -> Iterator[tuple[list[Beat], list[EndedEpisode]]]:
        """Block by block: the final beats, and the episodes that have ended."""
        try:
            for block in self._recording.blocks():
                self._frames += len(block)
                yield self._final(stream.push(block)), ended(stream.episodes())
                stream.notices()  # the episodes say the same; unread, they would pile up
        except (InputError, KeyboardInterrupt) as fault:
            if not (self._recording.live and self._frames):
                raise
            self._fault = fault  # live input cannot be read again, so save it first
        if not self._frames:
            raise InputError("it holds no samples; record or export it again")
        yield self._final(stream.flush()), ended(stream.episodes())

    def _final(self, events: list[Beat]) -> list[Beat]:
        beats = [beat for beat in events if beat.final]
        self._intervals += [beat.rr for beat in beats[: _INTERVALS_CHECKED - len(self._intervals)]]
        return beats
