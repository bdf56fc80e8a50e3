"""A `similarity` library grown by a cohort's own labels."""

from collections.abc import Iterable
from pathlib import Path

from stream.batch.settings import Settings
from stream.io.results.atomic import refuse_overwrite
from stream.io.warning import collecting_warnings

__all__ = ["grow_library"]


def grow_library(records: Iterable[str], settings: Settings, path: Path) -> None:
    """Teach the model each record in turn, and save it. `path` may be the model's own file."""
    model = settings.load_model()
    for record in records:
        with collecting_warnings(), settings.open(record) as recording:  # told when classifying
            refuse_overwrite(path, settings.files_of(recording))
            model = settings.taught(model, recording)
    model.save(path)
