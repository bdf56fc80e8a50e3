"""Finding beats where it is hard: resting leads, noisy strips, faults, VT and handheld strips.

Each record is met by a model that was trained without its patient.
"""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream import BeatStream, open_recording
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.state import PARTS
from stream.io.datasets import resolve_set
from stream.io.sources import locate
from stream.models import Model
from stream.scoring.ec57 import pair_beats
from stream.training.examples import Example, load_example, read_frames
from stream.training.parts.detector_sources import resting_leads, tachycardias
from stream.training.variations.recording import qrs_sizes, with_signal

Chooser = Callable[[str], Model]
Case = tuple[str, Example]
"""A record's name, and a signal made from it."""
STRIP = 10 * RATE
NOISE_SHARES = {"em": 0.15, "ma": 0.15}
"""The noise's RMS, over the QRS's height from peak to peak."""
HELD_OUT_NOISE = slice(5 * 60 * RATE, 7 * 60 * RATE)
SWEPT = slice(300 * RATE, 400 * RATE)
ONSET, RECOVERY = 40 * RATE, 10 * RATE


def tally(cases: Iterable[Case], model_for: Chooser) -> dict[str, int]:
    """Counts within the labelled part of each case. A muted one has under half its beats found."""
    counts = dict.fromkeys(("cases", "beats", "missed", "false", "muted", "pauses"), 0)
    for spec, example in cases:
        stream = BeatStream(RATE, model=model_for(spec))
        events = stream.push(example.frames / COUNTS_PER_MV) + stream.flush()
        marks = np.array([beat.sample for beat in events if beat.final], np.int64)
        pairs = pair_beats(example.beats, marks, ms(150))
        beats = int(example.is_labelled(example.beats).sum())
        missed = int(example.is_labelled(np.delete(example.beats, pairs[:, 0])).sum())
        pauses = [notice.sample + RATE for notice in stream.notices() if notice.kind == "pause"]
        counts["cases"] += 1
        counts["beats"] += beats
        counts["missed"] += missed
        counts["false"] += int(example.is_labelled(np.delete(marks, pairs[:, 1])).sum())
        counts["muted"] += 2 * missed > beats
        counts["pauses"] += len(pauses)
    return counts


def noisy_strips(examples: dict[str, Example], kind: str) -> Iterator[Case]:
    """The first lead, with minutes of a noise record that are never trained on."""
    noise, rng = read_frames(f"nstdb/{kind}")[HELD_OUT_NOISE, 0], np.random.default_rng(0)
    noise = (noise - noise.mean()) / noise.std()
    edges = np.array([[-RATE, ms(150)], [STRIP - ms(150), 2 * STRIP]])
    for spec, example in examples.items():
        for start in rng.integers(len(example.frames) - STRIP, size=10):
            strip = example.piece(start, start + STRIP)
            if strip.is_labelled(np.arange(STRIP)).all():
                added = noise[rng.integers(len(noise) - STRIP) :][:STRIP] * NOISE_SHARES[kind]
                signal = strip.frames[:, :1] + added[:, None] * qrs_sizes(strip)[0]
                yield spec, replace(with_signal(strip, signal), unlabelled=edges)


def faulty(example: Example) -> dict[str, Array]:
    signal = example.frames - np.median(example.frames, axis=0)
    time = np.arange(len(signal))[:, None]
    beats = np.bincount(example.beats, minlength=len(signal))
    t_wave = np.exp(-0.5 * ((np.arange(ms(500)) - ms(280)) / ms(45)) ** 2)
    t_waves = np.convolve(beats, t_wave)[: len(signal), None]
    junk = np.random.default_rng(0).normal(0, COUNTS_PER_MV, len(signal))
    return {
        "none": signal,
        "a tenth of the amplitude": signal / 10,
        "the same, one lead": signal[:, :1] / 10,
        "T waves as tall as the R": signal + t_waves * np.median(signal[example.beats], axis=0),
        "tall T waves, one lead": (signal + t_waves * np.median(signal[example.beats], axis=0))[
            :, :1
        ],
        "first lead junk": np.column_stack([junk, signal[:, 1]]),
        "second lead junk, first at a fifth": np.column_stack([signal[:, 0] / 5, junk]),
        "gain falls to a tenth*": signal / np.where(time < ONSET, 1, 10),
        "a 20 mV spike*": signal + 20 * COUNTS_PER_MV * (abs(time - ONSET) < 4),
    }


