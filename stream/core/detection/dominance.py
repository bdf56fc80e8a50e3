"""Which template is the patient's own, conducted beat."""

from stream.core.arithmetic.fixed import ONE, clamp, log2
from stream.core.arithmetic.kernels import kernel

from .templates import Bank


@kernel
def elect_dominant(bank: Bank, slot: int) -> None:
    """Let a template challenge the dominant on its count, narrowness and lack of prematurity."""
    challenger, holder = bank.templates[slot], bank.templates[bank.dominant]
    bank.absence = 0 if slot == bank.dominant else min(bank.absence + 1, 16)
    narrower = clamp(4 * (holder.width - challenger.width), -5 * ONE // 2, 5 * ONE // 2)
    later = clamp(6 * (min(challenger.timing, 0) - min(holder.timing, 0)), -3 * ONE, 3 * ONE)
    merit = narrower + later
    if holder.beats < 3:
        merit = max(merit, -ONE)  # it may have been an artefact
    if merit > -ONE // 2:
        # As good a beat that has taken over for good means that the electrodes have moved.
        merit += max(bank.absence - 7, 0) * ONE
    if log2(challenger.count) - log2(holder.count) + merit > ONE // 2 and challenger.beats > 1:
        bank.dominant, bank.absence = slot, 0
        bank.revision = (bank.revision + 1) & 0x7FFF
