"""Devices to replay on. Every figure here is an assumption that the user can change."""

import math
from dataclasses import dataclass, replace

from firmware_sim.clocks import NS_PER_S, Stalls
from firmware_sim.cost_file import read_entry
from stream.errors import InputError

__all__ = ["PROFILES", "Profile", "parse_profile"]


@dataclass(frozen=True)
class Profile:
    board: str
    """Whose emulated instruction counts apply."""
    mhz: float
    cpi: float
    """Cycles per instruction."""
    dma: int = 1
    """Frames handed over at a time."""
    stall_ms: float = 0
    stall_every_s: float = 1
    wait_states: int = 0
    """Of the flash. They count only in an estimate of `cpi`."""
    cpi_estimated: bool = False
    """Whether `cpi` comes from a method's own instructions and Arm's published timings."""

    @property
    def stalls(self) -> Stalls:
        return Stalls(round(self.stall_ms * 1e6), round(self.stall_every_s * NS_PER_S))


PROFILES = {
    "m4": Profile("m4", mhz=16, cpi=1.5),
    "m0": Profile("m0", mhz=48, cpi=1.8, wait_states=1),
    # A recorder that sleeps between DMA blocks and stops to write each 2 kB of samples to flash.
    "holter": Profile("m4", mhz=4, cpi=1.5, dma=36, stall_ms=80, stall_every_s=1.42),
}

_RANGES = {
    "mhz": (0.01, 10_000),
    "cpi": (0.1, 100),
    "dma": (1, 65_536),
    "stall_ms": (0, 60_000),
    "stall_every_s": (0.001, 60),
    "wait_states": (0, 15),
}
_WHOLE = ("dma", "wait_states")


def parse_profile(text: str, method: str | None = None) -> Profile:
    """Read `NAME[,KEY=VALUE...]`, such as `m4,mhz=8,dma=32`.

    Given a method, and no `cpi` in the text, `cpi` is estimated for that method.
    """
    name, *settings = (part.strip() for part in text.split(","))
    if name not in PROFILES:
        raise InputError(f"--device: no profile {name!r}; choose from {', '.join(PROFILES)}")
    given = {key: value for setting in settings for key, value in _parse_setting(setting).items()}
    if {"cpi", "wait_states"} <= given.keys():
        raise InputError("--device: wait_states only serves to estimate cpi; give one of the two")
    profile = replace(PROFILES[name], **given)  # type: ignore[arg-type]
    if profile.stalls.length >= profile.stalls.period:
        raise InputError("--device: the stall leaves no time to run; shorten stall_ms")
    return _estimated(profile, method) if method and "cpi" not in given else profile


def _estimated(profile: Profile, method: str) -> Profile:
    entry = read_entry(profile.board, method)
    cycles = entry["cycles"] + profile.wait_states * entry["flash_waits"]
    return replace(profile, cpi=round(cycles / entry["instructions"], 2), cpi_estimated=True)


def _parse_setting(setting: str) -> dict[str, float]:
    key, _, text = setting.partition("=")
    if key not in _RANGES:
        raise InputError(f"--device: no setting {key!r}; choose from {', '.join(_RANGES)}")
    low, high = _RANGES[key]
    try:
        value = int(text) if key in _WHOLE else float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        kind = "a whole number" if key in _WHOLE else "a number"
        raise InputError(f"--device: {key} is {text!r}; give {kind} from {low} to {high}")
    return {key: value}
