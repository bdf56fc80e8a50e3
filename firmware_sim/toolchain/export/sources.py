"""Which of the port's files a method needs, and their Python twins."""

import importlib
import posixpath
import re
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from types import ModuleType

import stream
from stream.errors import InputError
from stream.methods import NAMES, module_name

PORT = Path(__file__).parents[2] / "port"
PORTED = tuple(name for name in NAMES if (PORT / "methods" / f"{module_name(name)}.c").exists())

_PACKAGE = Path(stream.__file__).parent
_INCLUDE = re.compile(r'(?<=^#include ")[^"]+', re.MULTILINE)
_DIRECTIVE = re.compile("^#", re.MULTILINE)
_RHYTHM_STEMS = {"intervals", *(path.stem for path in _PACKAGE.glob("core/rhythm/*.py"))}


def library_files(method: str) -> dict[str, str]:
    """The text, by path, of all that the entry points and the method reach through `#include`."""
    if method not in PORTED:
        raise InputError(f"{method} has no C port: choose one of {', '.join(PORTED)}")
    port = exported_sources()
    files: dict[str, str] = {}
    wanted = ["beatstream.c", f"methods/{module_name(method)}.c"]
    while wanted:
        name = wanted.pop()
        if name in files or name not in port:
            continue
        files[name] = port[name]
        folder = PurePosixPath(name).parent
        wanted += [posixpath.normpath(folder / path) for path in _INCLUDE.findall(files[name])]
        wanted.append(name.removesuffix(".h") + ".c")
    return {
        name: _only_with_rhythms(text) if PurePosixPath(name).stem in _RHYTHM_STEMS else text
        for name, text in sorted(files.items())
    }


def exported_sources() -> dict[str, str]:
    """The text of the library's files, for every method, by their paths in an export.

    The port's `core` has the folders of `stream.core`. An export's is flat, so that a build can
    name its sources as `beatstream.c core/*.c methods/*.c`.
    """
    paths = [*PORT.glob("*.[ch]"), *PORT.glob("core/**/*.[ch]"), *PORT.glob("methods/*.[ch]")]
    names = [path.relative_to(PORT).as_posix() for path in paths]
    if len(set(map(_flat, names))) < len(names):
        raise ValueError("two files of the port's core have one name")
    return {
        _flat(name): moved(name, (PORT / name).read_text(encoding="utf-8"), _flat) for name in names
    }


def _flat(name: str) -> str:
    return re.sub("^core/.*/", "core/", name)


def moved(name: str, text: str, place: Callable[[str], str]) -> str:
    """The file's text, with its includes as they must be once every file has gone to its place."""

    def include(found: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[0]))
        return posixpath.relpath(f"/{place(target)}", posixpath.dirname(f"/{place(name)}"))

    return _INCLUDE.sub(include, text)


def _only_with_rhythms(text: str) -> str:
    """So that a build without rhythms can still compile every file."""
    code = _DIRECTIVE.search(text)
    start = code.start() if code else 0
    return f'{text[:start]}#include "fixed.h"\n\n#if BS_RHYTHMS\n{text[start:]}#endif\n'


def program_files() -> dict[str, str]:
    """The example, the self-test and the build file."""
    paths = [PORT / "CMakeLists.txt", *PORT.glob("example/*.[ch]"), *PORT.glob("selftest/*.[ch]")]
    return {path.relative_to(PORT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def twin_modules(files: Iterable[str]) -> list[ModuleType]:
    """The modules of `stream` that the files are ports of, and those that only declare the state.

    An export's `core` is flat, so a twin is found by its name in whichever folder it lies.
    """
    stems = {"core/state", "core/queues", "core/decision"} | {
        name.rpartition(".")[0] for name in files if "/" in name
    }
    paths = [path for stem in stems for path in _PACKAGE.glob(stem.replace("/", "/**/") + ".py")]
    names = (".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts) for path in paths)
    return [importlib.import_module(name) for name in sorted(names)]
