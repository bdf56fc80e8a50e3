"""The self-test's full vectors. selftest/by_vectors.h is the other side, and explains them."""

import numpy as np

from firmware_sim.toolchain.export.self_test.history import History
from firmware_sim.toolchain.export.self_test.taps import SCRATCH
from stream.core.arithmetic.structs import Array

_BYTES_A_LINE = 32


def vector_tables(history: History) -> list[str]:
    owners = history.scratch_owners()
    scratch = [f"    {{{step}, {{{a}, {b}}}}}," for step, (a, b) in owners.items()]
    entries = []
    for field in history.fields:
        stage = f"SCRATCH + {SCRATCH.index(field.path)}" if field.path in SCRATCH else field.stage
        shape = f"{field.first}, {field.length}, {field.size}, {stage}"
        entries.append(f'    {{"{field.path}", {field.in_c()}, {shape}}},')
    log = list(map(str, _in_sevens(_changes(history)).tolist()))
    lines = (",".join(log[at : at + _BYTES_A_LINE]) for at in range(0, len(log), _BYTES_A_LINE))
    return [
        *("static const field_t fields[] = {", *entries, "};"),
        *("static const job_t jobs[] = {", *scratch, "    {-1, {0, 0}},", "};"),
        *("static const uint8_t changes[] = {", ",\n".join(lines), "};"),
    ]


def _changes(history: History) -> Array:
    """For each step: for each integer that changed, how far on it lies and its change; then 0."""
    found, first = [], 1
    for field in history.fields:
        values = history.values(field)
        differences = np.diff(values, axis=0, prepend=np.zeros_like(values[:1]))  # these wrap
        steps, columns = np.divmod(np.flatnonzero(differences != 0), field.length)
        found.append((steps, first + columns, differences[steps, columns].astype(np.int64)))
        first += field.length
    steps, places, amounts = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(steps, kind="stable")
    steps, places, amounts = steps[order], places[order], amounts[order]
    strides = np.where(np.diff(steps, prepend=-1) > 0, places, np.diff(places, prepend=0))
    numbers = np.zeros(2 * len(steps) + history.steps, np.int64)
    at = 2 * np.arange(len(steps)) + steps
    numbers[at], numbers[at + 1] = strides, (amounts << 1) ^ (amounts >> 63)
    return numbers.view(np.uint64)


def _in_sevens(numbers: Array) -> Array:
    """Seven bits a byte, lowest first, with the top bit set on all bytes but a number's last."""
    shifts = np.arange(0, max(int(numbers.max()).bit_length(), 1), 7, dtype=np.uint64)
    rests = numbers[:, None] >> shifts
    needed = rests > 0
    needed[:, 0] = True
    kept = rests[needed]
    return (kept & np.uint64(127)).astype(np.uint8) | (kept > 127).astype(np.uint8) << 7
