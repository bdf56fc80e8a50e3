import numpy as np
import pytest

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import ONE, ms
from stream.core.arithmetic.structs import zeroed
from stream.core.features.recall import CONTEXT, RECALL, describe_context, remember_label
from stream.core.features.shape import SHAPE, SHAPE_COUNT
from stream.core.features.timing import TIMING
from stream.core.state import CORE


def context_after(labels, slots=None, width=0):
    """Of the beat that follows these, all of them fast and early."""
    core, state = zeroed(CORE), zeroed(RECALL)
    beat, own = core["beats"][0], np.zeros(SHAPE_COUNT + len(TIMING), np.int16)
    beat["previous_rr"], own[SHAPE.width] = ms(400), width
    own[SHAPE_COUNT + TIMING.over_sinus], own[SHAPE_COUNT + TIMING.run_length] = -4 * ONE, ONE
    for label, slot in zip(labels, slots or [1] * len(labels), strict=False):
        beat["label"], beat["found"]["slot"] = LABELS.index(label), slot
        remember_label(core, state, beat, own)
    beat["found"]["slot"] = slots[-1] if slots else 1
    out = np.zeros(len(CONTEXT), np.int16)
    describe_context(core, state, beat, own, out)
    return out


@pytest.mark.parametrize(
    ("labels", "is_kept"),
    [("SSSSSSSS", True), ("SSNSNNSN", True), ("NNNNNNNN", False), ("SSSSQSSS", False)],
)
def test_an_ectopic_beat_begins_a_tachycardia_and_its_rate_keeps_it(labels, is_kept):
    assert bool(context_after(labels)[CONTEXT.continues_tachycardia]) == is_kept


@pytest.mark.parametrize(
    ("labels", "slots", "width", "goes_on"),
    [
        ("VV", [1, 1, 1], 2, True),
        ("VV", [1, 1, 2], 2, False),
        ("VV", [1, 1, 2], 4, True),
        ("NV", [1, 1, 2], 4, False),
    ],
)
def test_only_a_wide_run_of_v_goes_on_in_another_template(labels, slots, width, goes_on):
    assert bool(context_after(labels, slots, width * ONE)[CONTEXT.continues_v_run]) == goes_on