def fault_sweep(examples: dict[str, Example]) -> dict[str, list[Case]]:
    """Starred faults come in mid-stream, and are allowed RECOVERY."""
    cases: dict[str, list[Case]] = {}
    for spec in resolve_set("ds1"):
        piece = examples[spec].piece(SWEPT.start, SWEPT.stop)
        for name, signal in faulty(piece).items():
            spans = [(-RATE, ms(150)), (len(signal) - ms(150), 2 * len(signal))]
            spans[1:1] = [(ONSET, ONSET + RECOVERY)] * name.endswith("*")
            case = replace(with_signal(piece, signal), unlabelled=np.array(spans))
            cases.setdefault(name, []).append((spec, case))
    return cases


def normal_strips(model_for: Chooser) -> dict[str, int]:
    specs = resolve_set("challenge-2017")
    with (locate(specs[0]).parent / "REFERENCE-v3.csv").open() as file:
        verdicts = {name.split("/")[-1]: verdict for name, verdict in csv.reader(file)}
    counts = dict.fromkeys(("strips", "pause", "unusable"), 0)
    for spec in specs:
        if verdicts.get(locate(spec).stem) == "N":
            with open_recording(spec) as recording:
                stream = BeatStream(recording.fs, model=model_for(spec))
                stream.push(recording.read())
            stream.flush()
            counts["strips"] += 1
            for kind in {notice.kind for notice in stream.notices()} & counts.keys():
                counts[kind] += 1
    return counts


def steady_vt() -> Iterator[Case]:
    return ((spec, run) for spec in resolve_set("vfdb") for run in tachycardias(spec))


def without_vf_stage(spec: str) -> Model:
    return unseen_by(spec).with_parts(ventricular=np.zeros((), PARTS["ventricular"]))


def hard_cases(examples: dict[str, Example]) -> dict[str, Iterable[Case]]:
    ludb = resolve_set("ludb")
    return {
        "ludb, each lead alone": ((spec, lead) for spec in ludb for lead in resting_leads(spec)),
        "strips in electrode motion": noisy_strips(examples, "em"),
        "strips in muscle noise": noisy_strips(examples, "ma"),
        "vfdb, regular VT": steady_vt(),
    }


def as_table(heading: str, results: dict[str, dict[str, int]]) -> str:
    rows = []
    for name, each in results.items():
        found = each["beats"] - each["missed"]
        shares = (
            f"{100 * found / max(of, 1):.2f}" for of in (each["beats"], found + each["false"])
        )
        sizes = (f"{each[key]:,}" for key in ("cases", "beats"))
        rows.append([name.replace("*", r"\*"), *sizes, *shares, each["muted"], each["pauses"]])
    return table((heading, "cases", "beats", "Se, %", "+P, %", "muted", "pauses"), rows)


def main() -> None:
    examples = {spec: load_example(spec) for spec in resolve_set("ds1") + resolve_set("svdb")}
    hard = {name: tally(cases, unseen_by) for name, cases in hard_cases(examples).items()}
    hard["the same, without the VF stage"] = tally(steady_vt(), without_vf_stage)
    faults = {name: tally(cases, unseen_by) for name, cases in fault_sweep(examples).items()}
    normal = normal_strips(unseen_by)
    save("detection", {"hard": hard, "faults": faults, "normal_strips": normal})
    fill("detection", "detection-hard", as_table("signal", hard))
    fill("detection", "detection-faults", as_table("fault", faults))
    shares = [
        f"{normal[k]} ({100 * normal[k] / normal['strips']:.2f}%)" for k in ("pause", "unusable")
    ]
    header = ("normal strips", "with a pause", "with an unusable stretch")
    fill("detection", "detection-handheld", table(header, [[f"{normal['strips']:,}", *shares]]))


if __name__ == "__main__":
    main()
