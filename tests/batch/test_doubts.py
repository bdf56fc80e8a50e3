"""Every command that classifies says, once, when it found nothing or doubts the units."""

import numpy as np
import pytest

from firmware_sim.toolchain.tools import COMPILER, EMULATOR
from stream import BeatStream, InputWarning
from stream.io.annotations import write_annotations
from tests.io.files import ecg
from tests.needs import need_tool

COMMANDS = [
    "classify r.npy --out out",
    "evaluate r.npy --start 0",
    "replay r.npy --speed max",
    "replay r.npy --speed max --json",
    "report r.npy --out r.html",
    "firmware run r.npy --out out",
]


@pytest.fixture(params=COMMANDS)
def warnings_on(run, request):
    if "firmware" in request.param:
        need_tool(COMPILER)
        need_tool(EMULATOR)

    def invoke(signal):
        np.save("r.npy", signal)
        write_annotations("r.atr", [(100, "N")])
        status, _, said = run(f"{request.param} --fs 360")
        assert status == 0
        return [line for line in said if line.startswith("warning")]

    return invoke


def test_noise_is_told_with_its_share_and_what_to_try(warnings_on):
    noise = np.random.default_rng(0).normal(0, 0.3, 30 * 360)
    (warning,) = (line for line in warnings_on(noise) if "unusable" in line)
    assert int(warning.split("%")[0].split()[-1]) > 50 and "--leads" in warning


def test_microvolts_are_told_once(warnings_on):
    (warning,) = (line for line in warnings_on(1000 * ecg(20)) if "swings" in line)
    assert "--units uV" in warning


@pytest.mark.parametrize("scale", [200, 1000, 0.001])
def test_a_stream_tells_of_floats_that_are_not_millivolts_once(scale):
    stream = BeatStream(360)
    with pytest.warns(InputWarning, match="floats are taken as mV") as caught:
        for block in np.split(scale * ecg(30), 300):
            stream.push(block)
        stream.flush()
    assert len(caught) == 1
