"""How state is declared: structs with a C compiler's layout, and vectors with named places."""

from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING, Any, NewType

import numpy as np

Array = Any
"""A one- or two-dimensional integer array, often a field of a struct."""


class Record:
    """A NumPy record. Kernels receive it by reference, as C receives a pointer to a struct.

    Each layout has a `NewType` of this beside it, by which the kernels' signatures name it.
    """

    if TYPE_CHECKING:

        def __getattr__(self, field: str) -> Any: ...
        def __setattr__(self, field: str, value: Any) -> None: ...
        def __getitem__(self, field: str) -> Any: ...
        def __setitem__(self, field: str, value: Any) -> None: ...


Core = NewType("Core", Record)
"""The engine's whole state, which every stage is handed; `stream.core.state` lays it out."""
QueuedBeat = NewType("QueuedBeat", Record)
"""A beat that waits for its labels; `stream.core.detection.queues` lays it out."""


def struct(*fields: tuple[Any, ...]) -> np.dtype[np.void]:
    """Declare state as (name, type[, shape]) fields, laid out as a C compiler would."""
    # NumPy 1 takes a length of 1 for no array at all, unless it is a tuple.
    return np.dtype([(*f[:2], (1,)) if f[2:] == (1,) else f for f in fields], align=True)


def between(low: int, high: int, kind: str = "i2") -> np.dtype[Any]:
    """The type of a field that indexes, shifts or divides, so that a restored value is checked."""
    return np.dtype(kind, metadata={"range": (low, high)})


def below(count: int, kind: str = "i2") -> np.dtype[Any]:
    return between(0, count - 1, kind)


FLAG = below(2)
WORD_FLAG = below(2, "i4")
"""For the start of a struct, where a Cortex-M loads a whole word with a short instruction."""


def zeroed(layout: np.dtype[np.void]) -> Any:
    """Allocate one struct. All-zero is the initial state of every stage."""
    return np.zeros(1, layout).view(np.recarray)[0]


class Names(ModuleType):
    """The places of a vector, by name: `vector[NAMES.width]`, and `BS_NAMES_WIDTH` in C.

    It is a module because Numba takes a module's attributes for constants.
    """

    def __init__(self, *names: str) -> None:
        super().__init__(f"names_{names[0]}_{len(names)}")
        if len(set(names)) != len(names):
            raise ValueError(f"a name occurs twice in {names}")
        self._names = names
        vars(self).update({name: place for place, name in enumerate(names)})

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
