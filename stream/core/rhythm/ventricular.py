"""Ventricular fibrillation, flutter and tachycardia, from the signal and not from beats."""

from typing import NewType

from stream.core.arithmetic.kernels import inline_kernel
from stream.core.arithmetic.structs import Core, Record, struct

VENTRICULAR = struct(
    ("odds", "i2"),
)
VENTRICULAR_MODEL = struct(("bias", "i2"))
VentricularModel = NewType("VentricularModel", Record)


@inline_kernel
def sample_ventricles(core: Core) -> None:
    """Runs on every tick."""


@inline_kernel
def judge_ventricles(core: Core, model: VentricularModel) -> bool:
    """Offered idle frames, to keep `vf`, `vt` and `muted` up to date. True if it took one."""
    return False
