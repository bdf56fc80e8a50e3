"""The wfdb package, which uses a keyword that pandas has deprecated."""

import warnings

import pytest

with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    import wfdb

__all__ = ["uses_wfdb", "wfdb"]

uses_wfdb = pytest.mark.filterwarnings("ignore:The inplace keyword:DeprecationWarning")
