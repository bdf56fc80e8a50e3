"""A synthetic recording with its true labels, a server in this process, and tabs on it."""

from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from bench.analysis.browser import Tab, chromium
from stream import analyse, open_recording
from stream.io.annotations import write_annotations
from stream.io.synthetic import synthetic_ecg
from stream.review.server import serving
from stream.review.session import open_session
from tests.io.files import write_wfdb
from tests.needs import need_tool

FS = 360
MISSED = 21
"""The beat that the labels leave out."""


@pytest.fixture(scope="package")
def record(tmp_path_factory):
    signal, samples, labels = synthetic_ecg(400, FS)
    header = write_wfdb(tmp_path_factory.mktemp("review") / "ecg", signal, names=("II", "V1"))
    marks = [
        mark for index, mark in enumerate(zip(samples, labels, strict=True)) if index != MISSED
    ]
    write_annotations(header.with_suffix(".atr"), marks)
    given = np.array([label for _, label in marks])
    counts = {label: int(np.sum(given == label)) for label in "NSVFQ"}
    return SimpleNamespace(
        header=header, signal=signal, samples=samples, labels=labels, counts=counts
    )


@pytest.fixture
def serve(record, tmp_path):
    """The true labels stand in for a classifier's, so that no test hangs on a model's luck."""
    with ExitStack() as stack:

        def start(header=record.header, annotator="atr", ready=True, folder=tmp_path / "out"):
            recording = stack.enter_context(open_recording(header))
            session = stack.enter_context(open_session(recording, folder))
            gate = stack.enter_context(serving(session))
            analysis = analyse(recording, annotator=annotator)
            if ready:
                session.begin(analysis)
            return SimpleNamespace(session=session, gate=gate, analysis=analysis, folder=folder)

        yield start


@pytest.fixture
def served(serve):
    return serve()


@pytest.fixture(scope="package")
def browser():
    need_tool("chromium")
    with chromium() as running:
        yield running


@pytest.fixture
def new_tab(browser):
    tabs = []

    def make(**options):
        tabs.append(Tab(browser, 1200, 760, **options))
        tabs[-1].page.set_default_timeout(180_000)
        return tabs[-1]

    yield make
    for each in tabs:
        each.page.context.close()
    assert [fault for each in tabs for fault in each.faults] == []


@pytest.fixture
def tab(served, new_tab):
    return new_tab().open(served.gate.address)
