"""Which stage each field of the state belongs to, in the order in which the stages act.

A field belongs to the stage whose module declares its struct, unless a tap names it. So a new field
is tested without a word here, and so is a new stage, which is blamed late until it is listed.
"""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from firmware_sim.toolchain.export.declarations import declarations
from firmware_sim.toolchain.export.sources import library_files, twin_modules
from stream.core.features.relative import RELATIVE_COUNT
from stream.core.features.shape import SHAPE_COUNT
from stream.methods import module_name


class Tap(NamedTuple):
    stage: str
    fields: str = ""
    """A regular expression for paths, with `[]` for any index; none for its module's structs."""
    first_few: int | None = None
    """If it has only the start of each row."""


SCRATCH = ("core.features", "core.scores")
"""Shared by all jobs, so whose they are changes from frame to frame."""
FLEETING = re.compile(r"core\.(event|episode)(_count|s\[.*)")
"""What a call reports, which the next may overwrite."""

_DETECTION = (
    Tap("front_end", "front_end.*"),
    Tap("filters"),
    Tap("quality"),
    Tap("peaks", "core.picker.*|core.detector.queue[].(anchor|at|height)"),
    Tap("matching", "core.detector.queue[].(dominant|nearest).*|core.bank.window_norm"),
    Tap("evidence"),
    Tap("layers"),
    Tap("detector", "core.detector.*|core.accepted"),
    Tap("templates"),
    Tap("peaks", "core.beats[].mark"),
    Tap("rr_tracker", "core.rr.*|core.beats[].(sinus|median)"),
    Tap("quality", "core.qualities[].level"),
    Tap("signal_watch"),
    Tap("intervals"),
    Tap("ventricular", "core.(ventricular.*|vf.*|vt.*|muted)"),
)
_RELATIVE = Tap("relative", "state.(usual|measured[])", RELATIVE_COUNT)
_MEDIANS = (Tap("medians"), Tap("clean_history"))
_METHODS = {
    "template-lda": (
        Tap("segments", "state.morphology.(wave|comparison.*)"),
        Tap("shape", "state.morphology.*"),
        Tap("shape", "state.measured[]", SHAPE_COUNT),
        Tap("timing", "state.(rhythm.*|measured[])"),
    ),
    "rr-lda": (*_MEDIANS, Tap("spline_wavelet", "state.work"), Tap("levinson"), _RELATIVE),
    "ar-centroid": (
        Tap("biquad", "state.(memory.*|history)"),
        Tap("levinson"),
        Tap("ar_centroid", "state.(measured[]|query)"),
        Tap("neighbours"),
    ),
    "similarity": (Tap("similarity", "state.(sums|measured[])"), Tap("neighbours")),
    "waveshape-lda": (
        *_MEDIANS,
        Tap("spline_wavelet", "state.slopes"),
        Tap("delineator"),
        _RELATIVE,
    ),
    "reject-svm": (Tap("denoising", "state.(bands|clean)"), Tap("levinson"), _RELATIVE),
}
_VERDICTS = (
    Tap("decision", "core.beats[].(label|confidence|symbol)"),
    Tap("atrial", "core.(atrial|af)[.].*"),
)
_LAST = (
    Tap("episodes", "core.(rhythm.*|episode_count|episodes.*)"),
    Tap("engine"),
    Tap("events", "core.(event_count|events.*)"),
)


class Row(NamedTuple):
    """An integer of the state, or a row of them."""

    path: str
    offset: int
    size: int
    length: int
    struct: np.dtype[Any]
    """The innermost that holds it."""


def rows_of(layout: np.dtype[Any], path: str = "", offset: int = 0) -> Iterator[Row]:
    for name in layout.names or ():
        base, shape = layout[name].base, layout[name].shape
        outer, count = (shape, 1) if base.names or not shape else (shape[:-1], shape[-1])
        for number, index in enumerate(np.ndindex(outer)):
            own = f"{path}.{name}".lstrip(".") + "".join(f"[{each}]" for each in index)
            start = offset + layout.fields[name][1] + number * count * base.itemsize  # type: ignore[index]
            if base.names:
                yield from rows_of(base, own, start)
            else:
                yield Row(own, start, base.itemsize, count, layout)


class Taps:
    """A method's stages. One may come twice; an earlier place in `stages` is blamed first."""

    def __init__(self, method: str) -> None:
        own = module_name(method)
        self._declared_by = _declarers(method)
        taps = [*_DETECTION, *_METHODS.get(method, ()), Tap(own), *_VERDICTS]
        listed = {tap.stage for tap in (*taps, *_LAST)} | {"state", "queues", "offsets"}
        others = sorted(set(self._declared_by.values()) - listed)
        self._taps = [*taps, *map(Tap, others), *_LAST]
        self._patterns = [
            (place, re.compile(tap.fields.replace("[]", r"\[\d+\]")), tap.first_few)
            for place, tap in enumerate(self._taps)
            if tap.fields
        ]
        self.stages = [tap.stage for tap in self._taps]
        self.method = self._taps.index(Tap(own))

    def place(self, stage: str) -> int:
        return self.stages.index(stage)

    def of_row(self, row: Row) -> list[int]:
        """For each element, the place of its stage. The first tap that names it has it."""
        fallback = self.method if row.path.startswith("state.") else self.place("engine")
        stage = self._declared_by.get(id(row.struct))
        places = [self.place(stage) if stage in self.stages else fallback] * row.length
        if stage == self.stages[self.method]:  # which may also be listed earlier
            places = [self.method] * row.length
        for place, pattern, count in reversed(self._patterns):
            if pattern.fullmatch(row.path):
                places[:count] = [place] * len(places[:count])
        return places


@functools.cache
def _declarers(method: str) -> Mapping[int, str]:
    """The stem of the module that declares each struct, by the struct's identity."""
    modules = twin_modules(library_files(method))
    return {
        id(each.value): module.__name__.rpartition(".")[2]
        for module in modules
        for each in declarations(module)
        if isinstance(each.value, np.dtype) and each.value.names
    }
