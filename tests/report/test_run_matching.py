"""The run-by-run comparison behind the published couplet and run figures."""

import numpy as np

from bench.runs import KINDS, confirm, reference_runs
from stream.io.annotations import Annotations

FS = 100
COUPLET, SHORT, LONG = KINDS


def runs_of(symbols, start=300 * FS):
    return reference_runs(
        Annotations.of(zip(start + 50 * np.arange(len(symbols)), symbols, strict=True))
    )


def test_a_run_is_matched_by_one_long_enough_within_its_span():
    truth = runs_of("NVFNVVVVNVVVVVVNVVN")
    ours = runs_of("VVVNVVVNNVVVNVVNVNN")
    expected = {(COUPLET, True): 1, (SHORT, True): 1, (LONG, False): 1, (COUPLET, False): 1}
    assert confirm(truth, ours, FS) == expected
    assert confirm(ours, truth, FS) == {(SHORT, False): 1, (SHORT, True): 2, (COUPLET, True): 1}


def test_the_first_five_minutes_are_left_out():
    early = runs_of("NVVN", start=0)
    assert not confirm(early, early, FS)
