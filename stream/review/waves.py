"""Signal for the page: thinned to what a screen can show, less its baseline, and packed."""

import base64
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.analysis.analysis import Analysis
from stream.analysis.signal import read_padded
from stream.errors import InputError
from stream.report.wording import describe
from stream.review.state import State, among

__all__ = ["overlay", "tiles", "trace", "usual_extents"]

_BEAT_S, _TILE_S = (0.3, 0.5), (1.1, 0.9)  # before and after the mark
_OVERLAID, _MOST_TILES, _MEASURED = 24, 96, 200
_BEAT_FS = 180  # at least
_WHOLE_BUCKET = 4  # up to so many samples a pixel are all sent
_MOST_VALUES, _FRAMES_A_READ = 2_000_000, 1 << 20
_KNOT_S, _KNOTS_A_MEDIAN = 0.5, 4
_MISSING = -32768

_Frames = NDArray[np.float32]
_Samples = NDArray[np.int64]


def trace(state: State, start: int, stop: int, bucket: int) -> dict[str, Any]:
    """The signal, beats and episodes between two samples, at `bucket` samples a pixel."""
    analysis = state.analysis
    first, last = (min(max(sample, 0), analysis.length) for sample in (start, stop))
    if not 1 <= bucket <= analysis.fs or not 0 <= (last - first) / bucket <= _MOST_VALUES:
        raise InputError("that is more signal than a page can show")
    bucket = 1 if bucket <= _WHOLE_BUCKET else bucket
    step = max(1, bucket / 2)
    # Knots at fixed samples, with some to spare, keep the baseline still as the page scrolls.
    knot = bucket * max(1, round(_KNOT_S * analysis.fs / bucket))
    origin = (first // knot - _KNOTS_A_MEDIAN) * knot
    end = (last // knot + _KNOTS_A_MEDIAN + 1) * knot
    piece = bucket * (_FRAMES_A_READ // bucket)
    values = np.concatenate(
        [
            _extremes(read_padded(analysis.recording, at, min(at + piece, end)), bucket)
            for at in range(origin, end, piece)
        ]
    )
    marks = (
        samples[slice(*samples.searchsorted((first, last)))]
        for samples in (analysis.sample, analysis.removed)
    )
    shown = np.flatnonzero((state.episodes[:, 0] < last) & (state.episodes[:, 1] >= first))
    return {
        "revision": state.revision,
        "start": start,
        "stop": stop,
        "first": origin + (step - 1) / 2,
        "step": step,
        "leads": _pack(values - _baseline(values, round(knot / step))),
        "beats": state.beats(np.union1d(*marks)),
        "episodes": [
            {"kind": e.kind, "start": e.start, "end": e.end, "text": describe(e, analysis.fs)}
            for e in map(analysis.episodes.__getitem__, shown)
        ],
    }


def overlay(analysis: Analysis, samples: _Samples) -> dict[str, Any]:
    """Some of these beats, from first to last, lined up with each other."""
    chosen = _evenly(samples, _OVERLAID)
    present, aligned = among(chosen, analysis.sample), chosen.copy()
    aligned[present] += analysis.shift[analysis.sample.searchsorted(chosen[present])]
    beats = [_pack(beat) for beat in _windows(analysis, aligned, *_BEAT_S)]
    return {"samples": chosen.tolist(), "beats": beats}


def tiles(state: State, samples: _Samples) -> dict[str, Any]:
    """Beats with enough either side to show whether they came early."""
    if len(samples) > _MOST_TILES or np.any((samples < 0) | (samples >= state.analysis.length)):
        raise InputError(f"ask for up to {_MOST_TILES} beats of this recording")
    beats = zip(state.beats(samples), _windows(state.analysis, samples, *_TILE_S), strict=True)
    packed = [beat | {"leads": _pack(window)} for beat, window in beats]
    return {"before": _TILE_S[0], "after": _TILE_S[1], "beats": packed}


def usual_extents(analysis: Analysis) -> NDArray[np.float64]:
    """For each lead, how far below and above the baseline most beats reach, in mV."""
    places = analysis.sample if len(analysis.sample) else np.arange(0, analysis.length, analysis.fs)
    windows = np.nan_to_num(_windows(analysis, _evenly(places, _MEASURED), *_BEAT_S))
    low, high = (
        np.percentile(windows.min(axis=1), 8, 0),
        np.percentile(windows.max(axis=1), 92, 0),
    )
    flat = high - low < 0.02
    return np.column_stack([np.where(flat, -0.5, low), np.where(flat, 0.5, high)]).astype(float)


def _evenly(values: NDArray, most: int) -> _Samples:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).astype(int)].astype(int)


def _windows(analysis: Analysis, samples: _Samples, before_s: float, after_s: float) -> _Frames:
    windows = analysis.windows(samples, before_s, after_s)
    factor = max(1, int(analysis.fs // _BEAT_FS))
    whole = windows.shape[1] // factor * factor
    thinned = np.mean([windows[:, phase:whole:factor] for phase in range(factor)], axis=0)
    return thinned - _median(thinned.swapaxes(1, 2))[:, None]


def _extremes(frames: _Frames, bucket: int) -> _Frames:
    """Each bucket's least and greatest in their own order, so that no peak is lost."""
    if bucket == 1:
        return frames
    buckets = np.ascontiguousarray(frames.T).reshape(frames.shape[1], -1, bucket)
    places = np.sort(np.stack([buckets.argmin(axis=2), buckets.argmax(axis=2)], axis=2))
    return np.take_along_axis(buckets, places, axis=2).reshape(len(buckets), -1).T


def _baseline(values: _Frames, knot: int) -> _Frames:
    """A median over two seconds, which follows wander and leaves the shape of a beat alone."""
    width = _KNOTS_A_MEDIAN * knot
    medians = _median(sliding_window_view(values, width, axis=0)[::knot])
    times, leads = width / 2 + knot * np.arange(len(medians)), []
    for lead in medians.T:
        known = ~np.isnan(lead)
        levels = (times[known], lead[known]) if known.any() else ([0], [0])
        leads.append(np.interp(np.arange(len(values)), *levels))
    return np.column_stack(leads).astype(np.float32)


def _median(values: _Frames) -> _Frames:
    """Of what is known along the last axis; several times as quick as `nanmedian`."""
    middle = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True) // 2
    return np.take_along_axis(np.sort(values), middle, axis=-1)[..., 0]


def _pack(frames: _Frames) -> list[str]:
    """Each lead as little-endian 16-bit microvolts in Base64."""
    microvolts = np.rint(1000 * np.clip(frames, -32.767, 32.767))
    counts = np.where(np.isnan(microvolts), _MISSING, microvolts).astype("<i2")
    return [base64.b64encode(lead.tobytes()).decode() for lead in counts.T]
