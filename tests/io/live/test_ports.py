"""The names of Windows's serial ports, tried on any system."""

from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from stream import InputError
from stream.io.live import ports
from tests.needs import need_module


@pytest.fixture(autouse=True)
def on_windows(monkeypatch):
    monkeypatch.setattr(ports, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.parametrize("name", ["COM10", "com10:", r"\\.\COM10", r"\\?\COM10", "//./COM10"])
def test_every_spelling_opens_the_same_port(name, monkeypatch):
    def absent(port, *_, **__):
        raise OSError(f"no [{port}]")

    monkeypatch.setattr(need_module("serial"), "Serial", absent)
    assert ports.is_serial_port(PureWindowsPath(name))
    with pytest.raises(InputError, match=r"no \[COM10\]"):
        ports.open_serial(PureWindowsPath(name), 9600)


@pytest.mark.parametrize("name", ["COM10.csv", r"data\COM10", "COM", r"\\host\COM10"])
def test_a_file_is_not_a_port(name):
    assert not ports.is_serial_port(PureWindowsPath(name))
