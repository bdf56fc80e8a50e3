"""What hindsight and a simulated reviewer add to the stream, by models that have not seen the
patient. `--tuning` leaves out DS2 and the held-out resting ECGs, and writes nothing."""

import argparse
import functools
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.accuracy.labelled import COLUMNS, figures, percent
from bench.analysis.fit_atria import network_unseen_by
from bench.analysis.resting import Resting, resting_ecgs
from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream import Analysis, BeatStream, Recording, analyse, open_recording
from stream.episodes import EndedEpisode, ended
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.io.datasets import resolve_set
from stream.io.warning import collecting_warnings
from stream.models import Model
from stream.scoring.ec57 import WINDOW_S, Score, compare, pair_beats
from stream.scoring.spans import Spans, af_spans, covered, duration, merge

Result = tuple[list[tuple[int, str]], list[EndedEpisode]]
STAGES = ("stream", "hindsight", "reviewed")


def _plain(diagnoses: set[str]) -> bool:
    return diagnoses == {"sinus"}


def _ectopic(diagnoses: set[str]) -> bool:
    return bool(diagnoses & {"pac", "pvc"}) and not diagnoses & {"af", "flutter"}


QUESTIONS: dict[str, tuple[Callable[[set[str]], bool], str]] = {
    "plain sinus, with a V": (_plain, "V"),
    "plain sinus, with an S": (_plain, "S"),
    "plain sinus, with a Q": (_plain, "Q"),
    "plain sinus, with AF": (_plain, "afib"),
    "`pvc`, with a V": (lambda diagnoses: "pvc" in diagnoses, "V"),
    "`pac`, with an S": (lambda diagnoses: "pac" in diagnoses, "S"),
    "`af`, with AF": (lambda diagnoses: "af" in diagnoses, "afib"),
    "`pac` or `pvc` and no `af` or `flutter`, with AF": (_ectopic, "afib"),
}


def streamed(recording: Recording, model: Model) -> Result:
    stream = BeatStream(recording.fs, model=model)
    events = np.concatenate([stream.push_array(recording.read()), stream.flush_array()])
    return events[events["final"]][["sample", "label"]].tolist(), ended(stream.episodes())


def analysed(spec: str, recording: Recording) -> Analysis:
    with network_unseen_by(spec):
        return analyse(recording, model=unseen_by(spec))


def result_of(analysis: Analysis) -> Result:
    beats = zip(analysis.sample.tolist(), analysis.label.tolist(), strict=True)
    return list(beats), analysis.episodes


def review(analysis: Analysis, reference: Annotations) -> int:
    """Give each group the reference's commonest class, or reject it; count those that change."""
    real = reference.beats()
    truth = np.full(len(analysis.sample), "")
    for index, found in pair_beats(real.sample, analysis.sample, WINDOW_S * analysis.fs).tolist():
        truth[found] = AAMI_CLASS[real.symbol[index]]
    for group in analysis.groups:
        ((label, _),) = Counter(truth[group.indices].tolist()).most_common(1)
        if not label:
            analysis.remove(group.samples)
        elif label != group.label:
            analysis.relabel(group.samples, label)
    return len(analysis.edits)


def edge_errors(real: Spans, found: Spans, length: int) -> NDArray[np.int64]:
    """From each onset and end that was found within the record to the nearest true one."""
    if not len(real):
        return np.empty(0, np.int64)
    errors = abs(found[:, None] - real).min(axis=1)
    return errors[(found > 0.002 * length) & (found < 0.998 * length)]


