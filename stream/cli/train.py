"""`beatstream train`."""

import importlib
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from stream.cli.common import options
from stream.cli.common.messages import say
from stream.errors import InputError


def command(
    sets: Annotated[
        list[str],
        typer.Argument(
            metavar="SET...",
            help="Files, folders, names such as mitdb/208, ds1 or challenge-2017, or shipped: "
            "the shipped model's records, which are downloaded if need be.",
        ),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The model file to write.")],
    method: options.Method = None,
    reference: options.Reference = "atr",
    option: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="KEY=VALUE", help="A setting of the method; repeatable."),
    ] = None,
) -> None:
    """Fit a method to labelled records, and write it as a quantised model."""
    from stream.io.annotations import find_annotations, preferring_annotations
    from stream.io.datasets import local_set
    from stream.io.manifest import SHIPPED, load_manifest
    from stream.io.manifest.digests import differences
    from stream.io.results.atomic import is_stream, refuse_overwrite
    from stream.io.sources import locate, open_recording
    from stream.methods import DEFAULT, module_name
    from stream.training.corpus import Corpus

    trainer = importlib.import_module(f"stream.training.{module_name(method or DEFAULT)}")
    settings = {}
    for text in option or []:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--option {text} has no value: write KEY=VALUE")
        settings[key] = value
    if out.is_dir():
        raise InputError(f"{out} is a folder: give --out a file name")
    rebuilding = SHIPPED in sets and not local_set(SHIPPED)
    if rebuilding and method not in (None, DEFAULT):
        raise InputError(f"{SHIPPED} names the records of {DEFAULT}: for {method}, give ds1")
    corpus = Corpus.of_sets(sets, say)
    differing = differences(load_manifest(), say) if rebuilding else []
    specs, labels_only = corpus.specs, set(corpus.labels_only)
    for spec in specs:
        files = [locate(spec)] if spec in labels_only else open_recording(spec).files
        refuse_overwrite(out, [*files, *(file.with_suffix(".atr") for file in files)])
    if reference != "atr":
        labels = [file for spec in specs if (file := find_annotations(locate(spec), reference))]
        if not labels:
            raise InputError(f"no record has annotations under --reference {reference}; check it")
        refuse_overwrite(out, labels)
        say(f"{len(labels)} of {len(specs)} records are labelled by {reference}; the rest by atr")
    with preferring_annotations(reference):
        model = trainer.train(specs, settings, lambda step: say(f"training: {step}"))
    if differing:
        model = replace(model, notes={**model.notes, "differs_from_manifest": differing})
    model.save(out)
    if not is_stream(out):  # which may be standard output
        print(out)
