"""Each cell of the device budget, on a whole record whose results must equal Python's."""

import functools

import pytest

from bench.firmware.loads import BUDGET, FLASH, LOAD, WITH_RESAMPLER, record_for

LIMITS = BUDGET | WITH_RESAMPLER
OVER_BUDGET = {
    ("two leads", FLASH): 33_380,
    ("two leads", LOAD): 144_289,
    ("two leads, in blocks", LOAD): 147_000,
    ("one lead", FLASH): 31_008,
    ("one lead", LOAD): 97_754,
    ("one lead, in blocks", LOAD): 100_031,
    ("one lead, no rhythms", FLASH): 22_520,
    ("one lead, no rhythms", LOAD): 76_318,
    ("one lead, no rhythms, in blocks", LOAD): 78_600,
}
"""What `python -m bench.firmware --budget` prints in bold. Delete a cell once it is met."""
MISSED = pytest.mark.xfail(strict=True, raises=AssertionError, reason="over the budget")
CELLS = [
    pytest.param(name, figure, marks=[MISSED] * ((name, figure) in OVER_BUDGET))
    for name, (_, limits) in LIMITS.items()
    for figure in limits
]


@pytest.fixture(scope="module")
def reached(twins):
    @functools.cache
    def measure(name):
        case = LIMITS[name][0]
        built = twins(case.method, case.board, choices=case.choices, block=case.block)
        return built.compare(record_for(case), rate=case.rate).costs(case.block).summary()

    return measure


@pytest.mark.parametrize(("name", "figure"), CELLS)
def test_the_budget_is_met(data, reached, name, figure):
    assert reached(name)[figure] <= LIMITS[name][1][figure]


@pytest.mark.parametrize(("name", "figure"), OVER_BUDGET)
def test_what_is_over_budget_grows_no_further(data, reached, name, figure):
    assert reached(name)[figure] <= 1.02 * OVER_BUDGET[name, figure]
