"""Whether an earlier result may be kept."""

import numpy as np

from stream import classify_records
from stream.batch.settings import Settings


def test_a_result_is_stale_once_the_shipped_model_has_changed(record, monkeypatch):
    def resume():
        return classify_records("r", "out", resume=True)[0].status

    record("r")
    assert [resume(), resume()] == ["done", "kept"]
    shipped = Settings().load_model()
    changed = shipped.with_parts(detector=np.zeros_like(shipped.detector))
    monkeypatch.setattr(Settings, "load_model", lambda self: changed)
    assert resume() == "done"
