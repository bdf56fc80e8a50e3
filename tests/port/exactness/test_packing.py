"""Packed layers give Python's results, whatever their weights and however many units idle."""

import dataclasses

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.emulation.runs import build_runner
from firmware_sim.toolchain.export.packing import live_first, packed_bytes, packed_layers
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.events import EVENT_EARLY
from stream.host.machine import CONFIDENCE, KIND
from stream.methods import DEFAULT
from tests.port.hostile import piece
from tests.port.twins import Twins, model_of, run_python


def extreme_model():
    """The largest weights, with idle units among the others in one network and -128 in one."""
    rng, model = np.random.default_rng(0), model_of(DEFAULT)
    parameters = model.parameters.copy()
    for name, least in (("early", -128), ("final", -127)):
        for layer in (parameters[name]["hidden"], parameters[name]["outputs"]):
            layer["weights"] = rng.choice([least, -1, 0, 127], layer["weights"].shape)
            layer["scale"], layer["bias"] = 9, 50
    hidden = parameters["final"]["hidden"]
    hidden["weights"][:3] = 0
    hidden["bias"][:2] = -1, 0  # the third is a constant, and so not idle
    return dataclasses.replace(model, parameters=parameters)


@pytest.mark.parametrize("board", ["m4", "m0"])
def test_extreme_weights_give_what_python_does(arm_tools, tmp_path, board):
    model, frames = extreme_model(), piece("ecg", 30 * RATE, COUNTS_PER_MV)
    build_runner(model, BOARDS[board], tmp_path)
    rows = Twins(model, tmp_path, lambda run: run.emulate(BOARDS[board])).compare(frames).rows()
    assert len(rows) > 40
    np.testing.assert_array_equal(rows, run_python(model, frames)[0])  # with no unit moved


def test_an_idle_unit_takes_no_flash():
    network = extreme_model().parameters["final"]
    before, columns = packed_bytes(network), network["hidden"]["weights"].shape[1]
    network["hidden"]["bias"][2] = 0
    assert before - packed_bytes(network) >= columns
    assert not live_first(network)["hidden"]["weights"][-3:].any()


def without_early_network():
    model = extreme_model()
    model.parameters["early"] = np.zeros((), model.parameters["early"].dtype)
    return model


def test_an_early_network_that_a_model_lacks_takes_no_flash():
    layers = packed_layers(without_early_network().parameters)
    sizes = {path: len(layer.values) for path, layer in layers.items()}
    assert sizes[".early.hidden"] == sizes[".early.outputs"] == 0 < sizes[".final.outputs"]


def test_without_an_early_network_the_final_one_gives_both_labels(arm_tools, tmp_path):
    model, frames = without_early_network(), piece("ecg", 30 * RATE, COUNTS_PER_MV)
    build_runner(model, BOARDS["m4"], tmp_path)
    rows = Twins(model, tmp_path, lambda run: run.emulate(BOARDS["m4"])).compare(frames).rows()
    early = rows[rows[:, KIND] == EVENT_EARLY]
    assert len(set(early[:, CONFIDENCE])) > 1
