"""Released model files load, export and score as they did; C written for them still builds."""

import re
import shutil

import pytest

from firmware_sim.toolchain.emulation.boards import WARNINGS
from firmware_sim.toolchain.tools import run_tool
from stream import load_model
from stream.cli.app import main
from tests.needs import need_tool
from tests.release import surface
from tests.release.fixtures import FOLDER, RELEASES, each_recorded, model_file, recorded

every_model = pytest.mark.parametrize(("release", "method"), each_recorded("scores"))
PORTED = ("template-lda", "rr-lda", "ar-centroid", "similarity")


@every_model
def test_an_old_model_scores_no_more_than_a_point_lower(release, method, data):
    now = surface.scores(model_file(release, method))
    falls = {key: then - now[key] for key, then in recorded(release, "scores")[method].items()}
    assert {key: fall for key, fall in falls.items() if fall > 1} == {}


@every_model
def test_an_old_model_keeps_the_detector_that_it_ran_with(release, method):
    own, default = (load_model(model_file(release, m)) for m in (method, "template-lda"))
    assert own.detector.tobytes() == default.detector.tobytes()


@every_model
def test_an_old_model_can_be_saved_again(release, method, tmp_path):
    model = load_model(model_file(release, method))
    model.save(tmp_path / "again.json")
    assert model.method == method and model.notes
    assert load_model(tmp_path / "again.json").to_json() == model.to_json()


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("method", [None, *PORTED])
def test_the_old_example_runs_on_a_new_export(release, method, tmp_path):
    """With today's model, and with each old one."""
    compiler = need_tool("cc")
    model = ["--model", str(model_file(release, method))] if method else []
    assert main(["firmware", "export", str(tmp_path), *model]) == 0
    shutil.rmtree(tmp_path / "example")
    shutil.copytree(FOLDER / release / "example", tmp_path / "example")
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


@pytest.mark.parametrize("choices", ["", "-DBS_MAX_LEADS=1", "-DBS_RHYTHMS=0"])
def test_all_that_the_released_header_declared_is_declared_alike(choices, tmp_path):
    assert main(["firmware", "export", str(tmp_path)]) == 0
    shutil.copy(FOLDER / "0.2.0" / "beatstream.h", tmp_path / "released.h")

    def declared(header):
        """Its macros, and its declarations down to each struct's members, with their order."""
        flags = ["-E", "-P", "-dD", "-nostdinc", "-I", "empty", *choices.split()]
        text = run_tool([need_tool("cc"), *flags, header], tmp_path)
        macros = set(re.findall(r"^#define (?!BS_VERSION|BS_STATE_BYTES)(BS_.*)", text, re.M))
        code = re.sub(r"bytes\[\w+\]", "bytes", " ".join(re.sub(r"#.*", "", text).split()))
        structs = dict(reversed(m) for m in re.findall(r"typedef \w+ \{(.*?)\} (bs_\w+_t);", code))
        return macros | {each.strip() for each in code.split(";")}, structs

    (tmp_path / "empty").mkdir()
    for name in ("stdbool.h", "stddef.h", "stdint.h"):
        (tmp_path / "empty" / name).touch()
    (then, old_structs), (now, structs) = declared("released.h"), declared("beatstream.h")
    assert len(then) > 60 and then - now == set()
    assert all(structs[name].startswith(members) for name, members in old_structs.items())
