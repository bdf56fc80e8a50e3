"""Training the atrial part."""

from collections.abc import Callable

from stream.core.arithmetic.structs import Array
from stream.models import Model

from .corpus import Corpus


def train_part(corpus: Corpus, model: Model, report: Callable[[str], None]) -> Array | None:
    return None
