"""Each cell of the device budget, on a whole record whose results must equal Python's."""

import functools

import pytest

from bench.firmware.loads import BUDGET, FLASH, LOAD, WITH_RESAMPLER, record_for

LIMITS = BUDGET | WITH_RESAMPLER
OVER_BUDGET = {
    ("two leads", FLASH): 31_644,
    ("two leads, in blocks", LOAD): 128_653,
    ("one lead", FLASH): 29_340,
    ("one lead, in blocks", LOAD): 81_838,
    ("one lead, no rhythms", FLASH): 20_856,
    ("one lead, no rhythms, in blocks", LOAD): 62_932,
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
