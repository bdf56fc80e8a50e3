"""Inputs for the kernels' tests."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

FULL_SCALE = st.sampled_from([-32768, 32767])


def windows(length):
    """Any int16 window, and those that only ever sit at a rail."""
    return arrays(np.int16, length) | arrays(np.int16, length, elements=FULL_SCALE)


def bump(length, centre, width, height):
    return height * np.exp(-0.5 * ((np.arange(length) - centre) / width) ** 2)


def noisy_beat(length, width=4, height=300, seed=0):
    noise = np.random.default_rng(seed).normal(0, height / 100, length)
    wave = bump(length, length // 2, width, height) - bump(length, length // 2 + 9, 5, height / 3)
    return np.clip(np.round(wave + noise), -32768, 32767).astype(np.int16)


def square_wave(length, period):
    return np.where(np.arange(length) % period < period / 2, 32767, -32768).astype(np.int16)
