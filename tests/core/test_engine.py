import numpy as np
import pytest

from stream.core.engine import FLUSH_FRAMES
from stream.host.machine import Machine
from stream.methods import DEFAULT
from tests.port.hostile import gauntlet
from tests.port.twins import model_of


def run_frame_by_frame(eager, may_rest):
    """The rows, and the share of frames on which the engine rested."""
    machine, rows, rested = Machine(model_of(DEFAULT, eager), 2), [], 0
    frames = np.vstack([gauntlet(), np.zeros((FLUSH_FRAMES, 2), np.int16)])
    for left, frame in zip(range(len(frames), 0, -1), frames, strict=True):
        machine.frames[0] = frame
        machine.core["ending"] += left <= FLUSH_FRAMES
        machine.core["rest"] *= may_rest
        rested += machine.core["rest"] > 0
        rows += machine.rows[: machine.run(1)].tolist()
    return rows, rested / len(frames)


@pytest.mark.parametrize("eager", [False, True])
def test_resting_puts_off_no_job(eager):
    rows, share = run_frame_by_frame(eager, may_rest=True)
    assert len(rows) > 400
    assert share > 0.6
    assert run_frame_by_frame(eager, may_rest=False) == (rows, 0)
