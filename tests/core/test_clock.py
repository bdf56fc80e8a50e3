import numpy as np
import pytest

from stream.core.events import EVENT_EARLY
from stream.host.machine import KIND, MAX_FRAMES, PREVIOUS_RR, Machine
from stream.io.synthetic import synthetic_ecg
from stream.methods import NAMES
from stream.models import shipped_model

FRAMES = np.rint(200 * synthetic_ecg(45)[0]).astype(np.int16)[:MAX_FRAMES]


def feed(machine, frames):
    machine.frames[: len(frames)] = frames
    return machine.rows[: machine.run(len(frames))].copy()


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize("start", [2**31 - 8192, -8192])
def test_events_are_the_same_across_the_wrap_of_the_clock(method, start):
    fresh, old = (Machine(shipped_model(method), 2) for _ in range(2))
    old.core["now"], old.core["tick"] = start, 2**31 - 2048
    expected = feed(fresh, FRAMES)
    assert len(expected) > 90
    assert feed(old, FRAMES).tolist() == expected.tolist()


def test_beats_are_found_after_more_silence_than_the_clock_can_count():
    machine = Machine(shipped_model(NAMES[0]), 2)
    before = feed(machine, FRAMES)
    for _ in range(6):
        feed(machine, np.tile(FRAMES[-1], (1500, 1)))
        machine.core["now"] = (int(machine.core["now"]) + 2**29 + 2**31) % 2**32 - 2**31
    after = feed(machine, FRAMES)
    found, found_again = (rows[rows[:, KIND] == EVENT_EARLY] for rows in (before, after))
    assert abs(len(found_again) - len(found)) <= 1
    # A flat line is unusable, so no interval spans it.
    assert found_again[0, PREVIOUS_RR] == 0 < found_again[1:, PREVIOUS_RR].min()
