"""Spectra of series whose power is known."""

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline
from scipy.signal import lfilter, welch

from stream.analysis.measures import Measurer
from tests.measures.hearts import beats_of, swaying, whole


@pytest.mark.parametrize(("pace", "hf_hz"), [(500, 0.35), (850, 0.25), (1100, 0.33)])
def test_sines_have_their_power_at_any_heart_rate(pace, hf_hz):
    row = whole(beats_of(swaying(295, pace, hf_hz=hf_hz)[0]))
    assert (row.lf_ms2, row.hf_ms2, row.lf_hf) == pytest.approx((800, 312.5, 2.56), rel=0.03)
    assert row.vlf_ms2 < 5


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("lf", "hf"), [(40, 25), (60, 10), (10, 30)])
@pytest.mark.parametrize("seed", range(3))
def test_one_ectopic_beat_in_twenty_changes_no_band_by_a_tenth(seed, lf, hf, labelled):
    rr, labels = swaying(295, lf=lf, hf=hf, ectopic=0.05, seed=seed)
    row = whole(beats_of(rr, labels) if labelled else beats_of(rr, classified=False))
    assert 80 < row.nn_percent < 95
    assert (row.lf_ms2, row.hf_ms2) == pytest.approx((lf**2 / 2, hf**2 / 2), rel=0.1)


def test_a_gap_is_borne_until_too_little_is_left():
    beats = beats_of(swaying(295)[0])
    beats.rr[100:150] = np.nan
    assert (whole(beats).lf_ms2, whole(beats).hf_ms2) == pytest.approx((800, 312.5), rel=0.1)
    beats.rr[100:260] = np.nan
    assert whole(beats).hf_ms2 is None


def test_broad_noise_agrees_with_welch_and_keeps_its_power_when_beats_are_removed():
    rng = np.random.default_rng(0)
    rr = 700 + lfilter([1], [1, -0.6], rng.normal(0, 20, 5100))
    ends = np.cumsum(rr) / 1000
    even = make_interp_spline(ends, rr, k=5)(np.arange(ends[0], ends[-1], 0.25))
    hertz, density = welch(even, 4, nperseg=2400)
    bands = (0.04, 0.15), (0.15, 0.4)
    peer = [density[(low <= hertz) & (hertz < high)].sum() * hertz[1] for low, high in bands]
    for share in (0, 0.1):
        row = whole(beats_of(rr, "".join(np.where(rng.random(len(rr)) < share, "V", "N"))))
        assert (row.lf_ms2, row.hf_ms2) == pytest.approx(peer, rel=0.07)


def test_the_spectrum_that_is_shown_holds_the_figures():
    measures = Measurer().measure(beats_of(swaying(900)[0]))
    shown = measures.detail()["spectrum"]
    hertz, density = np.array(shown["hz"]), np.array(shown["ms2_per_hz"])
    assert hertz[density.argmax()] == pytest.approx(0.1, abs=0.002)
    within = (hertz > 0.15) & (hertz < 0.4)
    assert density[within].sum() / 600 == pytest.approx(measures.whole.hf_ms2, rel=0.001)


def test_a_pacemaker_has_no_power_and_no_ratio():
    row = whole(beats_of([1000] * 290, "N" * 100 + "V" + "N" * 189))
    assert (row.lf_ms2, row.hf_ms2, row.lf_hf) == (0, 0, None)
