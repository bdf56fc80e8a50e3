"""The ventricular stage's twin, with fibrillation for it to find."""

import numpy as np
import pytest

from stream.core.arithmetic.fixed import COUNTS_PER_MV
from stream.core.events import EPISODE_KINDS
from stream.host.machine import EPISODE_ROW, KIND, LABEL
from stream.methods import DEFAULT
from tests.core.rhythm.fibrillation import arrest, fibrillation
from tests.port.twins import BEFORE_WRAPS


@pytest.mark.parametrize(("leads", "gain"), [(1, 1), (2, 0.2), (2, 30)])
@pytest.mark.parametrize("wrap", BEFORE_WRAPS)
def test_one_arrest_across_the_wrap_and_one_at_the_end(twins, leads, gain, wrap):
    signal = np.vstack([arrest()[0], fibrillation(15)])[:, :leads]
    frames = np.rint(signal * gain * COUNTS_PER_MV).astype(np.int16)
    rows = twins(DEFAULT, "sanitised").compare(frames, wrap - 21 * 360).rows()
    assert ((rows[:, KIND] == EPISODE_ROW) & (rows[:, LABEL] == EPISODE_KINDS.vf)).sum() == 4
