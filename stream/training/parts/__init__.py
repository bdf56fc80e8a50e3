"""Training the parts of the engine that every method shares."""

import importlib
from collections.abc import Callable, Iterable

import numpy as np

from stream.core.state import PARTS
from stream.models import Model
from stream.training.corpus import Corpus

ORDER = ("detector", "ventricular", "intervals", "atrial")
"""Each is trained with those before it in place, and the rest all zero: they then find nothing."""


def train_parts(
    model: Model,
    corpus: Corpus,
    report: Callable[[str], None],
    names: Iterable[str] = ORDER,
    seed: int = 0,
) -> Model:
    """Retrain the named parts. One keeps its weights if the corpus has nothing to teach it."""
    for name in names:
        trainer = importlib.import_module(f"{__package__}.{name}")
        blank = {later: np.zeros((), PARTS[later]) for later in ORDER[ORDER.index(name) :]}
        part = trainer.train_part(corpus, model.with_parts(**blank), report, seed)
        if part is not None:
            model = model.with_parts(**{name: part})
    return model
