"""Packed layers give Python's results, whatever their weights and however many hinges idle."""

import dataclasses

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.emulation.runs import build_runner
from firmware_sim.toolchain.export.packing import live_first, packed_bytes
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.methods import DEFAULT
from tests.port.hostile import piece
from tests.port.twins import Twins, model_of, run_python


def extreme_model():
    """The largest weights, with idle hinges among the others in one network and -128 in one."""
    rng, model = np.random.default_rng(0), model_of(DEFAULT)
    parameters = model.parameters.copy()
    for name, least in (("early", -128), ("final", -127)):
        for layer in (parameters[name]["hinges"], parameters[name]["outputs"]):
            layer["weights"] = rng.choice([least, -1, 0, 127], layer["weights"].shape)
            layer["scale"], layer["bias"] = 9, 50
    hinges = parameters["final"]["hinges"]
    hinges["weights"][:3] = 0
    hinges["bias"][:2] = -1, 0  # the third is a constant, and so not idle
    return dataclasses.replace(model, parameters=parameters)


@pytest.mark.parametrize("board", ["m4", "m0"])
def test_extreme_weights_give_what_python_does(arm_tools, tmp_path, board):
    model, frames = extreme_model(), piece("ecg", 30 * RATE, COUNTS_PER_MV)
    build_runner(model, BOARDS[board], tmp_path)
    rows = Twins(model, tmp_path, lambda run: run.emulate(BOARDS[board])).compare(frames).rows()
    assert len(rows) > 40
    np.testing.assert_array_equal(rows, run_python(model, frames)[0])  # with no hinge moved


def test_an_idle_hinge_takes_no_flash():
    network = extreme_model().parameters["final"]
    before, columns = packed_bytes(network), network["hinges"]["weights"].shape[1]
    network["hinges"]["bias"][2] = 0
    assert before - packed_bytes(network) >= columns
    assert not live_first(network)["hinges"]["weights"][-3:].any()
