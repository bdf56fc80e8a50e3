"""A patient's beats in atrial flutter with a changing block: uneven, yet none of them ectopic."""

import numpy as np
from scipy.signal import sawtooth

from stream.core.arithmetic.decision import LABEL_N
from stream.core.arithmetic.structs import Array
from stream.training.beat_sequences import BeatSequence
from stream.training.examples import Example

from .layout import lay_out_sequence
from .recording import Random, qrs_sizes, with_signal
from .sequences import BEATS

BLOCKS = {2: 1.0, 3: 0.6, 4: 1.0, 5: 0.2}
"""Flutter waves to a beat, and how common each ratio is."""


def _blocks(rng: Random) -> Array:
    """Each patient has their own mix, and tends to repeat the last ratio or the one before it."""
    blocks = rng.choice(list(BLOCKS), BEATS, p=rng.dirichlet(list(BLOCKS.values())))
    back, repeats = rng.integers(1, 3), rng.random(BEATS) < rng.uniform(0, 0.7)
    for k in np.flatnonzero(repeats[2:]) + 2:
        blocks[k] = blocks[k - back]
    return blocks


def lay_out_flutter(example: Example, rng: Random) -> Example | None:
    """None if the patient has too few sinus beats."""
    cycle_s, blocks = rng.uniform(0.19, 0.27), _blocks(rng)
    # In cycles. Conduction is slower soon after the last beat.
    delays = rng.uniform(0, 0.5) * (blocks == 2) + rng.normal(0, rng.uniform(0.02, 0.15), BEATS)
    cycles = np.cumsum(blocks) + delays
    intervals, without_p = cycle_s * np.diff(cycles, prepend=0), np.ones(BEATS, bool)
    sequence = BeatSequence(intervals, np.full(BEATS, LABEL_N), without_p)
    if (laid_out := lay_out_sequence(example, sequence, rng)) is None:
        return None
    sizes = qrs_sizes(laid_out)
    phase = np.interp(np.arange(len(laid_out.frames)), laid_out.beats, cycles)[:, None]
    waves = sawtooth(2 * np.pi * (phase + rng.random(len(sizes))), rng.uniform(0.2, 0.8))
    return with_signal(
        laid_out, laid_out.frames + waves * sizes * rng.uniform(0.02, 0.15, len(sizes))
    )
