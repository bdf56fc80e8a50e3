"""`beatstream firmware`, as a user meets it."""

import json
import shutil

import numpy as np
import pytest

from bench.firmware.loads import FIGURES
from firmware_sim.toolchain.emulation.boards import BOARDS
from firmware_sim.toolchain.tools import COMPILER, EMULATOR
from stream.cli.app import main
from stream.io.synthetic import synthetic_ecg
from tests.needs import need_tool
from tests.port.twins import model_of


def same_as_classify(folder, record, board, *options):
    """Assert that both commands write the same files; return the table of beats."""
    assert main(["classify", str(record), "--out", str(folder / "python"), *options]) == 0
    run = ["firmware", "run", str(record), "--board", board, "--out", str(folder / "c"), "--json"]
    assert main([*run, *options]) == 0
    expected = {file.name: file.read_bytes() for file in (folder / "python").iterdir()}
    assert {file.name: file.read_bytes() for file in (folder / "c").iterdir()} == expected
    return next((folder / "c").glob("*.csv")).read_text().splitlines()


def synthetic_file(folder, fs=360, leads=2):
    signal = synthetic_ecg(100, fs)[0][:, :leads]
    signal[round(30 * fs) : round(32 * fs)] = np.nan
    signal[round(60 * fs) : round(66 * fs)] = signal[round(60 * fs)]
    np.save(folder / "an ecg.npy", signal)
    return folder / "an ecg.npy"


def refusal(capsys, *arguments):
    assert main(["firmware", *map(str, arguments)]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    (line,) = printed.err.splitlines()
    return line


@pytest.mark.parametrize("board", BOARDS)
def test_a_whole_record(data, tmp_path, capsys, board):
    need_tool(BOARDS[board].tools.compiler)
    need_tool(BOARDS[board].tools.emulator)
    assert len(same_as_classify(tmp_path, "mitdb/208", board)) > 2900
    report = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert report["board"] == board
    assert all(type(report[key]) is int and report[key] > 1000 for key in FIGURES)


@pytest.mark.parametrize(
    ("fs", "leads", "method"),
    [
        (128, 2, "rr-lda"),
        (257.5, 1, "template-lda"),
        (500, 1, "ar-centroid"),
        (2000, 2, "similarity"),
    ],
)
def test_other_rates_leads_and_methods(arm_tools, tmp_path, fs, leads, method):
    record = synthetic_file(tmp_path, fs, leads)
    assert len(same_as_classify(tmp_path, record, "m4", "--fs", str(fs), "--method", method)) > 90


def test_a_model_file(arm_tools, tmp_path):
    model_of("rr-lda", eager=True).save(tmp_path / "eager.json")
    options = ("--fs", "360", "--model", str(tmp_path / "eager.json"))
    assert len(same_as_classify(tmp_path, synthetic_file(tmp_path), "m0", *options)) > 90


def test_the_plain_report(arm_tools, tmp_path, capsys):
    record = synthetic_file(tmp_path)
    assert main(["firmware", "run", str(record), "--fs", "360", "--out", str(tmp_path / "c")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == ["RAM", "flash", "instructions", "worst"]


@pytest.mark.parametrize("missing", [COMPILER, EMULATOR])
def test_a_missing_tool_gives_the_install_command(tmp_path, capsys, monkeypatch, missing):
    monkeypatch.setattr(shutil, "which", lambda name: None if name == missing else name)
    line = refusal(capsys, "run", synthetic_file(tmp_path), "--fs", 360, "--out", tmp_path / "c")
    assert f"cannot find {missing};" in line
    assert "apt-get install gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm" in line
    assert not (tmp_path / "c").exists()


def test_the_risc_v_board_asks_for_its_own_tools(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    line = refusal(capsys, "run", synthetic_file(tmp_path), "--board", "rv32", "--out", tmp_path)
    assert "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc" in line


def test_a_compiler_without_its_library_gives_the_install_command(tmp_path, capsys, monkeypatch):
    for name in (COMPILER, EMULATOR):
        (tmp_path / name).write_text("#!/bin/sh\necho libc.a\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    line = refusal(capsys, "run", synthetic_file(tmp_path), "--fs", 360, "--out", tmp_path / "c")
    assert "no C library" in line
    assert "libnewlib-arm-none-eabi" in line


def test_a_record_without_a_rate_takes_one_line(arm_tools, tmp_path, capsys):
    assert "--fs" in refusal(capsys, "run", synthetic_file(tmp_path), "--out", tmp_path / "c")
    assert not (tmp_path / "c").exists()


def test_bad_input_takes_one_line(tmp_path, capsys):
    record = synthetic_file(tmp_path)
    assert "m0, m4, rv32" in refusal(capsys, "run", record, "--board", "m7", "--out", tmp_path)
    assert "is a file" in refusal(capsys, "export", record)
    assert "zephyr" in refusal(capsys, "export", tmp_path / "c", "--for", "mbed")
    assert "unknown method" in refusal(capsys, "export", tmp_path / "c", "--method", "svm")
    assert not (tmp_path / "c").exists()
