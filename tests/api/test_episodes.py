"""Episodes and the heart rate, through a whole stream."""

import numpy as np
import pytest

from stream import BeatStream
from stream.episodes import ended
from stream.io.synthetic import synthetic_ecg


def eventful(fs):
    """A couplet, a flat line and missing samples; it ends in more of those."""
    signal = synthetic_ecg(90, fs)[0].astype(float)
    signal[60 * fs : 68 * fs] = signal[60 * fs] + np.random.default_rng(0).normal(
        0, 0.008, (8 * fs, 2)
    )
    signal[75 * fs : 78 * fs] = signal[87 * fs :] = np.nan
    return signal


@pytest.mark.parametrize("fs", [250, 360])
def test_each_episode_begins_and_ends_once_however_the_input_is_split(fs):
    signal, whole = eventful(fs), BeatStream(fs)
    beats = whole.push(signal) + whole.flush()
    reports = whole.episodes()
    begun = sorted((each.kind, each.start) for each in reports if each.end is None)
    assert begun == sorted(each[:2] for each in ended(reports))
    assert {"v-couplet", "pause", "unusable"} <= {kind for kind, _ in begun}
    assert (whole.rhythm, whole.heart_rate) == (None, None)

    marks = {beat.sample for beat in beats}
    for kind, start, end, *_ in ended(reports):
        assert kind == "unusable" or {start, end} <= marks
        assert 0 <= start <= end < len(signal)
    lost = [notice.sample for notice in whole.notices() if notice.kind == "unusable"]
    assert lost == [start for kind, start in begun if kind == "unusable"]

    split, again = BeatStream(fs), []
    for number, block in enumerate(np.array_split(signal, 997)):
        split.push(block)
        if number % 200 == 0:
            split = BeatStream.restore(split.save())
        again += split.episodes()
    split.flush()
    assert again + split.episodes() == reports


def test_the_present_rhythm_and_rate():
    signal, stream = eventful(360), BeatStream(360)
    finals = [beat.sample for beat in stream.push(signal[: 20 * 360]) if beat.final]
    assert stream.heart_rate == pytest.approx(8 * 60 * 360 / (finals[-1] - finals[-9]), abs=0.1)
    stream.push(signal[20 * 360 : 66 * 360])
    assert (stream.rhythm, stream.heart_rate) == ("pause", None)
    stream.push(signal[66 * 360 : 77 * 360])
    assert (stream.rhythm, stream.heart_rate) == ("unusable", None)
