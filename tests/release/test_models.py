"""The release's model files load, export and score as they did; its C example still builds."""

import re
import shutil

import pytest

from firmware_sim.toolchain.emulation.boards import WARNINGS
from firmware_sim.toolchain.tools import run_tool
from stream import load_model
from stream.cli.app import main
from tests.needs import need_tool
from tests.release import surface
from tests.release.fixtures import RELEASE, recorded

SCORES = recorded("scores")
PORTED = ("template-lda", "rr-lda", "ar-centroid", "similarity")
MISSED = {("similarity", "VEB sensitivity"): 1.8}
"""Points by which a score is known to fall further than promised; see docs/commands.md."""


@pytest.mark.parametrize("method", SCORES)
def test_an_old_model_scores_no_more_than_a_point_lower(method, data):
    now = surface.scores(RELEASE / "models" / f"{method}.json")
    falls = {key: then - now[key] for key, then in SCORES[method].items()}
    assert {key: fall for key, fall in falls.items() if fall > MISSED.get((method, key), 1)} == {}


@pytest.mark.parametrize("method", SCORES)
def test_an_old_model_keeps_the_detector_that_it_ran_with(method):
    own, default = (load_model(RELEASE / "models" / f"{m}.json") for m in (method, "template-lda"))
    assert own.detector.tobytes() == default.detector.tobytes()


@pytest.mark.parametrize("method", SCORES)
def test_an_old_model_can_be_saved_again(method, tmp_path):
    model = load_model(RELEASE / "models" / f"{method}.json")
    model.save(tmp_path / "again.json")
    assert model.method == method and model.notes
    assert load_model(tmp_path / "again.json").to_json() == model.to_json()


@pytest.mark.parametrize("method", [None, *PORTED])
def test_the_old_example_runs_on_a_new_export(method, tmp_path):
    """With today's model, and with each old one."""
    compiler = need_tool("cc")
    model = ["--model", str(RELEASE / "models" / f"{method}.json")] if method else []
    assert main(["firmware", "export", str(tmp_path), *model]) == 0
    shutil.rmtree(tmp_path / "example")
    shutil.copytree(RELEASE / "example", tmp_path / "example")
    patterns = ("beatstream.c", "core/*.c", "methods/*.c", "example/*.c")
    sources = [file for pattern in patterns for file in tmp_path.glob(pattern)]
    run_tool([compiler, *WARNINGS, "-Werror", *sources, "-o", "old"], tmp_path)
    printed = run_tool([tmp_path / "old"], tmp_path)
    early, final = (re.findall(rf"(\d+)  [NSVFQ]  {kind}", printed) for kind in ("early", "final"))
    assert early == final and len(final) >= 10
    # The example takes any kind of event that it does not know for "unusable".
    changes = re.findall(r"\d  (\w*usable)", printed)
    assert changes == ["unusable", "usable"] * (len(changes) // 2) + ["unusable"] * (
        len(changes) % 2
    )
