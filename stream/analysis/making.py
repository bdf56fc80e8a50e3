"""From a recording to its `Analysis`."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from stream.analysis.analysis import Analysis
from stream.analysis.annotated import find_labels, from_annotations
from stream.analysis.findings import Findings, Progress
from stream.analysis.grouping import group_beats
from stream.analysis.hindsight.opening import reopen
from stream.analysis.hindsight.second_look import SecondLook
from stream.analysis.identity import Fingerprint
from stream.analysis.shapes.looks import Looks, looks_of
from stream.analysis.shapes.sections import sections
from stream.analysis.streaming import run_stream
from stream.beatstream import BeatStream
from stream.errors import InputError
from stream.io.annotations import find_annotations
from stream.io.plausibility import check_findings, check_heart_rate
from stream.io.recording import Recording
from stream.io.source import Frames
from stream.io.sources import open_recording
from stream.models import Model, choose_model
from stream.scoring.spans import duration

__all__ = ["analyse"]

_READING_SHARE, _COMPARING_SHARE = 0.35, 0.55
_INTERVALS_CHECKED = 1000


def analyse(
    recording: Recording | str | os.PathLike[str],
    *,
    hindsight: bool = True,
    edits: str | os.PathLike[str] | None = None,
    annotator: str | None = None,
    progress: Progress | None = None,
    method: str | None = None,
    model: Model | str | os.PathLike[str] | None = None,
    reject_cost: float | None = None,
    **reading: Any,
) -> Analysis:
    """Label a whole recording, group its beats, and find its episodes.

    Args:
        recording: A name such as `mitdb/208`, a path, or an open `Recording` of a file.
        hindsight: Take a second look, with all of the recording known. Without it, the beats and
            episodes are the stream's.
        edits: An edits file of this recording, to apply.
        annotator: Start from the labels in `NAME.annotator`, as they are, and run no classifier.
        progress: Called with the stage in words, and the share of the work that is done.
        method, model, reject_cost: As for `BeatStream`.
        reading: The options of `open_recording`: `fs`, `leads`, `units`, `gain` and `raw`.
    """
    tell = progress or (lambda stage, share: None)
    if edits is not None and not Path(edits).is_file():
        raise InputError(f"{edits}: no such edits file; check the path")
    if annotator and (method, model, reject_cost) != (None, None, None):
        raise InputError("--annotator takes the place of a classifier: give one or the other")
    recording = _opened(recording, reading)
    fingerprint = Fingerprint(len(recording.lead_names))
    blocks = fingerprint.watching(_blocks(recording, tell))
    second_look = None
    if annotator:
        found = from_annotations(find_labels(recording, annotator), blocks, recording.fs)
        file = recording.path and find_annotations(recording.path, annotator, recording.name)
        source = f"the labels of {file.name if file else annotator}"
    else:
        chosen = choose_model(method, model)
        BeatStream(recording.fs, model=chosen, reject_cost=reject_cost)  # checks them, and warns
        found = run_stream(blocks, recording.fs, len(recording.lead_names), chosen)
        if hindsight:
            found = reopen(recording, found, chosen)
            second_look = SecondLook(recording, found, chosen)
        file = None if model is None or isinstance(model, Model) else Path(model)
        source = chosen.method + (f", model {file.name}" if file else "")
        source += "" if reject_cost is None else f", reject cost {reject_cost:g}"
    _check(recording, found)
    found, looks = survey(recording, found, tell, second_look)
    if reject_cost is not None:
        _withhold(found, reject_cost)
    analysis = Analysis(
        recording,
        found,
        group_beats(found.beats, looks),
        fingerprint=fingerprint.leads(),
        source=source,
        hindsight=hindsight and not annotator,
        annotator=annotator,
        inputs=[file] if file else [],
    )
    if edits is not None:
        analysis.load_edits(edits)
    tell("Done", 1.0)
    return analysis


def survey(
    recording: Recording, found: Findings, tell: Progress, second_look: SecondLook | None = None
) -> tuple[Findings, Looks]:
    """Compare each beat with the sinus beat, in one more pass over the signal.

    Return the findings, and a point for each beat that says how it looks.
    """
    beats, looks = found.beats, np.empty((0, 1), np.float16)
    for section in sections(recording, beats):
        done = section.rows.start / len(beats)
        tell("Comparing beats", _READING_SHARE + _COMPARING_SHARE * done)
        own, points = section.own, looks_of(section)
        if not len(looks):
            looks = np.empty((len(beats), points.shape[1]), points.dtype)
        looks[section.rows][own] = points
        beats["shift"][section.rows][own] = np.rint(section.shapes.shift[own] * found.fs)
        if second_look:
            second_look.see(section)
    tell("Grouping beats", _READING_SHARE + _COMPARING_SHARE)
    return (second_look.conclude(looks) if second_look else found), looks


def _opened(recording: Recording | str | os.PathLike[str], reading: dict[str, Any]) -> Recording:
    with ExitStack() as on_failure:
        if not isinstance(recording, Recording):
            recording = on_failure.enter_context(open_recording(recording, **reading))
        elif given := [name for name, value in reading.items() if value is not None]:
            raise InputError(f"the recording is already open: give {given[0]}= to open_recording")
        if recording.live:
            raise InputError("an analysis reads its input twice; save the signal to a file first")
        on_failure.pop_all()
    return recording


def _blocks(recording: Recording, tell: Progress) -> Iterator[Frames]:
    done = 0
    for block in recording.blocks():
        tell("Finding beats", _READING_SHARE * done / recording.length if recording.length else 0)
        done += len(block)
        yield block
    if not done:
        raise InputError(f"{recording.name} holds no samples; record or export it again")


def _withhold(found: Findings, reject_cost: float) -> None:
    """Episodes go on following the labels that were withheld, as the stream's do."""
    withheld = found.beats["confidence"] < 1 - reject_cost
    found.beats["label"][withheld] = found.beats["symbol"][withheld] = "Q"


def _check(recording: Recording, found: Findings) -> None:
    if recording.fs_given:
        check_heart_rate(recording.name, found.fs, found.beats["rr"][:_INTERVALS_CHECKED].tolist())
    check_findings(
        recording.name,
        found.length / found.fs,
        len(found.beats),
        unusable_s=duration(found.unusable) / found.fs,
        fibrillation_s=duration(found.vf) / found.fs,
        fs_given=recording.fs_given,
    )
