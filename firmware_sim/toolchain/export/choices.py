"""The port's compile-time choices, and what each leaves out of the state and the model."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from firmware_sim.toolchain.export.packing import live_first
from stream.core.arithmetic.structs import struct
from stream.core.conditioning.offsets import FRONT_END
from stream.core.state import CORE, PARTS
from stream.methods.method import Method
from stream.models import Model

PER_LEAD = {
    *("channels", "leads", "qualities", "correlation", "size", "height", "last_height"),
    *("shape", "window_norm", "unbroken", "lead_waves"),
}
"""The fields whose first extent, if it is 2, counts leads."""
_RHYTHM_PARTS = ("intervals", "atrial", "ventricular")


def is_per_lead(layout: np.dtype[Any], field: str) -> bool:
    return field in PER_LEAD and layout[field].shape[:1] == (2,)


def is_for_rhythms(layout: np.dtype[Any], field: str) -> bool:
    shared = layout is CORE or layout is PARTS
    return shared and field in (*_RHYTHM_PARTS, "rhythm", "episodes")


@dataclass(frozen=True)
class Choices:
    max_leads: int = 2
    rhythms: bool = True
    resampler: bool = True
    """Without it the code is smaller, and the state is the same."""

    @property
    def macros(self) -> dict[str, int]:
        return {f"BS_{name.upper()}": int(value) for name, value in asdict(self).items()}

    @property
    def flags(self) -> list[str]:
        return [f"-D{name}={value}" for name, value in self.macros.items()]

    def layout(self, full: np.dtype[Any]) -> np.dtype[Any]:
        """A struct as C lays it out under these choices."""
        if not full.names:
            return full
        fields = []
        for name in full.names:
            shape = full[name].shape
            if is_per_lead(full, name):
                shape = (self.max_leads, *shape[1:])
            if self.rhythms or not is_for_rhythms(full, name):
                fields.append((name, self.layout(full[name].base), shape))
        return struct(*fields)

    def machine(self, method: Method) -> np.dtype[Any]:
        """`bs_machine_t`, with which a `bs_stream_t` begins."""
        parts = {"front_end": FRONT_END, "core": CORE, "state": method.state}
        return struct(*((name, self.layout(part)) for name, part in parts.items()))

    def model(self, model: Model) -> Model:
        """The model with which Python has the beats, notices and state of such a build."""
        parts = {name: live_first(model.part(name)) for name in PARTS.names or ()}
        if not self.rhythms:
            parts |= {name: np.zeros((), PARTS[name]) for name in _RHYTHM_PARTS}
        return replace(model.with_parts(**parts), parameters=live_first(model.parameters))


EVERYTHING = Choices()