def holter(name: str) -> dict[str, Any]:
    scores, groups, changed = dict.fromkeys(STAGES, Score()), [], []
    af = {stage: np.zeros(3, int) for stage in STAGES[:2]}
    misses: dict[str, list[float]] = {stage: [] for stage in af}
    for spec in resolve_set(name):
        recording = open_recording(spec)
        reference, analysis = recording.reference(), analysed(spec, recording)
        assert reference is not None
        results = [streamed(recording, unseen_by(spec)), result_of(analysis)]
        groups.append(len(analysis.groups))
        changed.append(review(analysis, reference))
        real = af_spans(reference, analysis.length)
        for stage, (beats, episodes) in zip(STAGES, [*results, result_of(analysis)], strict=True):
            scores[stage] += compare(reference, Annotations.of(beats), analysis.fs, analysis.length)
            if stage in af:
                found = merge(each[1:3] for each in episodes if each.kind == "afib")
                af[stage] += covered(found, real).sum(), duration(real), duration(found)
                misses[stage] += (edge_errors(real, found, analysis.length) / analysis.fs).tolist()
    return {
        "beats": {stage: figures(score) for stage, score in scores.items()},
        "af": {
            stage: [*times.tolist(), round(float(np.median(misses[stage] or 0)), 2)]
            for stage, times in af.items()
        },
        "groups": [round(float(np.mean(groups)), 1), max(groups)],
        "changed": [round(float(np.mean(changed)), 1), max(changed)],
    }


@functools.cache
def signs_in(spec: str) -> list[set[str]]:
    """A resting ECG's labels and kinds of episode, as streamed and with hindsight."""
    recording = Resting(spec, set()).open()
    return [
        {label for _, label in beats} | {episode.kind for episode in episodes}
        for beats, episodes in (
            streamed(recording, unseen_by(spec)),
            result_of(analysed(spec, recording)),
        )
    ]


def resting(ecgs: list[Resting]) -> dict[str, list[float]]:
    """For each question: the records, and the percentages as streamed and with hindsight."""
    answers = {}
    for question, (applies, sign) in QUESTIONS.items():
        asked = [signs_in(ecg.spec) for ecg in ecgs if applies(ecg.diagnoses)]
        shares = 100 * np.mean([[sign in each for each in both] for both in asked], axis=0)
        answers[question] = [len(asked), *shares.round(2).tolist()]
    return answers


def tables(sets: dict[str, Any], parts: dict[str, Any]) -> dict[str, str]:
    beats = [[name, s, *sets[name]["beats"][s]] for name in sets for s in STAGES[:2]]
    reviewed = [
        [name, *one["groups"], *one["changed"], *one["beats"]["reviewed"][2:]]
        for name, one in sets.items()
    ]
    af = [
        [name, stage, percent(100 * both / real), percent(100 * both / found), error_s]
        for name, one in sets.items()
        for stage, (both, real, found, error_s) in one["af"].items()
        if real
    ]
    headings = [f"{part}: {cell}" for part in parts for cell in ("records", *STAGES[:2])]
    strips = [[q, *(cell for part in parts.values() for cell in part[q])] for q in QUESTIONS]
    counts = ["groups, mean", "most", "changed, mean", "most"]
    return {
        "hindsight-beats": table(["data", "labels", *COLUMNS], beats),
        "hindsight-af": table(["data", "AF by time", "Se", "+P", "median error of an edge, s"], af),
        "hindsight-strips": table(["% of records", *headings], strips),
        "reviewer": table(["data", *counts, *COLUMNS[2:]], reviewed),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    tuning = parser.parse_args(arguments).tuning
    ecgs = list(resting_ecgs())
    with collecting_warnings():
        sets = {name: holter(name) for name in ("svdb", "DS1", "nstdb", "DS2")[: 4 - tuning]}
        parts = {"tuned on": [ecg for ecg in ecgs if not ecg.held_out]}
        if not tuning:
            parts = {"all": ecgs, "held out": [ecg for ecg in ecgs if ecg.held_out]}
        strips = {name: resting(part) for name, part in parts.items()}
    if tuning:
        print(*tables(sets, strips).values(), sep="\n\n")
        return
    save("hindsight", {"sets": sets, "resting": strips})
    for name, markdown in tables(sets, strips).items():
        fill("analysis", name, markdown)


if __name__ == "__main__":
    main()
