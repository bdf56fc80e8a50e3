"""`beatstream replay` as a process: on pipes, on a serial port, and in a terminal."""

import json
import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.io.files import counts, csv_text, ecg
from tests.needs import need_module, need_tool

REPLAY = [sys.executable, "-c", "import sys, stream.cli.app as a; sys.exit(a.main())", "replay"]
PATIENCE_S = 120  # never reached unless something hangs; the first run may compile


@contextmanager
def replaying(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*REPLAY, "--json", *arguments], bufsize=0, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def next_of(process, kind):
    while True:
        assert select.select([process.stdout], [], [], PATIENCE_S)[0]
        if (entry := json.loads(process.stdout.readline()))["type"] == kind:
            return entry


def test_a_pipe_gives_beats_while_open_and_counts_torn_lines_and_stalls():
    lines = csv_text(ecg(16)).encode().splitlines(keepends=True)
    lines[4000] = b"0.1#\x000.\n"
    with replaying("-", "--fs", "360") as process:
        process.stdin.write(b"".join(lines[:3000]))
        assert next_of(process, "beat")["sample"] < 3000
        time.sleep(2)
        process.stdin.write(b"".join(lines[3000:]))
        process.stdin.close()
        summary = next_of(process, "summary")
        assert process.wait() == 0
    assert (summary["frames"], summary["torn_lines"], summary["stalls"]) == (16 * 360, 1, 1)


def test_ctrl_c_on_a_silent_serial_port_gives_the_summary():
    need_module("serial")
    device, port = os.openpty()
    with replaying(os.ttyname(port), "--fs", "360", "--raw", "2") as process:
        next_of(process, "start")
        os.write(device, counts(ecg(8)).tobytes())
        next_of(process, "beat")
        process.send_signal(signal.SIGINT)
        summary = next_of(process, "summary")
        assert process.wait() == 130
    os.close(device)
    os.close(port)
    assert summary["interrupted"]
    assert summary["beats"]["N"] > 0


def test_an_empty_pipe_is_bad_input():
    with replaying("-", "--fs", "360", "--raw", "1") as process:
        process.stdin.close()
        assert process.wait(PATIENCE_S) == 2


def test_a_closed_output_is_one_line():
    with replaying("--speed", "20") as process:
        next_of(process, "beat")
        process.stdout.close()
        assert process.wait(PATIENCE_S) == 141
        assert process.stderr.read().decode().splitlines()[1:] == [
            "error: the output was closed before the end; stopped"
        ]


def test_the_monitor_at_80_by_24_without_colour_restores_the_terminal(tmp_path):
    program = need_tool("tmux")

    def tmux(*arguments):
        command = [program, "-u", "-f", os.devnull, "-S", "socket", *arguments]
        return subprocess.check_output(command, text=True, cwd=tmp_path)

    def screen_with(text):
        deadline = time.monotonic() + PATIENCE_S
        while text not in (screen := tmux("capture-pane", "-p", "-e")):
            assert time.monotonic() < deadline, screen
            time.sleep(0.1)
        return screen

    shell = ["sh", "-c", 'trap : INT; NO_COLOR=1 PYTHONUTF8=1 "$@"; echo "status $?"; read x', "sh"]
    tmux(
        "new-session",
        "-d",
        "-x",
        "80",
        "-y",
        "24",
        *shell,
        *REPLAY,
        "--speed",
        "8",
        "--duration",
        "900",
    )
    try:
        screen = screen_with("ms, final")
        assert "SYNTHETIC" in screen.splitlines()[0]
        assert any("\u2800" < character <= "\u28ff" for character in screen)
        assert not any(f"{colour}m" in screen for colour in range(30, 38))
        assert tmux("display", "-p", "#{alternate_on} #{cursor_flag}") == "1 0\n"
        tmux("send-keys", "C-c")
        assert "interrupted" in screen_with("status 130")
        assert tmux("display", "-p", "#{alternate_on} #{cursor_flag}") == "0 1\n"
    finally:
        tmux("kill-server")
