"""The four boundaries of one lead's averaged beat, each found by a small network.

A network looks at the slopes around an instant, at two or three scales, and gives the chance that
the boundary has been passed; one more gives the chance that the instant is within a P wave. Slopes
are in units of the wave's own, so gain does not matter.
"""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.measures.averaging import STEP_MS, TIMES_MS
from stream.analysis.measures.beats import Series

__all__ = [
    "NETWORKS_FILE",
    "Estimate",
    "Network",
    "Networks",
    "View",
    "likeliest",
    "locate",
    "p_onset_view",
    "p_wave_view",
    "qrs_centre",
    "qrs_view",
    "shipped_networks",
    "t_view",
]

NETWORKS_FILE = Path(__file__).with_name("boundaries.json")

Network = list[tuple[NDArray, NDArray]]
"""Each layer's weights and biases, with rectifiers between."""
Networks = Mapping[str, Network]

# For each scale: the Gaussian's standard deviation, the step between taps and their reach, in ms.
_QRS_TAPS = ((4, 4, 32), (10, 16, 96))
_P_TAPS = ((6, 8, 48), (16, 24, 144))
_T_TAPS = ((10, 12, 60), (24, 32, 192))
_QRS_REACH_MS, _LONGEST_PR_MS, _LONGEST_QT_MS = 160, 440, 760


class View(NamedTuple):
    """What a network sees, with a row for each instant at which the boundary may lie."""

    times_ms: Series
    signed: Series
    """Inputs that change sign with the lead's polarity."""
    unsigned: Series

    def inputs(self, polarity: int) -> NDArray[np.float32]:
        return np.hstack([polarity * self.signed, self.unsigned], dtype=np.float32)


class Estimate(NamedTuple):
    ms: float
    spread_ms: float
    """How far the network expects to be out."""


@functools.cache
def shipped_networks() -> Networks:
    stored = json.loads(NETWORKS_FILE.read_text(encoding="utf-8"))["networks"]
    return {
        name: [(np.array(weights, "f4"), np.array(biases, "f4")) for weights, biases in layers]
        for name, layers in stored.items()
    }


def locate(network: Network, view: View) -> Estimate:
    """The median of the boundary's distribution."""
    odds = _log_odds(network, view)
    step = view.times_ms[1] - view.times_ms[0]
    # A sharpened count of the instants before it, which a stray answer far away moves by one step.
    before = (1 - np.tanh(1.5 * odds)).sum() / 2
    doubt = (1 - np.tanh(np.abs(odds) / 2)).sum() / 2
    return Estimate(float(view.times_ms[0] + step * (before - 0.5)), float(step * doubt))


def likeliest(network: Network, view: View) -> tuple[float, float]:
    """The middle of the stretch that is likeliest to be a P wave, and its mean chance."""
    chances = (1 + np.tanh(_log_odds(network, view) / 2)) / 2
    bell = np.hanning(13)
    means = np.convolve(chances, bell / bell.sum(), "same")
    return float(view.times_ms[means.argmax()]), float(means.max())


def _log_odds(network: Network, view: View) -> NDArray:
    """The mean over both polarities of the lead."""
    values = np.stack([view.inputs(1), view.inputs(-1)])
    for weights, biases in network[:-1]:
        values = np.maximum(values @ weights + biases, 0)
    return (values @ network[-1][0] + network[-1][1]).mean(axis=0)[:, 0]


def qrs_centre(beat: Series) -> float:
    """The centre of the QRS's slopes, which is the same whichever peak was marked."""
    energy = _slope(beat, 6) ** 2 + 1e-18
    centre = 0.0
    for _ in range(3):
        nearness = np.clip((130 - np.abs(TIMES_MS - centre)) / 40, 0, 1)
        centre = float(np.clip(np.average(TIMES_MS, weights=energy * nearness), -120, 120))
    return centre


def qrs_view(beat: Series, centre_ms: float, side: int) -> View:
    """For the onset if `side` is -1, and the offset if 1."""
    times = centre_ms + np.sort(side * np.arange(0.0, _QRS_REACH_MS, STEP_MS))
    span = centre_ms - _QRS_REACH_MS, centre_ms + _QRS_REACH_MS
    return _view(beat, times, span, _QRS_TAPS, 0.03, [(times - centre_ms) / 50])


