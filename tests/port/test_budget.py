"""Each cell of the device budget, on a whole record whose results must equal Python's."""

import functools

import pytest

from bench.firmware.loads import BUDGET, WITH_RESAMPLER, record_for

LIMITS = BUDGET | WITH_RESAMPLER
CELLS = [(name, figure) for name, (_, limits) in LIMITS.items() for figure in limits]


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
