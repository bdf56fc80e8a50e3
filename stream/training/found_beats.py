"""What the published methods' trainers share: the detector's beats with their reference labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.events import EVENT_FINAL
from stream.errors import InputError
from stream.host.resampling import to_core_frames
from stream.io.annotations import AAMI_CLASS, Annotations
from stream.methods import get_method
from stream.models import Model

from .examples import describe_sources, open_labelled
from .trace import blank_model, match_marks, trace

Options = Mapping[str, str]
Choices = Mapping[str, Sequence[str]]
"""Each option's values, the default first."""


@dataclass(frozen=True)
class Beats:
    """One recording's final decisions, in order."""

    features: Array
    symbols: Array
    """The reference's WFDB codes; empty for a beat that it does not have."""
    leads: int

    @property
    def labels(self) -> Array:
        """Indices into LABELS, or -1."""
        return np.array([LABELS.index(AAMI_CLASS[s]) if s else -1 for s in self.symbols], int)


class Fitted(Protocol):
    """A method's decision in floating point."""

    def labels(self, features: Array, leads: int) -> Array:
        """Indices into LABELS for all of one recording's beats."""

    def quantised(self) -> Array:
        """The method's parameters."""


def label_beats(model: Model, signal: Array, fs: float, reference: Annotations) -> Beats:
    """Find the beats of an (n, leads) signal in mV, and look each up in `reference`."""
    finals = trace(model, to_core_frames(signal, fs, COUNTS_PER_MV)).of_kind(EVENT_FINAL)
    known = reference.beats()
    matched = match_marks(finals.samples, np.rint(known.sample * RATE / fs), ms(150))
    features = finals.features[:, : len(get_method(model.method).features)]
    return Beats(features, np.array([*known.symbol, ""])[matched], signal.shape[1])


def load_beats(method: str, spec: str) -> Beats:
    recording, reference = open_labelled(spec)
    return label_beats(blank_model(method), recording.read(), recording.fs, reference)


def stacked(records: Sequence[Beats]) -> tuple[Array, Array]:
    """The features and labels of every beat that the reference has."""
    labels = np.concatenate([record.labels for record in records])
    return np.vstack([record.features for record in records])[labels >= 0], labels[labels >= 0]


def with_defaults(method: str, choices: Choices, options: Options) -> dict[str, str]:
    for key, value in options.items():
        if value not in choices.get(key, ()):
            offered = ", ".join(f"{name}={'|'.join(values)}" for name, values in choices.items())
            remedy = f"choose from {offered}" if choices else "it takes none"
            raise InputError(f"{method} has no option {key}={value}: {remedy}")
    return {key: options.get(key, values[0]) for key, values in choices.items()}


def trainer(
    method: str, choices: Choices, fit: Callable[[Sequence[Beats], Options], Fitted]
) -> Callable[..., Model]:
    """The `train` function of a method that is fitted by `fit`."""

    def train(
        specs: Sequence[str], options: Options, report: Callable[[str], None] = lambda step: None
    ) -> Model:
        settings = with_defaults(method, choices, options)
        report(f"measuring the beats of {len(specs)} records")
        records = [load_beats(method, spec) for spec in specs]
        found = {LABELS[label] for record in records for label in record.labels if label >= 0}
        if not found >= {"N", "V"}:
            raise InputError(f"{method} needs both N and V beats to train on: add more records")
        parameters = fit(records, settings).quantised()
        return Model(method, parameters, {**describe_sources(specs), "options": settings})

    return train
