"""Inputs for these tests."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import medfilt

from stream.io.annotations import Annotations
from stream.io.recording import Recording
from stream.io.source import ArraySource
from stream.io.synthetic import LEAD_NAMES, synthetic_ecg

METHODS = ("rr-lda", "ar-centroid", "similarity", "waveshape-lda", "reject-svm")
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


def synthetic(rename=None):
    signal, peaks, labels = synthetic_ecg(100)
    symbols = [(rename or {}).get(label, label) for label in labels]
    marks = Annotations.of(zip(peaks.tolist(), symbols, strict=True))
    return Recording(ArraySource(signal, 360, LEAD_NAMES), "synthetic"), marks


def median_baseline(signal):
    """Two medians of every fourth sample, joined by straight lines and rounded."""
    time = np.arange(len(signal))
    return np.floor(np.interp(time, time[::4], medfilt(medfilt(signal[::4], 19), 53)) + 0.5)