def p_wave_view(beat: Series, qrs_onset_ms: float, last_t_ms: float) -> View:
    """For whether an instant is in a P wave. The T wave of the beat before ends at `last_t_ms`."""
    times = qrs_onset_ms + np.arange(-_LONGEST_PR_MS, 1.0, 2 * STEP_MS)
    start = float(np.clip(last_t_ms - 120, TIMES_MS[0], qrs_onset_ms - 200))
    span = float(np.clip(last_t_ms, times[0], qrs_onset_ms - 140)), qrs_onset_ms
    held = _held(beat, start, qrs_onset_ms - STEP_MS)
    size = np.ptp(np.interp(np.arange(*span, STEP_MS), TIMES_MS, held)) / (np.ptp(beat) + 1e-9)
    clues = [
        (times - qrs_onset_ms + 160) / 150,
        np.tanh((times - last_t_ms) / 100),
        np.full(len(times), np.log(size + 0.005) + 2.3),
    ]
    return _view(held, times, span, _P_TAPS, 0.3, clues)


def p_onset_view(beat: Series, middle_ms: float, qrs_onset_ms: float) -> View:
    """`middle_ms` is the middle of the P wave."""
    times = middle_ms + np.arange(-120.0, 0, STEP_MS)
    span = middle_ms - 60, middle_ms + 60
    clues = [(times - middle_ms + 50) / 30, np.tanh((times - qrs_onset_ms + 160) / 60)]
    held = _held(beat, TIMES_MS[0], qrs_onset_ms - STEP_MS)
    return _view(held, times, span, _P_TAPS, 0.3, clues)


def t_view(beat: Series, qrs_onset_ms: float, qrs_offset_ms: float, rr_ms: float) -> View:
    start = qrs_offset_ms + 4 * STEP_MS
    stop = max(qrs_onset_ms + min(rr_ms - 2 * STEP_MS, _LONGEST_QT_MS), start + 80)
    times = np.arange(start, stop, 2 * STEP_MS)
    since = times - qrs_onset_ms
    usual_qt = 400 * (min(rr_ms, 1500) / 1000) ** 0.4
    span = start, max(min(stop - 100, qrs_onset_ms + 1.4 * usual_qt), start + 60)
    clues = [
        4 * (since / usual_qt - 1),
        (times - qrs_offset_ms - 300) / 150,
        np.tanh((rr_ms - since - 160) / 150),  # the next P wave is near 0
    ]
    return _view(_held(beat, start, stop), times, span, _T_TAPS, 0.3, clues)


def _view(
    beat: Series,
    times: Series,
    span: tuple[float, float],
    taps: tuple[tuple[int, int, int], ...],
    knee: float,
    clues: list[Series],
) -> View:
    """Slopes are scaled by the steepest in `span`, and compressed above `knee` of that."""
    within = (span[0] <= TIMES_MS) & (span[1] >= TIMES_MS)
    signed, unsigned = [], list(clues)
    for scale, step, reach in taps:
        slope = _slope(beat, scale)
        slope /= np.abs(slope[within]).max() + 1e-9
        around = times[:, None] + np.arange(-reach, reach + 1, step)
        seen = np.arcsinh(np.interp(around, TIMES_MS, slope) / knee) * (2 / np.arcsinh(1 / knee))
        signed.append(seen)
        middle = reach // step
        sizes = np.abs(seen)
        unsigned += [sizes[:, middle], sizes[:, :middle].max(1), sizes[:, middle + 1 :].max(1)]
        passed = np.cumsum(slope**2 * within)
        unsigned.append(2 * np.interp(times, TIMES_MS, passed / (passed[-1] + 1e-9)) - 1)
    return View(times, np.hstack(signed), np.column_stack(unsigned))


def _slope(beat: Series, scale_ms: float) -> Series:
    kernel = _slope_kernel(scale_ms)
    reach = len(kernel) // 2
    return np.correlate(beat.take(np.arange(-reach, len(beat) + reach), mode="clip"), kernel)


@functools.cache
def _slope_kernel(scale_ms: float) -> Series:
    """The derivative of a Gaussian."""
    reach = round(4 * scale_ms / STEP_MS)
    places = np.arange(-reach, reach + 1)
    kernel = places * np.exp(-0.5 * (places * STEP_MS / scale_ms) ** 2)
    return kernel / (kernel @ places)


def _held(beat: Series, start_ms: float, stop_ms: float) -> Series:
    """Level outside a stretch, so that no QRS spreads into the coarse scales."""
    return np.interp(np.clip(TIMES_MS, start_ms, stop_ms), TIMES_MS, beat)
