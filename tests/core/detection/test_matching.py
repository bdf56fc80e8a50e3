import numpy as np
import pytest

from stream.core.arithmetic.structs import zeroed
from stream.core.detection import dominance, matching, templates
from stream.core.state import CORE
from tests.methods.signals import bump

NARROW = bump(512, 250, 5, 1000) - bump(512, 262, 5, 400)
WIDE = -bump(512, 250, 14, 1500)


def slopes(trace, at):
    return np.diff(trace[at - 34 + 3 * np.arange(25)])


def meet(core, trace, timing=0):
    """Match and learn one beat, as the detector does on accepting it."""
    core.lead_count = 1
    core.qualities[0].weight, core.qualities[0].clarity = 256, 1024
    core.leads[0]["trace"][:] = trace
    beat = core.detector.queue[0]
    beat.anchor = 250
    if matching.fit_dominant(core, beat):
        matching.fit_nearest(core, beat)
    templates.learn(core, beat, timing)
    dominance.elect_dominant(core.bank, int(beat.slot))
    return beat.copy()


@pytest.mark.parametrize(("shift", "gain"), [(0, 1), (-7, 0.1), (11, 5), (4, 30)])
def test_a_match_finds_the_shift_whatever_the_gain_and_baseline(shift, gain):
    core = zeroed(CORE)
    first = meet(core, NARROW)
    again = meet(core, gain * np.roll(NARROW, shift) + 500)
    assert (again["slot"], again["at"]) == (first["slot"], 250 + shift)


def test_the_correlation_is_within_a_hundredth_of_numpys():
    core = zeroed(CORE)
    meet(core, NARROW)
    fit = meet(core, WIDE)["dominant"]
    a, b = slopes(NARROW, 250), slopes(WIDE, fit["at"])
    assert fit["overall"] / 4096 == pytest.approx(
        a @ b / np.hypot.reduce([a, b], 1).prod(), abs=0.01
    )


@pytest.mark.parametrize("beats", ["NV" * 60, "N" * 60 + "V" * 200, "V" * 12 + "NV" * 6], ids=len)
def test_the_dominant_survives_bigeminy_a_long_run_and_an_ectopic_start(beats):
    core, slots = zeroed(CORE), {}
    for kind in beats:
        slots[kind] = (meet(core, NARROW) if kind == "N" else meet(core, WIDE, -150))["slot"]
    assert core.bank.dominant == slots["N"] != slots["V"]


def test_junk_fills_the_bank_but_spares_the_dominant():
    core, rng = zeroed(CORE), np.random.default_rng(0)
    slot = [meet(core, NARROW) for _ in range(30)][-1]["slot"]
    for _ in range(60):
        meet(core, rng.choice([-32767, 32767], 512))
    again = meet(core, NARROW)
    assert again["slot"] == slot == core.bank.dominant
    assert again["dominant"]["overall"] > 4050


@pytest.mark.parametrize(("wider", "inherits"), [(0, True), (-100, True), (100, False)])
def test_a_former_dominants_reign_passes_to_its_like_but_not_to_a_wider_beat(wider, inherits):
    core = zeroed(CORE)
    meet(core, WIDE)
    former = core.bank.templates[meet(core, NARROW)["slot"]]
    core.bank.templates[-1] = former
    former.reign, core.bank.templates[-1].width = dominance.LONG_REIGN, former.width + wider
    dominance.inherit_reign(core, len(core.bank.templates) - 1)
    assert (core.bank.templates[-1].reign == dominance.LONG_REIGN) == inherits
