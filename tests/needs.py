"""A test that lacks recordings or a tool skips for a user, and fails in CI."""

import importlib
import os
import shutil

import pytest


def skip_or_fail(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def need_tool(name):
    path = shutil.which(name)
    if path is None:
        skip_or_fail(f"needs {name} on PATH")
    return path


def need_module(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        skip_or_fail(f"needs the module {name}, of the `test` extra")
