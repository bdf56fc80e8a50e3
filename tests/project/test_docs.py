"""The documented examples run, and the links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from stream.cli.app import app, main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = (line for block in blocks(page, r"(?:sh)?") for line in block.splitlines())
    found = (re.search(r"(?:^|\| )beatstream (.*)", line) for line in lines)
    return [shlex.split(match[1], comments=True) for match in found if match]


EXAMPLES = [(page, code) for page in PAGES for code in blocks(page, "python")]


@pytest.mark.parametrize("code", [e[1] for e in EXAMPLES], ids=[e[0].stem for e in EXAMPLES])
def test_a_python_example_runs(code, tmp_path, request):
    if "mitdb" in code or "study" in code:
        (tmp_path / "study").mkdir()
        for file in request.getfixturevalue("data").glob("mitdb/119.*"):
            shutil.copy(file, tmp_path / "study")
    (tmp_path / "example.py").write_text(code)
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert "print" not in code or b"V" in done.stdout


@pytest.mark.parametrize("arguments", [c for page in PAGES for c in commands(page)], ids=" ".join)
def test_a_documented_command_line_parses(arguments):
    command = typer.main.get_command(app)
    while hasattr(command, "commands"):
        command, arguments = command.commands[arguments[0]], arguments[1:]
    assert command.make_context("beatstream", arguments).args == []


def test_the_commands_page_runs_in_order(data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert [main(arguments) for arguments in commands(ROOT / "docs" / "commands.md")] == [0, 0, 0]
    assert '"gross"' in capsys.readouterr().out


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(page.name for page in (ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_resolve_and_tables_are_filled(page):
    text = page.read_text("utf-8")
    assert not re.findall(r"<!-- (\S+) -->\s*<!-- /", text)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
