"""The self-test passes on a true port, is small, and finds a mistake where it was made."""

import functools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import BOARDS, WARNINGS
from firmware_sim.toolchain.export.choices import EVERYTHING, Choices
from firmware_sim.toolchain.export.self_test import script
from firmware_sim.toolchain.export.self_test.history import History
from firmware_sim.toolchain.export.self_test.taps import Taps, rows_of
from firmware_sim.toolchain.tools import ARM, run_tool
from stream import BeatStream
from stream.core.conditioning.front_end import NO_COUNT
from stream.methods import DEFAULT, NAMES, get_method
from tests.needs import need_tool
from tests.port.twins import model_of

PROGRAMS = Path(__file__).parent / "programs"
SANITISED = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
FULL = "-DBS_FULL_VECTORS"
MISTAKES = {r">> (\d+)": r">> (\1 + 1)", r" \+ ": " + 1 + ", r" - ": " - 1 - "}


def compile_into(folder, export, sources, *flags):
    command = [need_tool("cc"), *flags, f"-I{export}", f"-I{export / 'core'}", "-c", *sources]
    run_tool(command, folder)
    return {source.stem: folder / f"{source.stem}.o" for source in sources}


def link_and_run(objects, folder, *flags):
    run_tool(["cc", *flags, *objects.values(), "-o", "program"], folder)
    limited = ["sh", "-c", "ulimit -t 3 && exec ./program"]  # a mutant can loop for ever
    return subprocess.run(limited, cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def objects(exported, tmp_path_factory):
    """objects(method, *flags): the library and the self-test, each compiled once, by stem."""

    @functools.cache
    def build(method, *flags):
        export, folder = exported(method), tmp_path_factory.mktemp("objects")
        sources = [*export.glob("*.c"), *export.glob("[cms]*/*.c")]
        if FULL not in flags:
            return compile_into(folder, export, sources, *WARNINGS, "-Werror", *flags)
        own = compile_into(
            folder, export, list(export.glob("selftest/*.c")), *WARNINGS, "-Werror", *flags
        )
        return build(method, *(flag for flag in flags if flag != FULL)) | own

    return build


@pytest.mark.parametrize("judge", [(), (FULL,)])
@pytest.mark.parametrize("method", NAMES)
def test_it_passes_under_the_sanitisers(objects, tmp_path, method, judge):
    done = link_and_run(objects(method, *SANITISED, *judge), tmp_path, *SANITISED)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert f"passed: every stage of {method}" in done.stdout


@pytest.mark.parametrize(
    "choices", [Choices(1), Choices(2, False), Choices(1, False), Choices(resampler=False)], ids=str
)
def test_it_passes_under_every_choice(objects, tmp_path, choices):
    assert "passed" in link_and_run(objects(DEFAULT, *choices.flags), tmp_path).stdout


@pytest.mark.parametrize("method", NAMES)
def test_it_fits_in_24_kb_of_flash(exported, tmp_path, method):
    source = exported(method) / "selftest/selftest.c"
    run_tool([need_tool(ARM.compiler), *BOARDS["m0"].target, "-O2", "-c", source], tmp_path)
    flash, variables, zeroed = run_tool([f"{ARM.prefix}size", "selftest.o"], tmp_path).split()[6:9]
    assert int(flash) <= 24_000 and (variables, zeroed) == ("0", "0")


def test_the_script_brings_out_beats_and_rhythms():
    counts, off = script.play(script.ACTS[-1].frames)
    lost = (counts == NO_COUNT) | (counts == script.RAIL) | off[:, None]
    stream = BeatStream(360, gain=script.GAIN / 1000)
    beats = stream.push(np.ma.MaskedArray(counts, lost)) + stream.flush()
    assert set("NSV") <= {beat.label for beat in beats}
    assert {"v-run", "pause", "unusable"} <= {episode.kind for episode in stream.episodes()}


def test_every_byte_of_the_state_has_a_stage():
    history = History(model_of(DEFAULT), EVERYTHING, Taps(DEFAULT))
    rows = rows_of(EVERYTHING.machine(get_method(DEFAULT)))
    assert sum(f.size * f.length for f in history.fields) == sum(r.size * r.length for r in rows)
    stages = {history.taps.stages[field.stage] for field in history.fields}
    assert {"front_end", "intervals", "atrial", "ventricular", "episodes"} < stages


@pytest.mark.parametrize("judge", [(), (FULL,)])
def test_a_flipped_bit_in_any_stage_is_found_there(exported, objects, tmp_path, judge):
    history = History(model_of(DEFAULT), EVERYTHING, Taps(DEFAULT))
    library = {k: v for k, v in objects(DEFAULT).items() if k not in ("main", "selftest")}
    own = compile_into(tmp_path, exported(DEFAULT), [PROGRAMS / "faulty.c"], *judge)
    run_tool(["cc", *(library | own).values(), "-o", "faulty"], tmp_path)
    last_fields = {
        f.stage: f for f in history.fields if f.path not in ("core.features", "core.scores")
    }
    step = 1023  # one that ends with a check
    for stage, field in last_fields.items():
        offset = field.c_offset + field.size * (field.length - 1)
        told = run_tool([tmp_path / "faulty", str(offset), str(step)], tmp_path).split()
        assert told[:2] == [history.taps.stages[stage], str(step)]
        if judge:
            assert told[2:] == [str(field.first + field.length - 1), field.path]


def mutants(text):
    """The source with one small mistake each, wherever its present text has room for one."""
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    for pattern, wrong in MISTAKES.items():
        places = list(re.finditer(pattern, code))
        for found in places[:: len(places) // 5 + 1]:
            yield code[: found.start()] + found.expand(wrong) + code[found.end() :]


@pytest.mark.parametrize(
    ("method", "stage"),
    [
        *((DEFAULT, stage) for stage in ("front_end", "filters", "quality", "peaks", "matching")),
        *((DEFAULT, stage) for stage in ("evidence", "detector", "templates", "rr_tracker")),
        *((DEFAULT, stage) for stage in ("signal_watch", "segments", "shape", "timing")),
        *((DEFAULT, stage) for stage in ("intervals", "decision", "episodes")),
        ("rr-lda", "medians"),
        ("rr-lda", "spline_wavelet"),
        ("rr-lda", "levinson"),
    ],
)
def test_a_mistake_in_a_stages_source_is_blamed_on_it(exported, objects, tmp_path, method, stage):
    """Not every mutant changes a result, and some lie in helpers that other stages call."""
    export, source, blamed = exported(method), tmp_path / f"{stage}.c", []
    for mutant in mutants((export / "core" / source.name).read_text()):
        source.write_text(mutant)
        done = link_and_run(objects(method) | compile_into(tmp_path, export, [source]), tmp_path)
        blamed += re.findall(r"the first stage that differs is (\w+)", done.stdout)
        if stage in blamed:
            break
    assert stage in blamed
