"""The floating-point resampler of a version 1 state, as the integer front end.

That resampler looked further ahead. Its last samples are played through the front end, and the
frames that it still owed wait in the backlog.
"""

from typing import Any

import numpy as np

from stream.core.arithmetic.fixed import COUNTS_PER_MV, RATE
from stream.core.arithmetic.structs import Array
from stream.core.conditioning.filters import MISSING
from stream.core.conditioning.offsets import DRIFTED_LEVEL, LEVEL_BITS, SAMPLE_SPAN
from stream.host.resampling import BACKLOG, SPARE_FRAMES, Resampler, to_counts
from stream.models.fields import to_plain

_RING = 64
_LOWEST_RATE, _HIGHEST_RATE = 100, 2000


def convert_resampler(document: dict[str, Any]) -> None:
    settings, memories = document["settings"], document["memories"]
    (old,) = memories.pop("resampler")
    fs, leads = settings["fs"], int(settings["leads"] or 1)
    if not (_LOWEST_RATE <= fs <= _HIGHEST_RATE and leads in (1, 2) and settings["gain"] > 0):
        raise ValueError("the settings are out of range")
    resampler = Resampler(fs, settings["gain"], leads)
    factor = resampler.per_millivolt / COUNTS_PER_MV
    offsets = np.array(old["offset"], float).reshape(2)[:leads]
    if fs == RATE:
        resampler.front["channels"]["centre"][:leads] = to_counts(offsets, factor)
    elif not document["progress"]["flushed"]:
        held = [lead["held"] for lead in memories["core"][0]["leads"]]
        _replay(resampler, old, fs, offsets, factor, held)
    memories["front_end"] = to_plain(resampler.memory)


def _replay(
    resampler: Resampler, old: Any, fs: float, offsets: Array, factor: float, held: list[int]
) -> None:
    behind = old["taken"] - old["made"] * fs / RATE
    if not 0 <= behind < _RING:
        raise ValueError("the resampler's counts disagree")
    places = [place % _RING for place in range(max(old["taken"] - _RING, 0), old["taken"])]
    history, missing = (np.array(old[name], float)[:, places].T for name in ("history", "missing"))
    samples = np.where(missing, np.nan, history)[:, : len(offsets)] + offsets
    front = resampler.front
    # Start so that a frame falls just where the first of those owed does.
    delivered, early = divmod(round((len(places) - behind) * SAMPLE_SPAN), resampler.rate)
    front["lag"] = -early
    frames = np.zeros((SPARE_FRAMES, 2), np.int16)
    made = resampler.convert(samples, factor, frames)
    owed = frames[:made][delivered:][:BACKLOG].astype(int)
    for lead in range(len(offsets)):
        known = [level for level in frames[:delivered, lead].tolist() if level != MISSING]
        rise = held[lead] - (known[-1] if known else 0)
        if abs(rise) <= DRIFTED_LEVEL:  # else the conditioner ignores the step
            channel = front["channels"][lead]
            channel["history"] += rise
            channel["bias"] = (int(channel["bias"]) + (rise << LEVEL_BITS)) & 0xFFFFFFFF
            channel["span"] = 0
            owed[owed[:, lead] != MISSING, lead] += rise
    front["lag"] = max(front["lag"], 0)
    resampler.memory["waiting"], resampler.memory["backlog"][0, : len(owed)] = len(owed), owed
