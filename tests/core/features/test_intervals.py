"""The interval model, on sequences of intervals."""

import numpy as np
import pytest

from bench.timing_odds import timing_odds
from stream.core.arithmetic.fixed import RATE
from stream.core.features.intervals import INTERVAL_MODEL, TIMING_ODDS
from stream.models import shipped_model

BEATS = np.arange(120)
SINUS = {
    "deep slow breathing": 0.95 * (1 + 0.2 * np.sin(2 * np.pi * BEATS / 10)),
    "standing up": np.interp(BEATS, [40, 50], [1.0, 0.62]),
    "exercise": np.interp(BEATS, [20, 90], [0.75, 0.31]),
    "infant": np.full(120, 0.273),
    "hours of it": 0.8 + 0.02 * np.sin(np.arange(30_000) * 1.3),
}


def odds_of(seconds, part=None, odd=()):
    part = shipped_model("template-lda").part("intervals") if part is None else part
    jitter = np.random.default_rng(0).normal(0, 0.003, len(seconds))
    samples = np.rint((seconds + jitter) * RATE)
    samples[0] = 0
    return timing_odds(part, samples, np.isin(np.arange(len(seconds)), odd))


def irregular(count=120):
    return 0.35 + np.random.default_rng(1).gamma(4, 0.09, count)


def test_a_part_of_zeros_says_nothing():
    assert not odds_of(irregular(), np.zeros((), INTERVAL_MODEL), odd=[5]).any()


@pytest.mark.parametrize("name", SINUS)
def test_sinus_rhythm_is_neither_af_nor_ectopic(name):
    assert odds_of(SINUS[name])[10:].max() < 0


def test_af_shows_within_a_strip_and_its_early_beats_are_not_ectopic():
    odds = odds_of(irregular())[20:]
    assert odds[:, TIMING_ODDS.af].min() > 0
    assert odds[:, [TIMING_ODDS.s, TIMING_ODDS.previous_s]].max() < 0


@pytest.mark.parametrize("early", [[40], range(40, 100, 2), range(40, 100, 3), range(40, 45)])
def test_atrial_beats_are_ectopic_and_not_af(early):
    early, seconds = np.array(early), np.full(120, 0.85)
    seconds[early + 1] = 0.98
    seconds[early] = 0.52
    odds = odds_of(seconds)[10:]
    assert (np.flatnonzero(odds[:, TIMING_ODDS.s] > 0) + 10).tolist() == early.tolist()
    assert (np.flatnonzero(odds[:, TIMING_ODDS.previous_s] > 0) + 9).tolist() == early.tolist()
    assert odds[:, TIMING_ODDS.af].max() < 0


def test_an_early_beat_that_looks_odd_and_is_compensated_is_not_atrial():
    seconds = np.full(60, 0.85)
    seconds[40:42] = 0.52, 1.18
    assert odds_of(seconds, odd=[40])[41, TIMING_ODDS.previous_s] < 0
