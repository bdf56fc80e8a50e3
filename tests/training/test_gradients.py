"""Every gradient that is written by hand, against autograd's of the same loss."""

import autograd
import autograd.numpy as anp
import numpy as np
import pytest

from stream.core.features.intervals import (
    GATE_MIDDLE,
    GATE_SLOPE,
    MEMORY_UNITS,
    PULSE_COUNT,
)
from stream.training.fitting import network, recurrent
from stream.training.fitting.optimiser import minimise

ROWS, INPUTS, UNITS = 12, 5, 3


def affine(values, matrix):
    return anp.dot(values, matrix[:-1]) + matrix[-1]


def logistic_loss(odds, targets):
    return anp.logaddexp(0, odds) - targets * odds


def any_right_loss(scores, targets):
    powers = anp.exp(scores)
    return -anp.log(anp.sum(powers * targets, axis=1) / anp.sum(powers, axis=1))[:, None]


def mixed_loss(scores, targets):
    first, second = scores[::2], scores[1::2]
    trust = anp.exp(first[:, -1:]) / (anp.exp(first[:, -1:]) + anp.exp(second[:, -1:]))
    return logistic_loss(trust * first[:, :-1] + (1 - trust) * second[:, :-1], targets)


def assert_same(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name, gradient in ours.items():
        assert np.abs(gradient).max() > 0.01
        np.testing.assert_allclose(gradient, theirs[name], atol=1e-9)


@pytest.mark.parametrize(
    ("loss", "slope", "outputs"),
    [
        (logistic_loss, network.class_slope, 1),
        (any_right_loss, network.class_slope, 4),
        (mixed_loss, network.mixed_slope, 3),
    ],
)
def test_the_networks_gradients(loss, slope, outputs):
    rng, mixed = np.random.default_rng(0), loss is mixed_loss
    layers = {
        "hidden": rng.normal(size=(INPUTS + 1, UNITS)),
        "outputs": rng.normal(0, 0.5, (INPUTS + UNITS + 1, outputs + mixed)),
    }
    inputs, weights = rng.normal(size=(ROWS << mixed, INPUTS)), rng.random((ROWS, 1))
    targets = rng.random((ROWS, outputs)) < 0.4
    targets[:, 0] |= loss is any_right_loss

    def total(layers):
        hidden = anp.maximum(affine(inputs, layers["hidden"]), 0)
        scores = affine(anp.concatenate([inputs, hidden], axis=1), layers["outputs"])
        return anp.sum(weights * loss(scores, targets))

    seen, scores = network.forwards(layers, inputs)
    ours = network.backwards(layers, seen, slope(scores, targets, weights))
    assert_same(ours, autograd.grad(total)(layers))


def test_the_interval_models_gradients():
    rng = np.random.default_rng(0)
    layers = {name: matrix.astype(float) for name, matrix in recurrent.initial_layers(rng).items()}
    pulses, start = rng.normal(0, 3, (7, 2, PULSE_COUNT)), np.full((2, MEMORY_UNITS), 0.2)
    run = recurrent.forwards(layers, pulses, start)
    slope = rng.normal(size=run.odds.shape)
    assert (np.abs(run.updates) == 1).any()  # so that saturation is covered

    def total(layers):
        memory, loss = start, 0
        for pulse, by_odds in zip(pulses, slope, strict=True):
            sensed = anp.maximum(affine(pulse, layers["sense"]), 0)
            update = anp.clip(affine(anp.hstack([sensed, memory]), layers["remember"]), -1, 1)
            gate = (GATE_MIDDLE + GATE_SLOPE * update[:, :MEMORY_UNITS]) / 256
            memory = memory + gate**2 * (update[:, MEMORY_UNITS:] - memory)
            judged = anp.maximum(affine(anp.hstack([sensed, memory]), layers["judge"]), 0)
            loss = loss + anp.sum(by_odds * affine(judged, layers["odds"]))
        return loss

    assert_same(recurrent.backwards(layers, run, slope), autograd.grad(total)(layers))


def test_the_optimiser_solves_a_badly_scaled_least_squares():
    rng = np.random.default_rng(0)
    inputs = rng.normal(size=(200, 4)) * [100, 1, 1, 0.01]
    truth, layers = rng.normal(0, 0.5, (4, 2)), {"only": np.zeros((4, 2))}
    gradients = ({"only": inputs.T @ inputs @ (layers["only"] - truth)} for _ in range(1000))
    minimise(layers, gradients, 1000)
    np.testing.assert_allclose(layers["only"], truth, atol=0.01)
