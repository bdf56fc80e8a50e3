import pytest

from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import zeroed
from stream.core.detection.dominance import elect_dominant
from stream.core.detection.templates import BANK
from stream.io.synthetic import synthetic_ecg
from tests.streaming import run


@pytest.mark.parametrize(("timing", "dominant"), [(0, 1), (-ONE // 2, 0)])
def test_a_narrower_shape_ends_a_hold_only_if_it_is_on_time(timing, dominant):
    bank = zeroed(BANK)
    templates, bank["held"] = bank["templates"], 1
    templates["beats"][:2], templates["count"][:2] = 50, (500, 8000)
    templates["width"][:2], templates["timing"][1] = (400, 300), timing
    elect_dominant(bank, 1)
    assert bank["dominant"] == dominant


def test_a_smooth_v_that_keeps_coming_is_never_missed():
    signal, peaks, labels = synthetic_ecg(300)
    result = run(signal)
    assert result.errors(peaks) == ([], [])
    assert result.labels.count("V") == list(labels).count("V")
