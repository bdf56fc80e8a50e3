"""Golden vectors: what the Python core holds, stage by stage, while a short signal plays."""

import re
from collections.abc import Iterator

import numpy as np

from firmware_sim.toolchain import c_text
from firmware_sim.toolchain.taps import Moment, taps_of
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.core.engine import FLUSH_FRAMES
from stream.io.synthetic import synthetic_ecg
from stream.machine import Machine
from stream.models import Model

_START_S, _END_S = 6, 18


def golden_signal() -> Array:
    """Synthetic N, V and S beats, a gap in one lead and then one in both."""
    millivolts = synthetic_ecg(_END_S, RATE)[0][_START_S * RATE :]
    frames = np.rint(millivolts * COUNTS_PER_MV).astype(np.int16)
    frames[ms(6000) : ms(6300), 1] = MISSING
    frames[ms(10400) : ms(10800)] = MISSING
    return frames


def signal_header() -> str:
    frames = c_text.initialiser(golden_signal())
    lines = ["#include <stdint.h>", "", f"static const int16_t bs_signal[][2] = {frames};"]
    return c_text.header("signal", "A synthetic two-lead ECG, as frames for bs_push.", lines)


def golden_header(model: Model) -> str:
    history = _history(model, golden_signal())
    fields = dict(integer_fields(history))
    moments = _moments(history["core"])
    arrays: dict[tuple[str, str], str] = {}

    def stored(values: Array) -> str:
        key = (c_text.integer_type(values.dtype), c_text.initialiser(values.ravel()))
        return arrays.setdefault(key, f"golden_{len(arrays)}")

    entries = []
    for tap in taps_of(model.method):
        paths = [path for path in fields if re.fullmatch(_pattern(tap.fields), path)]
        if not paths:
            raise ValueError(f"the state of {model.method} has no field {tap.fields}")
        for path in paths:
            first = tap.part.start or 0
            values = fields[path][:, tap.part].astype(f"i{fields[path].itemsize}")
            changed = np.r_[True, (values[1:] != values[:-1]).any(axis=1)]
            frames = np.flatnonzero(changed & moments[tap.moment]).astype(np.uint16)
            if len(frames):
                place = f'"{tap.stage}", "{path}", offsetof(bs_machine_t, {path})'
                holds = "true" if tap.moment == "always" else "false"
                shape = f"{values.itemsize}, {holds}, {first}, {values.shape[1]}, {len(frames)}"
                rows = f"{stored(frames)}, {stored(values[frames])}"
                entries.append(f"    {{{place},\n     {shape}, {rows}}},")
    lines = ["static const golden_t golden[] = {", *entries, "};"]
    tables = [f"static const {kind} {name}[] = {text};" for (kind, text), name in arrays.items()]
    summary = f"Each stage of {model.method} in Python, while it took bs_signal and was flushed."
    return c_text.header("golden", summary, [*tables, "", *lines])


def _pattern(fields: str) -> str:
    return fields.replace("[]", r"\[\d+\]")


def integer_fields(structs: Array, path: str = "") -> Iterator[tuple[str, Array]]:
    """Each integer or row of integers in an array of structs, by its C path, one struct a line."""
    if structs.ndim > (1 if structs.dtype.names else 2):
        for index in range(structs.shape[1]):
            yield from integer_fields(structs[:, index], f"{path}[{index}]")
    elif structs.dtype.names:
        for name in structs.dtype.names:
            yield from integer_fields(structs[name], f"{path}.{name}".lstrip("."))
    else:
        yield path, structs.reshape(len(structs), -1)


def _history(model: Model, frames: Array) -> Array:
    """The state after each frame, and after each frame of the flush."""
    machine = Machine(model, 2)
    padded = np.vstack([frames, np.full((FLUSH_FRAMES, 2), MISSING, np.int16)])
    states = []
    for index, frame in enumerate(padded):
        machine.core["ending"] += index >= len(frames)
        machine.frames[0] = frame
        machine.run(1)
        states.append(machine.memory.tobytes())
    return np.frombuffer(b"".join(states), machine.memory.dtype)[["core", "state"]]


def _moments(core: Array) -> dict[Moment, Array]:
    def advanced(counter: str) -> Array:
        return np.diff(core[counter], prepend=0) != 0

    detecting = core["phase"] == 1
    return {
        "always": np.ones(len(core), bool),
        "screening": detecting & (core["picker"]["ready"] != 0),
        "detecting": detecting,
        "measuring": advanced("measured"),
        "deciding": advanced("announced") | advanced("finished"),
        "final": advanced("finished"),
    }
