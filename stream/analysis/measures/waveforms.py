"""The two measurements that read the signal, each on a stretch of a few minutes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.measures.averaging import MARGIN_S, average, typical_beats
from stream.analysis.measures.beats import Mask, Series
from stream.analysis.measures.boundaries import Networks
from stream.analysis.measures.delineation import Boundaries, delineate
from stream.analysis.measures.timing import REACH_S, align

__all__ = ["Chosen", "Read", "choose_beats", "dominant_beat", "interval_corrections"]

Read = Callable[[int, int], NDArray[np.float32]]
"""Gives frames `start` to `stop` in mV, shaped (frames, leads), clipped to the recording."""

_FASTEST_HZ = 1000


class Chosen(NamedTuple):
    """The beats of a stretch that are fit to be averaged."""

    sample: NDArray[np.int64]
    rr: Series
    in_af: bool


def interval_corrections(read: Read, fs: float, sample: NDArray[np.int64]) -> Series:
    """The seconds to add to each interval between these beats."""
    signal, step, marks = _around(read, fs, sample, REACH_S)
    times = (marks + align(signal, fs / step, marks).shift) * step
    return (np.diff(times) - np.diff(sample)) / fs


def choose_beats(
    sample: NDArray[np.int64], label: NDArray[np.str_], rr: Series, af: Mask
) -> Chosen:
    """N beats, or S where those are most, in AF or out of it as most of them are."""
    conducted = label == ("S" if np.sum(label == "S") > 2 * np.sum(label == "N") else "N")
    in_af = bool(2 * np.sum(af & conducted) > np.sum(conducted))
    before = np.where(conducted & np.roll(conducted, 1), rr, np.nan)
    chosen = typical_beats(conducted & (af == in_af), before, np.append(before[1:], np.nan))
    return Chosen(sample[chosen], rr[chosen], in_af)


def dominant_beat(
    read: Read, fs: float, networks: Networks, sample: NDArray[np.int64], rr: Series, in_af: bool
) -> tuple[int, float, Series, Boundaries] | None:
    """The count, interval in ms, mean and boundaries of the commonest shape among some beats."""
    if np.isnan(rr).all():
        return None
    signal, step, marks = _around(read, fs, sample, MARGIN_S)
    shift, shape = align(signal, fs / step, marks)
    taken = shape == np.bincount(shape[shape >= 0], minlength=1).argmax()
    if np.isnan(rr[taken]).all():
        return None
    rr_ms = 1000 * float(np.nanmedian(rr[taken]))
    beat = average(signal, fs / step, (marks + np.rint(shift).astype(int))[taken], rr_ms)
    return beat and (beat.beats, rr_ms, beat.millivolts, delineate(beat, networks, in_af))


def _around(
    read: Read, fs: float, sample: NDArray[np.int64], margin_s: float
) -> tuple[NDArray[np.float32], int, NDArray[np.int64]]:
    """The signal around some beats, the frames that each of its own stands for, and their marks."""
    step, margin = int(np.ceil(fs / _FASTEST_HZ)), round(margin_s * fs)
    start = max(0, int(sample[0]) - margin)
    signal = read(start, int(sample[-1]) + margin)
    if step > 1:
        whole = len(signal) // step
        signal = signal[: whole * step].reshape(whole, step, signal.shape[1]).mean(axis=1)
    return signal, step, (sample - start) // step
