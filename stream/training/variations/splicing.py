"""Recordings rich in ectopic runs, spliced from a patient's own cardiac cycles.

The databases hold few long runs, and few patients whose ectopic beats outnumber the sinus ones.
A cycle reaches from just after one QRS to just after the next, so it keeps its true interval and
P wave. It is only ever placed after a beat whose T wave it could carry.
"""

import numpy as np

from stream.core.arithmetic.decision import LABEL_N, LABEL_S
from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.structs import Array
from stream.training.examples import Example

from .noise import stretch
from .recording import Random, log_uniform, with_signal

CUT = ms(110)
"""After the R peak."""
NEIGHBOURHOOD = 200
"""Beats either side from which cycles are taken, so that rate and shape are of a piece."""
BEATS = 500


def splice(example: Example, cycles: Array, rng: Random) -> Example:
    """Join the cycles that end in the given beats, each a little stretched, without a step."""
    starts, stops = example.beats[cycles - 1] + CUT, example.beats[cycles] + CUT
    parts = []
    for start, stop in zip(starts, stops, strict=True):
        part = stretch(example.frames[start : stop + 2].astype(np.float32), rng.normal(1, 0.02))
        parts.append((part - np.linspace(part[0], part[-1], len(part)))[:-1])
    beats = np.cumsum([len(part) for part in parts]) - CUT
    signal = np.concatenate(parts)
    return with_signal(
        Example(example.name, signal, beats, example.labels[cycles], np.zeros((0, 2))), signal
    )


def splice_runs(example: Example, label: int, rng: Random) -> Example | None:
    """Sinus stretches and runs of `label` in turn, or None if the patient lacks the cycles."""
    labels, intervals = example.labels, np.diff(example.beats, prepend=0)
    before = np.roll(labels, 1)
    whole = (example.beats + CUT < len(example.frames)) & (intervals > CUT)
    whole[:1] = False
    early = whole & (intervals < 0.87 * np.roll(intervals, 1))
    onsets = np.flatnonzero(early & (before == LABEL_N) & (labels == label))
    if len(onsets) < 5:
        return None
    near = whole & (np.abs(np.arange(len(labels)) - rng.choice(onsets)) < NEIGHBOURHOOD)

    def pool(previous: int, own: int) -> Array:
        return np.flatnonzero(near & (before == previous) & (labels == own))

    onsets, sinus, returns = onsets[near[onsets]], pool(LABEL_N, LABEL_N), pool(label, LABEL_N)
    repeats = pool(label, label)
    if label == LABEL_S and len(repeats) < 5:
        repeats = onsets
    if not (len(sinus) >= 10 and len(returns) and len(repeats)):
        return None
    # One focus keeps one rate.
    repeats = repeats[np.abs(intervals[repeats] / intervals[rng.choice(repeats)] - 1) < 0.08]
    run_length, rest_length = log_uniform(rng, 2, 20), log_uniform(rng, 1, 15)
    cycles = list(rng.choice(sinus, rng.integers(1, 20)))
    while len(cycles) < BEATS:
        cycles += [rng.choice(onsets), *rng.choice(repeats, rng.geometric(1 / run_length) - 1)]
        rest = rng.integers(len(sinus)) + np.arange(rng.geometric(1 / rest_length) - 1)
        cycles += [rng.choice(returns), *sinus.take(rest, mode="wrap")]
    return splice(example, np.array(cycles), rng)
