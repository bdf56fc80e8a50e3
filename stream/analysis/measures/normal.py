"""Which intervals tell of the heart's own pace: those outside fibrillation and beyond doubt.

Doubt comes only from what sinus arrhythmia does not do: an interval that doubles, is split in two,
or shortens abruptly by several times the usual step around it, or alternates from beat to beat.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stream.analysis.measures.beats import BeatSeries, Mask, Series
from stream.scoring.spans import covered, merge

__all__ = ["IntervalKinds", "sort_intervals"]

_PACE_INTERVALS, _STEP_INTERVALS, _CALM_INTERVALS = 11, 61, 901
_PAUSE_S = 3
_FREQUENT, _ECTOPY_BEATS = 0.02, 301  # the share of ectopic beats among so many
_BIGEMINY_PAIRS = 2, 5  # where ectopy is frequent, and elsewhere
_DIP_STEPS, _LEAP_STEPS = 6, 8  # median steps
_USUAL_STEPS = 4  # how far an early beat lies from the pace, at least
_BEFORE_VF_S = 10  # VF is found late, and the beats found meanwhile are a few of its waves
_SURE_S = 0.65  # training favours S, so a beat with less confidence is likelier to be sinus
# As shares of the pace:
_DOUBLED, _LEAST_DOUBLED = 1.85, 1.7
_SPLIT_SUM, _SLOWEST = 1.15, 1.3
_MILDLY_EARLY, _PLAINLY_EARLY, _EARLY, _VERY_EARLY = 0.9, 0.75, 0.7, 0.65
_LEAST_DIP, _LEAST_LEAP = 0.12, 0.2


class IntervalKinds(NamedTuple):
    """For each beat, of the interval before it."""

    in_vf: Mask
    in_af: Mask
    doubtful: Mask
    """It seems to span a missed beat, or to touch a false or an early one labelled N; or VF
    is about to be found."""
    normal: Mask
    """Both its ends are N or a weak S, it is no pause, and none of the above holds."""


def sort_intervals(beats: BeatSeries) -> IntervalKinds:
    ends = np.column_stack([np.roll(beats.sample, 1), beats.sample])
    known = ~np.isnan(beats.rr)
    in_vf, in_af = (known & (covered(ends, spans) > 0) for spans in (beats.vf, beats.af))
    judged = (beats.rr < _PAUSE_S) & ~in_vf & ~in_af
    rr, is_n = np.where(judged, beats.rr, np.nan), _counts_as_n(beats)
    between_n = judged & is_n & np.roll(is_n, 1)
    nn = np.where(between_n, rr, np.nan)
    early, late = _unlabelled_ectopy(nn) if not beats.classified else (False, False)
    doubled, misplaced = _abrupt(nn, rr)
    misplaced = (misplaced | early | _like_ectopy(rr, beats.label) & is_n) & ~beats.confirmed
    doubtful = judged & (doubled | late | misplaced | np.roll(misplaced, 1))
    # Beside ectopic beats only the longer intervals show the pace.
    doubtful |= ~between_n & (rr > _DOUBLED * _local(rr, _PACE_INTERVALS, 75))
    lead_up = merge(beats.vf - [round(_BEFORE_VF_S * beats.fs), 0])
    doubtful |= known & ~in_vf & ~in_af & (covered(ends, lead_up) > 0)
    return IntervalKinds(in_vf, in_af, doubtful, between_n & ~doubtful)


def _counts_as_n(beats: BeatSeries) -> Mask:
    """A weak S does, unless it is plainly early: then the doubt was between S and V."""
    is_n = beats.label == "N"
    pace = _local(np.where(is_n & np.roll(is_n, 1), beats.rr, np.nan), _PACE_INTERVALS, 50)
    weak_s = (beats.label == "S") & (beats.confidence < _SURE_S)
    return is_n | (weak_s & (beats.rr > _PLAINLY_EARLY * pace))


def _abrupt(nn: Series, rr: Series) -> tuple[Mask, Mask]:
    """The intervals that span a missed beat, and the beats that are false or very early.

    `nn` is `rr` with NaN for each interval that is not between two N beats.
    """
    pace = _local(nn, _PACE_INTERVALS, 50)
    before, after = np.roll(nn, 1), np.roll(nn, -1)
    usual_step = _local(abs(nn - before), _STEP_INTERVALS, 75)
    expected = np.fmin(pace, (before + after) / 2)
    # The more the pace varies, the further from twice it two intervals may add up to.
    doubled = nn > expected * np.clip(2 - 2 * usual_step / pace, _LEAST_DOUBLED, _DOUBLED)
    around = np.minimum((before + np.roll(nn, -2)) / 2, _SLOWEST * pace)  # either may be doubled
    split = nn + after < _SPLIT_SUM * np.fmax(pace, around)
    early = (nn < _EARLY * np.fmin(pace, before)) & (nn < _EARLY * np.roll(rr, -1))
    far = pace - nn > _USUAL_STEPS * usual_step
    return doubled, split | (far & (early | (nn < _VERY_EARLY * pace)))


def _like_ectopy(rr: Series, label: NDArray[np.str_]) -> Mask:
    """The short beats of a bigeminy. Among ectopic beats less of one will do, or one short beat.

    Frequent ectopy swells the usual step, behind which more of it would hide.
    """
    from scipy.ndimage import binary_opening, uniform_filter1d

    if not len(rr):
        return np.zeros(0, bool)
    ectopic = np.isin(label, ("S", "V")).astype(float)
    frequent = uniform_filter1d(ectopic, _ECTOPY_BEATS) >= _FREQUENT
    share = rr / np.minimum(np.roll(rr, 1), np.roll(rr, -1))
    bigeminy = np.zeros(len(rr), bool)
    for first in range(min(2, len(rr))):
        short = share[first::2] < _MILDLY_EARLY
        brief, lasting = (binary_opening(short, np.ones(count)) for count in _BIGEMINY_PAIRS)
        bigeminy[first::2] = lasting | (brief & frequent[first::2])
    # Its first short interval follows a plain one, not a pause.
    bigeminy |= np.roll(bigeminy, -2) & (rr < _MILDLY_EARLY * np.roll(rr, -1))
    return bigeminy | (frequent & (share < _VERY_EARLY))


def _unlabelled_ectopy(rr: Series) -> tuple[Mask, Mask]:
    """The early beats and the long intervals of a list that nothing else has classified.

    Ectopy swells the usual step, so that is first taken from the calmest steps far around, and
    then again from the intervals that are left.
    """
    before, after = np.roll(rr, 1), np.roll(rr, -1)
    steps = abs(rr - before)
    step = calm = np.fmin(
        2.5 * _local(steps, _CALM_INTERVALS, 20), _local(steps, _CALM_INTERVALS, 50)
    )
    nn = rr
    for _ in range(3):
        pace = _local(nn, _PACE_INTERVALS, 50)
        dip = np.fmax(_DIP_STEPS * step, _LEAST_DIP * pace)
        leap = np.fmax(_LEAP_STEPS * step, _LEAST_LEAP * pace)
        dips = (np.minimum(pace, np.minimum(before, after)) - rr > dip / 2) & (
            (before + after) / 2 - rr > dip
        )
        leaps = (abs(rr - pace) > leap) & (np.fmax(steps, abs(after - rr)) > leap)
        early = dips | (leaps & (rr < pace)) | (rr < _EARLY * np.minimum(before, after))
        nn = np.where(early | np.roll(early, 1) | leaps, np.nan, rr)
        step = np.fmin(_local(abs(nn - np.roll(nn, 1)), _STEP_INTERVALS, 50), 2 * calm)
    return early, leaps & ~early


def _local(series: Series, count: int, percentile: int) -> Series:
    """At each place, a percentile of the `count` nearest values that are not NaN."""
    from scipy.ndimage import percentile_filter

    known = np.flatnonzero(~np.isnan(series))
    if not len(known):
        return series
    nearby = percentile_filter(series[known], percentile, min(count, len(known)))
    return np.interp(np.arange(len(series)), known, nearby)
