"""What a batch does to each of its records."""

import hashlib
import os
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from stream.errors import InputError
from stream.io.annotations import expected_annotations, find_annotations
from stream.io.channels.leads import LeadRequest
from stream.io.recording import Recording
from stream.io.results.stamp import digest
from stream.io.sources import open_recording

if TYPE_CHECKING:
    from stream.analysis.analysis import Analysis
    from stream.beatstream import BeatStream
    from stream.models import Model

__all__ = ["Settings"]

_TEACHABLE = "similarity"
_OF_THE_INPUT = ("fs", "leads", "units", "gain", "raw", "baud")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `BeatStream` and of `open_recording`, under the same names."""

    method: str | None = None
    model: str | os.PathLike[str] | None = None
    reject_cost: float | None = None
    teach: str | None = None
    """An annotator whose first five minutes of each record grow the `similarity` library."""
    hindsight: bool = False
    """Take a second look at each whole record, as `analyse` does."""
    fs: float | None = None
    leads: LeadRequest = None
    units: str | None = None
    gain: float | None = None
    raw: int | None = None
    baud: int = 115_200

    def open(self, record: str) -> Recording:
        options = {name: getattr(self, name) for name in _OF_THE_INPUT}
        return open_recording(record, **options)

    def files_of(self, recording: Recording) -> list[Path]:
        """Those that are read to classify it."""
        path = recording.path
        labels = self.teach and path and find_annotations(path, self.teach, recording.name)
        return [*recording.files, *([labels] if labels else [])]

    @cached_property
    def fingerprint(self) -> str:
        """Differs whenever the same files could give another result."""
        from importlib.metadata import version

        choices = {each.name: getattr(self, each.name) for each in fields(self)}
        del choices["model"]  # it counts by its weights, however it is named
        model = self.load_model()
        weights = hashlib.sha256(model.parts.tobytes() + model.parameters.tobytes()).hexdigest()
        return digest((version("beatstream"), choices, weights))

    def load_model(self) -> "Model":
        return self._model

    @cached_property
    def _model(self) -> "Model":
        from stream.models import choose_model

        teachable = _TEACHABLE if self.teach and self.model is None else None
        model = choose_model(self.method or teachable, self.model)
        if self.teach and model.method != _TEACHABLE:
            raise InputError(f"{model.method} cannot be taught; use --method {_TEACHABLE}")
        return model

    def prepared(self) -> "Settings":
        """The same for a worker in any folder. Refuses a bad method, model or cost once, and
        compiles before any worker needs to."""
        from stream.beatstream import BeatStream

        BeatStream(fs=360, model=self.load_model(), reject_cost=self.reject_cost)
        teach = self.teach
        if teach and (Path(teach).is_dir() or Path(teach).name != teach):
            teach = str(Path(teach).absolute())
        return replace(self, model=self.model and Path(self.model).absolute(), teach=teach)

    def stream(self, recording: Recording) -> "BeatStream":
        from stream.beatstream import BeatStream

        model = self.taught(self.load_model(), recording)
        leads = len(recording.lead_names)
        return BeatStream(recording.fs, leads, model=model, reject_cost=self.reject_cost)

    def analyse(self, recording: Recording) -> "Analysis":
        from stream.analysis.making import analyse

        model = self.taught(self.load_model(), recording)
        return analyse(
            recording, hindsight=self.hindsight, model=model, reject_cost=self.reject_cost
        )

    def taught(self, model: "Model", recording: Recording) -> "Model":
        """`model`, grown by the recording's labels if `teach` asks for that."""
        if not self.teach:
            return model
        from stream.training.teaching import teach

        labels = recording.reference(self.teach)
        if labels is None:
            raise InputError(
                f"no {expected_annotations(recording.name, self.teach)} to learn from; "
                "put it beside the recording, or give --teach its folder"
            )
        return teach(model, recording, labels)
