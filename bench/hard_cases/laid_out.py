"""Each patient's own beats, laid out on rhythms that the databases hardly hold.

Training lays out the same kinds of rhythm, from other patients.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from stream import BeatStream, Model
from stream.core.arithmetic.decision import LABEL_N, LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE, ms
from stream.core.arithmetic.structs import Array
from stream.scoring.ec57 import pair_beats
from stream.training.beat_sequences import BeatSequence
from stream.training.examples import Example
from stream.training.variations import sequences
from stream.training.variations.extremes import with_pacing
from stream.training.variations.layout import lay_out_sequence

VT_RATES = (150, 170, 200, 240)
Case = tuple[str, Example, Array]
"""A kind of rhythm, a signal, and which of its beats are scored."""


def pattern(*parts: tuple[int, list[int], list[float]]) -> BeatSequence:
    """Each part is a number of repeats, of some classes and their intervals."""
    classes = np.concatenate([np.tile(labels, count) for count, labels, _ in parts])
    intervals = np.concatenate([np.tile(seconds, count) for count, _, seconds in parts])
    return BeatSequence(intervals, classes, np.zeros(len(classes), bool))


def cases(example: Example, rng: np.random.Generator) -> Iterator[Case]:
    sinus = (40, [LABEL_N], [0.8])
    plans = {
        "atrial bigeminy, 10% early": (pattern((100, [LABEL_N, LABEL_S], [0.8, 0.72])), LABEL_S),
        "atrial runs in slow sinus rhythm": (sequences.slow_sinus(rng, 400), LABEL_S),
        "second-degree block": (sequences.dropped_beats(rng, 200), LABEL_N),
        "V beats made from the sinus beat": (
            pattern(sinus, (20, [LABEL_V, *[LABEL_N] * 5], [0.6, 1, *[0.8] * 4])),
            LABEL_V,
        ),
        "pacing from mid-stream": (pattern(sinus, (200, [LABEL_V], [0.86])), LABEL_V),
    }
    if LABEL_V in example.labels:
        for rate in VT_RATES:
            run = (150, [LABEL_V], [60 / rate])
            plans[f"VT at {rate} a minute"] = pattern(sinus, run, (10, *sinus[1:])), LABEL_V
    for name, (sequence, label) in plans.items():
        if laid_out := lay_out_sequence(example, sequence, rng, "made from" in name, mixed=0):
            scored = laid_out.labels == label
            yield name, with_pacing(laid_out, rng) if "pacing" in name else laid_out, scored


def laid_out_rows(
    examples: Mapping[str, Example], model_for: Callable[[str], Model]
) -> list[list[object]]:
    """Patients; the percentage of the beats in question, and of the others, that are right; the
    patients with 95% of the first right; and those with any VF."""
    rows: dict[str, list[list[float]]] = {}
    for number, (spec, example) in enumerate(examples.items()):
        for name, case, scored in cases(example, np.random.default_rng(number)):
            stream = BeatStream(RATE, model=model_for(spec))
            events = stream.push(case.frames / COUNTS_PER_MV) + stream.flush()
            beats = [beat for beat in events if beat.final]
            right = np.zeros(len(case.beats), bool)
            for real, found in pair_beats(case.beats, [b.sample for b in beats], ms(150)):
                right[real] = beats[found].label == LABELS[case.labels[real]]
            has_vf = any(episode.kind == "vf" for episode in stream.episodes())
            shares = [right[scored].mean(), right[~scored | scored.all()].mean()]
            rows.setdefault(name, []).append([*shares, shares[0] >= 0.95, has_vf])
    return [
        [
            name,
            len(row),
            *(f"{100 * x:.1f}" for x in np.mean(row, axis=0)[:2]),
            *map(int, np.sum(row, axis=0)[2:]),
        ]
        for name, row in rows.items()
    ]
