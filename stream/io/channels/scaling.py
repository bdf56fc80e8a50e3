"""From a channel's stored values to mV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stream.errors import InputError
from stream.io.channels.units import (
    AMPLIFIED_VOLTS,
    COUNTS,
    DEFAULT_GAIN,
    is_counts,
    millivolts_per,
)
from stream.io.source import Channel, Source
from stream.io.warning import warn

__all__ = ["Scale", "scales_of"]

_SWING_S = 2


class Scale(NamedTuple):
    factor: float
    wording: str
    zero: float = 0


def scales_of(
    source: Source,
    picks: Sequence[int],
    name: str,
    fs: float,
    units: str | None,
    gain: float | None,
) -> list[Scale]:
    """`units` and `gain` are the user's."""
    if gain is not None and not 1e-6 < gain < 1e12:
        raise InputError(f"--gain {gain:g} is not usable; give the ADC's counts per mV, as in 200")
    scales = []
    for pick in picks:
        channel = source.channels[pick]
        in_volts = not units and not source.live and millivolts_per(channel.unit) == 1e3
        if in_volts and (swing := _swing(source, pick, fs)) > AMPLIFIED_VOLTS:
            if not gain:
                warn(
                    f"{name} swings {swing:.2g} V, where ECG is about 1 mV; its units are taken as "
                    "an amplifier's output at 1 V per mV: give --gain as V per mV, or --units"
                )
            assumed = " (assumed)" * (not gain)
            scales.append(Scale(1 / (gain or 1), f"V at {gain or 1:g} per mV{assumed}"))
        else:
            scales.append(_as_stated(channel, units, gain))
    return scales


def _swing(source: Source, pick: int, fs: float) -> float:
    stretches = source.preview([pick], round(_SWING_S * fs)) or []
    present = (stretch[np.isfinite(stretch)].astype(float) for stretch in stretches)
    swings = [np.ptp(values) for values in present if len(values)]
    return float(np.median([swing for swing in swings if swing] or [0]))


def _as_stated(channel: Channel, units: str | None, gain: float | None) -> Scale:
    unit = units or channel.unit or (COUNTS if gain else "mV")
    factor = millivolts_per(unit, gain or channel.gain or DEFAULT_GAIN)
    if factor is None and units:
        raise InputError(f"--units {units!r} is unknown; give V, mV, uV or counts")
    if factor is None:
        raise InputError(
            f"channel {channel.name!r} is in {unit!r}, not a voltage; "
            "choose another with --leads, or give --units"
        )
    if is_counts(unit):
        wording = f"counts at {1 / factor:g} per mV" + ("" if gain else " (assumed)")
        return Scale(factor, wording, channel.zero)
    if gain:
        warn(f"--gain is ignored for channel {channel.name!r}, which is in {unit!r}, not counts")
    return Scale(factor, unit if units or channel.unit else "mV (assumed)")
