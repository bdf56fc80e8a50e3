"""The generated headers of the self-test, and the signal that the example plays."""

import itertools
import json
from collections.abc import Iterator

import numpy as np

from firmware_sim.toolchain.export import c_text
from firmware_sim.toolchain.export.choices import EVERYTHING, Choices
from firmware_sim.toolchain.export.self_test.checksums import checksum_constants, checksum_tables
from firmware_sim.toolchain.export.self_test.history import History
from firmware_sim.toolchain.export.self_test.script import script_header
from firmware_sim.toolchain.export.self_test.taps import Taps
from firmware_sim.toolchain.export.self_test.vectors import vector_tables
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.io.synthetic import synthetic_ecg
from stream.models import Model

_START_S, _END_S = 6, 18


def self_test_headers(model: Model) -> dict[str, str]:
    taps = Taps(model.method)
    stages = f"static const char *const stages[] = {{{json.dumps(taps.stages)[1:-1]}}};"
    sums, vectors = [stages, *checksum_constants()], [stages]
    for leads, rhythms in itertools.product((2, 1), (True, False)):
        choices = Choices(leads, rhythms)
        history = History(model, choices, taps)
        condition = f"#if BS_MAX_LEADS == {leads} && BS_RHYTHMS == {rhythms:d}"
        sums += ["", condition, *checksum_tables(history, rhythms), "#endif"]
        if choices == EVERYTHING:
            vectors += vector_tables(history)
    about = f"the state of {model.method} in Python, while it took the self-test's script."
    return {
        "generated/script.h": script_header(),
        "generated/checksums.h": c_text.header("checksums", f"Checksums of {about}", sums),
        "generated/golden.h": c_text.header("golden", f"Every change to {about}", vectors),
    }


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
    return c_text.header("synthetic_ecg", "A synthetic two-lead ECG, as frames for bs_push.", lines)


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
