"""Signals that no heart makes: pieces of ECG, noise, rails and gaps, at any gain and offset."""

import functools

import numpy as np
from hypothesis import strategies as st

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.front_end import NO_COUNT
from stream.io.synthetic import synthetic_ecg

FULL_SCALE = 32767
SHAPES = ("ecg", "fast ecg", "noise", "walk", "square", "sine", "spikes", "flat", "gap")


@functools.cache
def _ecg():
    return synthetic_ecg(100, RATE)[0]


def piece(shape, length, size, period=86, offset=0, dropout=0.0, seed=0):
    """Two leads. `size` is counts to a unit of the shape, which for ECG is a millivolt."""
    rng, time = np.random.default_rng(seed), np.arange(length)[:, None]
    phase = (time + rng.integers(period, size=2)) % period
    stride = 3 if shape == "fast ecg" else 1
    ecg = _ecg().take(rng.integers(len(_ecg())) + stride * time[:, 0], axis=0, mode="wrap")
    wave = {
        "noise": lambda: rng.uniform(-1, 1, (length, 2)),
        "walk": lambda: np.cumsum(rng.normal(0, 0.1, (length, 2)), axis=0),
        "square": lambda: np.where(phase < period // 2, 1.0, -1.0),
        "sine": lambda: np.sin(2 * np.pi * phase / period),
        "spikes": lambda: 1.0 * (phase < rng.integers(1, 20)),
        "flat": lambda: np.ones((length, 2)),
    }.get(shape, lambda: ecg)()
    counts = np.clip(np.rint(size * wave + offset), -FULL_SCALE, FULL_SCALE).astype(np.int16)
    counts[rng.random((length, 2)) < (1 if shape == "gap" else dropout)] = MISSING
    return counts


def gauntlet():
    """Every shape at a faint, a usual and the largest size, with ECG in between."""
    sizes = (3, COUNTS_PER_MV, 2 * FULL_SCALE)
    pieces = []
    for seed, (shape, size) in enumerate((shape, size) for shape in SHAPES for size in sizes):
        pieces.append(piece("ecg", 4 * RATE, COUNTS_PER_MV, seed=seed))
        pieces.append(piece(shape, 5 * RATE, size, period=(30, 86, 140, 7)[seed % 4], seed=seed))
    return np.vstack(pieces)


_pieces = st.builds(
    piece,
    shape=st.sampled_from(SHAPES),
    length=st.integers(0, 40) | st.integers(RATE, 20 * RATE),
    size=st.sampled_from([COUNTS_PER_MV, -COUNTS_PER_MV, 1, 8, 30, 1000, -6000, FULL_SCALE, 10**6]),
    period=st.integers(2, 400),
    offset=st.sampled_from([0, 0, 700, -FULL_SCALE, FULL_SCALE]),
    dropout=st.sampled_from([0, 0, 0.002, 0.5]),
    seed=st.integers(0, 1000),
)


@st.composite
def signals(draw):
    """One lead, two that share their faults, or two that have their own."""
    first = np.vstack(draw(st.lists(_pieces, min_size=1, max_size=8)))
    leads = draw(st.sampled_from(["together", "apart", "one"]))
    if leads == "apart":
        first[:, 1] = np.resize(
            np.vstack(draw(st.lists(_pieces, min_size=1, max_size=4)))[:, 1], len(first)
        )
    return first[:, :1] if leads == "one" else first


def as_counts(frames, factor, offset=0):
    """Wrapped into int32, as the worst of ADCs would."""
    counts = (np.rint(frames * float(factor)).astype(np.int64) + offset).astype(np.int32)
    return np.where(frames == MISSING, NO_COUNT, counts).astype(np.int32)
