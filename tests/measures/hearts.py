"""Intervals and signals whose measures are known."""

from dataclasses import replace

import numpy as np

from stream.analysis.measures import Measurer
from stream.analysis.measures.without_signal import beats_of_intervals


def beats_of(rr_ms, labels=None, **more):
    """With a first beat at time 0, which `labels` leaves out."""
    beats = beats_of_intervals(np.asarray(rr_ms) / 1000)
    label = np.array(list("N" + (labels or "N" * len(rr_ms))))
    return replace(beats, label=label, **{"classified": True} | more)


def whole(beats):
    return Measurer().measure(beats).whole


def swaying(seconds, pace=850, lf=40, hf=25, hf_hz=0.25, ectopic=0.0, seed=0):
    """Intervals in ms with a sine in each band, and their labels. S resets the sinus node."""
    rng = np.random.default_rng(seed)
    times, labels, due = [0.0], "", 0.0
    while due < 1000 * seconds:
        cycle = pace + lf * np.sin(0.2 * np.pi * due / 1000)
        cycle += hf * np.sin(2 * np.pi * hf_hz * due / 1000)
        early = labels[-1:] == "N" and rng.random() < ectopic / (1 - ectopic)
        labels += rng.choice(["S", "V"]) if early else "N"
        times.append(due + cycle * (rng.uniform(0.55, 0.75) if early else 1))
        due = times[-1] if labels[-1] == "S" else due + cycle
    return np.diff(times), labels


def drawn(times, fs, pr=160, qt=400, p=0.15, t=0.3, noise=0.005, seed=0):
    """One lead in mV, with R peaks at `times`. Its QRS lasts 90 ms, and each wave has ends."""
    ms = np.arange(round((times[-1] + 1) * fs)) * 1000 / fs
    signal = np.random.default_rng(seed).normal(0, noise, len(ms))
    waves = (
        (-40 - pr, 60 - pr, p, 1.3),
        (-40, -10, -0.12, 1.3),
        (-26, 26, 1.2, 2),
        (10, 50, -0.3, 1.3),
        (qt - 240, qt - 40, t, 1.5),
    )
    for peak in 1000 * np.asarray(times):
        for start, stop, height, power in waves:
            part = slice(*np.searchsorted(ms, (peak + start, peak + stop)))
            phase = (ms[part] - peak - start) / (stop - start)
            signal[part] += height * np.abs(np.sin(np.pi * phase)) ** power
    return signal[:, None].astype(np.float32)


def marked(signal, fs, times, labels=None, **more):
    """A measurer of the signal, and its beats marked at the nearest sample."""
    sample = np.rint(np.asarray(times) * fs).astype(np.int64)
    beats = beats_of(np.diff(sample) * 1000 / fs, labels, **more)
    measurer = Measurer(lambda start, stop: signal[start:stop], ["II", "V1"][: signal.shape[1]])
    return measurer, replace(beats, fs=fs, length=len(signal), sample=sample)


def measured(signal, fs, times, labels=None, window=300, **more):
    measurer, beats = marked(signal, fs, times, labels, **more)
    return measurer.measure(beats, window)
