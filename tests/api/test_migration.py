"""An older state is fitted to today's layout. One of today's version must fit as it is."""

import numpy as np
import pytest

from stream import BeatStream, InputError
from stream.host.snapshot import migration
from tests.api.states import closed, opened

LAYOUT = np.dtype([("kept", "i2", 3), ("leads", [("old", "i2"), ("new", "i4", 2)], 2)])


def test_missing_fields_start_at_zero_and_gone_ones_are_dropped():
    old = [{"kept": [1, 2], "gone": 5, "leads": [{"old": 7}, {"old": 8, "new": [1, 2, 3]}, {}]}]
    assert migration.conform(old, np.ones(1, LAYOUT)) == [
        {"kept": [1, 2, 0], "leads": [{"old": 7, "new": [0, 0]}, {"old": 8, "new": [1, 2]}]}
    ]


def test_moves_then_conversions_are_applied_from_the_states_version_on(monkeypatch):
    def double(document):
        document["memories"]["core"][0]["b"]["y"] *= 2

    moves = {"core.a.x": "core.b.y", "core.leads.p": "core.leads.q", "state.z": "state.w"}
    monkeypatch.setattr(migration, "MOVES", {1: {"core.a": "core.lost"}, 2: moves})
    monkeypatch.setattr(migration, "CONVERSIONS", {3: [double]})
    memories = {"core": [{"a": {"x": 4}, "leads": [{"p": 1}, {"p": 2}]}], "state": [{}]}
    migration.migrate({"memories": memories}, 2)
    core = {"a": {}, "b": {"y": 8}, "leads": [{"q": 1}, {"q": 2}]}
    assert memories == {"core": [core], "state": [{}]}


@pytest.mark.parametrize(
    "edit",
    [
        lambda memories: memories["core"][0].pop("now"),
        lambda memories: memories["core"][0].update(unknown=0),
        lambda memories: memories["core"][0]["beats"].pop(),
        lambda memories: memories.pop("state"),
        lambda memories: memories.update(unknown=[0]),
    ],
)
def test_a_state_of_this_version_must_have_exactly_its_fields(edit):
    document = opened(BeatStream(360).save())
    edit(document["memories"])
    with pytest.raises(InputError, match="damaged"):
        BeatStream.restore(closed(document))
