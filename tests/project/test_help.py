"""Every command's help speaks of files and flags, not of Python's types."""

import re

import pytest

from stream.cli.app import main
from tests.release.surface import commands

USAGES = {
    "beatstream classify": "RECORD...",
    "beatstream replay": "[RECORD]",
    "beatstream firmware export": "DIR",
}


@pytest.mark.parametrize("command", commands())
def test_the_help_shows_no_types(command, capsys):
    assert main([*command.split()[1:], "--help"]) == 0
    shown = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)
    assert not re.findall(r"<[\w\[\]]+>|[{}]|\[\[|\.{4}", shown)
    assert f"Usage: {command} [OPTIONS] {USAGES.get(command, '')}" in shown
    assert "--model" not in shown or command == "beatstream" or re.search(r"--model +FILE", shown)
