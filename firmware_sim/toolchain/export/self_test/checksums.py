"""The self-test's checksums. selftest/by_checksums.h is the other side, and explains them."""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from firmware_sim.toolchain.export import c_text
from firmware_sim.toolchain.export.self_test.history import Field, History
from firmware_sim.toolchain.export.self_test.script import RESAMPLED_STEPS
from firmware_sim.toolchain.export.self_test.taps import FLEETING, SCRATCH
from stream.core.arithmetic.structs import Array

MULTIPLIER = 0x9E3779B1
_CLOSE_STEPS, _CLOSE, _APART = 4000, 32, 160
"""Checks are close together until every stage has run, since most mistakes show at once."""
_GLIMPSES = 20
"""Of each stage's work in the scratch space."""
_OF_SCORES = 128
_RHYTHM_REPORTS = "core.episode_count"


def checksum_tables(history: History, rhythms: bool) -> list[str]:
    """Without rhythms, Python still runs their stages, so the scratch space is not comparable."""
    left_out = SCRATCH if rhythms else (*SCRATCH, _RHYTHM_REPORTS)
    fields = [field for field in history.fields if field.path not in left_out]
    fleeting = [field for field in fields if FLEETING.fullmatch(field.path)]
    lasting = [field for field in fields if field not in fleeting]
    checks = [*range(_CLOSE, _CLOSE_STEPS, _CLOSE), *range(_CLOSE_STEPS, history.steps, _APART)]
    ends = np.array([*checks, history.steps])
    stages = sorted({field.stage for field in fields})
    sums = np.column_stack(
        [_stage_sums(history, stage, fleeting, lasting, ends) for stage in stages]
    )
    runs = [list(_joined(fleeting)), list(_joined(lasting))]
    entries = [
        f"    {{{run.in_c()}, {run.length}, {run.size}, {stages.index(run.stage)}}},"
        for run in itertools.chain(*runs)
    ]
    glimpses = [*(_glimpses(history) if rhythms else ()), "    {UINT16_MAX, 0, 0, 0, 0},"]
    return [
        f"#define FLEETING_RUNS {len(runs[0])}",
        f"static const uint8_t summed_stages[] = {c_text.initialiser(np.array(stages))};",
        *("static const run_t runs[] = {", *entries, "};"),
        *("static const glimpse_t glimpses[] = {", *glimpses, "};"),
        f"static const uint8_t top_bytes[] = {c_text.initialiser(sums[:-1].ravel() >> 24)};",
        f"static const uint32_t last_sums[] = {{{', '.join(f'{s:#x}u' for s in sums[-1])}}};",
    ]


def checksum_constants() -> list[str]:
    values = {"CLOSE_STEPS": _CLOSE_STEPS, "CLOSE": _CLOSE, "APART": _APART}
    lines = [f"#define CHECKS_{name} {value}" for name, value in values.items()]
    return [f"#define MULTIPLIER {MULTIPLIER:#x}u", f"#define OF_SCORES {_OF_SCORES}", *lines]


def _joined(fields: list[Field]) -> Iterator[Field]:
    """Neighbours in C's memory of one size and stage, as one."""
    run = fields[0]
    for field in fields[1:]:
        adjoins = field.c_offset == run.c_offset + run.size * run.length
        if adjoins and (field.size, field.stage) == (run.size, run.stage):
            run = run._replace(length=run.length + field.length)
        else:
            yield run
            run = field
    yield run


def _words(values: Array) -> Array:
    wide = values.astype(np.int64)
    return (wide + 3 * (wide >> 32) if values.itemsize == 8 else wide).astype(np.uint32)


def _fold(total: int, words: Array) -> int:
    """total = (total + word) * MULTIPLIER modulo 2**32, for each word in turn."""
    if not len(words):
        return total
    powers = np.full(len(words), MULTIPLIER, np.uint32).cumprod(dtype=np.uint32)
    return (total * int(powers[-1]) + int(words @ powers[::-1])) & 0xFFFFFFFF


def _stage_sums(
    history: History, stage: int, fleeting: list[Field], lasting: list[Field], ends: Array
) -> list[int]:
    def words(fields: list[Field], steps: Array) -> Array:
        own = [_words(history.values(field, steps)) for field in fields if field.stage == stage]
        return np.hstack([np.empty((len(steps), 0), np.uint32), *own])

    each_step, at_checks = words(fleeting, np.arange(history.steps)), words(lasting, ends - 1)
    sums = [0]
    for start, end, last in zip([0, *ends], ends, at_checks, strict=False):
        before = 0 if start == RESAMPLED_STEPS else sums[-1]
        sums.append(_fold(_fold(before, each_step[start:end].ravel()), last))
    return sums[1:]


def _glimpses(history: History) -> Iterator[str]:
    """Each looks at the stretch of one field that one job changed."""
    taken: Counter[tuple[int, int]] = Counter()
    fields = [history.field(path) for path in SCRATCH]
    for step, owners in history.scratch_owners().items():
        for which, (field, stage) in enumerate(zip(fields, owners, strict=True)):
            changed = np.flatnonzero(history.changes(field, np.array([step])))
            if len(changed) and taken[which, stage] < _GLIMPSES:
                taken[which, stage] += 1
                first, stop = changed[0], changed[-1] + 1
                top = _fold(0, _words(history.values(field)[step, first:stop])) >> 24
                whose = stage + _OF_SCORES * which
                yield f"    {{{step}, {whose}, {first}, {stop - first}, {top}}},"
