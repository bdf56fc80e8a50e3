"""The port, with all that is generated for it, as a folder that compiles."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from firmware_sim.toolchain.export.headers import generated_headers
from firmware_sim.toolchain.export.layouts import check_ecosystem, laid_out
from firmware_sim.toolchain.export.sources import library_files, program_files
from stream.errors import InputError
from stream.io.results.atomic import atomic_path
from stream.models import Model

_MANIFEST = "generated/manifest.json"
_MANIFEST_VERSION = 1


def library(model: Model) -> dict[str, str]:
    """The text, by path, of the library's sources and headers."""
    files = library_files(model.method)
    return files | generated_headers(model, files, "".join((files | program_files()).values()))


def _port_files(model: Model, with_programs: bool) -> dict[str, str]:
    from firmware_sim.toolchain.export.self_test.golden import self_test_headers, signal_header

    files, programs = library(model), program_files()
    if with_programs:
        sources = "".join(f"  {name}\n" for name in files if name.endswith(".c"))
        programs["generated/sources.cmake"] = f"set(BEATSTREAM_SOURCES\n{sources})\n"
        programs["generated/synthetic_ecg.h"] = signal_header()
    else:
        programs = {name: text for name, text in programs.items() if name.startswith("selftest/")}
        del programs["selftest/main.c"]
    return files | programs | self_test_headers(model)


def export(model: Model, folder: Path, ecosystem: str | None = None) -> list[str]:
    """Write the library, example and self-test; return their paths within `folder`.

    `ecosystem` is "arduino", "zephyr" or "esp-idf" for its layout, or None for plain CMake. An
    earlier export there is replaced. A file that was changed since, or that is someone else's, is
    never overwritten or removed.
    """
    check_ecosystem(ecosystem)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder to export into")
    files = laid_out(_port_files(model, ecosystem is None), ecosystem, model.method)
    digests = {name: _digest(text.encode()) for name, text in files.items()}
    ours = _unchanged_since_export(folder)
    for name, digest in digests.items():
        path = folder / name
        in_the_way = path.exists() and (path.is_dir() or _digest(path.read_bytes()) != digest)
        if name not in ours and in_the_way:
            raise InputError(
                f"{path} is not as an export left it and would be overwritten; "
                "move it, or export into another folder"
            )
    for name in ours - set(files):
        _remove(folder, name)
    manifest = json.dumps({"version": _MANIFEST_VERSION, "sha256": digests}, indent=1) + "\n"
    write_files(folder, files | {_MANIFEST: manifest})
    return sorted(files)


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        with atomic_path(folder / name) as partial:
            partial.write_bytes(text.encode())


def _remove(folder: Path, name: str) -> None:
    """With the folders that this leaves empty."""
    (folder / name).unlink()
    for parent in Path(name).parents[:-1]:
        if not any((folder / parent).iterdir()):
            (folder / parent).rmdir()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _unchanged_since_export(folder: Path) -> set[str]:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        listed = dict(manifest["sha256"]) if manifest["version"] == _MANIFEST_VERSION else {}
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        return set()
    # Found by looking, so that a damaged manifest cannot point outside the folder.
    parts: tuple[str, ...] = (
        "*",
        "core/*",
        "methods/*",
        "example/*",
        "selftest/*",
        "generated/*",
        "zephyr/*",
    )
    parts += ("src/*", "src/beatstream/*", "examples/**/*", "samples/**/*")
    present = {path.relative_to(folder).as_posix() for part in parts for path in folder.glob(part)}
    return {
        name
        for name in present & set(listed)
        if (folder / name).is_file() and _digest((folder / name).read_bytes()) == listed[name]
    }
