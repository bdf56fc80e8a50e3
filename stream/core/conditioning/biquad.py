"""A cascade of second-order filter sections, in direct form I."""

from stream.core.arithmetic.fixed import clamp
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array

COEFFICIENT_BITS = 29
SIGNAL_BITS = 12  # fraction bits between sections; an int16 input then has 3 bits of headroom
SIGNAL_LIMIT = (1 << 30) - 1


@kernel
def run_biquads(memory: Array, sections: Array, sample: int) -> int:
    """Filter one int16 sample. The result has SIGNAL_BITS fraction bits.

    Each row of `sections` is b0, b1, b2, a1, a2 in Q29, each at most 2 in magnitude. `memory` is
    int32 with one more row than `sections`: the last two inputs of each section, which are the
    last two outputs of the one before. Sums are int64; each output saturates at SIGNAL_LIMIT.
    """
    value = sample * (1 << SIGNAL_BITS)
    last = len(sections)
    for s in range(last):
        total = (
            sections[s, 0] * value
            + sections[s, 1] * memory[s, 0]
            + sections[s, 2] * memory[s, 1]
            - sections[s, 3] * memory[s + 1, 0]
            - sections[s, 4] * memory[s + 1, 1]
        )
        memory[s, 1] = memory[s, 0]
        memory[s, 0] = value
        value = (total + (1 << (COEFFICIENT_BITS - 1))) >> COEFFICIENT_BITS
        value = clamp(value, -SIGNAL_LIMIT, SIGNAL_LIMIT)
    memory[last, 1] = memory[last, 0]
    memory[last, 0] = value
    return value
