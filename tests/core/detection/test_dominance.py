import pytest

from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import zeroed
from stream.core.detection.dominance import elect_dominant
from stream.core.detection.templates import BANK


@pytest.mark.parametrize(("timing", "dominant"), [(0, 1), (-ONE // 2, 0)])
def test_a_narrower_shape_ends_a_hold_only_if_it_is_on_time(timing, dominant):
    bank = zeroed(BANK)
    templates, bank["held"] = bank["templates"], 1
    templates["beats"][:2], templates["count"][:2] = 50, (500, 8000)
    templates["width"][:2], templates["timing"][1] = (400, 300), timing
    elect_dominant(bank, 1)
    assert bank["dominant"] == dominant
