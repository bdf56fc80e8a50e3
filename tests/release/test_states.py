"""Released saved states restore and go on, and no beat that waited in one is lost."""

import json

import numpy as np
import pytest

from stream import BeatStream
from stream.core.features.shape import SHAPE
from stream.core.features.timing import TIMING
from stream.methods import DEFAULT
from stream.models.version1 import EARLY_INPUTS
from tests.api.states import closed, opened
from tests.release.fixtures import RELEASES, each_recorded, recorded
from tests.release.surface import state_signal


@pytest.mark.parametrize(("release", "name"), each_recorded("states"))
def test_an_old_state_goes_on_and_loses_no_beat(release, name):
    state = recorded(release, "states")[name]
    method, fs, leads = state["settings"]
    stream = BeatStream.restore(closed(state["document"], state["version"]))
    assert (stream.method, stream.fs, stream.leads) == (method, fs, leads)
    stream = BeatStream.restore(stream.save())  # what was migrated is a valid state of today
    rest = state_signal(fs, leads)[state["cut"] :]
    events = (stream.push(rest) if len(rest) else []) + stream.flush()

    now = state["before"] + [[beat.sample, beat.label, beat.final] for beat in events]
    early, final = ([event for event in now if event[2] == kind] for kind in (False, True))
    assert [event[0] for event in early] == [event[0] for event in final]
    then = [event for event in state["before"] + state["after"] if event[2]]
    assert len(final) == len(then)
    assert max(abs(new[0] - old[0]) for new, old in zip(final, then, strict=True)) <= 0.02 * fs
    assert np.mean([new[1] == old[1] for new, old in zip(final, then, strict=True)]) >= 0.9
    assert all(beat.emitted_at >= max(state["cut"] - 1, beat.sample) for beat in events)

    notices = stream.notices()
    assert [notice.kind for notice in notices] == [kind for _, kind, _ in state["notices"]]
    waiting = [notice for notice in state["notices"] if notice[2] < state["cut"]]
    assert [list(notice) for notice in notices[: len(waiting)]] == waiting
    if "episodes" in state:
        ended = [episode.kind for episode in stream.episodes() if episode.end is not None]
        assert sorted(ended) == sorted(kind for kind, _, end, *_ in state["episodes"] if end)


@pytest.mark.parametrize("release", RELEASES)
def test_the_features_of_a_waiting_beat_keep_their_names(release):
    state = recorded(release, "states")[f"{DEFAULT}, 360 Hz x 2, two beats open"]
    then = json.loads(state["document"])
    now = opened(BeatStream.restore(closed(then, state["version"])).save())
    names = json.loads(then["model"])["parameters"]["early"].get("inputs", EARLY_INPUTS.split())
    old_rows, new_rows = (each["memories"]["state"][0]["measured"] for each in (then, now))
    for old, new in zip(old_rows, new_rows, strict=True):
        by_name = dict(zip(names, old, strict=False))
        assert np.count_nonzero(old) > 30
        assert new == [by_name.get(name, 0) for name in (*SHAPE, *TIMING)]
