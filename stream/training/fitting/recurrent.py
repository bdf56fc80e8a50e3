"""The interval model's network in floating point, fitted by back-propagation through time.

Arrays run (time, sequence, unit).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stream.core.arithmetic.fixed import ONE
from stream.core.arithmetic.structs import Array
from stream.core.features.intervals import (
    GATE_MIDDLE,
    GATE_SLOPE,
    JUDGING_UNITS,
    MEMORY_UNITS,
    PULSE_COUNT,
    SENSING_UNITS,
    TIMING_ODDS,
)
from stream.models.weights import as_real, store_layer

from .optimiser import Layers, minimise

BATCH, UNROLLED = 96, 48
ROUND_AGAIN = 0.45
DECAY = 0.02
_MIDDLE, _SLOPE = GATE_MIDDLE / ONE, GATE_SLOPE / ONE
_SHAPES = {
    "sense": (PULSE_COUNT, SENSING_UNITS),
    "remember": (SENSING_UNITS + MEMORY_UNITS, 2 * MEMORY_UNITS),
    "judge": (SENSING_UNITS + MEMORY_UNITS, JUDGING_UNITS),
    "odds": (JUDGING_UNITS, len(TIMING_ODDS)),
}


@dataclass(frozen=True)
class Pass:
    """What a run forwards leaves for the run backwards."""

    inputs: Layers
    """Of each layer."""
    updates: Array
    memory: Array
    """Before the first step, then after each."""
    odds: Array


def initial_layers(random: np.random.Generator) -> Layers:
    layers = {
        name: random.normal(0, inputs**-0.5, (inputs + 1, units)).astype(np.float32)
        for name, (inputs, units) in _SHAPES.items()
    }
    layers["remember"] *= 0.3
    layers["remember"][-1, :MEMORY_UNITS] = np.linspace(-0.8, 0.6, MEMORY_UNITS)
    return layers


def _times(values: Array, matrix: Array) -> Array:
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:2], -1)


def forwards(layers: Layers, pulses: Array, start: Array) -> Pass:
    sense, remember, judge, odds = layers.values()
    sensed = np.maximum(_times(pulses, sense[:-1]) + sense[-1], 0)
    updates = _times(sensed, remember[:SENSING_UNITS]) + remember[-1]
    memory = np.empty((len(pulses) + 1, *start.shape), pulses.dtype)
    memory[0] = start
    for step, update in enumerate(updates):
        update += memory[step] @ remember[SENSING_UNITS:-1]
        np.minimum(np.maximum(update, -1, out=update), 1, out=update)
        gate = _MIDDLE + _SLOPE * update[:, :MEMORY_UNITS]
        memory[step + 1] = memory[step] + gate * gate * (update[:, MEMORY_UNITS:] - memory[step])
    before, after = (np.concatenate([sensed, part], 2) for part in (memory[:-1], memory[1:]))
    judged = np.maximum(_times(after, judge[:-1]) + judge[-1], 0)
    inputs = dict(zip(layers, (pulses, before, after, judged), strict=True))
    return Pass(inputs, updates, memory, _times(judged, odds[:-1]) + odds[-1])


def backwards(layers: Layers, run: Pass, by_odds: Array) -> Layers:
    """The gradient of a loss by each layer, given that by the odds."""
    _, remember, judge, odds = layers.values()
    by_judged = _times(by_odds, odds[:-1].T) * (run.inputs["odds"] > 0)
    by_memory = _times(by_judged, judge[SENSING_UNITS:-1].T)
    gate = _MIDDLE + _SLOPE * run.updates[..., :MEMORY_UNITS]
    share, change = gate * gate, run.updates[..., MEMORY_UNITS:] - run.memory[:-1]
    by_updates = np.concatenate([2 * _SLOPE * gate * change, share], 2)
    by_updates *= np.abs(run.updates) < 1
    kept, feedback = 1 - share, remember[SENSING_UNITS:-1].T.copy()
    carried = np.zeros_like(by_memory[0])
    for step in reversed(range(len(gate))):
        carried += by_memory[step]
        by_updates[step] *= np.concatenate([carried, carried], 1)
        carried = carried * kept[step] + by_updates[step] @ feedback
    by_sensed = _times(by_judged, judge[:SENSING_UNITS].T)
    by_sensed += _times(by_updates, remember[:SENSING_UNITS].T)
    by_sensed *= run.inputs["judge"][..., :SENSING_UNITS] > 0
    gradients = {}
    for name, by_result in zip(layers, (by_sensed, by_updates, by_judged, by_odds), strict=True):
        rows = by_result.reshape(-1, by_result.shape[2])
        by_bias = np.ones(len(rows), rows.dtype) @ rows
        gradients[name] = np.vstack([run.inputs[name].reshape(len(rows), -1).T @ rows, by_bias])
    return gradients


def _stretches(
    count: int, length: int, random: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """For each step, a batch of sequences and the stretch that each has come to.

    Some go round again, all but their cold start: otherwise a memory that drifts over thousands
    of beats would never show its harm.
    """
    chosen, stretch = random.integers(count, size=BATCH), np.zeros(BATCH, int)
    while True:
        yield chosen, stretch
        stretch = (stretch + 1) % (length // UNROLLED)
        stretch[(stretch == 0) & (random.random(BATCH) < ROUND_AGAIN)] = 1
        chosen = np.where(stretch, chosen, random.integers(count, size=BATCH))


def fit_recurrent(
    pulses: Array, targets: Array, weights: Array, steps: int, random: np.random.Generator
) -> Layers:
    """Minimise the weighted log loss of (sequence, time, ...) arrays, each begun cold."""
    layers = initial_layers(random)
    split = [
        each.reshape(len(each), -1, UNROLLED, each.shape[2]) for each in (pulses, targets, weights)
    ]

    def gradients() -> Iterator[Layers]:
        memory = np.zeros((BATCH, MEMORY_UNITS), np.float32)
        for chosen, stretch in _stretches(len(pulses), pulses.shape[1], random):
            given, wanted, weight = (
                np.ascontiguousarray(each[chosen, stretch].swapaxes(0, 1)) for each in split
            )
            run = forwards(layers, as_real(given), memory * (stretch > 0)[:, None])
            memory = run.memory[-1]
            error = (0.5 + 0.5 * np.tanh(0.5 * run.odds) - wanted) * weight / (BATCH * UNROLLED)
            yield backwards(layers, run, error)

    minimise(layers, gradients(), steps, decay=DECAY)
    return layers


def quantise_recurrent(layers: Layers, pulses: Array, part: Array) -> None:
    """Round the layers into an INTERVAL_MODEL, guided by a sample of sequences."""
    cold = np.zeros((len(pulses), MEMORY_UNITS), np.float32)
    run = forwards(layers, as_real(pulses.swapaxes(0, 1)), cold)
    for name, matrix in layers.items():
        inputs = run.inputs[name].reshape(-1, len(matrix) - 1)
        store_layer(part[name], matrix[:-1].T, matrix[-1], inputs)
