"""`beatstream train`."""

import importlib
from pathlib import Path
from typing import Annotated

import typer

from stream.cli.common import options
from stream.cli.common.messages import say
from stream.errors import InputError


def command(
    sets: options.Records,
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
    corpus = Corpus.of_sets(sets)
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
    model.save(out)
    if not is_stream(out):  # which may be standard output
        print(out)
