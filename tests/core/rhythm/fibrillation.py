"""Made-up fibrillation, in and around a made-up heart."""

import numpy as np

from stream.io.synthetic import synthetic_ecg

FS = 360


def fibrillation(seconds, fs=FS, hertz=5.0):
    """Two leads, in mV, of a wave that wanders in rate and size."""
    rng = np.random.default_rng(0)
    time, knots = np.arange(round(seconds * fs)) / fs, np.arange(0, seconds + 1, 0.4)

    def wandering(spread):
        return np.interp(time, knots, rng.normal(1, spread, len(knots)))

    phase = 2 * np.pi * np.cumsum(hertz * wandering(0.1)) / fs
    leads = [np.sin(phase + shift) + 0.15 * np.sin(2 * phase) for shift in (0, 1)]
    return 0.5 * np.column_stack([lead * wandering(0.25) for lead in leads])


def arrest(fs=FS):
    """Beats for 20 s, fibrillation for 20 s and beats again; and where those later beats are."""
    signal, beats, _ = synthetic_ecg(70, fs)
    signal[20 * fs : 40 * fs] = fibrillation(20, fs)
    return signal, beats[beats > 40 * fs]
