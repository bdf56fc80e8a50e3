"""Describes what a program can rely on. It runs under the release as well as under today's code."""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json

import numpy as np
import typer

from stream.cli.app import app, main
from stream.io.annotations import write_annotations
from stream.io.synthetic import synthetic_ecg

DOCUMENTED = (
    "stream.io.sources.open_recording",
    "stream.io.synthetic.synthetic_ecg",
    "stream.models.shipped_model",
    "stream.training.teaching.teach",
)
"""What the release's manual imports beside `stream.__all__`."""
SCORED = ("ds1", "svdb/800")


def find(name):
    module, _, member = name.rpartition(".")
    return getattr(importlib.import_module(module), member)


def parameters(function):
    """[name, kind, default] of each; a required one has no default."""
    return [
        [each.name, each.kind.name, *([] if each.default is each.empty else [repr(each.default)])]
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    """The parameters of a function, or of each public member of a class (None if not callable)."""
    if not inspect.isclass(thing):
        return {"()": parameters(thing)}
    if issubclass(thing, BaseException):
        return dict.fromkeys(base.__name__ for base in thing.__mro__)
    members = {"()": parameters(thing)}
    if dataclasses.is_dataclass(thing):
        members |= dict.fromkeys(field.name for field in dataclasses.fields(thing))
    for name in dir(thing):
        if not hasattr(tuple, name) and (name[0] != "_" or name in ("__enter__", "__exit__")):
            member = getattr(thing, name)
            members[name] = parameters(member) if callable(member) else None
    return members


def commands(command=None, path="beatstream"):
    """Each command's flags and arguments, as [takes a value, is required, default]."""
    command = command or typer.main.get_command(app)
    found = {path: {}}
    for place, each in enumerate(command.params):
        names = each.opts + each.secondary_opts if each.opts[0][0] == "-" else [f"#{place}"]
        valued = not getattr(each, "is_flag", False)
        found[path] |= {name: [valued, each.required, repr(each.default)] for name in names}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{path} {name}")
    return found


def output_of(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([str(argument) for argument in arguments]) == 0
    return [json.loads(line) for line in printed.getvalue().splitlines()]


def fields(value, path=""):
    """Every path into a JSON value, with the type there. Null says nothing of a type."""
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean"}
    found = {path} if value is None else {path, f"{path}: {kinds.get(type(value), 'number')}"}
    if isinstance(value, dict):
        found = found.union(*(fields(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        found = found.union(*(fields(item, f"{path}[]") for item in value))
    return found


def write_eventful_ecg(folder):
    """A minute with ectopic beats, a pause and a gap, and a reference with beats in both."""
    signal, peaks, labels = synthetic_ecg(60)
    start, stop = peaks[30] + 150, peaks[36] - 100
    noise = np.random.default_rng(0).normal(0, 0.008, (stop - start, 2))
    signal[start:stop] = np.linspace(signal[start], signal[stop], stop - start) + noise
    signal[16000:18000] = np.nan
    np.save(folder / "ecg.npy", signal)
    write_annotations(folder / "ecg.atr", zip(peaks.tolist(), labels, strict=True), 360)
    return folder / "ecg.npy"


JSON_OUTPUTS = ("classify", "score", "evaluate", "firmware run", "replay", "replay --device")


def json_fields(name, folder):
    """The fields that one use of a command prints; replay's are by the type of their line."""
    record, out = [write_eventful_ecg(folder), "--fs", 360, "--json"], folder / "out"
    if name == "score":
        output_of("classify", *record, "--out", out)
    arguments = {
        "classify": ["classify", *record, "--out", out],
        "score": ["score", *record, "--test", out, "--start", 0],
        "evaluate": ["evaluate", *record, "--start", 0],
        "firmware run": ["firmware", "run", *record, "--out", out],
        "replay": ["replay", *record, "--speed", "max"],
        "replay --device": ["replay", *record, "--device", "holter", "--buffer", 4],
    }[name]
    return set().union(*(fields(line, line.get("type", "")) for line in output_of(*arguments)))


def scores(model):
    """Gross sensitivity and positive predictivity, in percent."""
    (result,) = output_of("evaluate", *SCORED, "--model", model, "--json")
    statistics = result["gross"]["statistics"]
    return {name: round(100 * hit / of, 2) for name, (hit, of) in statistics.items() if of}


def state_signal(fs, leads):
    """What the saved states were saved in: 40 s with a gap. Integer counts, at 1000 a mV."""
    counts = np.rint(1000 * synthetic_ecg(40, fs)[0][:, :leads]).astype(np.int32)
    counts += 400_000 if leads == 1 else 2000  # an electrode's offset that int16 cannot hold
    lost = np.zeros(counts.shape, bool)
    lost[round(24 * fs) : round(27 * fs)] = True
    return np.ma.MaskedArray(counts, lost)
