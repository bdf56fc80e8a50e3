"""Whatever state the cache is in, the kernels that run are those of the source."""

import importlib.util
import os
import subprocess
import sys

import numba
import pytest

from stream.host import compiling


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, capsys):
    """Starts a tiny entry point that adds `step`; gives its result for 1, and what was said."""
    source = tmp_path / "tiny.py"
    source.write_text("def entry(value):\n    return value + STEP\n")

    def run(step=1):
        spec = importlib.util.spec_from_file_location("tiny", source)
        module = sys.modules["tiny"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.STEP = step  # as a constant of another file would, it changes unseen by Numba
        entry = compiling.compile_entry(module.entry, (numba.int64,), announce="it")
        return entry(1), capsys.readouterr().err

    yield run
    del sys.modules["tiny"]


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-9], lambda whole: bytes(len(whole)), flip_a_bit]
)
def test_a_damaged_cache_is_compiled_again_once(cache, start, damage):
    start()
    (file,) = (path for path in cache.rglob("*") if path.is_file())
    file.write_bytes(damage(file.read_bytes()))
    result, said = start()
    assert result == 2 and "compiling it" in said
    assert start() == (2, "")


def test_a_change_anywhere_in_the_core_is_compiled(cache, start, monkeypatch):
    assert start(step=1)[0] == 2
    monkeypatch.setattr(compiling, "_source_digest", lambda: "edited")
    assert start(step=5)[0] == 6


def test_without_a_writable_cache_nothing_stale_runs(cache, start, tmp_path):
    cache.write_text("a file, so that not even root can make the folder")
    (first, said), (second, _) = start(step=1), start(step=5)
    assert (first, second) == (2, 6)
    assert "set NUMBA_CACHE_DIR" in said
    assert not [*tmp_path.rglob("*.nb?"), *tmp_path.rglob("*.bin")]


def test_with_the_compiler_switched_off_a_command_refuses_in_one_line():
    program = "import sys; from stream.cli.app import main; sys.exit(main(['replay']))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    (line,) = done.stderr.decode().splitlines()
    assert done.returncode == 2 and "unset NUMBA_DISABLE_JIT" in line


AN_ENTRY_AND_THEN_A_KERNEL = """
import numba, numpy as np
from stream.core.detection.matching import fit_dominant, fit_nearest
from stream.core.state import CORE
from stream.host.compiling import compile_entry

def match(cores):
    fit_dominant(cores[0], cores[0].detector.queue[0])
    fit_nearest(cores[0], cores[0].detector.queue[0])

cores = np.zeros(2, CORE)
cores["lead_count"], cores["qualities"]["weight"] = 1, 256
cores["leads"]["trace"] = 900 * np.sin(np.arange(512) / 9)
cores["bank"]["templates"]["shape"] = 1100 * np.sin(np.arange(24) / 3)
compile_entry(match, (numba.from_dtype(CORE)[::1],))(cores)
match(cores[1:].view(np.recarray))
assert cores[0] == cores[1] and cores[0]["detector"]["queue"][0]["dominant"]["overall"] > 2000
"""


def test_a_kernel_runs_after_an_entry_point_that_links_it_was_compiled(cache, tmp_path):
    (tmp_path / "both.py").write_text(AN_ENTRY_AND_THEN_A_KERNEL)
    done = subprocess.run([sys.executable, tmp_path / "both.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
