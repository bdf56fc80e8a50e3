"""Where an export's files go, and what goes with them, for each kind of build."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from firmware_sim.toolchain.export.sources import PORT, moved
from stream.errors import InputError

ECOSYSTEMS = ("arduino", "zephyr", "esp-idf")

_LAYOUTS = Path(__file__).parents[2] / "layouts"
_PUBLIC = ("beatstream.h", "generated/choices.h", "selftest/selftest.h")
_SPDX = "/* SPDX-License-Identifier: MIT */\n"


def check_ecosystem(name: str | None) -> None:
    if name is not None and name not in ECOSYSTEMS:
        raise InputError(f"--for: no layout {name!r}; choose one of {', '.join(ECOSYSTEMS)}")


def laid_out(files: Mapping[str, str], ecosystem: str | None, method: str) -> dict[str, str]:
    """The port's `files` where the ecosystem wants them, with its own files and the licence."""
    placed = _in_src(files) if ecosystem else dict(files)
    sources = "\n".join(f"    {name}" for name in sorted(placed) if name.endswith(".c"))
    version = _version(files["beatstream.h"])
    folder = _LAYOUTS / (ecosystem or "plain")
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        text = path.read_text(encoding="utf-8").replace("@SOURCES@", sources)
        text = text.replace("@VERSION@", version).replace("@METHOD@", method)
        placed[path.relative_to(folder).as_posix()] = text
    placed["LICENSE"] = (PORT / "LICENSE").read_text(encoding="utf-8")
    return {name: _licensed(name, text) for name, text in placed.items()}


def _version(header: str) -> str:
    (digits,) = re.findall(r"#define BS_VERSION 0x(\w{6})", header)
    return ".".join(map(str, bytes.fromhex(digits)))


def _licensed(name: str, text: str) -> str:
    return _SPDX + text if name.endswith((".c", ".h", ".ino")) and _SPDX not in text else text


def _in_src(files: Mapping[str, str]) -> dict[str, str]:
    """Every name starts with `beatstream`, so none hides a header or meets another object file."""
    places = {name: _place_in_src(name) for name in files}
    if len({PurePosixPath(place).name for place in places.values()}) < len(files):
        raise ValueError("two files of the port have one name")

    return {
        places[name]: moved(name, text, _place_in_src).replace(
            "generated/choices.h", "beatstream_choices.h"
        )
        for name, text in files.items()
    }


def _place_in_src(name: str) -> str:
    base = PurePosixPath(name).name
    base = base if base.startswith("beatstream") else f"beatstream_{base}"
    return f"src/{base}" if name in _PUBLIC else f"src/beatstream/{base}"
