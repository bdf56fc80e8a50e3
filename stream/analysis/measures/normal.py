"""Which intervals tell of the heart's own pace: those outside fibrillation and beyond doubt.

Doubt comes from timing alone, and only from what sinus arrhythmia does not do: an interval that
doubles, is split in two, or shortens abruptly by several times the usual step around it.
"""

from typing import NamedTuple

import numpy as np

from stream.analysis.measures.beats import BeatSeries, Mask, Series
from stream.scoring.spans import covered, merge

__all__ = ["IntervalKinds", "sort_intervals"]

_PACE_INTERVALS, _STEP_INTERVALS = 11, 61
_USUAL_STEPS = 4  # how far an early beat lies from the pace, at least
_BEFORE_VF_S = 10  # VF is found late, and the beats found meanwhile are a few of its waves
_SURE_S = 0.65  # training favours S, so a beat with less confidence is likelier to be sinus
# As shares of the pace:
_DOUBLED, _LEAST_DOUBLED = 1.85, 1.7
_SPLIT_SUM = 1.15
_EARLY, _VERY_EARLY = 0.7, 0.65


class IntervalKinds(NamedTuple):
    """For each beat, of the interval before it."""

    in_vf: Mask
    in_af: Mask
    doubtful: Mask
    """It seems to span a missed beat, or to touch a false or an early one labelled N; or VF
    is about to be found."""
    normal: Mask
    """Both its ends are N or a weak S, it is no pause, and none of the above holds."""


def sort_intervals(beats: BeatSeries, unlike: Mask | None = None) -> IntervalKinds:
    ends = np.column_stack([np.roll(beats.sample, 1), beats.sample])
    known = ~np.isnan(beats.rr)
    in_vf, in_af = (known & (covered(ends, spans) > 0) for spans in (beats.vf, beats.af))
    judged = (beats.rr < 3) & ~in_vf & ~in_af
    is_n = (beats.label == "N") | ((beats.label == "S") & (beats.confidence < _SURE_S))
    between_n = judged & is_n & np.roll(is_n, 1)
    rr = np.where(judged, beats.rr, np.nan)
    # Beside ectopic beats only the longer intervals show the pace.
    doubtful = ~between_n & (rr > _DOUBLED * _local(rr, _PACE_INTERVALS, 75))
    doubtful |= judged & _abrupt(np.where(between_n, rr, np.nan), rr)
    lead_up = merge(beats.vf - [round(_BEFORE_VF_S * beats.fs), 0])
    doubtful |= known & ~in_vf & ~in_af & (covered(ends, lead_up) > 0)
    return IntervalKinds(in_vf, in_af, doubtful, between_n & ~doubtful)


def _abrupt(nn: Series, rr: Series) -> Mask:
    """`nn` is `rr` with NaN for each interval that is not between two N beats."""
    pace = _local(nn, _PACE_INTERVALS, 50)
    before, after = np.roll(nn, 1), np.roll(nn, -1)
    usual_step = _local(abs(nn - before), _STEP_INTERVALS, 75)
    expected = np.fmin(pace, (before + after) / 2)
    # The more the pace varies, the further from twice it two intervals may add up to.
    doubled = nn > expected * np.clip(2 - 2 * usual_step / pace, _LEAST_DOUBLED, _DOUBLED)
    split = nn + after < _SPLIT_SUM * np.fmax(pace, (before + np.roll(nn, -2)) / 2)
    early = (nn < _EARLY * np.fmin(pace, before)) & (nn < _EARLY * np.roll(rr, -1))
    far = pace - nn > _USUAL_STEPS * usual_step
    misplaced = split | (far & (early | (nn < _VERY_EARLY * pace)))  # of the beat that ends it
    return doubled | misplaced | np.roll(misplaced, 1)


def _local(series: Series, count: int, percentile: int) -> Series:
    """At each place, a percentile of the `count` nearest values that are not NaN."""
    from scipy.ndimage import percentile_filter

    known = np.flatnonzero(~np.isnan(series))
    if not len(known):
        return series
    nearby = percentile_filter(series[known], percentile, min(count, len(known)))
    return np.interp(np.arange(len(series)), known, nearby)
