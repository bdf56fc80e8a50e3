"""The shared arithmetic, which C computes in other ways than Python, over its whole range."""

import ctypes
import math

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.runs import write_library
from firmware_sim.toolchain.tools import run_tool
from stream.core.arithmetic import fixed
from stream.methods import DEFAULT
from tests.needs import need_tool
from tests.port.twins import model_of

LARGEST = 2**31 - 1


@pytest.fixture(scope="module", params=[[], ["-DBS_PORTABLE"]], ids=["builtins", "portable"])
def port(tmp_path_factory, request):
    folder = tmp_path_factory.mktemp("fixed")
    write_library(model_of(DEFAULT), folder)
    command = [need_tool("cc"), "-O2", "-shared", "-fPIC", "core/fixed.c", "-o", "fixed.so"]
    run_tool([*command, *request.param], folder)
    return ctypes.CDLL(str(folder / "fixed.so"))


def test_sqrt_on_both_sides_of_every_square(port):
    squares = [root * root for root in range(1, math.isqrt(LARGEST) + 1)]
    values = [LARGEST, *squares, *(square - 1 for square in squares)]
    assert [port.bs_sqrt(value) for value in values] == [math.isqrt(value) for value in values]


def test_log2_of_every_mantissa_and_exp2_of_every_power(port):
    values = [-1, LARGEST, *(mantissa << shift for mantissa in range(2048) for shift in range(21))]
    assert [port.bs_log2(value) for value in values] == [fixed.log2(value) for value in values]
    powers = range(-2, 32 * fixed.ONE)
    assert [port.bs_exp2(power) for power in powers] == [fixed.exp2(power) for power in powers]


def test_dot_products_of_every_length(port):
    a, b = np.random.default_rng(0).integers(-4096, 4096, (2, 100), dtype=np.int16)
    first, second = (ctypes.c_void_p(array.ctypes.data) for array in (a, b))
    found = [port.bs_dot_any(first, second, count) for count in range(1, 101)]
    assert found == np.cumsum(a.astype(int) * b).tolist()
    assert port.bs_dot_24(first, second) == found[23]
